"""From a file's polygons to triangles that share their vertices."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.mesh.albedo import BRIGHTEST, DARKEST
from explorer.mesh.edges import edge_keys
from explorer.mesh.edits import NO_AREA, counted, warned
from explorer.mesh.file_record import FileNormals
from explorer.mesh.groups import first_equal, renumbered, scrambled
from explorer.mesh.mesh import Mesh, Origin
from explorer.mesh.repair.paint import albedo_corrections, albedo_of, texture_notes
from explorer.mesh.repair.triangulate import triangulate
from explorer.mesh.runs import run_members, run_starts
from explorer.mesh.soup import PolygonSoup, triangle_count

# Squared areas must stay well inside the range of a double.
_SMALLEST = 1e-30
_LARGEST = 1e30
_CLIPPED = f"Black or white colours were brought into the albedo range {DARKEST} to {BRIGHTEST}."


def welded(soup: PolygonSoup, name: str, path: Path | None) -> Mesh:
    """Vertices at one position become one. Vertices and faces keep the file's order."""
    _check_surface(soup)
    used, indices = renumbered(soup.indices, len(soup.vertices))
    vertices = soup.vertices[used].astype(np.float64) + 0.0  # The sum turns −0 into 0.
    first = _first_at_position(vertices)
    gaps = _gaps(vertices, soup.sizes, first[indices], used)
    corners, polygons = _triangles(vertices, soup.sizes, first[indices], gaps)
    if not len(corners):
        raise InputError(NO_AREA)
    kept, faces = renumbered(first[indices][corners], len(vertices))
    albedo, clipped = albedo_of(soup, corners, polygons)
    notes = soup.notes + _notes(soup, first, polygons, gaps) + texture_notes(albedo) + [_CLIPPED] * clipped
    numbers = polygons if soup.numbers is None else soup.numbers[polygons]
    flipped = np.zeros(len(faces), bool)
    repairs = tuple(dict.fromkeys(notes))
    origin = Origin(
        name,
        numbers,
        flipped,
        triangle_count(soup.sizes),
        repairs,
        path=path,
        up=soup.up,
        north=soup.north,
        place=soup.place,
        corrections=tuple(dict.fromkeys(soup.corrections + albedo_corrections(albedo))),
    )
    if soup.normals is not None:
        origin = replace(
            origin,
            file_normals=FileNormals(vertices[kept], faces.astype(np.int32), numbers, soup.normals[corners]),
        )
    if soup.part_of is not None:
        origin = replace(origin, part_names=tuple(soup.part_names), parts=soup.part_of[polygons])
    holes = [f"Left out {counted(gaps.sum(), 'face')} with a NaN or infinite corner, so light passes there."]
    return warned(Mesh(vertices[kept], faces, albedo, origin), *soup.warnings, *holes * bool(gaps.any()))


def _notes(soup: PolygonSoup, first: Array, polygons: Array, gaps: Array) -> list[str]:
    notes = []
    if unused := len(soup.vertices) - len(first):
        notes.append(f"Removed {counted(unused, 'unused vertex', 'unused vertices')}.")
    if repeated := (first != np.arange(len(first))).sum():
        notes.append(f"Welded {counted(repeated, 'repeated vertex', 'repeated vertices')}.")
    if empty := (np.bincount(polygons, minlength=len(soup.sizes)) == 0).sum() - gaps.sum():
        notes.append(f"Removed {counted(empty, 'polygon')} with no area.")
    return notes


def _check_surface(soup: PolygonSoup) -> None:
    if not len(soup.vertices):
        raise InputError("it holds no vertices and no faces")
    if not triangle_count(soup.sizes):
        raise InputError(
            f"it has {counted(len(soup.vertices), 'point')} but no faces, so it is a point cloud "
            "or is cut off; shadows need a surface"
        )


def _gaps(vertices: Array, sizes: Array, indices: Array, numbers: Array) -> Array:
    """(P,) bool: the polygons with a corner of no data, as in a terrain or a range scan.

    A closed surface has no such gaps, so there the file is damaged.
    """
    unknown = ~np.asarray(np.isfinite(vertices).all(axis=1))
    gaps = np.zeros(len(sizes), bool)
    if unknown.any():
        owners, place = run_members(sizes)
        gaps[owners[unknown[indices]]] = True
        following = indices[run_starts(sizes)[owners] + (place + 1) % sizes[owners]]
        counts = np.unique(edge_keys(indices, following)[indices != following], return_counts=True)[1]
        if gaps[owners].all() or counts.min(initial=2) > 1:
            raise InputError(
                f"vertex {numbers[unknown.argmax()]:,} (from 0) has a coordinate that is NaN or infinite"
            )
    _check_coordinates(vertices[~unknown] if unknown.any() else vertices)
    return gaps


def _triangles(vertices: Array, sizes: Array, indices: Array, gaps: Array) -> tuple[Array, Array]:
    if not gaps.any():
        return triangulate(vertices, sizes, indices)
    places = np.flatnonzero(~gaps.repeat(sizes))
    corners, polygons = triangulate(vertices, sizes[~gaps], indices[places])
    return places[corners], np.flatnonzero(~gaps)[polygons]


def _check_coordinates(vertices: Array) -> None:
    if abs(vertices).max() > _LARGEST:
        raise InputError(f"its coordinates reach {abs(vertices).max():.3g}, and the limit is {_LARGEST:g}")
    if abs(vertices - vertices[0]).max() < _SMALLEST:
        raise InputError(f"{NO_AREA}: all its vertices are at one point")


def _first_at_position(vertices: Array) -> Array:
    x, y, z = vertices.view(np.uint64).T
    first = first_equal(scrambled(x ^ scrambled(y ^ scrambled(z))))
    return np.where(
        (vertices[first].view(np.uint64) == vertices.view(np.uint64)).all(axis=1),
        first,
        np.arange(len(first)),
    )
