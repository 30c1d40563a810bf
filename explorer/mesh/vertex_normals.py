"""The file's vertex normals, at the corners of a mesh's present triangles."""

import numpy as np

from explorer.base.arrays import Array, lengths, unit
from explorer.mesh.edges import dots
from explorer.mesh.file_record import FileNormals
from explorer.mesh.mesh import Mesh
from explorer.mesh.runs import run_members, run_starts

# A polygon of very many triangles is searched in portions of this many pairs.
_PAIRS = 500_000


def has_vertex_normals(mesh: Mesh) -> bool:
    return mesh.origin.file_normals is not None and not mesh.origin.moves


def corner_normals(mesh: Mesh) -> Array:
    """(F, 3, 3) float32, to be interpolated linearly. A face that has none gets its own normal.

    They are the file's even if they point backward, as on foliage that is shaded like a ball. On the back
    of a two-sided face they are reversed, as in an engine, and on a flipped face they follow its front.
    """
    return mesh.cache.get("corner normals", lambda: _looked_up(mesh))[0]


def inverted_faces(mesh: Mesh) -> Array:
    """(F,) bool: the file's normals point out of the back at all three corners."""
    if not has_vertex_normals(mesh):
        return np.zeros(len(mesh.faces), bool)
    return mesh.cache.get("corner normals", lambda: _looked_up(mesh))[1]


def _looked_up(mesh: Mesh) -> tuple[Array, Array]:
    normals = mesh.normals[:, None].repeat(3, axis=1).astype(np.float32)
    stored = mesh.origin.file_normals
    if stored is not None and has_vertex_normals(mesh):
        faces = np.flatnonzero(mesh.origin.file_faces >= 0)
        with np.errstate(all="ignore"):
            triangles = mesh.vertices[mesh.faces[faces]]
            given, wound = _interpolated(stored, triangles, mesh.origin.file_faces[faces])
        given[(dots(wound, mesh.normals[faces]) < 0) & ~mesh.origin.flipped[faces]] *= -1
        is_given = np.isfinite(given).all(axis=(1, 2)) & (lengths(given) > 0).all(axis=1)
        normals[faces[is_given]] = given[is_given]
    cosines = np.einsum("fcx,fx->fc", normals, mesh.normals)
    normals[mesh.origin.flipped & (cosines.sum(axis=1) < 0)] *= -1
    return normals, (cosines < 0).all(axis=1)


def _interpolated(stored: FileNormals, triangles: Array, file_faces: Array) -> tuple[Array, Array]:
    """From the file's triangles that `triangles` lie in: the normals (N, 3, 3), and which way those faced."""
    sources = _sources(stored, triangles.mean(axis=1), file_faces)
    own = stored.vertices[stored.faces[sources]]
    normals = unit(stored.normals[sources])
    moved = np.flatnonzero((own != triangles).any(axis=(1, 2)))
    weights = np.stack([_barycentric(own[moved], triangles[moved, k]) for k in range(3)], axis=1)
    normals[moved] = weights @ normals[moved]
    return normals, np.cross(own[:, 1] - own[:, 0], own[:, 2] - own[:, 0])


def _sources(stored: FileNormals, centres: Array, file_faces: Array) -> Array:
    """Of the stored triangles of each centre's polygon, the one that it is deepest inside."""
    order = np.argsort(stored.file_faces, kind="stable")
    first = np.searchsorted(stored.file_faces[order], file_faces)
    counts = np.searchsorted(stored.file_faces[order], file_faces, side="right") - first
    shared = np.flatnonzero(counts > 1)
    for portion in np.array_split(shared, counts[shared].sum() // _PAIRS + 1):
        owners, place = run_members(counts[portion])
        triangles = stored.vertices[stored.faces[order[first[portion][owners] + place]]]
        depths = np.nan_to_num(_barycentric(triangles, centres[portion][owners]).min(axis=1), nan=-np.inf)
        first[portion] += place[np.lexsort((-depths, owners))[run_starts(counts[portion])]]
    return order[first]


def _barycentric(triangles: Array, points: Array) -> Array:
    a, b, c = (triangles[:, k] - points for k in range(3))
    areas = np.stack([np.cross(b, c), np.cross(c, a), np.cross(a, b)], axis=1)
    whole = areas.sum(axis=1)
    return np.einsum("ncx,nx->nc", areas, whole) / dots(whole, whole)[:, None]
