"""The mesh as a light sees it: what overlaps what, in float64.

In the light's frame x and y run across the light and z toward it, so a larger z is higher.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from explorer.base.arrays import Array, tangents
from explorer.base.kernel import inner_kernel, kernel
from explorer.base.simd import SIMD_WIDTH, every, load, trailing_zeros
from explorer.mesh.bvh import FaceBVH
from explorer.mesh.tolerances import CONTACT, SNAP
from explorer.shadows.light_bvh import LightBVH, empty_light_bvh, refit

# Boxes are float32, and this covers their rounding.
_PAD = SNAP + 2e-7
_TRACES_AT_ONCE = 8192
# What a face leaves in the upright plane through an edge: a section if it reaches the edge's open
# side; otherwise a rim if one of its sides lies in the plane, or a wall if all three do.
SECTION = 0
RIM = 1
WALL = 2
# The columns of a trace: its span of t, its height at the start, its slope, and its extreme heights.
START, END, HEIGHT, SLOPE, LOW, HIGH, FACE, KIND = range(8)


class LightView(NamedTuple):
    points: Array
    """(V, 3) in the light's frame."""
    cosines: Array
    """(F,): n·u."""
    facing: Array
    """(F,): 1 toward the light, −1 away from it, 0 edge-on."""
    bvh: LightBVH
    """Over the faces, with boxes in x and y alone."""


def light_view(bvh: FaceBVH, light: Array) -> LightView:
    frame = np.stack([*tangents(light), light])
    points, flat = _project(bvh.points, frame)
    cosines, facing = _face(bvh.normals, bvh.grazing, frame[2])
    fitted = empty_light_bvh(bvh.levels, 4)
    _fit_leaves(flat, bvh.ordered_faces, fitted.boxes)
    refit(fitted)
    return LightView(points, cosines, facing, fitted)


def traces_of(bvh: FaceBVH, view: LightView, edges: Array) -> Iterator[tuple[Array, Array, Array]]:
    """What the faces leave in the upright planes through `edges` (N, 2): an edge, and its open side.

    Yields a few of the edges at a time, where each one's traces start, and the traces.
    """
    found = np.empty((2, len(bvh.order)), np.uint32)
    traces = np.empty((_TRACES_AT_ONCE, 8))
    while len(edges):
        starts = _trace_edges(bvh, view, edges, found, traces)
        if len(starts) == 1:
            traces = np.empty((4 * len(traces), 8))
        yield edges[: len(starts) - 1], starts, traces
        edges = edges[len(starts) - 1 :]


@kernel
def _project(points: Array, frame: Array) -> tuple[Array, Array]:
    """The vertices in the light's frame, and their x and y again in float32, for the boxes."""
    seen = np.empty_like(points)
    flat = np.empty((len(points), 2), np.float32)
    for v in range(len(points)):
        for k in range(3):
            seen[v, k] = points[v, 0] * frame[k, 0] + points[v, 1] * frame[k, 1] + points[v, 2] * frame[k, 2]
        flat[v, 0] = seen[v, 0]
        flat[v, 1] = seen[v, 1]
    return seen, flat


@kernel
def _face(normals: Array, grazing: Array, light: Array) -> tuple[Array, Array]:
    """Each face's n·u, and whether it is a front, a back or edge-on to the light."""
    cosines = np.empty(len(grazing))
    facing = np.empty(len(grazing), np.int8)
    x = light[0]
    y = light[1]
    z = light[2]
    for f in range(len(grazing)):
        cosine = normals[0, f] * x + normals[1, f] * y + normals[2, f] * z
        cosines[f] = cosine
        facing[f] = np.int8(cosine > grazing[f]) - np.int8(cosine < -grazing[f])
    return cosines, facing


@kernel
def _fit_leaves(flat: Array, faces: Array, boxes: Array) -> None:
    """Fill in the BVH's lowest level, in which each lane is the box of one face."""
    for slot in range(faces.shape[1]):
        a = faces[0, slot]
        b = faces[1, slot]
        c = faces[2, slot]
        node = slot // SIMD_WIDTH
        child = slot % SIMD_WIDTH
        for k in range(2):
            p = flat[a, k]
            q = flat[b, k]
            r = flat[c, k]
            low = p if p < q else q
            high = p if p > q else q
            boxes[node, k, child] = low if low < r else r
            boxes[node, k + 2, child] = -(high if high > r else r)


@inner_kernel
def _children_within(boxes: Array, node: int, limits: tuple[Any, ...]) -> int:
    """A bit for each child whose four entries are all within `limits`, by four SIMD comparisons."""
    row = 4 * node
    low = (load(boxes, row) <= every(limits[0])) & (load(boxes, row + 1) <= every(limits[1]))
    high = (load(boxes, row + 2) <= every(limits[2])) & (load(boxes, row + 3) <= every(limits[3]))
    return low & high


