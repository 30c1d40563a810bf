"""Open a mesh: read it, weld it, mend it, orient it, and warn of what can change a result."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, get_args

import numpy as np

from explorer.base.errors import InputError
from explorer.io.meshes.files import READERS, read_file
from explorer.io.meshes.materials import read_with_textures, with_opacity
from explorer.io.meshes.objects import read_object
from explorer.io.meshes.omissions import without_omitted
from explorer.io.meshes.samples import sample_path
from explorer.io.text import read_bytes
from explorer.mesh.edits import noted, turned, warned, with_origin
from explorer.mesh.glass import but_for_glass, glass_warnings
from explorer.mesh.material_options import (
    AS_DEFAULT,
    DEFAULT_CUTOUT_BUDGET,
    UNCUT,
    ChosenTexture,
    MaterialOptions,
)
from explorer.mesh.mesh import Mesh
from explorer.mesh.parts import settled_parts
from explorer.mesh.repair.backs import with_backs
from explorer.mesh.repair.facing import facing_warnings
from explorer.mesh.repair.mend import mended
from explorer.mesh.repair.orient import oriented
from explorer.mesh.repair.overlap import overlap_warnings
from explorer.mesh.repair.precision import rounding_of, rounding_warnings, tolerance_warnings
from explorer.mesh.repair.weld import welded
from explorer.mesh.soup import MAX_BYTES, PolygonSoup
from explorer.mesh.warning import announce
from explorer.scene.source import Orientation

MESH_SUFFIXES = tuple(READERS)


def load(
    source: Any,
    *,
    orientation: Orientation = "auto",
    repairs: bool = True,
    cutouts: bool | int = True,
    textures: Mapping[str, str | Path] | str | Path | None = None,
) -> Mesh:
    """Open a mesh, and weld, mend and orient it.

    What can change a result is issued as a `MeshWarning`, and kept in the mesh's `warnings`.

    Parameters
    ----------
    source : mesh-like
        A path, a sample's name, a `Mesh`, a trimesh mesh or scene, a PyVista dataset, or a pair of
        vertices (V, 3) and faces, each a row of indices from 0. A `Mesh` is not mended again.
    orientation : {"auto", "keep", "flip"}
        With "keep", faces point as in the file; with "flip", against the way that "auto" finds. For a `Mesh`,
        "auto" is the way that it points now.
    repairs : bool
        If False, hairline cracks stay open and slivers stay, so that the surface is exactly the file's.
        Otherwise `mesh.origin.shape_repairs` has the size of what was changed, in the file's units.
    cutouts : bool or int
        Whether materials with an alpha mask, such as leaves, are cut along it. A number is the most triangles
        that this may add, by default 200,000. Outlines are coarsened to fit.
    textures : mapping or path, optional
        Pictures to use in place of textures, by the names that the file gives those. A single picture stands
        in for the missing texture, and a folder is searched for each of `mesh.origin.missing_textures`.

    Returns
    -------
    Mesh
        In the file's own coordinates.
    """
    budget = DEFAULT_CUTOUT_BUDGET * bool(cutouts) if isinstance(cutouts, bool | np.bool_) else cutouts
    named = textures if isinstance(textures, Mapping) else {"": textures} if textures else {}
    chosen = tuple(ChosenTexture(name, os.fspath(path)) for name, path in named.items())
    return load_mesh(source, orientation, repairs, MaterialOptions(budget, chosen))


def load_mesh(
    source: Any,
    orientation: Orientation = "auto",
    repairs: bool = True,
    materials: MaterialOptions = AS_DEFAULT,
    glass: str | None = None,
) -> Mesh:
    """As `load`. If the caller will make the `glass` clear, there is no warning that it is opaque."""
    if orientation not in get_args(Orientation):
        raise InputError(f"orientation must be auto, keep or flip, not {orientation!r}")
    if isinstance(source, Mesh):
        if not repairs and source.origin.shape_repairs:
            raise InputError(f"{source.name} was repaired when it was loaded: load it anew without repairs")
        if materials not in (AS_DEFAULT, source.origin.materials) and _would_differ(source, materials):
            raise InputError(
                f"{source.name} is loaded already: cut-outs and textures are set as a file is read"
            )
        mesh = turned(source, source.origin.flipped) if orientation == "keep" else source
        return _flipped(mesh) if orientation == "flip" else mesh
    path, name = _locate(os.fspath(source)) if isinstance(source, str | os.PathLike) else (None, "mesh")
    try:
        mesh = _opened(source, path, name, orientation, repairs, materials)
    except InputError as error:
        label = f"{path or name}: "
        raise InputError(label + str(error).removeprefix(label)) from error.__cause__
    announce(name, but_for_glass(mesh.warnings) if glass == "clear" else mesh.warnings)
    return mesh


def _would_differ(mesh: Mesh, materials: MaterialOptions) -> bool:
    is_recut = materials.cutout_budget != mesh.origin.materials.cutout_budget
    return bool(materials.textures or (is_recut and mesh.origin.masked_parts))


def load_with_omitted(path: Path, orientation: Orientation) -> Mesh:
    """With hidden nodes and the like, as the first readers had it. Older studies number its faces."""
    return _opened(path, path, path.name, orientation, True, UNCUT, omit=False)


def _opened(
    source: Any,
    path: Path | None,
    name: str,
    orientation: Orientation,
    repairs: bool,
    materials: MaterialOptions,
    omit: bool = True,
) -> Mesh:
    # Damaged files hold NaN and huge numbers, which are refused in words instead of NumPy's warnings.
    with np.errstate(all="ignore"):
        soup, materials = _read(source, path, materials)
        mesh = welded(without_omitted(soup) if omit else soup, name, path)
        rounding = rounding_of(soup, mesh)
    two_sided = soup.two_sided
    is_grid = soup.is_grid
    mesh = with_origin(mesh, materials=materials, missing_textures=tuple(soup.missing_textures))
    with_alpha = soup if soup.opacities else None
    del soup
    mesh = mended(warned(mesh, *rounding_warnings(rounding, mesh)), rounding.step / mesh.radius, repairs)
    mesh = mesh if orientation == "keep" else oriented(mesh)
    if with_alpha:
        mesh = with_opacity(mesh, with_alpha, materials.cutout_budget)
    # Before any backs are added: that of a floor lies in one plane with the underside of all that is on it.
    mesh = _examined(mesh, is_grid and orientation == "auto")
    if orientation != "keep" and two_sided is not None:
        mesh = with_backs(mesh, two_sided[mesh.origin.file_faces])
    return _flipped(mesh) if orientation == "flip" else mesh


def _read(source: Any, path: Path | None, materials: MaterialOptions) -> tuple[PolygonSoup, MaterialOptions]:
    if path is not None:
        return read_with_textures(partial(read_file, read_bytes(path, MAX_BYTES), path), path, materials)
    if materials.textures:
        raise InputError("textures can be chosen only for a mesh that is read from a file")
    return read_object(source), materials


def _locate(text: str) -> tuple[Path, str]:
    """A file comes before a sample of its name."""
    path = Path(os.path.expanduser(text))  # noqa: PTH111 - Path's own raises for a name such as "~copy.obj".
    if not os.path.isfile(path) and (sample := sample_path(text)):  # noqa: PTH113 - This one never raises.
        return sample, text
    if not text or not os.path.lexists(path):
        raise InputError(f"{text or repr(text)}: no such file or sample")
    return path, path.name


def _flipped(mesh: Mesh) -> Mesh:
    return noted(turned(mesh, np.ones(len(mesh.faces), bool)), "Turned every triangle over, as asked.")


def _examined(mesh: Mesh, is_grid: bool) -> Mesh:
    """Which way a grid faces is an accident of its arrays' order, and its heights are along z."""
    names, parts = settled_parts(mesh.origin.part_names, mesh.origin.parts, mesh.name)
    mesh = with_origin(mesh, part_names=names, parts=parts)
    facing = facing_warnings(mesh, "z") if is_grid else []
    return warned(mesh, *(tolerance_warnings(mesh) or overlap_warnings(mesh)), *facing, *glass_warnings(mesh))
