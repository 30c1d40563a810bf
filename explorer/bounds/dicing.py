"""Integrals over polygons on the surface, however thin, by cutting them along a grid.

Each piece has its exact area, so only what varies within a piece is sampled.
"""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, lengths, tangents
from explorer.base.kernel import inner_kernel, kernel
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera

# A corner is (s, t) on its face, then its homogeneous place on the grid.
_S, _T, _X, _Y, _W = range(5)


class Polygons(NamedTuple):
    """Convex, each on one face."""

    faces: Array
    spans: Array
    """(N, 2): from and to in `corners`."""
    corners: Array
    """(M, 2): the second and third barycentric weights."""


class DicedPolygons(NamedTuple):
    owners: Array
    """The polygon of each piece."""
    faces: Array
    weights: Array
    """(N, 3): its centroid."""
    amounts: Array
    """What a function's value there is multiplied by."""


def surface_pieces(mesh: Mesh, polygons: Polygons, count: float) -> DicedPolygons:
    """For ∫ dA, on a grid that would cut the whole surface into about `count` squares."""
    side = np.sqrt(mesh.area / count)
    corners = mesh.points[mesh.faces[polygons.faces]] * (mesh.radius / side)
    flat = corners @ np.stack(tangents(mesh.normals[polygons.faces]), axis=2)
    flat -= np.floor(flat.min(axis=1, keepdims=True))
    places = np.concatenate([flat, np.ones((len(flat), 3, 1))], axis=2)
    pieces = _pieces(polygons, places, *[float(flat.max(initial=0)) + 1] * 2)[0]
    return pieces._replace(amounts=pieces.amounts * side**2)


