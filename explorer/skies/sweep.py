"""The outline of a point's sky, by a sweep of meridians.

The number of faces on a ray changes only where the ray crosses a fold or a border, an *arc*. Each meridian
starts at the pole that is above the horizon, where the number is known, and adds up the arcs' *jumps*.
An arc belongs to the outline where the number is 0 on one side. Elsewhere it is hidden.

Rounding could swap two arcs and so close a slit. Hence arcs that add faces are met a little late, and arcs
that remove them a little early, by more than any rounding: the number found is never too high.
"""

import numpy as np

from explorer.base.arrays import Array
from explorer.base.kernel import inner_kernel, kernel, vector_kernel
from explorer.skies.crossings import IN_PLANE
from explorer.skies.occluders import Occluders

X0, Y0, X1, Y1, KIND, REACH = range(6)
"""A *piece* of outline runs from (x0, y0) to (x1, y1), and a lune's pieces are in order of x1. Its kind is 1
if the sky is open above it, −1 if below, and 0 if it only marks a doubt. Its reach is the least x0 from it
on."""
MARGIN = 4e-6
"""Farther than this from every piece, in x or in t, the pieces tell the truth."""

# Positions carry under 1.5e-15 of rounding. A point that breaks one of these limits is given up.
_NEAR_AXIS = 1e-5  # A vertex this far from the axis has an x that is good to 5e-10.
_X_ERROR = 5e-15  # Over that distance.
_TIE = 2e-9  # Vertices this far apart in x are in the right order.
_UPRIGHT = 1e-7  # An arc with this moment about the axis has a y that is good to 5e-8 (2 + |y|).
_SLIP = 5e-8  # What the error of a vertex's x may add to the y of an arc that passes it.
_SHIFT = 2e-7  # Times 2 + |y|: over twice their sum.

_BELOW_HORIZON = 2.0**40
_HIDDEN = 2.0
_GROUP = 16
# An arc's plane, its jump, and the turn at which it ends; its line in this lune; its y at the two sides of
# the slab between events; and the kind and the start of its open piece.
_PLANE, _JUMP, _FINISH, _SLOPE, _BASE, _LEFT, _RIGHT, _STATE, _FROM_X, _FROM_Y = 0, *range(3, 12)
# Events 2a and 2a + 1 start and end arc a. A *turn* is x + 1 + 2 · lune.
_TURN, _HEIGHT, _VERTEX, _ERROR = range(4)


@kernel
def outlines(occluders: Occluders, points: Array, normals: Array, counts: Array) -> tuple[Array, Array]:
    """The pieces (P, 6), and how many each point has in each lune (N, 4), or −1 where it was given up.

    `counts` are the faces on the ray to the pole above each horizon. Compact runs of points are fastest.
    """
    shared = _hinges_near(occluders.hinge_planes, np.arange(len(occluders.ends)), points)
    planes = _gather(occluders, shared)
    pieces, sizes, used = np.empty((256 * len(points), 6), np.float32), np.full((len(points), 4), -1), 0
    for first in range(0, len(points), _GROUP):
        hinges = _hinges_near(planes, shared, points[first : first + _GROUP])
        table, wanted, room = _gather(occluders, hinges), np.empty(len(hinges), np.uint8), len(hinges) + 1
        arcs, events, orders = (
            np.empty((room, 12)),
            np.empty((2 * room, 4)),
            np.empty((3, 2 * room + 257), np.int64),
        )
        for i in range(first, min(first + _GROUP, len(points))):
            _mark(table, points[i], normals[i], wanted)
            count = _collect(occluders, hinges, table, wanted, points[i], normals[i], arcs, events)
            if count < 0 or counts[i] < 0:
                continue
            _sort(events, 2 * count, orders)
            flip = 1.0 if normals[i, 2] < 0 else -1.0
            end = _sweep(arcs, events, count, orders, counts[i], flip, pieces, used, sizes[i])
            if end >= len(pieces):
                pieces = np.concatenate((pieces, np.empty((end, 6), np.float32)))
                end = _sweep(arcs, events, count, orders, counts[i], flip, pieces, used, sizes[i])
            used, sizes[i, 0] = (end, sizes[i, 0]) if end >= 0 else (used, -1)
    return pieces[:used].copy(), sizes


