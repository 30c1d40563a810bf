"""The surface in triangles so small that one value describes each."""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.lattice import Lattice
from explorer.mesh.mesh import Mesh
from explorer.mesh.partition import Partition


class SurfacePieces(NamedTuple):
    faces: Array
    """(N,): the face that each lies in."""
    corners: Array
    """(N, 3, 3): the barycentric weights of its corners there."""

    @property
    def shares(self) -> Array:
        """(N,): the fraction of its face that each covers."""
        (s, t), (u, v) = ((self.corners[:, k, 1:] - self.corners[:, 0, 1:]).T for k in (1, 2))
        return s * v - t * u

    def welded(self, mesh: Mesh) -> tuple[Array, Array]:
        """Vertices in the file's coordinates, and triangles. The mesh's own vertices come first."""
        vertices = mesh.faces[self.faces]
        triangles = np.take_along_axis(vertices, self.corners.argmax(axis=2), axis=1)
        piece, corner = np.nonzero(self.corners.max(axis=2) < 1 - 1e-12)
        points = mesh.points_at(self.faces[piece], self.corners[piece, corner])
        _, first, numbers = np.unique(np.rint(points * 1e11), axis=0, return_index=True, return_inverse=True)
        triangles[piece, corner] = len(mesh.vertices) + numbers.ravel()
        return np.concatenate([mesh.vertices, mesh.file_from_unit(points[first])]), triangles


def pieces_of(lattice: Lattice, cells: Partition | None = None) -> SurfacePieces:
    """Pieces as fine as `lattice`, none of which crosses from one of the `cells` to another."""
    coarse = _whole(np.arange(len(lattice.steps))) if cells is None else triangles_of(cells)[0]
    return _joined(_subdivided(coarse, lattice.steps))


def triangles_of(cells: Partition) -> tuple[SurfacePieces, Array]:
    """The uncut faces and the cells of the cut ones as triangles, and the cell that each is in."""
    uncut = np.flatnonzero(cells.roots < 0)
    fans, owners = _fans(cells)
    return _joined([_whole(uncut), fans]), np.concatenate([~cells.roots[uncut], owners])


def _whole(faces: Array) -> SurfacePieces:
    return SurfacePieces(faces, np.broadcast_to(np.eye(3), (len(faces), 3, 3)))


def _joined(parts: list[SurfacePieces]) -> SurfacePieces:
    return SurfacePieces(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def _fans(cells: Partition) -> tuple[SurfacePieces, Array]:
    cell = np.repeat(np.arange(len(cells.faces)), np.diff(cells.starts))
    last = np.flatnonzero(np.arange(len(cell)) >= cells.starts[cell] + 2)
    st = cells.corners[np.stack([cells.starts[cell[last]], last - 1, last], axis=1)]
    corners = np.concatenate([1 - st.sum(axis=2, keepdims=True), st], axis=2)
    kept = np.linalg.det(corners) > 1e-12
    return SurfacePieces(cells.faces[cell[last]][kept], corners[kept]), cell[last][kept]


def _subdivided(pieces: SurfacePieces, face_steps: Array) -> list[SurfacePieces]:
    extents = np.ptp(pieces.corners, axis=1).max(axis=1)
    steps = np.maximum(np.ceil(face_steps[pieces.faces] * extents - 1e-9), 1).astype(int)
    return [
        subdivided_evenly(SurfacePieces(pieces.faces[steps == k], pieces.corners[steps == k]), k)
        for k in np.unique(steps)
    ]


def subdivided_evenly(pieces: SurfacePieces, k: int) -> SurfacePieces:
    """Each piece as k² triangles."""
    corners = _pattern(k) @ pieces.corners[:, None]
    return SurfacePieces(pieces.faces.repeat(k * k), corners.reshape(-1, 3, 3))


def _pattern(k: int) -> Array:
    """(k², 3, 3): a triangle with each side cut in k."""
    sums = np.add.outer(np.arange(k), np.arange(k))
    upright = np.argwhere(sums < k)[:, None] + [(0, 0), (1, 0), (0, 1)]
    inverted = np.argwhere(sums < k - 1)[:, None] + [(1, 1), (0, 1), (1, 0)]
    st = np.concatenate([upright, inverted])
    return np.concatenate([k - st.sum(axis=2, keepdims=True), st], axis=2) / k
