"""The outline of a point's sky: exact hidden-line removal on the sphere of lights.

This is a plane sweep, as in Bentley and Ottmann's algorithm, with a meridian for the sweep line. It finds
hidden lines by counting, which is Appel's quantitative invisibility.

The number of faces on a ray changes only where the ray crosses a fold or a border, an *arc*. Each meridian
starts at the pole that is above the horizon, where the number is known, and adds up the arcs' *jumps*.
An arc belongs to the outline where the number is 0 on one side. Elsewhere it is hidden.

Rounding could swap two arcs and so close a slit. Hence arcs that add faces are met a little late, and arcs
that remove them a little early, by more than any rounding: the number found is never too high.
"""

import numpy as np

from explorer.base.arrays import Array
from explorer.base.kernel import inner_kernel, kernel
from explorer.shadows.skies.crossings import IN_PLANE
from explorer.shadows.skies.occluders import Occluders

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
# Columns for an arc: its jump, and the turn at which it ends; its line in this lune, and its shift; its y at
# the two sides of the slab between events; the kind and the start of its open piece; and its plane.
_JUMP, _FINISH, _SLOPE, _BASE, _OWN_SHIFT, _LEFT, _RIGHT, _STATE, _FROM_X, _FROM_Y, _PLANE = range(11)
_COLUMNS = 16  # Two whole lines of the cache.
# Events 2a and 2a + 1 start and end arc a. A *turn* is x + 1 + 2 · lune.
_TURN, _HEIGHT, _VERTEX, _ERROR = range(4)


@kernel
def outlines(
    occluders: Occluders, starts: Array, hinges: Array, points: Array, normals: Array, counts: Array
) -> tuple[Array, Array]:
    """The pieces (P, 6), and how many each point has in each lune (N, 4), or −1 where it was given up.

    For each point in turn: project its silhouette edges onto the chart (`_collect`), sort their ends by
    longitude (`_sort`), and sweep a meridian once around the sphere (`_sweep`). If the output is full, it is
    doubled and that point is swept again.

    `starts` and `hinges` are from `possible_arcs`. `counts` are the faces on the ray to the pole above each
    horizon.
    """
    capacity = 1
    for i in range(len(points)):
        capacity = max(capacity, starts[i + 1] - starts[i] + 1)
    arcs = np.empty((capacity, _COLUMNS))
    events = np.empty((2 * capacity, 4))
    orders = np.empty((3, 2 * capacity + 257), np.int64)
    active = np.empty(capacity, np.uint32)
    pieces = np.empty((256 * len(points), 6), np.float32)
    sizes = np.full((len(points), 4), -1)
    used = 0
    for i in range(len(points)):
        count = _collect(occluders, hinges[starts[i] : starts[i + 1]], points[i], normals[i], arcs, events)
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


@inner_kernel
def _at(numbers: Array, place: int) -> int:
    """Unsigned, which spares the test for a place counted from the end."""
    return numbers[np.uint64(place)]