def image_pieces(
    mesh: Mesh, camera: Camera, polygons: Polygons, per_pixel: int
) -> tuple[DicedPolygons, Array]:
    """For β ∫ cos⁴θ dz, and each piece's pixel. A piece is seen or hidden as its centroid is."""
    eye = mesh.unit_from_file(np.array(camera.eye))
    x, y, z = np.moveaxis((mesh.points[mesh.faces[polygons.faces]] - eye) @ camera.axes.T, 2, 0)
    columns = x / camera.pixel_side - z * camera.width / 2
    rows = -y / camera.pixel_side - z * camera.height / 2
    places = np.stack([per_pixel * columns, per_pixel * rows, -z], axis=2)
    pieces, squares = _pieces(polygons, places, per_pixel * camera.width, per_pixel * camera.height)
    to_eye = eye - mesh.points_at(pieces.faces, pieces.weights)
    ranges = lengths(to_eye)
    seen = np.einsum("ij,ij->i", to_eye, mesh.normals[pieces.faces]) > 0
    if seen.any():
        origins = mesh.ray_origins(pieces.faces[seen], pieces.weights[seen])
        hits = mesh.rays.first_hits(origins, to_eye[seen] / ranges[seen, None])
        seen[seen] = (hits.faces < 0) | (hits.distances > ranges[seen])
    falloff = np.where(seen, to_eye @ camera.axes[2] / ranges, 0) ** 4
    column, row = (squares // per_pixel).T
    amounts = pieces.amounts * falloff * camera.white / per_pixel**2
    return pieces._replace(amounts=amounts), row * camera.width + column


def _pieces(polygons: Polygons, places: Array, width: float, height: float) -> tuple[DicedPolygons, Array]:
    """`places` (N, 3, 3) has the corners of each polygon's face on the grid. Amounts are in squares."""
    spans = np.array(polygons.spans, np.int64, order="C")
    corners = np.array(polygons.corners, order="C")
    rows = _dice(spans, corners, np.array(places, order="C"), float(width), float(height))
    owners = rows[:, 0].astype(np.int64)
    s = rows[:, 3]
    t = rows[:, 4]
    pieces = DicedPolygons(owners, polygons.faces[owners], np.stack([1 - s - t, s, t], axis=1), rows[:, 5])
    return pieces, rows[:, 1:3].astype(np.int64)


@kernel
def _dice(spans: Array, corners: Array, places: Array, width: float, height: float) -> Array:
    """A row for each piece: its polygon, column, row, s, t and area.

    This is rasterisation with exact coverage. Each polygon is clipped to the grid, then to each column that
    it meets, and that band to each row, by Sutherland-Hodgman clipping. The clipping is in homogeneous
    coordinates, so the barycentric (s, t) stay correct under perspective.
    """
    rows = np.empty((4 * len(spans) + 16, 6))
    written = 0
    capacity = 16
    for i in range(len(spans)):
        capacity = max(capacity, 2 * (spans[i, 1] - spans[i, 0]) + 16)
    whole, band, piece, spare = np.empty((4, capacity, 5))
    for i in range(len(spans)):
        count = spans[i, 1] - spans[i, 0]
        for k in range(count):
            s = corners[spans[i, 0] + k, 0]
            t = corners[spans[i, 0] + k, 1]
            piece[k, _S] = s
            piece[k, _T] = t
            for j in range(3):
                piece[k, _X + j] = (1 - s - t) * places[i, 0, j] + s * places[i, 1, j] + t * places[i, 2, j]
        # Clipping to the grid also drops whatever is behind the camera.
        count = _between(piece, count, _X, 0.0, width, spare, band)
        count = _between(band, count, _Y, 0.0, height, spare, whole)
        left, right = _extent(whole, count, _X, width)
        for column in range(left, right):
            in_band = _between(whole, count, _X, column + 0.0, column + 1.0, spare, band)
            top, bottom = _extent(band, in_band, _Y, height)
            for row in range(top, bottom):
                s, t, area = _measure(piece, _between(band, in_band, _Y, row + 0.0, row + 1.0, spare, piece))
                if written == len(rows):
                    rows = np.concatenate((rows, rows))
                rows[written, 0] = i
                rows[written, 1] = column
                rows[written, 2] = row
                rows[written, 3] = s
                rows[written, 4] = t
                rows[written, 5] = area
                written += area > 0
    return rows[:written]


@kernel
def _between(source: Array, count: int, axis: int, low: float, high: float, spare: Array, out: Array) -> int:
    return _clip(spare, _clip(source, count, axis, low, 1.0, spare), axis, high, -1.0, out)


@inner_kernel
def _clip(source: Array, count: int, axis: int, level: float, sign: float, out: Array) -> int:
    """One stage of Sutherland-Hodgman clipping: keep the side where `sign` · (axis − level · w) > 0."""
    kept = 0
    for k in range(count):
        last = k - 1 if k else count - 1
        before = sign * (source[last, axis] - level * source[last, _W])
        after = sign * (source[k, axis] - level * source[k, _W])
        if (before > 0) != (after > 0) and kept < len(out):
            for j in range(5):
                out[kept, j] = source[last, j] + (source[k, j] - source[last, j]) * before / (before - after)
            kept += 1
        if after > 0 and kept < len(out):
            for j in range(5):
                out[kept, j] = source[k, j]
            kept += 1
    return kept


@inner_kernel
def _extent(polygon: Array, count: int, axis: int, limit: float) -> tuple[int, int]:
    """The range of the grid's squares that a polygon meets along an axis."""
    low = limit
    high = 0.0
    for k in range(count):
        if polygon[k, _W] > 0:
            place = polygon[k, axis] / polygon[k, _W]
            low = min(low, place)
            high = max(high, place)
    return int(max(low, 0.0)), int(np.ceil(min(high, limit)))


@inner_kernel
def _measure(polygon: Array, count: int) -> tuple[float, float, float]:
    """The centroid's s and t, and the area on the grid."""
    s = 0.0
    t = 0.0
    area = 0.0
    x = polygon[0, _X] / polygon[0, _W]
    y = polygon[0, _Y] / polygon[0, _W]
    for k in range(2, count):
        ux = polygon[k - 1, _X] / polygon[k - 1, _W] - x
        uy = polygon[k - 1, _Y] / polygon[k - 1, _W] - y
        vx = polygon[k, _X] / polygon[k, _W] - x
        vy = polygon[k, _Y] / polygon[k, _W] - y
        part = abs(ux * vy - uy * vx) / 2
        s += part * (polygon[0, _S] + polygon[k - 1, _S] + polygon[k, _S]) / 3
        t += part * (polygon[0, _T] + polygon[k - 1, _T] + polygon[k, _T]) / 3
        area += part
    return s / area, t / area, area
