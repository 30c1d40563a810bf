"""Faces that add nothing to a surface: those with no area, and second copies."""

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.mesh.edits import counted, noted, without
from explorer.mesh.groups import first_equal
from explorer.mesh.mesh import Mesh

# A face this thin, in the unit frame, has a normal that is mostly the rounding of its corners.
_THINNEST = 1e-6
# It is kept all the same unless it is also this much longer than wide: it may be a small, well-shaped face.
_ASPECT = 1e4


def without_slivers(mesh: Mesh) -> Mesh:
    """This leaves cracks, which `stitched` closes."""
    doubled_areas = 2 * mesh.face_areas / mesh.radius**2
    small = np.flatnonzero(doubled_areas <= 2 * _THINNEST)
    a, b, c = (mesh.points.take(mesh.faces[small, corner], axis=0) for corner in range(3))
    longest = np.maximum(np.maximum(lengths(a - b), lengths(b - c)), lengths(c - a))
    slivers = np.zeros(len(mesh.faces), bool)
    slivers[small] = doubled_areas[small] <= longest * np.minimum(_THINNEST, longest / _ASPECT)
    return _removed(mesh, slivers, "with no area")


def without_repeats(mesh: Mesh) -> Mesh:
    """A copy that is wound the other way stays, and so does one that closes a second solid."""
    unwanted = repeats(mesh)
    if not unwanted.any() or _are_shared_walls(mesh, unwanted):
        return mesh
    return _removed(mesh, unwanted, "that repeated another")


def repeats(mesh: Mesh) -> Array:
    """(F,) bool: an earlier face has the same vertices and winding."""
    keys, ascending = face_keys(mesh)
    return first_equal(2 * keys + ascending) != np.arange(len(keys))


def _are_shared_walls(mesh: Mesh, repeated: Array) -> bool:
    """Closed solids have an even number of faces on every edge."""
    counts = mesh.edges.face_counts
    left = counts - np.bincount(mesh.edges.of_side[repeated].ravel(), minlength=len(counts))
    return bool(
        2 * repeated.sum() < len(repeated) and not (counts % 2).any() and (left % 2).any() and left.min() > 1
    )


def face_keys(mesh: Mesh) -> tuple[Array, Array]:
    """A number that only faces on the same three vertices share, and which way each is wound."""
    a, b, c = mesh.faces.T
    highest = np.maximum(np.maximum(a, b), c)
    sides = mesh.edges.of_side
    opposite = np.where(c == highest, sides[:, 0], np.where(a == highest, sides[:, 1], sides[:, 2]))
    return opposite.astype(np.int64) << 30 | highest, (a < b) ^ (b < c) ^ (c < a) ^ True


def _removed(mesh: Mesh, unwanted: Array, why: str) -> Mesh:
    if not unwanted.any():
        return mesh
    return noted(without(mesh, unwanted), f"Removed {counted(unwanted.sum(), 'triangle')} {why}.")