@inner_kernel
def _collect(
    occluders: Occluders, hinges: Array, point: Array, normal: Array, arcs: Array, events: Array
) -> int:
    """Fill in the arcs and their events, with the horizon after them. Their number, or −1 to give up.

    This is silhouette extraction. An edge is an arc if its two faces lie on one side of it as the point sees
    them, or if it has only one face. Each test has a margin for rounding, as a floating-point filter has, and
    a test that falls within its margin gives the point up.

    All is mirrored if need be, so that the meridians start at y = −∞.
    """
    x = point[0]
    y = point[1]
    z = point[2]
    flip = 1.0 if normal[2] < 0 else -1.0
    count = 0
    last = -1
    for hinge in hinges:
        planes = occluders.hinge_planes[hinge]
        along = occluders.along[hinge]
        ends = occluders.ends[hinge]
        one = planes[0] * x + planes[1] * y + planes[2] * z + planes[3]
        other = planes[4] * x + planes[5] * y + planes[6] * z + planes[7]
        tail = occluders.points[ends[0]]
        head = occluders.points[ends[1]]
        dx = tail[0] - x
        dy = tail[1] - y
        dz = tail[2] - z
        ex = head[0] - x
        ey = head[1] - y
        ez = head[2] - z
        height = max(
            dx * normal[0] + dy * normal[1] + dz * normal[2], ex * normal[0] + ey * normal[1] + ez * normal[2]
        )
        moment = dx * along[1] - dy * along[0]
        edge_on = min(abs(one), abs(other)) < IN_PLANE
        # What is surely below the horizon, or surely no fold, is no reason to give up.
        if height < -2 * IN_PLANE or (one * other < 0 and not edge_on):
            continue
        if edge_on or abs(moment) < _UPRIGHT:
            return -1
        jump = flip * occluders.weights[hinge] * (1.0 if (one > 0) == (moment > 0) else -1.0)
        # One edge is one arc, however many faces it has.
        if last >= 0 and ends[0] == occluders.ends[last, 0] and ends[1] == occluders.ends[last, 1]:
            arcs[count - 1, _JUMP] += jump
            continue
        arc = arcs[count]
        start = 2 * count + (moment < 0)
        last = hinge
        arc[_PLANE] = dy * along[2] - dz * along[1]
        arc[_PLANE + 1] = dz * along[0] - dx * along[2]
        arc[_PLANE + 2] = flip * moment
        arc[_JUMP] = jump
        if not (
            _place(events[start], ends[0], dx, dy, flip * dz)
            and _place(events[start ^ 1], ends[1], ex, ey, flip * ez)
        ):
            return -1
        count += 1
    for a in range(count):
        arcs[a, _FINISH] = events[2 * a + 1, _TURN]
        span = events[2 * a + 1, _TURN] - events[2 * a, _TURN]
        span += 8 * (span < 0)
        if span == 0 or span > 6:  # Its ends are tied, so it lies in a meridian that is in doubt.
            arcs[a, _JUMP] = 0
    horizon = arcs[count]
    horizon[_PLANE] = normal[0]
    horizon[_PLANE + 1] = normal[1]
    horizon[_PLANE + 2] = flip * normal[2]
    horizon[_JUMP] = _BELOW_HORIZON
    horizon[_FINISH] = -1
    return count if abs(normal[2]) >= _UPRIGHT else -1


@inner_kernel
def _place(event: Array, vertex: int, x: float, y: float, z: float) -> bool:
    """Fill in the event of a vertex at (x, y, z) from the point. False if rounding makes it unreliable.

    The turn is a pseudo-angle, which grows with the longitude and needs no arctangent.
    """
    out = max(abs(x), abs(y))
    turn = (1 if x > 0 else 5) + y / x if abs(x) >= abs(y) else (3 if y > 0 else 7) - x / y
    event[_TURN] = turn if turn < 8 else 0.0
    event[_HEIGHT] = z / out
    event[_VERTEX] = vertex
    event[_ERROR] = _X_ERROR / out
    # A vertex on the border of two lunes would leave its mark in only one of them.
    return out >= _NEAR_AXIS and abs(abs(x) - abs(y)) > _TIE * out


