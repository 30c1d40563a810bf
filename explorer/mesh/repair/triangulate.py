"""Polygons into triangles."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from explorer.base.arrays import Array, lengths, tangents, unit
from explorer.mesh.groups import first_equal, scrambled
from explorer.mesh.runs import run_starts


def triangulate(points: Array, sizes: Array, indices: Array) -> tuple[Array, Array]:
    """(F, 3) places in `indices`, and (F,) the polygon of each, in the file's order.

    Polygons may be concave, and may have holes that are joined to their outline by a doubled edge.
    """
    if (sizes == 3).all():
        return np.arange(len(indices)).reshape(-1, 3), np.arange(len(sizes))
    starts = run_starts(sizes)
    found = [np.empty((0, 3), int)]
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
    for ring in rings:
        outline = points[indices[ring]]
        found.append(ring[_completed(_clip_ears(outline), indices[ring], outline)])
    return found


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
    return ears[:, [0, 2, 1]] if np.cross(b - a, c - a).sum(axis=0) @ normal < 0 else ears


def _completed(ears: Array, corners: Array, outline: Array) -> Array:
    """Ear clipping passes over corners that it sees in line, or cannot place. Here each gets its triangle.

    `corners` are the vertices, which repeat where a hole is joined to the outline.
    """
    if len(ears) == len(corners) - 2:
        return ears
    triangles = [tuple(ear) for ear in ears.tolist()]
    spot = first_equal(corners).tolist()
    sides = Counter(zip(spot, spot[1:] + spot[:1], strict=True))
    sides.update((spot[ear[k]], spot[ear[k - 1]]) for ear in triangles for k in range(3))
    for loop in _loops(sides - Counter({(b, a): count for (a, b), count in sides.items()})):
        triangles = _with_loop(triangles, loop, spot, outline)
    return np.array(triangles, np.int64).reshape(-1, 3)


def _loops(sides: Counter[tuple[int, int]]) -> Iterator[list[int]]:
    onward = defaultdict(list)
    for start, stop in sides.elements():
        onward[start].append(stop)
    for start in list(onward):
        path = [start]
        while onward[path[-1]]:
            if (step := onward[path[-1]].pop()) in path:
                yield path[path.index(step) :]
                del path[path.index(step) + 1 :]
            else:
                path.append(step)


def _with_loop(triangles: list[Any], loop: list[int], spot: list[int], outline: Array) -> list[Any]:
    """A loop with area gets a fan. One without lies along a triangle's side, and splits that triangle."""
    spokes = outline[loop[1:]] - outline[loop[0]]
    if lengths(np.cross(spokes[:-1], spokes[1:])).sum() <= 1e-9 * (spokes**2).sum():
        places = {corner: k for k, corner in enumerate(loop)}
        for ear, k in itertools.product(triangles, range(3)):
            if (first := places.get(spot[ear[k - 2]])) is not None and loop[first - 1] == spot[ear[k - 1]]:
                path = loop[first:] + loop[:first]
                return [one for one in triangles if one is not ear] + [
                    (*side, ear[k]) for side in itertools.pairwise(path)
                ]
    return triangles + [(loop[0], *side) for side in itertools.pairwise(loop[1:])]
