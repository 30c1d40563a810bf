"""The hinges that may be folds or borders above a point's horizon. The sweep decides about each.

A hinge that is kept in vain does no harm, so this works in float32, with a margin for its rounding.
"""

from typing import Any

import numpy as np

from explorer.base.arrays import Array
from explorer.base.kernel import inner_kernel, kernel, vector_kernel
from explorer.shadows.skies.occluders import Occluders

# In the unit ball float32 puts under 2e-6 into a depth or a height, and the sweep's own limits are far less.
_MARGIN = 1e-5
_GROUP = 16
_ROWS = 14
Ball = tuple[Any, Any, Any, Any]


@kernel
def possible_arcs(occluders: Occluders, points: Array, normals: Array) -> tuple[Array, Array]:
    """Where each point's hinges start (N + 1,), and those hinges in order. Compact runs are fastest.

    This is hierarchical culling of silhouette edges with bounding spheres. The hinges are culled for a sphere
    around all the points, what is left for a sphere around each group of 16, and that for each point. The
    last two steps also drop hinges below the horizon, with a second sphere around the normals.
    """
    shared, whole = _shared_hinges(occluders, points)
    capacity = len(shared) + 1
    marks = np.empty(capacity, np.uint8)
    wanted = np.empty(capacity, np.uint32)
    hinges = np.empty(capacity, np.uint32)
    table = np.empty((_ROWS, capacity), np.float32)
    starts = np.zeros(len(points) + 1, np.int64)
    found = np.empty(1024 * len(points), np.uint32)
    for first in range(0, len(points), _GROUP):
        # Those of a group of points, as a table of their own.
        last = min(first + _GROUP, len(points))
        size = _select(
            whole, len(shared), _ball(points[first:last]), _ball(normals[first:last]), marks, wanted
        )
        for k in range(size):
            hinges[k] = shared[wanted[k]]
        for row in range(_ROWS):
            for k in range(size):
                table[row, k] = whole[row, wanted[k]]
        # Those of each point.
        for i in range(first, last):
            count = _select(table, size, _ball(points[i : i + 1]), _ball(normals[i : i + 1]), marks, wanted)
            starts[i + 1] = starts[i] + count
            if starts[i + 1] > len(found):
                larger = np.empty(2 * starts[i + 1], np.uint32)
                for k in range(starts[i]):
                    larger[k] = found[k]
                found = larger
            for k in range(count):
                found[starts[i] + k] = hinges[wanted[k]]
    return starts, found


@inner_kernel
def _ball(points: Array) -> Ball:
    """A centre, and a radius that holds the points with a margin for rounding."""
    x = 0.0
    y = 0.0
    z = 0.0
    square = 0.0
    for i in range(len(points)):
        x = x + points[i, 0]
        y = y + points[i, 1]
        z = z + points[i, 2]
    x = x / len(points)
    y = y / len(points)
    z = z / len(points)
    for i in range(len(points)):
        square = max(square, (points[i, 0] - x) ** 2 + (points[i, 1] - y) ** 2 + (points[i, 2] - z) ** 2)
    return np.float32(x), np.float32(y), np.float32(z), np.float32(np.sqrt(square) + _MARGIN)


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
    x = table[row, i] - ball[0]
    y = table[row + 1, i] - ball[1]
    z = table[row + 2, i] - ball[2]
    height = x * normals[0] + y * normals[1] + z * normals[2] + ball[3]
    return (height > np.float32(0)) | (height * height < normals[3] * normals[3] * (x * x + y * y + z * z))


@kernel
def _shared_hinges(occluders: Occluders, points: Array) -> tuple[Array, Array]:
    """Those that may fold for any of the points, and a table (14, n) of their two planes and two ends."""
    planes = occluders.hinge_planes
    ball = _ball(points)
    hinges = np.empty(len(planes) + 1, np.uint32)
    count = np.uint64(0)
    for i in range(len(planes)):
        hinges[count] = i
        count += np.uint64(_may_fold(planes.T, i, ball))
    table = np.empty((_ROWS, np.int64(count)), np.float32)
    for i in range(count):
        for row in range(8):
            table[row, i] = planes[hinges[i], row]
        for end in range(2):
            for k in range(3):
                table[8 + 3 * end + k, i] = occluders.points[occluders.ends[hinges[i], end], k]
    return hinges[:count], table


@vector_kernel
def _select(table: Array, size: int, ball: Ball, normals: Ball, marks: Array, wanted: Array) -> int:
    """Put in `wanted` the columns whose hinges may be arcs above a horizon, and count them.

    The tests run in one loop with no branch, which compiles to SIMD. A second loop is the stream compaction.
    """
    for i in range(size):
        rises = _may_rise(table, 8, i, ball, normals) | _may_rise(table, 11, i, ball, normals)
        marks[i] = rises & _may_fold(table, i, ball)
    count = 0
    for i in range(size):
        wanted[np.uint32(count)] = i
        count += marks[i]
    return count