@kernel
def _sort(events: Array, count: int, orders: Array) -> None:
    """Sort the events by their turns, into `orders[0]`.

    An LSD radix sort orders them by the leading three bytes of the turn. An insertion sort then finishes the
    few that agree in those.
    """
    starts = orders[2]
    for i in range(count):
        orders[1, i] = int(events[i, _TURN] * 2**21) << 32 | i
    for byte in range(3):
        source = orders[1 - byte % 2]
        target = orders[byte % 2]
        shift = 32 + 8 * byte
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
        event = order[i] & 0xFFFFFFFF
        k = i
        while k and events[order[k - 1], _TURN] > events[event, _TURN]:
            order[k] = order[k - 1]
            k = k - 1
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

    This is the plane sweep's main loop. The events are the arcs' ends, and the strip between two events is a
    *slab*. Crossings are not queued as events: the active list is short, so each slab is checked for arcs
    that have changed order, and only then does `_cross` go through it.

    The first `size` of `active` are the arcs on the meridian, from the pole on.
    """
    count = len(queue) // 2
    size = 0
    done = 0
    for a in range(count + 1):
        if a == count or (arcs[a, _JUMP] != 0 and events[2 * a, _TURN] > arcs[a, _FINISH]):
            active[size] = a
            size = size + 1
    for lune in range(4):
        first = used
        left = -1.0
        changed = True
        for k in range(size):
            _enter(arcs, _at(active, k), lune, left)
        while True:
            # The next events, at one turn. Only at a vertex that is alone there are arcs known to meet.
            turn = events[_at(queue, done), _TURN] if done < len(queue) else 8.0
            inside = turn < 2 * lune + 2
            end = done
            right, vertex = (turn - 2 * lune - 1, _at(queue, done)) if inside else (1.0, -1)
            while inside and end < len(queue) and events[_at(queue, end), _TURN] == turn:
                vertex = (
                    vertex if events[_at(queue, end), _VERTEX] == events[_at(queue, done), _VERTEX] else -1
                )
                end += 1
            after = min(events[_at(queue, end), _TURN] - 2 * lune - 1 if end < len(queue) else 1.0, 1.0)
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
            kept = ending if vertex >= 0 and not changed else 0
            place = size
            ended = 0
            last = 0
            for k in range(kept, size):
                a = _at(active, k)
                if arcs[a, _FINISH] == turn:
                    used = _close(arcs, a, right, arcs[a, _RIGHT], pieces, used)
                    place = kept
                    ended = ended + 1
                    last = int(a)
                else:
                    active[np.uint64(kept)] = a
                    kept = kept + 1
            # Start the new ones in their place. Mostly one carries on from another, and nothing else changes.
            size = kept
            changed = True
            for k in range(done, end):
                a = queue[k] // 2
                if queue[k] % 2 or arcs[a, _JUMP] == 0:
                    continue
                _enter(arcs, a, lune, right)
                arcs[a, _RIGHT] = height if vertex >= 0 else arcs[a, _RIGHT]
                if vertex >= 0 and end == done + 2 and ended == 1 and arcs[a, _JUMP] == arcs[last, _JUMP]:
                    arcs[a, _STATE] = arcs[last, _STATE]
                    arcs[a, _FROM_X] = right
                    arcs[a, _FROM_Y] = height
                    changed = False
                for j in range(size, place, -1):
                    active[np.uint64(j)] = _at(active, j - 1)
                active[place] = a
                size = size + 1
            if vertex < 0:
                used = _append(pieces, used, right, -1e30, right, 1e30, 0.0)
            left = right
            done = end
        for k in range(size):
            used = _close(arcs, _at(active, k), 1.0, arcs[_at(active, k), _RIGHT], pieces, used)
        sizes[lune] = used - first
    return used


@inner_kernel
def _enter(arcs: Array, a: int, lune: int, x: float) -> None:
    """Set up an arc's straight line in this lune, for a sweep that stands at x."""
    p = arcs[a, _PLANE]
    q = arcs[a, _PLANE + 1]
    out, across = (p, q) if lune % 2 == 0 else (q, -p)
    scale = (-1.0 if lune < 2 else 1.0) / arcs[a, _PLANE + 2]
    arcs[a, _SLOPE] = across * scale
    arcs[a, _BASE] = out * scale
    arcs[a, _OWN_SHIFT] = _SHIFT if arcs[a, _JUMP] > 0 else -_SHIFT
    arcs[a, _RIGHT] = _shifted(arcs, a, x)
    arcs[a, _STATE] = _HIDDEN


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
    slips = False
    crossing = False
    ending = size
    before = -np.inf
    for k in range(size):
        a = _at(active, k)
        ends = arcs[a, _FINISH] == turn
        y = _shifted(arcs, a, x)
        y = height if ends else y
        arcs[a, _LEFT] = arcs[a, _RIGHT]
        arcs[a, _RIGHT] = y
        slips |= (not ends) & (abs(arcs[a, _SLOPE]) * error > _SLIP)
        crossing = crossing | (before > y)
        before = y
        ending = min(ending, k if ends else size)
    return slips, crossing, 0 if crossing else ending