@kernel
def _hinges_near(planes: Array, hinges: Array, points: Array) -> Array:
    """Those that may be a fold or a border from somewhere in a ball around the points."""
    x = y = z = radius = 0.0
    for i in range(len(points)):
        x, y, z = (
            x + points[i, 0] / len(points),
            y + points[i, 1] / len(points),
            z + points[i, 2] / len(points),
        )
    for i in range(len(points)):
        radius = max(radius, (points[i, 0] - x) ** 2 + (points[i, 1] - y) ** 2 + (points[i, 2] - z) ** 2)
    radius = np.sqrt(radius) + 2 * IN_PLANE
    kept, count = np.empty(len(hinges) + 1, np.int64), 0
    for i in range(len(hinges)):
        one = planes[0, i] * x + planes[1, i] * y + planes[2, i] * z + planes[3, i]
        other = planes[4, i] * x + planes[5, i] * y + planes[6, i] * z + planes[7, i]
        kept[count] = hinges[i]
        count += (min(one, other) > -radius) | (max(one, other) < radius)
    return kept[:count]


@kernel
def _gather(occluders: Occluders, hinges: Array) -> Array:
    """(14, n): the hinges' two planes and two ends."""
    table = np.empty((14, len(hinges)))
    for k in range(8):
        for i in range(len(hinges)):
            table[k, i] = occluders.hinge_planes[k, hinges[i]]
    for i in range(len(hinges)):
        for k in range(6):
            table[8 + k, i] = occluders.points[occluders.ends[hinges[i], k // 3], k % 3]
    return table


@vector_kernel
def _mark(table: Array, point: Array, normal: Array, wanted: Array) -> None:
    """The hinges that may be arcs above the horizon."""
    x, y, z, a, b, c = point[0], point[1], point[2], normal[0], normal[1], normal[2]
    level = a * x + b * y + c * z - IN_PLANE
    for i in range(len(wanted)):
        one = table[0, i] * x + table[1, i] * y + table[2, i] * z + table[3, i]
        other = table[4, i] * x + table[5, i] * y + table[6, i] * z + table[7, i]
        first = table[8, i] * a + table[9, i] * b + table[10, i] * c
        second = table[11, i] * a + table[12, i] * b + table[13, i] * c
        folds = ((one > -IN_PLANE) & (other > -IN_PLANE)) | ((one < IN_PLANE) & (other < IN_PLANE))
        wanted[i] = folds & ((first > level) | (second > level))


@kernel
def _collect(
    occluders: Occluders, hinges: Array, table: Array, wanted: Array, point: Array, normal: Array,
    arcs: Array, events: Array,
) -> int:  # fmt: skip
    """Fill in the arcs and their events, with the horizon after them. Their number, or −1 to give up.

    All is mirrored if need be, so that the meridians start at y = −∞.
    """
    x, y, z, flip = point[0], point[1], point[2], 1.0 if normal[2] < 0 else -1.0
    count, last = 0, -1
    for i in range(len(wanted)):
        if not wanted[i]:
            continue
        one = table[0, i] * x + table[1, i] * y + table[2, i] * z + table[3, i]
        other = table[4, i] * x + table[5, i] * y + table[6, i] * z + table[7, i]
        hinge = hinges[i]
        along, ends = occluders.along[hinge], occluders.ends[hinge]
        dx, dy, dz = table[8, i] - x, table[9, i] - y, table[10, i] - z
        moment = dx * along[1] - dy * along[0]
        if min(abs(one), abs(other)) < IN_PLANE or abs(moment) < _UPRIGHT:
            return -1
        if one * other < 0:
            continue
        jump = flip * occluders.weights[hinge] * (1.0 if (one > 0) == (moment > 0) else -1.0)
        # One edge is one arc, however many faces it has.
        if last >= 0 and ends[0] == occluders.ends[last, 0] and ends[1] == occluders.ends[last, 1]:
            arcs[count - 1, _JUMP] += jump
            continue
        arc, start, last = arcs[count], 2 * count + (moment < 0), hinge
        arc[_PLANE], arc[_PLANE + 1] = dy * along[2] - dz * along[1], dz * along[0] - dx * along[2]
        arc[_PLANE + 2], arc[_JUMP] = flip * moment, jump
        if not (
            _place(events[start], ends[0], dx, dy, flip * dz)
            and _place(
                events[start ^ 1], ends[1], table[11, i] - x, table[12, i] - y, flip * (table[13, i] - z)
            )
        ):
            return -1
        count += 1
    for a in range(count):
        arcs[a, _FINISH] = events[2 * a + 1, _TURN]
        span = (events[2 * a + 1, _TURN] - events[2 * a, _TURN]) % 8
        if span == 0 or span > 6:  # Its ends are tied, so it lies in a meridian that is in doubt.
            arcs[a, _JUMP] = 0
    horizon = arcs[count]
    horizon[_PLANE], horizon[_PLANE + 1], horizon[_PLANE + 2] = normal[0], normal[1], flip * normal[2]
    horizon[_JUMP], horizon[_FINISH] = _BELOW_HORIZON, -1
    return count if abs(normal[2]) >= _UPRIGHT else -1


@inner_kernel
def _place(event: Array, vertex: int, x: float, y: float, z: float) -> bool:
    out = max(abs(x), abs(y))
    turn = (1 if x > 0 else 5) + y / x if abs(x) >= abs(y) else (3 if y > 0 else 7) - x / y
    event[_TURN], event[_HEIGHT] = turn if turn < 8 else 0.0, z / out
    event[_VERTEX], event[_ERROR] = vertex, _X_ERROR / out
    return out >= _NEAR_AXIS


@kernel
def _sort(events: Array, count: int, orders: Array) -> None:
    """The events by their turns, into `orders[0]`: by three bytes of each, and then by insertion."""
    starts = orders[2]
    for i in range(count):
        orders[1, i] = int(events[i, _TURN] * 2**21) << 32 | i
    for byte in range(3):
        source, target, shift = orders[1 - byte % 2], orders[byte % 2], 32 + 8 * byte
        for k in range(257):
            starts[k] = 0
        for i in range(count):
            starts[(source[i] >> shift & 255) + 1] += 1
        for k in range(256):
            starts[k + 1] += starts[k]
        for i in range(count):
            key = source[i] >> shift & 255
            target[starts[key]] = source[i]
            starts[key] += 1
    order = orders[0]
    for i in range(count):
        event, k = order[i] & 0xFFFFFFFF, i
        while k and events[order[k - 1], _TURN] > events[event, _TURN]:
            order[k], k = order[k - 1], k - 1
        order[k] = event


@kernel
def _sweep(
    arcs: Array, events: Array, count: int, orders: Array, faces: int, flip: float, pieces: Array, used: int,
    sizes: Array,
) -> int:  # fmt: skip
    """Append one point's pieces after the `used` ones. Where they end, even if they do not fit, or −1."""
    queue, active, size, done = orders[0], orders[1], 0, 0
    for a in range(count + 1):
        if a == count or (arcs[a, _JUMP] != 0 and events[2 * a, _TURN] > arcs[a, _FINISH]):
            active[size], size = a, size + 1
    for lune in range(4):
        first, left, before = used, -1.0, -1.0
        for k in range(size):
            _enter(arcs, active[k], lune, left)
        while True:
            # The next events, at one turn. Only at a vertex that is alone there are arcs known to meet.
            turn = events[queue[done], _TURN] if done < 2 * count else 8.0
            inside, end = turn < 2 * lune + 2, done
            right, vertex = (turn - 2 * lune - 1, queue[done]) if inside else (1.0, -1)
            while inside and end < 2 * count and events[queue[end], _TURN] == turn:
                vertex = vertex if events[queue[end], _VERTEX] == events[queue[done], _VERTEX] else -1
                end += 1
            after = min(events[queue[end], _TURN] - 2 * lune - 1 if end < 2 * count else 1.0, 1.0)
            vertex = vertex if min(right - before, after - right) > _TIE else -1
            # Carry the arcs across the slab.
            if not _reach(arcs, active, size, right, turn, events, vertex):
                return -1
            used = _cross(arcs, active, size, faces, left, right, pieces, used)
            # End the arcs that stop here, and start the new ones.
            kept = 0
            for k in range(size):
                a = active[k]
                arcs[a, _LEFT], stops = arcs[a, _RIGHT], inside and arcs[a, _FINISH] == turn
                if stops or not inside:
                    used = _close(arcs, a, right, arcs[a, _RIGHT], pieces, used)
                active[kept], kept = a, kept + (not stops)
            size = kept
            if not inside:
                break
            for k in range(done, end):
                a = queue[k] // 2
                if queue[k] % 2 == 0 and arcs[a, _JUMP] != 0:
                    _enter(arcs, a, lune, right)
                    arcs[a, _LEFT] = events[vertex, _HEIGHT] if vertex >= 0 else arcs[a, _LEFT]
                    active[size], size = a, size + 1
            if vertex < 0:
                used = _append(pieces, used, right, -1e30, right, 1e30, 0.0)
            left, before, done = right, right, end
        sizes[lune] = used - first
        _finish(pieces, first, min(used, len(pieces)), flip)
    return used


@inner_kernel
def _enter(arcs: Array, a: int, lune: int, x: float) -> None:
    p, q, sign = arcs[a, _PLANE], arcs[a, _PLANE + 1], -1.0 if lune < 2 else 1.0
    out, across = (p, q) if lune % 2 == 0 else (q, -p)
    arcs[a, _SLOPE], arcs[a, _BASE] = sign * across / arcs[a, _PLANE + 2], sign * out / arcs[a, _PLANE + 2]
    arcs[a, _LEFT], arcs[a, _STATE] = _shifted(arcs, a, x), _HIDDEN


@inner_kernel
def _shifted(arcs: Array, a: int, x: float) -> float:
    y = arcs[a, _BASE] + arcs[a, _SLOPE] * x
    return y + (_SHIFT if arcs[a, _JUMP] > 0 else -_SHIFT) * (2 + abs(y))


@inner_kernel
def _reach(arcs: Array, active: Array, size: int, x: float, turn: float, events: Array, vertex: int) -> bool:
    """Find each arc's y at the slab's right, and put the arcs in their order just inside its left."""
    steepest = 0.0
    for i in range(size):
        a, k = active[i], i
        if vertex >= 0 and arcs[a, _FINISH] == turn:
            arcs[a, _RIGHT] = events[vertex, _HEIGHT]
        else:
            arcs[a, _RIGHT], steepest = _shifted(arcs, a, x), max(steepest, abs(arcs[a, _SLOPE]))
        while k and (
            arcs[active[k - 1], _LEFT] > arcs[a, _LEFT]
            or (
                arcs[active[k - 1], _LEFT] == arcs[a, _LEFT] and arcs[active[k - 1], _RIGHT] > arcs[a, _RIGHT]
            )
        ):
            active[k], k = active[k - 1], k - 1
        active[k] = a
    return vertex < 0 or steepest * events[vertex, _ERROR] <= _SLIP


@inner_kernel
def _cross(
    arcs: Array, active: Array, size: int, faces: int, left: float, right: float, pieces: Array, used: int
) -> int:
    """Go through the slab from crossing to crossing. A piece ends wherever its arc's kind changes."""
    share = 0.0
    while True:
        number, swap, soonest = float(faces), 0, 2.0
        for k in range(size):
            a = active[k]
            was_open, number = number <= 0, number + arcs[a, _JUMP]
            state = float(int(number <= 0) - int(was_open)) if was_open or number <= 0 else _HIDDEN
            if state != arcs[a, _STATE]:
                x = min(left + share * (right - left), right)
                y = (1 - share) * arcs[a, _LEFT] + share * arcs[a, _RIGHT]
                used = _close(arcs, a, x, y, pieces, used)
                arcs[a, _STATE], arcs[a, _FROM_X], arcs[a, _FROM_Y] = state, x, y
            if k and arcs[active[k - 1], _RIGHT] > arcs[a, _RIGHT]:
                gap = max(arcs[a, _LEFT] - arcs[active[k - 1], _LEFT], 0.0)
                meeting = gap / (gap + (arcs[active[k - 1], _RIGHT] - arcs[a, _RIGHT]))
                swap, soonest = (k, meeting) if meeting < soonest else (swap, soonest)
        if not swap:
            return used
        active[swap - 1], active[swap], share = active[swap], active[swap - 1], max(share, soonest)


@inner_kernel
def _close(arcs: Array, a: int, x: float, y: float, pieces: Array, used: int) -> int:
    if arcs[a, _STATE] == _HIDDEN:
        return used
    return _append(pieces, used, arcs[a, _FROM_X], arcs[a, _FROM_Y], x, y, arcs[a, _STATE])


@inner_kernel
def _append(pieces: Array, used: int, x0: float, y0: float, x1: float, y1: float, kind: float) -> int:
    if used < len(pieces):
        pieces[used, X0], pieces[used, Y0], pieces[used, X1], pieces[used, Y1] = x0, y0, x1, y1
        pieces[used, KIND] = kind
    return used + 1


@inner_kernel
def _finish(pieces: Array, first: int, end: int, flip: float) -> None:
    """Undo the mirror, and note the reaches."""
    reach = 1.0
    for i in range(end - 1, first - 1, -1):
        pieces[i, Y0], pieces[i, Y1] = flip * pieces[i, Y0], flip * pieces[i, Y1]
        pieces[i, KIND] *= flip
        pieces[i, REACH] = reach = min(reach, pieces[i, X0])
