"""The solid pieces of triangles that share one alpha mask.

Each triangle is laid over the solid region in texture space, once for each tile of the texture that it
covers, and clipped there. Foliage repeats a few triangles in texture space thousands of times, so each
distinct one is clipped once.
"""

from typing import NamedTuple

import numpy as np
import shapely
from mapbox_earcut import triangulate_float64

from explorer.base.arrays import Array
from explorer.mesh.cutouts.regions import Region, filled_contour
from explorer.mesh.runs import run_members
from explorer.mesh.texture import Texture, Wraps

_ROUNDING = 1e-9
_CORNERS = np.array([(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)])
_TRIANGLE = shapely.Polygon(_CORNERS)
_MOST_SAMPLES = 128
"""Along a triangle whose alpha is sampled on the triangle itself."""


class Patches(NamedTuple):
    """Polygons in triangles, in coordinates (s, t): the second and third barycentric weights."""

    owners: Array
    """(N,): the triangle of each."""
    polygons: Array

    def triangle_counts(self) -> Array:
        """(N,), by Euler's formula."""
        return shapely.get_num_coordinates(self.polygons) + shapely.get_num_interior_rings(self.polygons) - 3


def tile_spans(uv: Array, wraps: Wraps) -> tuple[Array, Array]:
    """For triangles (N, 3, 2): the first tile along u and v, and how many each covers. Both are (N, 2)."""
    repeats = np.array(wraps) != "clamp"
    first = np.floor(uv.min(axis=1) + _ROUNDING)
    counts = np.maximum(np.ceil(uv.max(axis=1) - _ROUNDING) - first, 1)
    return first * repeats, np.where(repeats, counts, 1)


def clipped(uv: Array, region: Region, wraps: Wraps) -> Patches:
    """The parts of the triangles `uv` (N, 3, 2) that lie in a texture's solid `region`."""
    first, counts = tile_spans(uv, wraps)
    counts = counts.astype(np.int64)
    owners, place = run_members(counts.prod(axis=1))
    tiles = first[owners] + np.stack(np.divmod(place, counts[owners, 1]), axis=1)
    corners = uv[owners] - tiles[:, None]
    is_mirrored = (np.array(wraps) == "mirror") & (tiles % 2 == 1)
    corners = np.where(is_mirrored[:, None], 1 - corners, corners)
    pieces = shapely.polygons(corners)
    shapely.prepare(region)
    crossing = ~shapely.covers(region, pieces)
    meeting = shapely.intersects(region, pieces)
    pieces[crossing & meeting] = shapely.intersection(pieces[crossing & meeting], region)
    pieces[~meeting] = None
    sources, polygons = _polygons(pieces)
    # Back from texture coordinates to each triangle's own.
    points, which = shapely.get_coordinates(polygons, return_index=True)
    which = sources[which]
    inverses = np.linalg.inv(corners[:, 1:] - corners[:, :1])
    points = np.einsum("ni,nij->nj", points - corners[which, 0], inverses[which])
    return Patches(owners[sources], shapely.set_coordinates(polygons, points))


def sampled(corners: Array, texture: Texture | None, cutoff: float, cells: int | None) -> Patches:
    """The same for triangles whose own alpha varies, or that are a line in the texture.

    `corners` (N, 3, 3) holds u, v and alpha. The product is contoured on a grid over each triangle, which is
    exact if there is no texture. `cells` is the most along the texture's longer side.
    """
    pieces = np.full(len(corners), None)
    least_texel = 1.0 if texture is None else texture.texels.min()
    is_solid = corners[:, :, 2].min(axis=1) * least_texel >= cutoff
    pieces[is_solid] = _TRIANGLE
    for face in np.flatnonzero(~is_solid & (corners[:, :, 2].max(axis=1) >= cutoff)):
        steps = 1
        if texture is not None:
            span = np.ptp(corners[face, :, :2], axis=0).max() * (cells or 2 * max(texture.texels.shape))
            steps = int(np.clip(span, 16 if cells is None and span else 1, _MOST_SAMPLES))
        marks = np.linspace(0, 1, steps + 1)
        grid = np.stack(np.meshgrid(marks, marks), axis=2).reshape(-1, 2)
        values = corners[face, 0] + grid @ (corners[face, 1:] - corners[face, 0])
        alpha = values[:, 2] if texture is None else values[:, 2] * texture.at(values[:, :2])
        region = filled_contour(marks, marks, alpha.reshape(steps + 1, -1), cutoff)
        pieces[face] = shapely.simplify(shapely.intersection(region, _TRIANGLE), 0.25 / steps * (steps > 1))
    return Patches(*_polygons(pieces))


def _polygons(pieces: Array) -> tuple[Array, Array]:
    """The polygons among any geometries, and the place of the geometry that each is from."""
    parts, sources = shapely.get_parts(pieces, return_index=True)
    has_area = shapely.area(parts) > 0
    return sources[has_area], parts[has_area]


def triangulated(patches: Patches) -> tuple[Array, Array]:
    """(M,): the owner of each triangle, and (M, 3, 3): the barycentric weights of its corners there."""
    if not len(patches.owners):
        return np.empty(0, np.int64), np.empty((0, 3, 3))
    found = [_triangles(polygon) for polygon in patches.polygons]
    owners = np.repeat(patches.owners, [len(triangles) for triangles in found])
    corners = np.concatenate(found)
    signed = _doubled_areas(corners)
    corners[signed < 0] = corners[signed < 0, ::-1]
    kept = abs(signed) > 1e-13
    weights = np.concatenate([1 - corners.sum(axis=2, keepdims=True), corners], axis=2)[kept]
    weights[weights < _ROUNDING] = 0
    return owners[kept], weights / weights.sum(axis=2, keepdims=True)


def _triangles(polygon: Region) -> Array:
    """(N, 3, 2), by constrained Delaunay triangulation, which leaves few slivers and no T-junctions.

    It gives up on a polygon that rounding has made invalid. Ear clipping then does the job.
    """
    try:
        return shapely.get_coordinates(shapely.constrained_delaunay_triangles(polygon)).reshape(-1, 4, 2)[
            :, :3
        ]
    except shapely.errors.GEOSException:
        points = shapely.get_coordinates(polygon)
        ends = np.cumsum(shapely.get_num_coordinates(shapely.get_rings(polygon)), dtype=np.uint32)
        return points[triangulate_float64(points, ends).reshape(-1, 3)]


def _doubled_areas(triangles: Array) -> Array:
    """(N,), signed, of triangles (N, 3, 2)."""
    first = triangles[:, 1] - triangles[:, 0]
    second = triangles[:, 2] - triangles[:, 0]
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
