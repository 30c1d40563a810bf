"""Points on the surface."""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.mesh.mesh import Mesh
from explorer.mesh.tolerances import CONTACT

_ON_A_FACE = 1e-5
"""In radii of the mesh."""


class SurfacePoint(NamedTuple):
    face: int
    weights: tuple[float, ...]
    """Barycentric."""

    def arrays(self) -> tuple[Array, Array]:
        """As the `faces` and `weights` of a query for many points."""
        return np.array([self.face]), np.array([self.weights])

    def position(self, mesh: Mesh) -> Array:
        """In the file's coordinates."""
        return mesh.file_from_unit(mesh.points_at(*self.arrays())[0])


def longest_sides(mesh: Mesh) -> Array:
    """(F,) in the unit frame."""
    a, b, c = (mesh.points.take(column, axis=0) for column in mesh.faces.T)
    return np.maximum(np.maximum(lengths(a - b), lengths(b - c)), lengths(c - a))


def nearest_point(mesh: Mesh, position: Array) -> SurfacePoint:
    """The surface point nearest to `position`, which is in the file's coordinates."""
    return nearest_sides(mesh, position)[0][0]


def nearest_sides(mesh: Mesh, position: Array) -> tuple[list[SurfacePoint], bool]:
    """The nearest surface point and any on its back; and whether `position` is in their plane.

    Of two, the one that looks at the position comes first.
    """
    from trimesh.triangles import closest_point, points_to_barycentric

    target = mesh.unit_from_file(np.asarray(position, float))
    distances = lengths(mesh.points - target)
    sizes = longest_sides(mesh)
    near = np.flatnonzero(distances[mesh.faces].min(axis=1) - sizes <= distances.min() + CONTACT)
    # trimesh's tolerances are absolute, so each triangle is brought to unit size.
    triangles = (mesh.points[mesh.faces[near]] - target) / sizes[near, None, None]
    closest = closest_point(triangles, np.zeros((len(near), 3)))
    offsets = closest * sizes[near, None]
    normals = mesh.normals[near]
    depths = np.einsum("ij,ij->i", offsets, normals)
    best = int(np.argmin(lengths(offsets) + 1e-12 * (depths > 0)))
    is_back = (normals @ normals[best] < -1 + 1e-6) & (lengths(offsets - offsets[best]) <= CONTACT)

    def point_on(index: int) -> SurfacePoint:
        weights = np.clip(points_to_barycentric(triangles[[index]], closest[[index]])[0], 0, 1)
        return SurfacePoint(int(near[index]), tuple((weights / weights.sum()).tolist()))

    # A typed height seldom equals the file's, which may have been rounded to single precision.
    slack = _ON_A_FACE + np.finfo(np.float32).eps * abs(position * normals[best]).max() / mesh.radius
    sides = [point_on(index) for index in (best, *np.flatnonzero(is_back)[:1])]
    return sides, bool(abs(depths[best]) <= slack)


def first_point(mesh: Mesh, origin: Array, direction: Array) -> SurfacePoint | None:
    """Where a ray in the unit frame first meets the surface."""
    direction = direction / np.linalg.norm(direction)
    hits = mesh.rays.first_hits(toward_ball(origin, direction[None]), direction)
    return SurfacePoint(int(hits.faces[0]), tuple(hits.weights[0].tolist())) if hits.faces[0] >= 0 else None


def toward_ball(origin: Array, directions: Array) -> Array:
    """(N, 3): a far origin advanced along unit `directions` to near the mesh, where float32 is precise."""
    return origin + np.maximum(-(directions @ origin) - 1.5, 0)[:, None] * directions


def spread_points(mesh: Mesh, count: int, order: Array) -> tuple[Array, Array]:
    """Faces and weights of `count` points of equal area, stratified along the faces in `order`."""
    areas = mesh.face_areas[order]
    totals = np.cumsum(areas)
    marks = (np.arange(count) + 0.5) / count * totals[-1]
    slots = np.searchsorted(totals, marks)
    out = np.sqrt(np.clip(1 - (totals[slots] - marks) / areas[slots], 0, 1))
    across = (0.5 + np.arange(count) * (5**0.5 - 1) / 2) % 1
    return order[slots].astype(np.int64), np.stack([1 - out, out * (1 - across), out * across], axis=1)


def in_sight(mesh: Mesh, positions: Array, eyes: Array, slack: float = 1e-3) -> Array:
    """(N,) bool: whether nothing but the last `slack` radii lies between each position and its eye."""
    starts = mesh.unit_from_file(positions)
    toward = mesh.unit_from_file(eyes) - starts
    reach = lengths(toward)
    toward /= reach[:, None]
    hits = mesh.rays.first_hits(starts + slack * toward, toward)
    return (hits.faces < 0) | (hits.distances > reach - slack)
