"""χ[u] exactly: each fold and border is clipped against what lies above and beneath it.

This is hidden-line removal in object space, from the light's point of view. For each silhouette edge,
`light_view` cuts the faces near it with the plane through the edge and the light. In that plane the faces are
line segments, and their upper envelope says where the edge is lit, and which face its shadow falls on.
"""

from typing import Any, NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.kernel import inner_kernel, kernel
from explorer.base.parallel import each, portions
from explorer.mesh.bvh import FaceBVH
from explorer.mesh.tolerances import CONTACT, GRAZING
from explorer.shadows.light_view import (
    END,
    FACE,
    HEIGHT,
    HIGH,
    KIND,
    LOW,
    RIM,
    SECTION,
    SLOPE,
    START,
    WALL,
    LightView,
    traces_of,
)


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


def contour(bvh: FaceBVH, view: LightView, threads: int = 1) -> Contour:
    candidates = silhouette(bvh, view)
    found = each(lambda part: _rows(bvh, view, candidates[part]), portions(len(candidates), threads))
    rows = np.concatenate(found)
    return Contour(rows[:, 0].astype(int), rows[:, 1].astype(int), rows[:, 2:4], rows[:, 4:6], rows[:, 6] > 0)


def silhouette(bvh: FaceBVH, view: LightView) -> Array:
    """(N, 2): the edges that may cast a shadow's outline, each with its open side."""
    return _candidates(bvh, view.facing)


def _rows(bvh: FaceBVH, view: LightView, candidates: Array) -> Array:
    """(N, 7): the columns of `Contour`."""
    parts = [np.empty((0, 7))]
    for edges, starts, traces in traces_of(bvh, view, candidates):
        rows = np.empty((2 * len(edges) + 16, 7))
        while (count := _sweep_edges(bvh.ends, view, edges, starts, traces, rows)) < 0:
            rows = np.empty((4 * len(rows), 7))
        parts.append(rows[:count])
    return np.concatenate(parts)


@kernel
def _candidates(bvh: FaceBVH, facing: Array) -> Array:
    """(N, 2): the folds and borders, and whether each is open on its left (1) or its right (−1).

    This is silhouette extraction by testing every edge. Two passes of stream compaction keep the edges whose
    faces are turned different ways, and then those that have faces on one side only.
    """
    pairs = bvh.pairs
    starts = bvh.starts
    sides = bvh.sides
    faces = bvh.faces
    ends = bvh.ends
    found = np.empty((len(pairs) + 1, 2), np.int32)
    count = 0
    # Edges between faces that face differently, and edges that are no plain pair.
    for e in range(len(pairs)):
        found[count, 0] = e
        count += (facing[pairs[e, 0]] != facing[pairs[e, 1]]) | (pairs[e, 0] == pairs[e, 1])
    kept = 0
    # Of those, the ones with faces on just one side, as the light sees them.
    for i in range(count):
        e = found[i, 0]
        left = False
        right = False
        for s in range(starts[e], starts[e + 1]):
            face = sides[s] // 3
            side = facing[face] if faces[face, sides[s] % 3] == ends[e, 0] else -facing[face]
            left = left | (side > 0)
            right = right | (side < 0)
        found[kept, 0] = e
        found[kept, 1] = 1 if right else -1
        kept += left != right
    return found[:kept]


@kernel
def _sweep_edges(
    ends: Array, view: LightView, edges: Array, starts: Array, traces: Array, rows: Array
) -> int:
    """Fill `rows` and count them. −1 if they are too few."""
    points = view.points
    cosines = view.cosines
    facing = view.facing
    at: Any = np.int64(0)  # A plain 0 would have `_sweep` compiled twice.
    for i in range(len(edges)):
        edge = edges[i, 0]
        own = traces[starts[i] : starts[i + 1]]
        at = _sweep(own, points[ends[edge, 0], 2], points[ends[edge, 1], 2], cosines, facing, edge, rows, at)
        if at < 0:
            break
    return at


@inner_kernel
def _height(traces: Array, k: int, t: float) -> float:
    return traces[k, HEIGHT] + (t - traces[k, START]) * traces[k, SLOPE]


@inner_kernel
def _spans(traces: Array, k: int, start: float, end: float) -> bool:
    return (traces[k, START] <= start) & (end <= traces[k, END]) & (traces[k, KIND] == SECTION)


@inner_kernel
def _past_hidden(traces: Array, start: float, za: float, zb: float) -> float:
    """The t up to which, from `start`, sections are clearly above the edge."""
    limit = max(za, zb) + 2 * CONTACT
    before = -1.0
    while before < start < 1:
        before = start
        for k in range(len(traces)):
            hides = _spans(traces, k, start, start) & (traces[k, LOW] > limit)
            start = traces[k, END] if hides else start
    return start


