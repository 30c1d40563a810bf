"""Shadows and ν̃ as files for ParaView and MeshLab, in the mesh's own coordinates and in double precision."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.srgb import srgb_from_linear
from explorer.base.writing import check_output, replacing

if TYPE_CHECKING:
    from explorer.mesh.lattice import Lattice
    from explorer.mesh.mesh import Mesh
    from explorer.shadows.shadow import Shadow
    from explorer.shadows.visibility import Visibility

LINE_SUFFIXES = (".vtp", ".obj")
SURFACE_SUFFIXES = (".vtp", ".ply")
Lines = Literal["gnomon", "boundary", "both"]
_CURVES = ("gnomon", "boundary")
# The colours' share of sky light, which keeps the shape readable inside shadows.
_SKY = 0.12
_PLY_TYPES = {"u1": "uchar", "i4": "int", "f4": "float"}


def save_lines(path: str | Path, shadow: Shadow, which: Lines = "both") -> None:
    """χ[u], C[u] or both. An .obj names them as objects; a .vtp has `curve`, 0 on χ[u] and 1 on C[u]."""
    if which not in (*_CURVES, "both"):
        raise InputError(f"the lines must be gnomon, boundary or both, not {which!r}")
    curves = {name: getattr(shadow, name) for name in _CURVES if which in (name, "both")}
    with replacing(check_output(path, LINE_SUFFIXES)) as draft:
        if draft.suffix == ".obj":
            _write_obj(draft, curves)
            return
        points = np.concatenate(list(curves.values())).reshape(-1, 3)
        kinds = np.concatenate([np.full(len(curves[name]), _CURVES.index(name), np.uint8) for name in curves])
        _write_vtp(draft, points, np.arange(len(points)).reshape(-1, 2), {"curve": kinds})


def save_surface(path: str | Path, mesh: Mesh, visibility: Visibility, shadow: Shadow | None = None) -> None:
    """The surface with `visibility` and `albedo` on each triangle, large ones being subdivided.

    With a shadow, triangles are also cut along its edge, and have the `direct` light D[u] and a `state`:
    0 lit, 1 cast, 2 attached.
    """
    from explorer.mesh.pieces import pieces_of

    path = check_output(path, SURFACE_SUFFIXES)
    pieces = pieces_of(visibility.lattice, None if shadow is None else shadow.cells)
    values = _values(mesh, visibility, shadow, pieces.faces, pieces.corners.mean(axis=1))
    _write_surface(path, *pieces.welded(mesh), values, _colours(values))


def save_map(
    path: str | Path, mesh: Mesh, lattice: Lattice, name: str, values: Array, largest: float, colour_map: str
) -> None:
    """The surface with the nodes' `values` as `name` on each triangle, coloured from 0 to `largest`."""
    from explorer.mesh.pieces import pieces_of

    path = check_output(path, SURFACE_SUFFIXES)
    pieces = pieces_of(lattice)
    shown = lattice.interpolate(values, pieces.faces, pieces.corners.mean(axis=1)).astype(np.float32)
    _write_surface(path, *pieces.welded(mesh), {name: shown}, _mapped(shown / (largest or 1), colour_map))


def _write_surface(
    path: Path, points: Array, triangles: Array, values: Mapping[str, Array], colours: Array
) -> None:
    with replacing(path) as draft:
        if draft.suffix == ".ply":
            _write_ply(draft, points, triangles, values, colours)
        else:
            _write_vtp(draft, points, triangles, values)


def _values(
    mesh: Mesh, visibility: Visibility, shadow: Shadow | None, faces: Array, weights: Array
) -> dict[str, Array]:
    from explorer.shadows.shadow import LIT

    values = {
        "visibility": visibility.lattice.interpolate(visibility.values, faces, weights).astype(np.float32),
        "albedo": mesh.albedo.at(faces, weights).astype(np.float32),
    }
    if shadow is not None:
        states = shadow.states(faces, weights)
        direct = np.where(states == LIT, values["albedo"] * shadow.cosines[faces], 0)
        values |= {"direct": direct.astype(np.float32), "state": states.astype(np.uint8)}
    return values