@inner_kernel
def _overlapping(
    boxes: Array, levels: Array, x0: float, y0: float, x1: float, y1: float, found: Array
) -> int:
    """Fill `found[0]` with the slots of the faces whose boxes meet a rectangle, and count them.

    This is a range query, by a breadth-first BVH traversal that tests 16 boxes at once with SIMD.
    """
    limits = (np.float32(x1 + _PAD), np.float32(y1 + _PAD), np.float32(_PAD - x0), np.float32(_PAD - y0))
    top = len(levels) - 2
    found[(top + 1) & 1, 0] = 0
    count = 1
    # A level at a time, with the two rows of `found` taking turns.
    for level in range(top, -1, -1):
        source = (level + 1) & 1
        target = level & 1
        kept = 0
        for i in range(count):
            node = np.int64(found[source, i])
            bits = _children_within(boxes, levels[level] + node, limits)
            while bits:
                found[target, kept] = node * SIMD_WIDTH + trailing_zeros(bits)
                kept += 1
                bits &= bits - 1
        count = kept
    return count


@kernel
def blockers(
    bvh: FaceBVH, view: LightView, faces: Array, weights: Array, nearest: bool
) -> tuple[Array, Array]:
    """For surface points, a face between each and the light (or −1) and its distance: the nearest, or any.

    This is ray casting along z. The BVH gives the faces whose boxes hold the point's x and y. Three edge
    functions test each of them in the plane, and as barycentric weights they give the face's height there.
    """
    points = view.points
    corners = bvh.ordered_faces
    boxes, levels = view.bvh
    order = bvh.order
    found = np.empty((2, len(order)), np.uint32)
    which = np.full(len(faces), -1)
    distances = np.full(len(faces), np.inf)
    for i in range(len(faces)):
        # The point in the light's frame.
        x = 0.0
        y = 0.0
        z = 0.0
        for k in range(3):
            v = bvh.faces[faces[i], k]
            w = weights[i, k]
            x = x + w * points[v, 0]
            y = y + w * points[v, 1]
            z = z + w * points[v, 2]
        shortest = CONTACT / abs(view.cosines[faces[i]])
        for j in range(_overlapping(boxes, levels, x, y, x, y, found)):
            slot = found[0, j]
            # Is it within this face's outline?
            a = corners[0, slot]
            b = corners[1, slot]
            c = corners[2, slot]
            ax = points[a, 0] - x
            ay = points[a, 1] - y
            bx = points[b, 0] - x
            by = points[b, 1] - y
            cx = points[c, 0] - x
            cy = points[c, 1] - y
            wa = bx * cy - by * cx
            wb = cx * ay - cy * ax
            wc = ax * by - ay * bx
            if ((wa >= 0) & (wb >= 0) & (wc >= 0)) == ((wa <= 0) & (wb <= 0) & (wc <= 0)):
                continue
            # Is the face above it, and nearer than any so far?
            gap = (wa * points[a, 2] + wb * points[b, 2] + wc * points[c, 2]) / (wa + wb + wc) - z
            if shortest < gap < distances[i] and abs(view.cosines[order[slot]]) > 1e-12:
                which[i] = order[slot]
                distances[i] = gap
                if not nearest:
                    break
    return which, distances


@kernel
def _trace_edges(bvh: FaceBVH, view: LightView, edges: Array, found: Array, traces: Array) -> Array:
    """Trace as many of the edges as fit in `traces`.

    This slices the mesh with the plane through each edge and the light. A range query of the BVH finds the
    faces near the edge, the signed distances of their corners show which reach the plane, and each of those
    is cut to a segment, its *trace*.
    """
    points = view.points
    boxes, levels = view.bvh
    ends = bvh.ends
    corners = bvh.ordered_faces
    order = bvh.order
    starts = np.zeros(min(len(edges), len(traces)) + 1, np.int64)
    for i in range(len(starts) - 1):
        # An edge that points at the light casts no line.
        a = ends[edges[i, 0], 0]
        b = ends[edges[i, 0], 1]
        ax = points[a, 0]
        ay = points[a, 1]
        bx = points[b, 0]
        by = points[b, 1]
        starts[i + 1] = starts[i]
        square = (bx - ax) ** 2 + (by - ay) ** 2
        if square < SNAP * SNAP:
            continue
        # The plane's two axes: toward the open side, and along the edge.
        scale = edges[i, 1] / np.sqrt(square)
        outward = (ax, ay, (ay - by) * scale, (bx - ax) * scale)
        along = (ax, ay, (bx - ax) / square, (by - ay) / square)
        # The faces near the edge, and of those the ones that reach the plane.
        count = _overlapping(boxes, levels, min(ax, bx), min(ay, by), max(ax, bx), max(ay, by), found)
        count = _keep_crossing(points, corners, found, count, a, b, outward)
        # Their traces, if three from each would fit.
        if starts[i] + 3 * count > len(traces):
            return starts[: i + 1]
        starts[i + 1] = _cut(points, corners, order, found, count, outward, along, traces, starts[i])
    return starts


