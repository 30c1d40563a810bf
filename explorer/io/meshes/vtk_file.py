"""VTK's surfaces and grids, in XML or the legacy format, by VTK's own readers."""

import math
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.meshes.child import DAMAGED, in_child
from explorer.io.meshes.colours import full_scale, linear_colours
from explorer.io.meshes.foreign import PARAVIEW
from explorer.io.text import as_utf8, decode
from explorer.mesh.soup import STRAYS_IGNORED, PolygonSoup, check_counts, strip_corners

_POINTS = re.compile(rb'(?:NumberOfPoints\s*=\s*["\']|\nPOINTS)\s*(\d{1,30})')
_CELLS = re.compile(
    rb'(?:NumberOf(?:Polys|Strips|Cells)\s*=\s*["\']|\n(?:POLYGONS|TRIANGLE_STRIPS|CELLS))\s*(\d{1,30})'
)
_KINDS = ("PolyData", "UnstructuredGrid", "StructuredGrid", "RectilinearGrid", "ImageData")
_DAMAGED = f"{DAMAGED}, or is not a VTK file"


def read_vtk(data: bytes, path: Path) -> PolygonSoup:
    start = as_utf8(data[:2000])
    if re.search(rb"^\s*ASCII\s*$", start, re.MULTILINE) and not start.lstrip().startswith(b"<"):
        data = decode(data).encode()
    elif b"AppendedData" not in data and start.lstrip().startswith(b"<"):
        data = re.sub(rb"^\s*<\?xml[^>]*>", b"", decode(data).encode())
    check_counts(*(sum(map(int, pattern.findall(data))) for pattern in (_POINTS, _CELLS)))
    check_counts(_grid_points(start))
    return in_child("VTK", _read, data.lstrip(), _kind(start.lstrip()))


def _grid_points(start: bytes) -> int:
    if extent := re.search(rb"WholeExtent\s*=\s*." + rb"\s*(-?\d{1,30})" * 6, start):
        ends = [int(end) for end in extent.groups()]
        return math.prod(high - low + 1 for low, high in zip(ends[::2], ends[1::2], strict=True))
    sizes = re.search(rb"DIMENSIONS" + rb"\s+(\d{1,30})" * 3, start)
    return math.prod(map(int, sizes.groups())) if sizes else 0


def _kind(start: bytes) -> str | None:
    """Of the dataset in a file in XML."""
    stated = re.search(rb"<VTKFile[^>]*?\stype\s*=\s*.(\w+)", start)
    if stated and stated[1].decode() not in _KINDS:
        raise InputError(f"it holds a {stated[1][:40].decode()}, which cannot be opened: {PARAVIEW}")
    return stated[1].decode() if stated else None


def _read(data: bytes, kind: str | None) -> PolygonSoup:
    from explorer.io.meshes.vtk_arrays import read_arrays

    if (arrays := read_arrays(data, kind)) is None:
        raise InputError(_DAMAGED)
    return soup_from_vtk(arrays)


def soup_from_vtk(arrays: Mapping[str, Array]) -> PolygonSoup:
    for kind in ("polygon", "strip"):
        if (arrays[f"{kind}_sizes"] < 0).any() or arrays[f"{kind}_sizes"].sum() != len(
            arrays[f"{kind}_indices"]
        ):
            raise InputError(_DAMAGED)
    polygons = len(arrays["polygon_sizes"])
    corners, strips = strip_corners(arrays["strip_sizes"])
    soup = PolygonSoup(
        arrays["points"],
        np.r_[arrays["polygon_sizes"], np.full(len(strips), 3)],
        np.r_[arrays["polygon_indices"], arrays["strip_indices"][corners].ravel()],
        numbers=np.r_[np.arange(polygons), polygons + strips],
        notes=[STRAYS_IGNORED] if arrays["strays"] else [],
        is_grid=bool(arrays["is_grid"]),
    )
    soup.set_normals(arrays.get("point_normals"), soup.indices)
    cells = np.repeat(arrays["strays"] + np.r_[np.arange(polygons), polygons + strips], soup.sizes)
    for name, places in (("cell_colours", cells), ("point_colours", soup.indices)):
        if name in arrays and places.max(initial=-1) < len(arrays[name]):
            soup.paint(linear_colours(arrays[name], full_scale(arrays[name].dtype)), places)
    return soup