@inner_kernel
def _cross(
    arcs: Array, active: Array, size: int, faces: int, left: float, right: float, pieces: Array, used: int
) -> int:
    """Go through the slab from crossing to crossing. A piece ends wherever its arc's kind changes.

    The active list is put in order by insertion sort. Then the two neighbours that cross first are swapped,
    again and again, and the count of faces along the meridian is summed anew after each swap.
    """
    # Their order just inside its left side.
    for i in range(1, size):
        a = _at(active, i)
        k = i
        while k and arcs[_at(active, k - 1), _LEFT] >= arcs[a, _LEFT]:
            if (
                arcs[_at(active, k - 1), _LEFT] == arcs[a, _LEFT]
                and arcs[_at(active, k - 1), _RIGHT] <= arcs[a, _RIGHT]
            ):
                break
            active[np.uint64(k)] = _at(active, k - 1)
            k = k - 1
        active[np.uint64(k)] = a
    share = 0.0
    while True:
        number = float(faces)
        swap = 0
        soonest = 2.0
        before = -np.inf
        for k in range(size):
            a = _at(active, k)
            was_open = number <= 0
            number = number + arcs[a, _JUMP]
            state = float(int(number <= 0) - int(was_open)) if was_open | (number <= 0) else _HIDDEN
            if state != arcs[a, _STATE]:
                x = min(left + share * (right - left), right)
                y = (1 - share) * arcs[a, _LEFT] + share * arcs[a, _RIGHT]
                used = _close(arcs, a, x, y, pieces, used)
                arcs[a, _STATE] = state
                arcs[a, _FROM_X] = x
                arcs[a, _FROM_Y] = y
            if before > arcs[a, _RIGHT]:
                gap = max(arcs[a, _LEFT] - arcs[_at(active, k - 1), _LEFT], 0.0)
                meeting = gap / (gap + (before - arcs[a, _RIGHT]))
                swap, soonest = (k, meeting) if meeting < soonest else (swap, soonest)
            before = arcs[a, _RIGHT]
        if not swap:
            return used
        active[swap - 1], active[swap] = active[swap], active[swap - 1]
        share = max(share, soonest)


@inner_kernel
def _close(arcs: Array, a: int, x: float, y: float, pieces: Array, used: int) -> int:
    if arcs[a, _STATE] == _HIDDEN:
        return used
    return _append(pieces, used, arcs[a, _FROM_X], arcs[a, _FROM_Y], x, y, arcs[a, _STATE])


@inner_kernel
def _append(pieces: Array, used: int, x0: float, y0: float, x1: float, y1: float, kind: float) -> int:
    if used < len(pieces):
        pieces[used, X0] = x0
        pieces[used, Y0] = y0
        pieces[used, X1] = x1
        pieces[used, Y1] = y1
        pieces[used, KIND] = kind
    return used + 1


@inner_kernel
def _finish(pieces: Array, first: int, end: int, flip: float) -> None:
    """Undo the mirror, and note the reaches."""
    reach = 1.0
    for i in range(end - 1, first - 1, -1):
        pieces[i, Y0] *= flip
        pieces[i, Y1] *= flip
        pieces[i, KIND] *= flip
        reach = min(reach, pieces[i, X0])
        pieces[i, REACH] = reach