def _colours(values: Mapping[str, Array]) -> Array:
    """(N, 3) uint8: the light if there is one, else ν̃ from 0 to 1 in viridis."""
    if "direct" in values:
        light = (1 - _SKY) * values["direct"] + _SKY * values["albedo"] * values["visibility"]
        return np.rint(255 * srgb_from_linear(light)).astype(np.uint8)[:, None].repeat(3, axis=1)
    return _mapped(values["visibility"], "viridis")


def _mapped(fractions: Array, colour_map: str) -> Array:
    from matplotlib import colormaps

    return colormaps[colour_map](fractions, bytes=True)[:, :3]


def _write_obj(path: Path, curves: Mapping[str, Array]) -> None:
    with path.open("w", encoding="ascii", newline="\n") as file:
        written = 0
        for name, segments in curves.items():
            file.write(f"o {name}\n")
            file.writelines(f"v {x!r} {y!r} {z!r}\n" for x, y, z in segments.reshape(-1, 3).tolist())
            file.writelines(f"l {written + k} {written + k + 1}\n" for k in range(1, 2 * len(segments), 2))
            written += 2 * len(segments)


def _write_ply(
    path: Path, points: Array, triangles: Array, values: Mapping[str, Array], colours: Array
) -> None:
    """The libraries' writers round coordinates to float32, which ruins a survey's."""
    # MeshLab reads one number a face, under the name `quality`.
    columns = dict(zip(("red", "green", "blue"), colours.T, strict=True))
    columns |= {"quality": next(iter(values.values())), **values}
    types = {name: column.dtype.str[1:] for name, column in columns.items()}
    fields: list[Any] = [("count", "u1"), ("corners", "<i4", 3), *((n, f"<{t}") for n, t in types.items())]
    rows = np.empty(len(triangles), fields)
    for name, column in {"count": 3, "corners": triangles, **columns}.items():
        rows[name] = column
    header = [
        "ply",
        "format binary_little_endian 1.0",
        f"element vertex {len(points)}",
        *(f"property double {axis}" for axis in "xyz"),
        f"element face {len(triangles)}",
        "property list uchar int vertex_indices",
        *(f"property {_PLY_TYPES[kind]} {name}" for name, kind in types.items()),
        "end_header\n",
    ]
    with path.open("wb") as file:
        file.writelines(["\n".join(header).encode(), points.astype("<f8").tobytes(), rows.tobytes()])


def _write_vtp(path: Path, points: Array, cells: Array, values: Mapping[str, Array]) -> None:
    """`cells` are lines (N, 2) or triangles (N, 3)."""
    from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray
    from vtkmodules.vtkCommonCore import vtkPoints
    from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
    from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter

    data = vtkPolyData()
    positions = vtkPoints()
    connected = vtkCellArray()
    positions.SetData(numpy_to_vtk(points, deep=True))
    connected.SetData(cells.shape[1], numpy_to_vtkIdTypeArray(cells.astype(np.int64).ravel(), deep=True))
    data.SetPoints(positions)
    (data.SetLines if cells.shape[1] == 2 else data.SetPolys)(connected)
    for name, column in values.items():
        array = numpy_to_vtk(column, deep=True)
        array.SetName(name)
        data.GetCellData().AddArray(array)
    data.GetCellData().SetActiveScalars("direct" if "direct" in values else next(iter(values)))
    # VTK only logs a failure to write, so Python writes the file.
    writer = vtkXMLPolyDataWriter()
    writer.SetInputData(data)
    writer.SetDataModeToBinary()
    writer.WriteToOutputStringOn()
    writer.Write()
    path.write_text(writer.GetOutputString(), encoding="ascii")