@inner_kernel
def _next_change(traces: Array, start: float) -> float:
    """The next t at which a trace starts or ends, of those that are not far beneath a section."""
    floor = -np.inf
    end = 1.0
    # The height that some section is sure to reach just after `start`.
    for k in range(len(traces)):
        active = _spans(traces, k, start, start) & (start < traces[k, END])
        floor = traces[k, LOW] if active & (traces[k, LOW] > floor) else floor
    # The first change among the traces that could come near it.
    for k in range(len(traces)):
        change = traces[k, START] if traces[k, START] > start else traces[k, END]
        matters = (start < change) & (change < end) & (traces[k, HIGH] > floor - CONTACT / GRAZING)
        end = change if matters else end
    return end


@inner_kernel
def _highest(traces: Array, start: float, facing: Array) -> tuple[int, float]:
    """The section that is on top from `start`, or −1, and the t up to which nothing changes."""
    end = _next_change(traces, start)
    while True:
        # The highest in the middle of the span.
        top = -1
        best = -np.inf
        for k in range(len(traces)):
            # Of a sheet stored in both windings, the front is on top.
            height = _height(traces, k, (start + end) / 2) + 1e-9 * facing[np.uint64(traces[k, FACE])]
            top, best = (k, height) if _spans(traces, k, start, end) & (height > best) else (top, best)
        # Shorten the span to where another passes through that one, and look again.
        before = end
        for k in range(len(traces) if top >= 0 else 0):
            first = _height(traces, k, start) - _height(traces, top, start)
            last = _height(traces, k, before) - _height(traces, top, before)
            pierces = ((first > CONTACT) & (last < 0)) | ((last > CONTACT) & (first < 0))
            if pierces & _spans(traces, k, start, before):
                crossing = start + (before - start) * first / (first - last)
                end = crossing if start + 1e-9 < crossing < end else end
        if end == before:
            return top, end


@inner_kernel
def _is_doubled(traces: Array, t: float, edge: float, receiver: float) -> bool:
    """Whether, with a light along walls, a higher edge casts the same line or a wall stands on it."""
    for k in range(len(traces)):
        if traces[k, KIND] != SECTION and traces[k, START] <= t < traces[k, END]:
            height = _height(traces, k, t)
            if traces[k, KIND] == RIM and height > edge + CONTACT:
                return True
            if traces[k, KIND] == WALL and height <= receiver + CONTACT:
                for j in range(max(k - 2, 0), min(k + 3, len(traces))):
                    same = traces[j, FACE] == traces[k, FACE] and traces[j, START] <= t < traces[j, END]
                    if same and _height(traces, j, t) > receiver + CONTACT:
                        return True
    return False


@inner_kernel
def _sweep(
    traces: Array,
    za: float,
    zb: float,
    cosines: Array,
    facing: Array,
    edge: int,
    rows: Array,
    at: int,
) -> int:
    """Write the parts of an edge that lie above a front face which is on top. −1 if `rows` is too short.

    This is a sweep along the edge, from t = 0 to 1, over the upper envelope of the faces' sections. An edge
    has few of them, so each step scans them all, and no sorted list is kept.
    """
    # Most edges have no front face beneath them at all.
    receives = False
    for k in range(len(traces)):
        gap = max(
            za + (zb - za) * traces[k, START] - traces[k, HEIGHT],
            za + (zb - za) * traces[k, END] - _height(traces, k, traces[k, END]),
        )
        receives |= (gap > -CONTACT) & (facing[int(traces[k, FACE])] > 0) & (traces[k, KIND] == SECTION)
    end = 0.0 if receives else 1.0
    while end < 1:
        # The next span with one section on top, which must face the light.
        start = _past_hidden(traces, end, za, zb)
        if start >= 1:
            break
        top, end = _highest(traces, start, facing)
        if top < 0 or facing[int(traces[top, FACE])] <= 0:
            continue
        # How far the shadow falls at both ends. A face above the edge gets none.
        contact = CONTACT / cosines[int(traces[top, FACE])]
        t0 = start
        t1 = end
        drop0 = za + (zb - za) * t0 - _height(traces, top, t0)
        drop1 = za + (zb - za) * t1 - _height(traces, top, t1)
        if max(drop0, drop1) < -CONTACT:
            continue
        casts = max(drop0, drop1) > contact
        if casts and min(drop0, drop1) < 0:  # The edge pierces the face.
            crossing = t0 + (t1 - t0) * drop0 / (drop0 - drop1)
            t0, drop0, t1, drop1 = (crossing, 0.0, t1, drop1) if drop0 < 0 else (t0, drop0, crossing, 0.0)
        # A line that another edge casts too is counted once.
        t = (t0 + t1) / 2
        level = _height(traces, top, t)
        casts = casts and not _is_doubled(traces, t, za + (zb - za) * t, level)
        for k in range(len(traces)):  # Faces that coincide with the receiver get the same line.
            coincides = _spans(traces, k, start, end) & (_height(traces, k, t) >= level - contact)
            if coincides and facing[int(traces[k, FACE])] > 0:
                if at == len(rows):
                    return -1
                rows[at, 0] = edge
                rows[at, 1] = traces[k, FACE]
                rows[at, 2] = t0
                rows[at, 3] = t1
                rows[at, 4] = drop0
                rows[at, 5] = drop1
                rows[at, 6] = casts and k == top
                at += 1
    return at
