"""How many faces a ray crosses, in float64, or that rounding leaves this open."""

import numpy as np

from explorer.base.arrays import Array
from explorer.base.kernel import inner_kernel, kernel
from explorer.mesh.box_bvh import FAN
from explorer.shadows.skies.occluders import Occluders

UNKNOWN = -1
IN_PLANE = 1e-9
"""A point farther than this from a face's plane is surely on the side that is computed."""
# Over twice the rounding in a triple product of a unit vector and two differences in the unit ball.
_ON_EDGE = 5e-14


@kernel
def crossings(occluders: Occluders, origins: Array, directions: Array) -> Array:
    """(N,): the count or `UNKNOWN`, for `origins` and unit `directions` (N, 3) along the chart's axes."""
    counts = np.empty(len(origins), np.int64)
    stack = np.empty((32 * FAN, 2), np.int64)
    for ray in range(len(origins)):
        counts[ray] = _count(occluders, origins[ray], directions[ray], stack)
    return counts


@inner_kernel
def _count(occluders: Occluders, origin: Array, direction: Array, stack: Array) -> int:
    """The faces that one ray crosses, or `UNKNOWN`.

    This is a depth-first BVH traversal with an explicit stack. It counts all hits, so the order of the
    children does not matter.
    """
    boxes, levels = occluders.bvh
    count = 0
    size = 1
    stack[0, 0] = len(levels) - 2
    stack[0, 1] = 0
    while size:
        size -= 1
        level = stack[size, 0]
        node = stack[size, 1]
        if not _enters(boxes[levels[level] + node], origin, direction):
            continue
        below = levels[level] - levels[level - 1]
        for child in range(FAN * node, min(FAN * (node + 1), below)):
            if level > 1:
                stack[size, 0] = level - 1
                stack[size, 1] = child
                size = size + 1
                continue
            crossed = _crosses(occluders, child, origin, direction)
            if crossed == UNKNOWN:
                return UNKNOWN
            count += crossed
    return count


@inner_kernel
def _enters(box: Array, origin: Array, direction: Array) -> bool:
    """Whether a ray meets an axis-aligned box, by the slab test."""
    near = 0.0
    far = np.inf
    for k in range(3):
        inverse = 1 / (direction[k] if abs(direction[k]) > 1e-30 else 1e-30)
        one = (box[k] - origin[k]) * inverse
        other = (box[k + 3] - origin[k]) * inverse
        near = max(near, min(one, other))
        far = min(far, max(one, other))
    return near <= far


@inner_kernel
def _crosses(occluders: Occluders, face: int, origin: Array, direction: Array) -> int:
    """1 if the ray crosses the face, 0 if not, or `UNKNOWN`.

    The ray-triangle test is by three signed volumes, or Plücker's side test. As in a floating-point filter, a
    sign is trusted only where it is larger than its rounding could be.
    """
    plane = occluders.planes[face]
    depth = plane[0] * origin[0] + plane[1] * origin[1] + plane[2] * origin[2] + plane[3]
    # The line is inside if it turns the same way about all three sides.
    least = np.inf
    most = -np.inf
    for k in range(3):
        a = occluders.points[occluders.faces[face, k]]
        b = occluders.points[occluders.faces[face, (k + 1) % 3]]
        ax = a[0] - origin[0]
        ay = a[1] - origin[1]
        az = a[2] - origin[2]
        bx = b[0] - origin[0]
        by = b[1] - origin[1]
        bz = b[2] - origin[2]
        turn = (
            (ay * bz - az * by) * direction[0]
            + (az * bx - ax * bz) * direction[1]
            + (ax * by - ay * bx) * direction[2]
        )
        least = min(least, turn)
        most = max(most, turn)
    if least < -_ON_EDGE and most > _ON_EDGE:
        return 0
    if abs(depth) < IN_PLANE:
        return UNKNOWN
    # Ahead of the origin, that way is the sign of the depth.
    least = least if depth > 0 else -most
    return 1 if least > _ON_EDGE else 0 if least < -_ON_EDGE else UNKNOWN
