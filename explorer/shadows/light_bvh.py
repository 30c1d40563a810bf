"""The BVH in a light's frame, which exact shadows and shadow rays share.

Its topology is fixed with the mesh, and its boxes are refitted for each light. Every ray of a distant light
is then parallel to z, so a test of a box is a few comparisons. A node has `SIMD_WIDTH` children, whose boxes
it keeps as a structure of arrays, so that one SIMD comparison tests them all.

The static BVH of `mesh.box_bvh` could serve a light too, but its rays take 2.9 times as long as they do here,
refit included. Exact shadows put a face in each leaf. Shadow rays put 16 there and go down in packets, which
is 11 times as fast again, but only in float32. (Stanford bunny, 50,000 points, `benchmarks.alternatives`.)
"""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.kernel import kernel
from explorer.base.simd import SIMD_WIDTH, least, load


class LightBVH(NamedTuple):
    boxes: Array
    """(nodes, entries, SIMD_WIDTH) float32: the least x, y, −x, −y, and perhaps −z, of each node's children.

    With these signs every test is a ≤. A missing child is infinite, and meets nothing.
    """
    levels: Array
    """The first node of each level, leaves first, and then the number of nodes."""


def empty_light_bvh(levels: Array, entries: int) -> LightBVH:
    """The caller fills in the lowest level, and then calls `refit`."""
    return LightBVH(np.full((levels[-1], entries, SIMD_WIDTH), np.inf, np.float32), levels)


@kernel
def refit(bvh: LightBVH) -> None:
    """Fit the upper levels around the lowest, bottom-up. Each node's box is one lane of its parent."""
    boxes, levels = bvh
    entries = boxes.shape[1]
    for level in range(1, len(levels) - 1):
        for child in range(levels[level] - levels[level - 1]):
            for k in range(entries):
                row = entries * (levels[level - 1] + child) + k
                boxes[levels[level] + child // SIMD_WIDTH, k, child % SIMD_WIDTH] = least(load(boxes, row))
