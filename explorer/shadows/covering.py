"""Shadow rays of a distant light, in float32: which points lie beneath faces, as the light sees them.

This is packet traversal of a BVH, with SIMD. Points come in packets, or *runs*, of `SIMD_WIDTH`, and faces in
*clusters* of as many. A whole number is a mask with a bit for each point of a run. For each light the BVH is
refitted around the faces that are turned one way, and each run goes down it together. In the light's frame
x and y run across the light, and a larger z is nearer to it.

A box is the least x, y, −x, −y and −z of what it holds, so that every test of it is a ≤.
"""

from typing import Any

import numpy as np

from explorer.base.arrays import Array
from explorer.base.kernel import inner_kernel, kernel
from explorer.base.simd import (
    SIMD_WIDTH,
    SimdFloats,
    every,
    greater,
    least,
    lesser,
    load,
    store,
    trailing_zeros,
    where,
)
from explorer.shadows.light_bvh import LightBVH

BOX = 5
_DEEPEST = 8
Triple = tuple[SimdFloats, SimdFloats, SimdFloats]
Box = tuple[Any, Any, Any, Any, Any]


@kernel
def shade(responses: Array, frame: Array, values: Array, facing: Array) -> None:
    """Fill in response·u (runs, SIMD_WIDTH) where that is positive, else 0, and which points those are."""
    zero = every(0.0)
    for run in range(len(responses)):
        value = _along(frame, 2, responses, 3 * run)
        facing[run] = zero < value
        store(values, run, greater(value, zero))


@kernel
def negate(values: Array, chosen: Array) -> None:
    """Change the sign of the `values` whose bits are set in `chosen`."""
    for run in range(len(chosen)):
        value = load(values, run)
        store(values, run, where(chosen[run], every(0.0) - value, value))


