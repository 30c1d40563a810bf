"""Shadows on the parts that cast none.

Light goes on through such a part, so one edge can throw its shadow on several surfaces, one behind another.
`contour` finds the lines on the faces that cast shadows, as if the others were not there. The lines on the
others are found here.
"""

import numpy as np

from explorer.base.arrays import Array
from explorer.base.kernel import inner_kernel, kernel
from explorer.base.simd import SIMD_WIDTH
from explorer.mesh.bvh import FaceBVH
from explorer.mesh.tolerances import CONTACT
from explorer.shadows.contour import Contour, silhouette
from explorer.shadows.light_bvh import refit
from explorer.shadows.light_view import (
    END,
    FACE,
    HEIGHT,
    KIND,
    RIM,
    SECTION,
    SLOPE,
    START,
    WALL,
    LightView,
    traces_of,
)

_SHORTEST = 1e-12
"""As a fraction of an edge."""


def casters_view(bvh: FaceBVH, view: LightView, casts: Array) -> LightView:
    """The same light's view, in which only the faces for which `casts` (F,) is True have edges or block."""
    boxes = view.bvh.boxes.copy()
    nodes, lanes = np.divmod(np.flatnonzero(~casts[bvh.order]), SIMD_WIDTH)
    boxes[nodes, :, lanes] = np.inf
    fitted = view.bvh._replace(boxes=boxes)
    refit(fitted)
    return view._replace(facing=view.facing * casts, bvh=fitted)


def shadowless_contour(bvh: FaceBVH, whole: LightView, casters: LightView, casts: Array) -> Contour:
    """The parts of the `casters`' edges whose shadows fall on the faces for which `casts` (F,) is False."""
    casts = np.array(casts)
    parts = [np.empty((0, 7))]
    for edges, starts, traces in traces_of(bvh, whole, silhouette(bvh, casters)):
        heights = whole.points[bvh.ends[edges[:, 0]], 2]
        rows = _lines(heights, starts, traces, whole.cosines, whole.facing, casts)
        rows[:, 0] = edges[rows[:, 0].astype(int), 0]
        parts.append(rows)
    numbers, spans, drops, is_cast = np.split(np.concatenate(parts), [2, 4, 6], axis=1)
    return Contour(numbers[:, 0].astype(int), numbers[:, 1].astype(int), spans, drops, is_cast[:, 0] > 0)


@kernel
def _lines(
    heights: Array, starts: Array, traces: Array, cosines: Array, facing: Array, casts: Array
) -> Array:
    """(N, 7): the columns of `Contour`, with each edge's place in `heights` (edges, 2) for its number.

    This is interval subtraction, in the plane through an edge and the light. A receiver's section has the
    edge's shadow line wherever the edge is above it, less the spans in which a caster's section is above it
    too, since there both sides of the line are dark.
    """
    rows = [(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)][:0]
    for edge in range(len(heights)):
        own = traces[starts[edge] : starts[edge + 1]]
        base = heights[edge, 0]
        rise = heights[edge, 1] - base
        for k in range(len(own)):
            face = int(own[k, FACE])
            if casts[face] or facing[face] <= 0 or own[k, KIND] != SECTION:
                continue
            # The span in which the edge is above the receiver, or touches it.
            contact = CONTACT / cosines[face]
            drop = base - _height(own, k, 0.0)
            growth = rise - own[k, SLOPE]
            start, end = _above(drop, growth, CONTACT, own[k, START], own[k, END], True)
            # Walk along it, past the spans that are hidden.
            while end - start > _SHORTEST:
                hidden_from, hidden_to = _first_hidden(own, k, casts, base, rise, contact, start, end)
                if hidden_from - start > _SHORTEST:
                    first = drop + growth * start
                    last = drop + growth * hidden_from
                    middle = (start + hidden_from) / 2
                    is_cast = max(first, last) > contact and not _has_wall(own, k, casts, middle)
                    rows.append((float(edge), float(face), start, hidden_from, first, last, 1.0 * is_cast))
                start = hidden_to
    found = np.empty((len(rows), 7))
    for i, row in enumerate(rows):
        for column in range(7):
            found[i, column] = row[column]
    return found


@inner_kernel
def _height(traces: Array, k: int, t: float) -> float:
    return traces[k, HEIGHT] + (t - traces[k, START]) * traces[k, SLOPE]


@inner_kernel
def _above(
    gap: float, growth: float, tolerance: float, start: float, end: float, if_touching: bool
) -> tuple[float, float]:
    """The part of [start, end] in which gap + growth · t is positive. It is empty if there is none.

    A gap that stays within the `tolerance` counts as positive only `if_touching`.
    """
    first = gap + growth * start
    last = gap + growth * end
    if max(abs(first), abs(last)) <= tolerance:
        return start, end if if_touching else start
    if max(first, last) <= tolerance:
        return start, start
    if first < 0:
        return -gap / growth, end
    return start, -gap / growth if last < 0 else end


@inner_kernel
def _first_hidden(
    traces: Array, k: int, casts: Array, base: float, rise: float, contact: float, start: float, end: float
) -> tuple[float, float]:
    """The first span after `start` in which a caster is above the section `k`, or else (end, end).

    A rim above the edge counts too, since it casts the same line.
    """
    hidden_from = end
    hidden_to = end
    for j in range(len(traces)):
        low = max(traces[j, START], traces[k, START])
        high = min(traces[j, END], traces[k, END])
        if traces[j, KIND] == WALL or high <= low or not casts[int(traces[j, FACE])]:
            continue
        is_rim = traces[j, KIND] == RIM
        gap = _height(traces, j, 0.0) - (base if is_rim else _height(traces, k, 0.0))
        growth = traces[j, SLOPE] - (rise if is_rim else traces[k, SLOPE])
        low, high = _above(gap, growth, CONTACT if is_rim else contact, low, high, False)
        if high > max(low, start) and low < hidden_from:
            hidden_from = low
            hidden_to = high
    return hidden_from, hidden_to


@inner_kernel
def _has_wall(traces: Array, k: int, casts: Array, t: float) -> bool:
    """Whether, with a light along walls, one stands on the line, which is then no shadow's edge."""
    for j in range(len(traces)):
        is_wall = traces[j, KIND] == WALL and casts[int(traces[j, FACE])]
        touches = abs(_height(traces, j, t) - _height(traces, k, t)) <= CONTACT
        if is_wall and touches and traces[j, START] <= t < traces[j, END]:
            return True
    return False
