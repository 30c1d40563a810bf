"""The surface in triangles so small that one value describes each."""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.lattice import Lattice
from explorer.mesh.mesh import Mesh
from explorer.shadows.partition import Partition


class Pieces(NamedTuple):
    faces: Array
    """(N,): the face that each lies in."""
    corners: Array
    """(N, 3, 3): the barycentric weights of its corners there."""

    def welded(self, mesh: Mesh) -> tuple[Array, Array]:
        """Vertices in the file's coordinates, and triangles. The mesh's own vertices come first."""
        vertices = mesh.faces[self.faces]
        triangles = np.take_along_axis(vertices, self.corners.argmax(axis=2), axis=1)
        piece, corner = np.nonzero(self.corners.max(axis=2) < 1 - 1e-12)
        points = mesh.points_at(self.faces[piece], self.corners[piece, corner])
        _, first, numbers = np.unique(np.rint(points * 1e11), axis=0, return_index=True, return_inverse=True)
        triangles[piece, corner] = len(mesh.vertices) + numbers.ravel()
        return np.concatenate([mesh.vertices, mesh.file_from_unit(points[first])]), triangles


def pieces_of(lattice: Lattice, cells: Partition | None = None) -> Pieces:
    """Pieces as fine as `lattice`, none of which crosses from one of the `cells` to another."""
    whole = np.arange(len(lattice.steps)) if cells is None else np.flatnonzero(cells.roots < 0)
    parts = [Pieces(whole, np.broadcast_to(np.eye(3), (len(whole), 3, 3)))]
    if cells is not None:
        parts.append(_fans(cells))
    return _joined([fine for part in parts for fine in _subdivided(part, lattice.steps)])


def _joined(parts: list[Pieces]) -> Pieces:
    return Pieces(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def _fans(cells: Partition) -> Pieces:
    cell = np.repeat(np.arange(len(cells.faces)), np.diff(cells.starts))
    last = np.flatnonzero(np.arange(len(cell)) >= cells.starts[cell] + 2)
    st = cells.corners[np.stack([cells.starts[cell[last]], last - 1, last], axis=1)]
    corners = np.concatenate([1 - st.sum(axis=2, keepdims=True), st], axis=2)
    kept = np.linalg.det(corners) > 1e-12
    return Pieces(cells.faces[cell[last]][kept], corners[kept])


def _subdivided(pieces: Pieces, face_steps: Array) -> list[Pieces]:
    extents = np.ptp(pieces.corners, axis=1).max(axis=1)
    steps = np.maximum(np.ceil(face_steps[pieces.faces] * extents - 1e-9), 1).astype(int)
    parts = []
    for k in np.unique(steps):
        corners = _pattern(k) @ pieces.corners[steps == k, None]
        parts.append(Pieces(pieces.faces[steps == k].repeat(k * k), corners.reshape(-1, 3, 3)))
    return parts


def _pattern(k: int) -> Array:
    """(k², 3, 3): a triangle with each side cut in k."""
    sums = np.add.outer(np.arange(k), np.arange(k))
    upright = np.argwhere(sums < k)[:, None] + [(0, 0), (1, 0), (0, 1)]
    inverted = np.argwhere(sums < k - 1)[:, None] + [(1, 1), (0, 1), (1, 0)]
    st = np.concatenate([upright, inverted])
    return np.concatenate([k - st.sum(axis=2, keepdims=True), st], axis=2) / k
