"""The static bounding volume hierarchy (BVH) of axis-aligned boxes, which seams, skies and repairs share.

The tree is implicit and built bottom-up. The caller puts its boxes in an order in which neighbours are near
each other, and node i of each level holds nodes FAN·i to FAN·(i + 1) − 1 of the level below.

It serves rays of any direction. `shadows.light_bvh` serves only one, and refitting that for each ray would
take 500 times as long (Stanford bunny, `benchmarks.alternatives`).
"""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array

FAN = 8


class BoxBVH(NamedTuple):
    boxes: Array
    """(nodes, 6): lowest and highest corners. Level 0 is the given boxes, and the root is the last node."""
    levels: Array
    """The first node of each level, and then the number of nodes. There are at least two levels."""


def box_bvh(low: Array, high: Array) -> BoxBVH:
    """For the corners `low` and `high`, each (N, 3), whose precision it keeps."""
    levels = np.r_[0, len(low) + levels_of(len(low), FAN)]
    boxes = np.empty((levels[-1], 6), low.dtype)
    boxes[: len(low), :3] = low
    boxes[: len(low), 3:] = high
    for first, end, next_end in zip(levels, levels[1:], levels[2:], strict=False):
        starts = np.arange(0, end - first, FAN)
        boxes[end:next_end, :3] = np.minimum.reduceat(boxes[first:end, :3], starts)
        boxes[end:next_end, 3:] = np.maximum.reduceat(boxes[first:end, 3:], starts)
    return BoxBVH(boxes, levels)


def triangle_boxes(points: Array, faces: Array) -> tuple[Array, Array]:
    """The lowest and the highest corner of each face's box, each (F, 3)."""
    a, b, c = points.take(faces.T, axis=0)
    return np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)


def levels_of(count: int, fan: int) -> Array:
    """The first node of each level of a tree over `count` things, and then the number of nodes."""
    sizes = [-(-count // fan)]
    while sizes[-1] > 1:
        sizes.append(-(-sizes[-1] // fan))
    return np.r_[0, np.cumsum(sizes)]
