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
# Columns for an arc: its jump, and the turn at which it ends; its line in this lune, and its shift; its y at
# the two sides of the slab between events; the kind and the start of its open piece; and its plane.
_JUMP, _FINISH, _SLOPE, _BASE, _OWN_SHIFT, _LEFT, _RIGHT, _STATE, _FROM_X, _FROM_Y, _PLANE = range(11)
# Events 2a and 2a + 1 start and end arc a. A *turn* is x + 1 + 2 · lune.
_TURN, _HEIGHT, _VERTEX, _ERROR = range(4)


@kernel
def outlines(occluders: Occluders, points: Array, normals: Array, counts: Array) -> tuple[Array, Array]:
    """The pieces (P, 6), and how many each point has in each lune (N, 4), or −1 where it was given up.

    `counts` are the faces on the ray to the pole above each horizon. Compact runs of points are fastest.
    """
    shared, whole = _shared_hinges(occluders, points)
    room = len(shared) + 1
    marks, wanted, hinges = np.empty(room, np.uint8), np.empty(room, np.int64), np.empty(room, np.int64)
    table, arcs, events = np.empty((14, room)), np.empty((room, _PLANE + 3)), np.empty((2 * room, 4))
    orders, active = np.empty((3, 2 * room + 257), np.int64), np.empty(room, np.uint32)
    pieces, sizes, used = np.empty((256 * len(points), 6), np.float32), np.full((len(points), 4), -1), 0
    for first in range(0, len(points), _GROUP):
        last = min(first + _GROUP, len(points))
        size = _select(
            whole, len(shared), _ball(points[first:last]), _ball(normals[first:last]), marks, wanted
        )
        for k in range(size):
            hinges[k] = shared[wanted[k]]
        for row in range(14):
            for k in range(size):
                table[row, k] = whole[row, np.uint32(wanted[k])]
        for i in range(first, last):
            found = _select(table, size, _ball(points[i : i + 1]), _ball(normals[i : i + 1]), marks, wanted)
            count = _collect(occluders, hinges, table, wanted[:found], points[i], normals[i], arcs, events)
            if count < 0 or counts[i] < 0:
                continue
            _sort(events, 2 * count, orders)
            while True:
                end = _sweep(arcs, events, orders[0, : 2 * count], active, counts[i], pieces, used, sizes[i])
                if end <= len(pieces):
                    break
                larger = np.empty((2 * end, 6), np.float32)
                for k in range(6 * used):
                    larger[k // 6, k % 6] = pieces[k // 6, k % 6]
                pieces = larger
            if end < 0:
                sizes[i, 0] = -1
            for lune in range(4 * (end >= 0)):
                _finish(pieces, used, used + sizes[i, lune], 1.0 if normals[i, 2] < 0 else -1.0)
                used += sizes[i, lune]
    return pieces[:used], sizes


Ball = tuple[float, float, float, float]


@inner_kernel
def _ball(points: Array) -> Ball:
    """A centre, and a radius that holds the points with room for rounding."""
    x = y = z = square = 0.0
    for i in range(len(points)):
        x, y, z = x + points[i, 0], y + points[i, 1], z + points[i, 2]
    x, y, z = x / len(points), y / len(points), z / len(points)
    for i in range(len(points)):
        square = max(square, (points[i, 0] - x) ** 2 + (points[i, 1] - y) ** 2 + (points[i, 2] - z) ** 2)
    return x, y, z, np.sqrt(square) + 2 * IN_PLANE


@inner_kernel
def _may_fold(planes: Array, i: int, ball: Ball) -> bool:
    """Whether a hinge may be a fold or a border from somewhere in the ball."""
    x, y, z, radius = ball
    one = planes[0, i] * x + planes[1, i] * y + planes[2, i] * z + planes[3, i]
    other = planes[4, i] * x + planes[5, i] * y + planes[6, i] * z + planes[7, i]
    return ((one > -radius) & (other > -radius)) | ((one < radius) & (other < radius))


@inner_kernel
def _may_rise(table: Array, row: int, i: int, ball: Ball, normals: Ball) -> bool:
    """Whether a vertex may be above the horizon of a point in the ball, with a normal in the other."""
    x, y, z = table[row, i] - ball[0], table[row + 1, i] - ball[1], table[row + 2, i] - ball[2]
    height = x * normals[0] + y * normals[1] + z * normals[2] + ball[3]
    return (height > 0) | (height * height < normals[3] ** 2 * (x * x + y * y + z * z))


@kernel
def _shared_hinges(occluders: Occluders, points: Array) -> tuple[Array, Array]:
    """Those that may fold for any of the points, and a table (14, n) of their two planes and two ends."""
    ball, hinges, count = _ball(points), np.empty(len(occluders.ends) + 1, np.int64), 0
    for i in range(len(occluders.ends)):
        hinges[count] = i
        count += _may_fold(occluders.hinge_planes, i, ball)
    table = np.empty((14, count))
    for row in range(8):
        for i in range(count):
            table[row, i] = occluders.hinge_planes[row, hinges[i]]
    for i in range(count):
        for k in range(6):
            table[8 + k, i] = occluders.points[occluders.ends[hinges[i], k // 3], k % 3]
    return hinges[:count], table


@vector_kernel
def _select(table: Array, size: int, ball: Ball, normals: Ball, marks: Array, wanted: Array) -> int:
    """Put in `wanted` the columns whose hinges may be arcs above a horizon, and count them."""
    for i in range(size):
        rises = _may_rise(table, 8, i, ball, normals) | _may_rise(table, 11, i, ball, normals)
        marks[i] = rises & _may_fold(table, i, ball)
    count = 0
    for i in range(size):
        wanted[np.uint32(count)] = i
        count += marks[i]
    return count


@inner_kernel
def _collect(
    occluders: Occluders, hinges: Array, table: Array, wanted: Array, point: Array, normal: Array,
    arcs: Array, events: Array,
) -> int:  # fmt: skip
    """Fill in the arcs and their events, with the horizon after them. Their number, or −1 to give up.

    All is mirrored if need be, so that the meridians start at y = −∞.
    """
    x, y, z, flip = point[0], point[1], point[2], 1.0 if normal[2] < 0 else -1.0
    count, last = 0, -1
    for i in wanted:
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
    # A vertex on the border of two lunes would leave its mark in only one of them.
    return out >= _NEAR_AXIS and abs(abs(x) - abs(y)) > _TIE * out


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


@inner_kernel
def _sweep(
    arcs: Array,
    events: Array,
    queue: Array,
    active: Array,
    faces: int,
    pieces: Array,
    used: int,
    sizes: Array,
) -> int:
    """Append one point's pieces after the `used` ones. Where they end, even if they do not fit, or −1.

    The first `size` of `active` are the arcs on the meridian, from the pole on.
    """
    count, size, done = len(queue) // 2, 0, 0
    for a in range(count + 1):
        if a == count or (arcs[a, _JUMP] != 0 and events[2 * a, _TURN] > arcs[a, _FINISH]):
            active[size], size = a, size + 1
    for lune in range(4):
        first, left, changed = used, -1.0, True
        for k in range(size):
            _enter(arcs, active[k], lune, left)
        while True:
            # The next events, at one turn. Only at a vertex that is alone there are arcs known to meet.
            turn = events[queue[done], _TURN] if done < len(queue) else 8.0
            inside, end = turn < 2 * lune + 2, done
            right, vertex = (turn - 2 * lune - 1, queue[done]) if inside else (1.0, -1)
            while inside and end < len(queue) and events[queue[end], _TURN] == turn:
                vertex = vertex if events[queue[end], _VERTEX] == events[queue[done], _VERTEX] else -1
                end += 1
            after = min(events[queue[end], _TURN] - 2 * lune - 1 if end < len(queue) else 1.0, 1.0)
            vertex = vertex if min(right - left, after - right) > _TIE else -1
            # Carry the arcs across the slab.
            height, error = (events[vertex, _HEIGHT], events[vertex, _ERROR]) if vertex >= 0 else (0.0, 0.0)
            slips, crossing, ending = _reach(
                arcs, active, size, right, turn if vertex >= 0 else -2.0, height, error
            )
            if slips:
                return -1
            if changed or crossing:
                used = _cross(arcs, active, size, faces, left, right, pieces, used)
            if not inside:
                break
            # End the arcs that stop here.
            kept, place, ended, last = ending if vertex >= 0 and not changed else 0, size, 0, 0
            for k in range(kept, size):
                a = active[k]
                if arcs[a, _FINISH] == turn:
                    used = _close(arcs, a, right, arcs[a, _RIGHT], pieces, used)
                    place, ended, last = kept, ended + 1, int(a)
                else:
                    active[kept], kept = a, kept + 1
            # Start the new ones in their place. Mostly one carries on from another, and nothing else changes.
            size, changed = kept, True
            for k in range(done, end):
                a = queue[k] // 2
                if queue[k] % 2 or arcs[a, _JUMP] == 0:
                    continue
                _enter(arcs, a, lune, right)
                arcs[a, _RIGHT] = height if vertex >= 0 else arcs[a, _RIGHT]
                if vertex >= 0 and end == done + 2 and ended == 1 and arcs[a, _JUMP] == arcs[last, _JUMP]:
                    arcs[a, _STATE], arcs[a, _FROM_X], arcs[a, _FROM_Y] = arcs[last, _STATE], right, height
                    changed = False
                for j in range(size, place, -1):
                    active[j] = active[j - 1]
                active[place], size = a, size + 1
            if vertex < 0:
                used = _append(pieces, used, right, -1e30, right, 1e30, 0.0)
            left, done = right, end
        for k in range(size):
            used = _close(arcs, active[k], 1.0, arcs[active[k], _RIGHT], pieces, used)
        sizes[lune] = used - first
    return used


@inner_kernel
def _enter(arcs: Array, a: int, lune: int, x: float) -> None:
    p, q = arcs[a, _PLANE], arcs[a, _PLANE + 1]
    out, across = (p, q) if lune % 2 == 0 else (q, -p)
    scale = (-1.0 if lune < 2 else 1.0) / arcs[a, _PLANE + 2]
    arcs[a, _SLOPE], arcs[a, _BASE] = across * scale, out * scale
    arcs[a, _OWN_SHIFT] = _SHIFT if arcs[a, _JUMP] > 0 else -_SHIFT
    arcs[a, _RIGHT], arcs[a, _STATE] = _shifted(arcs, a, x), _HIDDEN


@inner_kernel
def _shifted(arcs: Array, a: int, x: float) -> float:
    y = arcs[a, _BASE] + arcs[a, _SLOPE] * x
    return y + arcs[a, _OWN_SHIFT] * (2 + abs(y))


@inner_kernel
def _reach(
    arcs: Array, active: Array, size: int, x: float, turn: float, height: float, error: float
) -> tuple[bool, bool, int]:
    """Move the slab on to x. Whether an arc is too steep for the error of x, whether two cross, and the
    first place at which one may end once they have crossed."""
    slips = crossing = False
    ending = size
    before = -np.inf
    for k in range(size):
        a = active[k]
        ends, y = arcs[a, _FINISH] == turn, _shifted(arcs, a, x)
        y = height if ends else y
        arcs[a, _LEFT], arcs[a, _RIGHT] = arcs[a, _RIGHT], y
        slips |= (not ends) & (abs(arcs[a, _SLOPE]) * error > _SLIP)
        crossing, before = crossing | (before > y), y
        ending = min(ending, k if ends else size)
    return slips, crossing, 0 if crossing else ending


@inner_kernel
def _cross(
    arcs: Array, active: Array, size: int, faces: int, left: float, right: float, pieces: Array, used: int
) -> int:
    """Go through the slab from crossing to crossing. A piece ends wherever its arc's kind changes."""
    # Their order just inside its left side.
    for i in range(1, size):
        a, k = active[i], i
        while k and arcs[active[k - 1], _LEFT] >= arcs[a, _LEFT]:
            if (
                arcs[active[k - 1], _LEFT] == arcs[a, _LEFT]
                and arcs[active[k - 1], _RIGHT] <= arcs[a, _RIGHT]
            ):
                break
            active[k], k = active[k - 1], k - 1
        active[k] = a
    share = 0.0
    while True:
        number, swap, soonest, before = float(faces), 0, 2.0, -np.inf
        for k in range(size):
            a = active[k]
            was_open, number = number <= 0, number + arcs[a, _JUMP]
            state = float(int(number <= 0) - int(was_open)) if was_open | (number <= 0) else _HIDDEN
            if state != arcs[a, _STATE]:
                x = min(left + share * (right - left), right)
                y = (1 - share) * arcs[a, _LEFT] + share * arcs[a, _RIGHT]
                used = _close(arcs, a, x, y, pieces, used)
                arcs[a, _STATE], arcs[a, _FROM_X], arcs[a, _FROM_Y] = state, x, y
            if before > arcs[a, _RIGHT]:
                gap = max(arcs[a, _LEFT] - arcs[active[k - 1], _LEFT], 0.0)
                meeting = gap / (gap + (before - arcs[a, _RIGHT]))
                swap, soonest = (k, meeting) if meeting < soonest else (swap, soonest)
            before = arcs[a, _RIGHT]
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
