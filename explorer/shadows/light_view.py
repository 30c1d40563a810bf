"""The mesh as a light sees it: what overlaps what, in float64.

In the light's frame x and y run across the light and z toward it, so a larger z is higher.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic

from explorer.base.arrays import Array, tangents
from explorer.base.kernel import inner_kernel, kernel
from explorer.shadows.layout import FAN, Layout
from explorer.shadows.tolerances import CONTACT, SNAP

# Boxes are float32, and this covers their rounding.
_PAD = SNAP + 2e-7
# What a face leaves in the upright plane through an edge: a section if it reaches the edge's open
# side; otherwise a rim if one of its sides lies in the plane, or a wall if all three do.
_SECTION, _RIM, _WALL = 0, 1, 2
_START, _END, _HEIGHT, _SLOPE, _FACE, _KIND = range(6)


class LightView(NamedTuple):
    points: Array
    """(V, 3) in the light's frame."""
    cosines: Array
    """(F,): n·u."""
    facing: Array
    """(F,): 1 toward the light, −1 away from it, 0 edge-on."""
    boxes: Array
    """(nodes, 4, FAN): the least x, y, −x and −y of each node's children."""


class Contour(NamedTuple):
    """The parts of edges whose shadows fall on a front face."""

    edges: Array
    receivers: Array
    spans: Array
    """(N, 2): from and to, as fractions of the way between the edge's ends."""
    drops: Array
    """(N, 2): how far the shadow falls from each."""
    casts: Array
    """(N,) bool. False where the edge touches the face, or a higher edge casts the same line."""


def light_view(layout: Layout, light: Array) -> LightView:
    frame = np.stack([*tangents(light), light])
    points, flat = _project(layout.points, frame)
    cosines, facing = _face(layout.normals, layout.grazing, frame[2])
    return LightView(points, cosines, facing, _fit_boxes(flat, layout.ordered_faces, layout.levels))


def contour(layout: Layout, view: LightView) -> Contour:
    rows = _contour(layout, view, _candidates(layout, view.facing))
    return Contour(rows[:, 0].astype(int), rows[:, 1].astype(int), rows[:, 2:4], rows[:, 4:6], rows[:, 6] > 0)


@kernel
def _project(points: Array, frame: Array) -> tuple[Array, Array]:
    seen, flat = np.empty_like(points), np.empty((len(points), 2), np.float32)
    for v in range(len(points)):
        for k in range(3):
            seen[v, k] = points[v, 0] * frame[k, 0] + points[v, 1] * frame[k, 1] + points[v, 2] * frame[k, 2]
        flat[v, 0], flat[v, 1] = seen[v, 0], seen[v, 1]
    return seen, flat


@kernel
def _face(normals: Array, grazing: Array, light: Array) -> tuple[Array, Array]:
    cosines, facing = np.empty(len(grazing)), np.empty(len(grazing), np.int8)
    x, y, z = light[0], light[1], light[2]
    for f in range(len(grazing)):
        cosine = normals[0, f] * x + normals[1, f] * y + normals[2, f] * z
        cosines[f] = cosine
        facing[f] = np.int8(cosine > grazing[f]) - np.int8(cosine < -grazing[f])
    return cosines, facing


@kernel
def _fit_boxes(flat: Array, faces: Array, levels: Array) -> Array:
    boxes = np.empty((levels[-1], 4, FAN), np.float32)
    for level in range(1, len(levels)):
        boxes[levels[level] - 1] = np.inf
    for slot in range(faces.shape[1]):
        a, b, c, node, child = faces[0, slot], faces[1, slot], faces[2, slot], slot >> 3, slot & 7
        for k in range(2):
            p, q, r = flat[a, k], flat[b, k], flat[c, k]
            low, high = (p if p < q else q), (p if p > q else q)
            boxes[node, k, child] = low if low < r else r
            boxes[node, k + 2, child] = -(high if high > r else r)
    for level in range(1, len(levels) - 1):
        for slot in range(levels[level] - levels[level - 1]):
            for k in range(4):
                node = levels[level - 1] + slot
                least = boxes[node, k, 0]
                for child in range(1, FAN):
                    least = least if least < boxes[node, k, child] else boxes[node, k, child]
                boxes[levels[level] + (slot >> 3), k, slot & 7] = least
    return boxes


