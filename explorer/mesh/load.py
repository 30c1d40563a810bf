"""Open a mesh: read it, weld it, mend it and orient it."""

import os
from pathlib import Path
from typing import Any, Literal, get_args

import numpy as np

from explorer.base.errors import InputError
from explorer.base.text import read_bytes
from explorer.mesh.edits import noted, turned, with_origin
from explorer.mesh.formats.files import READERS, read_file
from explorer.mesh.formats.objects import read_object
from explorer.mesh.formats.soup import MAX_BYTES, Soup
from explorer.mesh.mesh import Mesh
from explorer.mesh.orient import oriented
from explorer.mesh.parts import settled_parts
from explorer.mesh.redundant import without_repeats, without_slivers
from explorer.mesh.samples import sample_path
from explorer.mesh.stitch import GAP, stitched
from explorer.mesh.weld import welded

Orientation = Literal["auto", "keep", "flip"]
MESH_SUFFIXES = tuple(READERS)


def load(source: Any, *, orientation: Orientation = "auto") -> Mesh:
    """A mesh from a path, a sample's name, a trimesh mesh or scene, a PyVista dataset, or (vertices, faces).

    With "keep", faces point as in the file; with "flip", against the way that "auto" works out. A `Mesh` is
    not mended again, and its "auto" is the way that it points now.
    """
    if orientation not in get_args(Orientation):
        raise InputError(f"orientation must be auto, keep or flip, not {orientation!r}")
    if isinstance(source, Mesh):
        mesh = turned(source, source.origin.flipped) if orientation == "keep" else source
    else:
        mesh = _opened(source, orientation != "keep")
    if orientation == "flip":
        return noted(turned(mesh, np.ones(len(mesh.faces), bool)), "Turned every triangle over, as asked.")
    return mesh


def _opened(source: Any, orient: bool) -> Mesh:
    path, name = _locate(os.fspath(source)) if isinstance(source, str | os.PathLike) else (None, "mesh")
    try:
        # Damaged files hold NaN and huge numbers, which are refused in words instead of NumPy's warnings.
        with np.errstate(all="ignore"):
            soup = read_object(source) if path is None else read_file(read_bytes(path, MAX_BYTES), path)
            mesh = welded(soup, name, path)
        rounding = _rounding(soup, mesh)
        del soup
        mesh = _mended(mesh, rounding)
        mesh = oriented(mesh) if orient else mesh
        names, parts = settled_parts(mesh.origin.part_names, mesh.origin.parts, name)
        return with_origin(mesh, part_names=names, parts=parts)
    except InputError as error:
        label = f"{path or name}: "
        raise InputError(label + str(error).removeprefix(label)) from error.__cause__


def _locate(text: str) -> tuple[Path, str]:
    """A file comes before a sample of its name."""
    path = Path(os.path.expanduser(text))  # noqa: PTH111 - Path's own raises for a name such as "~copy.obj".
    if not os.path.isfile(path) and (sample := sample_path(text)):  # noqa: PTH113 - This one never raises.
        return sample, text
    if not text or not os.path.lexists(path):
        raise InputError(f"{text or repr(text)}: no such file or sample")
    return path, path.name


def _rounding(soup: Soup, mesh: Mesh) -> float:
    """The step between coordinates in single precision, in the unit frame; 0 for doubles."""
    is_single = soup.vertices.dtype.kind == "f" and soup.vertices.dtype.itemsize == 4
    return float(np.spacing(np.float32(abs(mesh.vertices).max()))) / mesh.radius if is_single else 0.0


def _mended(mesh: Mesh, rounding: float) -> Mesh:
    if rounding > 1e-3:
        mesh = noted(
            mesh,
            f"So far from the origin, the file's single precision rounds coordinates to steps of "
            f"{rounding * mesh.radius:.2g}: centre the mesh before exporting it.",
        )
    mesh = without_repeats(without_slivers(mesh))
    whole = stitched(mesh, GAP + min(rounding, 10 * GAP))
    return mesh if whole is mesh else without_repeats(without_slivers(whole))