@inner_kernel
def _measure(points: Array, v: int, axis: tuple[float, ...]) -> float:
    """A vertex's coordinate on an axis in the plane, given as an origin and a direction."""
    return (points[v, 0] - axis[0]) * axis[2] + (points[v, 1] - axis[1]) * axis[3]


@inner_kernel
def _keep_crossing(
    points: Array, corners: Array, found: Array, count: int, a: int, b: int, outward: tuple[float, ...]
) -> int:
    """Keep the found faces that cross the upright plane through the edge a → b, or have a side in it."""
    kept = np.uint64(0)
    for j in range(count):
        slot = found[0, j]
        found[0, kept] = slot
        p = corners[0, slot]
        q = corners[1, slot]
        r = corners[2, slot]
        sp = _measure(points, p, outward)
        sq = _measure(points, q, outward)
        sr = _measure(points, r, outward)
        # Corners on the open side, and corners there or in the plane. The edge's own two do not count.
        beyond = (sp > SNAP) + (sq > SNAP) + (sr > SNAP)
        reaching = (sp > -SNAP) + (sq > -SNAP) + (sr > -SNAP)
        own = ((p == a) | (q == a) | (r == a)) & ((p == b) | (q == b) | (r == b))
        kept += np.uint64((beyond < 3) & ((beyond > 0) | (reaching > 1 + own)))
    return int(np.int64(kept))


@inner_kernel
def _cut(
    points: Array,
    corners: Array,
    order: Array,
    found: Array,
    count: int,
    outward: tuple[float, ...],
    along: tuple[float, ...],
    traces: Array,
    kept: int,
) -> int:
    """Cut the found faces with the plane, along which t runs from 0 to 1."""
    for j in range(count):
        slot = found[0, j]
        p = corners[0, slot]
        q = corners[1, slot]
        r = corners[2, slot]
        sp = _measure(points, p, outward)
        sq = _measure(points, q, outward)
        sr = _measure(points, r, outward)
        # Sorted by arithmetic, since branches here would be guessed wrong half of the time.
        lowest = (sq < sp) & (sq <= sr)
        highest = (sq >= sp) & (sq > sr)
        first = lowest + 2 * ((sr < sp) & (sr < sq))
        last = highest + 2 * ((sr >= sp) & (sr >= sq))
        low = _in_plane(points, corners[np.uint64(first), slot], outward, along)
        middle = _in_plane(points, corners[np.uint64(3 - first - last), slot], outward, along)
        high = _in_plane(points, corners[np.uint64(last), slot], outward, along)
        # A section if the face reaches the open side; else a rim, or the three sides of a wall.
        if high[0] > SNAP:
            other = _crossing(low, middle) if middle[0] > SNAP else _crossing(middle, high)
            kept = _add(traces, kept, _crossing(low, high), other, order[slot], SECTION)
        else:
            kept = _add(traces, kept, middle[1:], high[1:], order[slot], WALL if low[0] > -SNAP else RIM)
            if low[0] > -SNAP:
                kept = _add(traces, kept, low[1:], middle[1:], order[slot], WALL)
                kept = _add(traces, kept, low[1:], high[1:], order[slot], WALL)
    return kept


@inner_kernel
def _in_plane(
    points: Array, v: int, outward: tuple[float, ...], along: tuple[float, ...]
) -> tuple[float, float, float]:
    return _measure(points, v, outward), _measure(points, v, along), points[v, 2]


@inner_kernel
def _crossing(inner: tuple[float, ...], outer: tuple[float, ...]) -> tuple[float, float]:
    """t and z where a side leaves the plane. Both of its faces get the same, so sections leave no gaps."""
    part = 0.0 if inner[0] > -SNAP else inner[0] / (inner[0] - outer[0])
    return inner[1] + part * (outer[1] - inner[1]), inner[2] + part * (outer[2] - inner[2])


@inner_kernel
def _add(
    traces: Array, kept: int, one: tuple[float, ...], two: tuple[float, ...], face: int, kind: int
) -> int:
    # Clip the trace to the edge's span, and keep it if any is left.
    start = max(min(one[0], two[0]), 0.0)
    end = min(max(one[0], two[0]), 1.0)
    slope = (two[1] - one[1]) / (two[0] - one[0])
    first = one[1] + (start - one[0]) * slope
    last = one[1] + (end - one[0]) * slope
    row = traces[np.uint64(kept)]
    row[START] = start
    row[END] = end
    row[HEIGHT] = first
    row[SLOPE] = slope
    row[LOW] = first if first < last else last
    row[HIGH] = first if first > last else last
    row[FACE] = face
    row[KIND] = kind
    return kept + (end - start > 1e-12)