@intrinsic
def _children_within(_: Any, boxes: Any, node: Any, limits: Any) -> Any:
    """A bit for each child whose four entries are all within `limits`, by four vector comparisons."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes, word = ir.VectorType(ir.FloatType(), FAN), ir.IntType(32)
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        first = builder.mul(arguments[1], arguments[1].type(4 * FAN))
        within = None
        for k in range(4):
            address = builder.gep(data, [builder.add(first, first.type(k * FAN))])
            row = builder.load(builder.bitcast(address, lanes.as_pointer()), align=4)
            limit = builder.insert_element(lanes(None), builder.extract_value(arguments[2], k), word(0))
            limit = builder.shuffle_vector(limit, lanes(None), ir.VectorType(word, FAN)(None))
            test = builder.fcmp_ordered("<=", row, limit)
            within = test if within is None else builder.and_(within, test)
        return builder.zext(builder.bitcast(within, ir.IntType(FAN)), ir.IntType(64))

    return types.int64(boxes, types.int64, types.UniTuple(types.float32, 4)), build


@inner_kernel
def _overlapping(
    boxes: Array, levels: Array, x0: float, y0: float, x1: float, y1: float, found: Array
) -> int:
    """Fill `found[0]` with the slots of the faces whose boxes meet a rectangle, and count them."""
    limits = (np.float32(x1 + _PAD), np.float32(y1 + _PAD), np.float32(_PAD - x0), np.float32(_PAD - y0))
    top = len(levels) - 2
    found[(top + 1) & 1, 0] = 0
    count = 1
    for level in range(top, -1, -1):
        source, target, kept = (level + 1) & 1, level & 1, 0
        for i in range(count):
            node = np.int64(found[source, i])
            bits = _children_within(boxes, levels[level] + node, limits)
            while bits:
                found[target, kept] = node * FAN + trailing_zeros(bits)
                kept += 1
                bits &= bits - 1
        count = kept
    return count


@kernel
def blockers(
    layout: Layout, view: LightView, faces: Array, weights: Array, nearest: bool
) -> tuple[Array, Array]:
    """For surface points, a face between each and the light (or −1) and its distance: the nearest, or any."""
    points, corners, boxes, levels, order = (
        view.points,
        layout.ordered_faces,
        view.boxes,
        layout.levels,
        layout.order,
    )
    found = np.empty((2, len(order)), np.uint32)
    which, distances = np.full(len(faces), -1), np.full(len(faces), np.inf)
    for i in range(len(faces)):
        x = y = z = 0.0
        for k in range(3):
            v, w = layout.faces[faces[i], k], weights[i, k]
            x, y, z = x + w * points[v, 0], y + w * points[v, 1], z + w * points[v, 2]
        least = CONTACT / abs(view.cosines[faces[i]])
        for j in range(_overlapping(boxes, levels, x, y, x, y, found)):
            slot = found[0, j]
            a, b, c = corners[0, slot], corners[1, slot], corners[2, slot]
            ax, ay, bx, by = points[a, 0] - x, points[a, 1] - y, points[b, 0] - x, points[b, 1] - y
            cx, cy = points[c, 0] - x, points[c, 1] - y
            wa, wb, wc = bx * cy - by * cx, cx * ay - cy * ax, ax * by - ay * bx
            if ((wa >= 0) & (wb >= 0) & (wc >= 0)) == ((wa <= 0) & (wb <= 0) & (wc <= 0)):
                continue
            gap = (wa * points[a, 2] + wb * points[b, 2] + wc * points[c, 2]) / (wa + wb + wc) - z
            if least < gap < distances[i] and abs(view.cosines[order[slot]]) > 1e-12:
                which[i], distances[i] = order[slot], gap
                if not nearest:
                    break
    return which, distances


@kernel
def _candidates(layout: Layout, facing: Array) -> Array:
    """(N, 2): the folds and borders, and whether each is open on its left (1) or its right (−1)."""
    pairs, starts, sides, faces, ends = layout.pairs, layout.starts, layout.sides, layout.faces, layout.ends
    found = np.empty((len(pairs) + 1, 2), np.int32)
    count = 0
    for e in range(len(pairs)):
        found[count, 0] = e
        count += (facing[pairs[e, 0]] != facing[pairs[e, 1]]) | (pairs[e, 0] == pairs[e, 1])
    kept = 0
    for i in range(count):
        e = found[i, 0]
        left = right = False
        for s in range(starts[e], starts[e + 1]):
            face = sides[s] // 3
            side = facing[face] if faces[face, sides[s] % 3] == ends[e, 0] else -facing[face]
            left, right = left | (side > 0), right | (side < 0)
        found[kept, 0], found[kept, 1] = e, 1 if right else -1
        kept += left != right
    return found[:kept]


@kernel
def _contour(layout: Layout, view: LightView, candidates: Array) -> Array:
    points, boxes, levels, ends = view.points, view.boxes, layout.levels, layout.ends
    corners, order, cosines, facing = layout.ordered_faces, layout.order, view.cosines, view.facing
    found = np.empty((2, len(order)), np.uint32)
    traces, rows = np.empty((256, 6)), np.empty((4 * len(candidates) + 16, 7))
    written = i = 0
    while i < len(candidates):
        edge = candidates[i, 0]
        a, b = ends[edge, 0], ends[edge, 1]
        ax, ay, bx, by = points[a, 0], points[a, 1], points[b, 0], points[b, 1]
        count = _overlapping(boxes, levels, min(ax, bx), min(ay, by), max(ax, bx), max(ay, by), found)
        if 3 * count > len(traces):
            traces = np.empty((6 * count, 6))
        count = _traces(points, corners, order, found, count, a, b, candidates[i, 1], traces)
        reached = _sweep(traces, count, points[a, 2], points[b, 2], cosines, facing, edge, rows, written)
        if reached < 0:
            rows = np.concatenate((rows, rows))
        else:
            written, i = reached, i + 1
    return rows[:written]


@inner_kernel
def _traces(
    points: Array,
    corners: Array,
    order: Array,
    found: Array,
    count: int,
    a: int,
    b: int,
    side: int,
    traces: Array,
) -> int:
    """Cut the found faces with the upright plane through the edge a → b, along which t runs from 0 to 1."""
    x, y = points[a, 0], points[a, 1]
    dx, dy = points[b, 0] - x, points[b, 1] - y
    square = dx * dx + dy * dy
    if square < SNAP * SNAP:
        return 0
    nx, ny, dx, dy = -dy * side / np.sqrt(square), dx * side / np.sqrt(square), dx / square, dy / square
    kept = 0
    for j in range(count):
        slot = found[0, j]
        p, q, r = corners[0, slot], corners[1, slot], corners[2, slot]
        sp = (points[p, 0] - x) * nx + (points[p, 1] - y) * ny
        sq = (points[q, 0] - x) * nx + (points[q, 1] - y) * ny
        sr = (points[r, 0] - x) * nx + (points[r, 1] - y) * ny
        beyond = (sp > SNAP) + (sq > SNAP) + (sr > SNAP)
        reaching = (sp > -SNAP) + (sq > -SNAP) + (sr > -SNAP)
        own = ((p == a) | (q == a) | (r == a)) & ((p == b) | (q == b) | (r == b))
        if (beyond == 3) | ((beyond == 0) & ((reaching < 2) | (own & (reaching == 2)))):
            continue
        vp = (sp, (points[p, 0] - x) * dx + (points[p, 1] - y) * dy, points[p, 2])
        vq = (sq, (points[q, 0] - x) * dx + (points[q, 1] - y) * dy, points[q, 2])
        vr = (sr, (points[r, 0] - x) * dx + (points[r, 1] - y) * dy, points[r, 2])
        low, high = (vp, vq) if sp < sq else (vq, vp)
        middle, high = (vr, high) if sr < high[0] else (high, vr)
        low, middle = (low, middle) if low[0] < middle[0] else (middle, low)
        if beyond:
            first, second = (low, middle) if beyond == 2 else (middle, high)
            kept = _add(traces, kept, _crossing(low, high), _crossing(first, second), order[slot], _SECTION)
        else:
            kept = _add(traces, kept, middle[1:], high[1:], order[slot], _RIM if reaching == 2 else _WALL)
            if reaching == 3:
                kept = _add(traces, kept, low[1:], middle[1:], order[slot], _WALL)
                kept = _add(traces, kept, low[1:], high[1:], order[slot], _WALL)
    return kept


@inner_kernel
def _crossing(inner: tuple[float, ...], outer: tuple[float, ...]) -> tuple[float, float]:
    """t and z where a side leaves the plane. Both of its faces get the same, so sections leave no gaps."""
    part = 0.0 if inner[0] > -SNAP else inner[0] / (inner[0] - outer[0])
    return inner[1] + part * (outer[1] - inner[1]), inner[2] + part * (outer[2] - inner[2])


@inner_kernel
def _add(
    traces: Array, kept: int, one: tuple[float, ...], two: tuple[float, ...], face: int, kind: int
) -> int:
    start, end = max(min(one[0], two[0]), 0.0), min(max(one[0], two[0]), 1.0)
    slope = (two[1] - one[1]) / (two[0] - one[0])
    traces[kept, _START], traces[kept, _END], traces[kept, _FACE], traces[kept, _KIND] = (
        start,
        end,
        face,
        kind,
    )
    traces[kept, _HEIGHT], traces[kept, _SLOPE] = one[1] + (start - one[0]) * slope, slope
    return kept + (end - start > 1e-12)


@inner_kernel
def _height(traces: Array, k: int, t: float) -> float:
    return traces[k, _HEIGHT] + (t - traces[k, _START]) * traces[k, _SLOPE]


@inner_kernel
def _highest(traces: Array, count: int, start: float, facing: Array) -> tuple[int, float]:
    """The section that is on top from `start`, or −1, and the t up to which nothing changes."""
    end = 1.0
    for k in range(count):
        change = traces[k, _START] if traces[k, _START] > start else traces[k, _END]
        end = change if start < change < end else end
    while True:
        top, best = -1, -np.inf
        for k in range(count):
            if (traces[k, _START] <= start) & (start < traces[k, _END]) & (traces[k, _KIND] == _SECTION):
                # Of a sheet stored in both windings, the front is on top.
                height = _height(traces, k, (start + end) / 2) + 1e-9 * facing[int(traces[k, _FACE])]
                top, best = (k, height) if height > best else (top, best)
        before = end
        for k in range(count if top >= 0 else 0):
            if (traces[k, _START] <= start) & (start < traces[k, _END]) & (traces[k, _KIND] == _SECTION):
                first = _height(traces, k, start) - _height(traces, top, start)
                last = _height(traces, k, before) - _height(traces, top, before)
                if max(first, last) > CONTACT and min(first, last) < 0:  # The two faces pierce each other.
                    crossing = start + (before - start) * first / (first - last)
                    end = crossing if start + 1e-9 < crossing < end else end
        if end == before:
            return top, end


@inner_kernel
def _is_doubled(traces: Array, count: int, t: float, edge: float, receiver: float) -> bool:
    """Whether, with a light along walls, a higher edge casts the same line or a wall stands on it."""
    for k in range(count):
        if traces[k, _KIND] != _SECTION and traces[k, _START] <= t < traces[k, _END]:
            height = _height(traces, k, t)
            if traces[k, _KIND] == _RIM and height > edge + CONTACT:
                return True
            if traces[k, _KIND] == _WALL and height <= receiver + CONTACT:
                for j in range(max(k - 2, 0), min(k + 3, count)):
                    same = traces[j, _FACE] == traces[k, _FACE] and traces[j, _START] <= t < traces[j, _END]
                    if same and _height(traces, j, t) > receiver + CONTACT:
                        return True
    return False


@inner_kernel
def _sweep(
    traces: Array,
    count: int,
    za: float,
    zb: float,
    cosines: Array,
    facing: Array,
    edge: int,
    rows: Array,
    at: int,
) -> int:
    """Write the parts of an edge that lie above a front face which is on top. −1 if `rows` is too short."""
    receives = False
    for k in range(count):
        gap = max(
            za + (zb - za) * traces[k, _START] - traces[k, _HEIGHT],
            za + (zb - za) * traces[k, _END] - _height(traces, k, traces[k, _END]),
        )
        receives |= (gap > -CONTACT) & (facing[int(traces[k, _FACE])] > 0) & (traces[k, _KIND] == _SECTION)
    end = 0.0 if receives else 1.0
    while end < 1:
        start = end
        top, end = _highest(traces, count, start, facing)
        if top < 0 or facing[int(traces[top, _FACE])] <= 0:
            continue
        contact = CONTACT / cosines[int(traces[top, _FACE])]
        t0, t1 = start, end
        drop0 = za + (zb - za) * t0 - _height(traces, top, t0)
        drop1 = za + (zb - za) * t1 - _height(traces, top, t1)
        if max(drop0, drop1) < -CONTACT:
            continue
        casts = max(drop0, drop1) > contact
        if casts and min(drop0, drop1) < 0:  # The edge pierces the face.
            crossing = t0 + (t1 - t0) * drop0 / (drop0 - drop1)
            t0, drop0, t1, drop1 = (crossing, 0.0, t1, drop1) if drop0 < 0 else (t0, drop0, crossing, 0.0)
        t = (t0 + t1) / 2
        level = _height(traces, top, t)
        casts = casts and not _is_doubled(traces, count, t, za + (zb - za) * t, level)
        for k in range(count):  # Faces that coincide with the receiver get the same line.
            active = (traces[k, _START] <= start) & (start < traces[k, _END]) & (traces[k, _KIND] == _SECTION)
            if active and _height(traces, k, t) >= level - contact and facing[int(traces[k, _FACE])] > 0:
                if at == len(rows):
                    return -1
                rows[at, 0], rows[at, 1], rows[at, 2], rows[at, 3] = edge, traces[k, _FACE], t0, t1
                rows[at, 4], rows[at, 5], rows[at, 6] = drop0, drop1, casts and k == top
                at += 1
    return at