@kernel
def fit_leaves(
    corners: Array, normals: Array, frame: Array, turned: float, boxes: Array, chosen: Array
) -> None:
    """Choose each cluster's faces whose n·u has the sign of `turned`, or any for 0, and box them.

    This is back-face culling, 16 faces at once. The boxes are the lanes of the BVH's lowest level. `chosen`
    (clusters, 2) gets the chosen faces, and those of them that are turned toward the light.
    """
    zero = every(0.0)
    for cluster in range(len(corners)):
        cosines = _along(frame, 2, normals, 3 * cluster)
        toward = (zero < cosines) * (turned >= 0)
        bits = toward | (cosines < zero) * (turned <= 0)
        chosen[cluster, 0] = bits
        chosen[cluster, 1] = toward
        if bits:
            box = _around(bits, _face_boxes(_corners(frame, corners, cluster)))
            for k in range(BOX):
                boxes[cluster // SIMD_WIDTH, k, cluster % SIMD_WIDTH] = box[k]


@kernel
def beneath(
    corners: Array,
    bvh: LightBVH,
    frame: Array,
    chosen: Array,
    points: Array,
    wanted: Array,
    found: Array,
    counts: Array,
) -> None:
    """Fill `found` with those `wanted` points that have a face of `fit_leaves` above them.

    This is a depth-first, any-hit BVH traversal for a packet of parallel rays. The box around the run is
    tested against a node's 16 children at once, and each child that passes against the run's 16 points at
    once. A point leaves the packet at its first hit.

    If there are `counts` (runs, SIMD_WIDTH), every such face is counted there instead.
    """
    boxes, levels = bvh
    stack = np.empty((_DEEPEST * SIMD_WIDTH, 2), np.int64)
    placed = np.empty((9, SIMD_WIDTH), np.float32)
    for run in range(len(points)):
        left = wanted[run]
        if left:
            # The run in the light's frame, and its box.
            point = _place(frame, points, 3 * run)
            limits = _limits(left, point)
            # Down the BVH, from its root, until every point is covered.
            stack[0, 0] = len(levels) - 2
            stack[0, 1] = 0
            size = 1
            while (size != 0) & (left != 0):
                size -= 1
                level = stack[size, 0]
                node = stack[size, 1]
                at = levels[level] + node
                children = _meeting(_node_boxes(boxes, at), limits)
                while children:
                    slot = trailing_zeros(children)
                    children &= children - 1
                    # A run's box may be mostly empty, so only its points decide.
                    under = left & _under(boxes, at, slot, point)
                    child = SIMD_WIDTH * node + slot
                    if under and level:
                        stack[size, 0] = level - 1
                        stack[size, 1] = child
                        size = size + 1
                    elif under:
                        # A cluster: test those of its faces that meet the run's box.
                        faces = _corners(frame, corners, child)
                        near = chosen[child, 0] & _meeting(_face_boxes(faces), limits)
                        _keep(placed, faces, chosen[child, 1])
                        left &= ~_cover(placed, near, point, under, counts, run)
        found[run] = wanted[run] & ~left


@inner_kernel
def _along(frame: Array, axis: Any, vectors: Array, row: int) -> SimdFloats:
    x = load(vectors, row)
    y = load(vectors, row + 1)
    z = load(vectors, row + 2)
    return x * every(frame[axis, 0]) + y * every(frame[axis, 1]) + z * every(frame[axis, 2])


@inner_kernel
def _place(frame: Array, vectors: Array, row: int) -> Triple:
    """Three rows in the light's frame."""
    # Each plain number would compile `_along` again.
    x = np.int64(0)
    y = np.int64(1)
    z = np.int64(2)
    return _along(frame, x, vectors, row), _along(frame, y, vectors, row), _along(frame, z, vectors, row)


@inner_kernel
def _corners(frame: Array, corners: Array, cluster: int) -> tuple[Triple, Triple, Triple]:
    row = 9 * cluster
    return _place(frame, corners, row), _place(frame, corners, row + 3), _place(frame, corners, row + 6)


@inner_kernel
def _face_boxes(faces: tuple[Triple, Triple, Triple]) -> Box:
    a, b, c = faces
    zero = every(0.0)
    return (
        lesser(lesser(a[0], b[0]), c[0]),
        lesser(lesser(a[1], b[1]), c[1]),
        zero - greater(greater(a[0], b[0]), c[0]),
        zero - greater(greater(a[1], b[1]), c[1]),
        zero - greater(greater(a[2], b[2]), c[2]),
    )


@inner_kernel
def _node_boxes(boxes: Array, node: int) -> Box:
    row = BOX * node
    return (
        load(boxes, row),
        load(boxes, row + 1),
        load(boxes, row + 2),
        load(boxes, row + 3),
        load(boxes, row + 4),
    )


@inner_kernel
def _around(bits: int, boxes: Box) -> Box:
    """One box around those of some lanes."""
    nothing = every(np.inf)
    return (
        least(where(bits, boxes[0], nothing)),
        least(where(bits, boxes[1], nothing)),
        least(where(bits, boxes[2], nothing)),
        least(where(bits, boxes[3], nothing)),
        least(where(bits, boxes[4], nothing)),
    )


@inner_kernel
def _limits(bits: int, point: Triple) -> Box:
    """What a box's entries may not exceed, if it is to be above any of these points."""
    x, y, z = point
    zero = every(0.0)
    box = _around(bits, (zero - x, zero - y, x, y, z))
    return -box[0], -box[1], -box[2], -box[3], -box[4]


@inner_kernel
def _meeting(boxes: Box, limits: Box) -> int:
    across = (boxes[0] <= every(limits[0])) & (boxes[2] <= every(limits[2]))
    return (
        across
        & (boxes[1] <= every(limits[1]))
        & (boxes[3] <= every(limits[3]))
        & (boxes[4] <= every(limits[4]))
    )


@inner_kernel
def _under(boxes: Array, node: int, slot: int, point: Triple) -> int:
    """The points that are below the top of one box, and within its outline."""
    x, y, z = point
    at = np.uint64(node)
    k = np.uint64(slot)
    across = (every(boxes[at, 0, k]) <= x) & (x <= every(-boxes[at, 2, k]))
    return (
        across
        & (every(boxes[at, 1, k]) <= y)
        & (y <= every(-boxes[at, 3, k]))
        & (z <= every(-boxes[at, 4, k]))
    )


@inner_kernel
def _keep(placed: Array, faces: tuple[Triple, Triple, Triple], toward: int) -> None:
    """The faces' corners, clockwise as the light sees them."""
    a, b, c = faces
    for k in range(3):
        store(placed, k, a[k])
        store(placed, 3 + k, where(toward, c[k], b[k]))
        store(placed, 6 + k, where(toward, b[k], c[k]))


@inner_kernel
def _cover(placed: Array, faces: int, point: Triple, under: int, counts: Array, run: int) -> int:
    """The points of `under` that are beneath one of the `faces`. None, if they are to be counted.

    Each face is tested against all 16 points at once, by three edge functions as in a rasteriser. The same
    three numbers weight the corners' heights, which tells whether the face is above the point.
    """
    x, y, z = point
    zero = every(0.0)
    covered = 0
    while faces:
        k = np.uint64(trailing_zeros(faces))
        faces &= faces - 1
        # The corners from each point. Faces that share a side get opposite weights there, so leave no gap.
        ax = every(placed[0, k]) - x
        ay = every(placed[1, k]) - y
        az = every(placed[2, k]) - z
        bx = every(placed[3, k]) - x
        by = every(placed[4, k]) - y
        bz = every(placed[5, k]) - z
        cx = every(placed[6, k]) - x
        cy = every(placed[7, k]) - y
        cz = every(placed[8, k]) - z
        a = by * cx - bx * cy
        b = cy * ax - cx * ay
        c = ay * bx - ax * by
        # Inside the outline, and below the face.
        hits = under & (zero <= lesser(lesser(a, b), c)) & (zero < a * az + b * bz + c * cz)
        if len(counts):
            store(counts, run, load(counts, run) + where(hits, every(1.0), zero))
        else:
            covered |= hits
    return covered
