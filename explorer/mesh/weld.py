"""From a file's polygons to triangles that share their vertices."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.mesh.albedo import BRIGHTEST, DARKEST, DEFAULT_ALBEDO, Albedo
from explorer.mesh.edits import NO_AREA, counted, warned
from explorer.mesh.formats.soup import Soup, triangle_count
from explorer.mesh.groups import first_equal, renumbered, scrambled
from explorer.mesh.mesh import Mesh, Origin
from explorer.mesh.triangulate import triangulate

# Squared areas must stay well inside the range of a double.
_SMALLEST, _LARGEST = 1e-30, 1e30
_CLIPPED = f"Black or white colours were brought into the albedo range {DARKEST} to {BRIGHTEST}."


def welded(soup: Soup, name: str, path: Path | None) -> Mesh:
    """Vertices at one position become one. Vertices and faces keep the file's order."""
    _check_surface(soup)
    used, indices = renumbered(soup.indices, len(soup.vertices))
    vertices = soup.vertices[used].astype(np.float64) + 0.0  # The sum turns −0 into 0.
    _check_coordinates(vertices, used)
    first = _first_at_position(vertices)
    corners, polygons = triangulate(vertices, soup.sizes, first[indices])
    if not len(corners):
        raise InputError(NO_AREA)
    kept, faces = renumbered(first[indices][corners], len(vertices))
    albedo, clipped = _albedo(soup, corners, polygons)
    notes = soup.notes + _notes(soup, first, polygons) + [_CLIPPED] * clipped
    numbers = polygons if soup.numbers is None else soup.numbers[polygons]
    flipped, repairs = np.zeros(len(faces), bool), tuple(dict.fromkeys(notes))
    origin = Origin(name, numbers, flipped, triangle_count(soup.sizes), repairs, path=path, up=soup.up)
    if soup.part_of is not None:
        origin = replace(origin, part_names=tuple(soup.part_names), parts=soup.part_of[polygons])
    return warned(Mesh(vertices[kept], faces, albedo, origin), *soup.warnings)


def _notes(soup: Soup, first: Array, polygons: Array) -> list[str]:
    notes = []
    if unused := len(soup.vertices) - len(first):
        notes.append(f"Removed {counted(unused, 'unused vertex', 'unused vertices')}.")
    if repeated := (first != np.arange(len(first))).sum():
        notes.append(f"Welded {counted(repeated, 'repeated vertex', 'repeated vertices')}.")
    if empty := (np.bincount(polygons, minlength=len(soup.sizes)) == 0).sum():
        notes.append(f"Removed {counted(empty, 'polygon')} with no area.")
    return notes


def _check_surface(soup: Soup) -> None:
    if not len(soup.vertices):
        raise InputError("it holds no vertices and no faces")
    if not triangle_count(soup.sizes):
        raise InputError(
            f"it has {counted(len(soup.vertices), 'point')} but no faces, so it is a point cloud "
            "or is cut off; shadows need a surface"
        )


def _check_coordinates(vertices: Array, numbers: Array) -> None:
    if not np.isfinite(vertices).all():
        number = numbers[np.isfinite(vertices).all(axis=1).argmin()]
        raise InputError(f"vertex {number:,} (from 0) has a coordinate that is NaN or infinite")
    if abs(vertices).max() > _LARGEST:
        raise InputError(f"its coordinates reach {abs(vertices).max():.3g}, and the limit is {_LARGEST:g}")
    if abs(vertices - vertices[0]).max() < _SMALLEST:
        raise InputError(f"{NO_AREA}: all its vertices are at one point")


def _first_at_position(vertices: Array) -> Array:
    x, y, z = vertices.view(np.uint64).T
    first = first_equal(scrambled(x ^ scrambled(y ^ scrambled(z))))
    return np.where((vertices[first] == vertices).all(axis=1), first, np.arange(len(first)))


def _albedo(soup: Soup, corners: Array, polygons: Array) -> tuple[Albedo, bool]:
    """And whether any colour was out of range."""
    if soup.shades is None:
        return Albedo.uniform(DEFAULT_ALBEDO, len(corners)), False
    shades = np.where(np.isnan(soup.shades), DEFAULT_ALBEDO, soup.shades)[corners]
    usable = np.clip(shades, DARKEST, BRIGHTEST)
    if soup.texture_of is None or soup.uv is None:
        return Albedo(usable), bool((usable != shades).any())
    texture_of = soup.texture_of[polygons]
    usable[texture_of >= 0] = np.clip(shades[texture_of >= 0], 0, 1)
    uv = np.clip(np.nan_to_num(soup.uv[corners]), -1e9, 1e9)
    extreme = any(texture.min() < DARKEST or texture.max() > BRIGHTEST for texture in soup.textures)
    return Albedo(usable, tuple(soup.textures), texture_of, uv), extreme or bool((usable != shades).any())
