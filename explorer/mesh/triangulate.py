"""Polygons into triangles."""

import numpy as np

from explorer.base.arrays import Array, tangents, unit
from explorer.mesh.groups import first_equal, scrambled
from explorer.mesh.runs import run_starts


def triangulate(points: Array, sizes: Array, indices: Array) -> tuple[Array, Array]:
    """(F, 3) places in `indices`, and (F,) the polygon of each, in the file's order.

    Polygons may be concave, and may have holes that are joined to their outline by a doubled edge.
    """
    if (sizes == 3).all():
        return np.arange(len(indices)).reshape(-1, 3), np.arange(len(sizes))
    starts, found = run_starts(sizes), [np.empty((0, 3), int)]
    for size in np.unique(sizes[sizes >= 3]):
        rings = starts[sizes == size, None] + np.arange(size)
        found += [rings] if size == 3 else _split(points, indices, _alike_when_repeated(rings, indices))
    corners = np.concatenate(found)
    polygons = np.repeat(np.arange(len(sizes)), sizes)[corners[:, 0]]
    order = np.argsort(polygons, kind="stable")
    return corners[order], polygons[order]


def _alike_when_repeated(rings: Array, indices: Array) -> Array:
    """A polygon stored in both windings must get the same diagonals, so start its copies at one vertex."""
    first = first_equal(scrambled(indices[rings]).sum(axis=1))
    start = (indices[rings] == indices[rings[first, :1]]).argmax(axis=1)
    return rings[:, :1] + (start[:, None] + np.arange(rings.shape[1])) % rings.shape[1]


def _split(points: Array, indices: Array, rings: Array) -> list[Array]:
    """A fan from the first or second corner if all its triangles face one way, and ear clipping if not."""
    found = []
    for _ in range(2):
        spokes = points[indices[rings[:, 1:]]] - points[indices[rings[:, :1]]]
        areas = np.cross(spokes[:, :-1], spokes[:, 1:])
        fits = (np.einsum("nkx,nx->nk", areas, areas.sum(axis=1)) > 0).all(axis=1)
        fans = np.broadcast_arrays(rings[fits, :1], rings[fits, 1:-1], rings[fits, 2:])
        found.append(np.stack(fans, axis=2).reshape(-1, 3))
        rings = np.roll(rings[~fits], -1, axis=1)
    if rings.shape[1] == 4:  # Twisted or collapsed. Clipping might drop half of it, and leave a hole.
        return [*found, rings[:, [2, 3, 0, 2, 0, 1]].reshape(-1, 3)]
    return found + [ring[_clip_ears(points[indices[ring]])] for ring in rings]


def _clip_ears(outline: Array) -> Array:
    from mapbox_earcut import triangulate_float64

    outline = outline - outline[0]
    areas = np.cross(outline[:-1], outline[1:])
    largest = areas[abs(areas).sum(axis=1).argmax()]
    # The halves of a polygon that crosses itself can cancel.
    normal = unit(areas.sum(axis=0) if abs(areas.sum(axis=0)).sum() > 1e-9 * abs(largest).sum() else largest)
    flat = outline @ np.stack(tangents(normal), axis=1)
    ears = triangulate_float64(flat, np.array([len(flat)], np.uint32)).reshape(-1, 3).astype(int)
    a, b, c = outline[ears.T]
    return np.where((np.cross(b - a, c - a) @ normal)[:, None] < 0, ears[:, [0, 2, 1]], ears)
