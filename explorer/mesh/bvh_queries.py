"""A few segments or rays against many boxes or triangles, by a breadth-first BVH traversal in NumPy.

Repairs use this instead of Embree: it finds every hit, in float64, and gives one answer on all machines.

The boxes are in Morton order, since there are too few rays to repay a better tree. With the median splits of
`bvh.compact_order`, repairing a million triangles takes 10 to 14% longer (`benchmarks.alternatives`).
"""

from collections.abc import Iterator

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.box_bvh import FAN, box_bvh, triangle_boxes

_BATCH = 10_000
# Boxes are kept in float32, and grown by more than its rounding.
_MARGIN = 3e-7


class BoxQueries:
    def __init__(self, low: Array, high: Array) -> None:
        """Each is (N, 3), inside the unit frame."""
        self._order = morton_order((low + high) / 2)
        low, high = (corners.astype(np.float32).take(self._order, axis=0) for corners in (low, high))
        self._bvh = box_bvh(low - _MARGIN, high + _MARGIN)

    def crossings(self, starts: Array, spans: Array) -> Iterator[tuple[Array, Array]]:
        """Batches of (segments, boxes) that meet. Segments run from `starts` (N, 3) to `starts + spans`."""
        boxes, levels = self._bvh
        inverses = 1 / np.where(abs(spans) < 1e-30, 1e-30, spans)
        # Each entry pairs segments with nodes, whose children are on this level.
        pending = [(len(levels) - 3, np.arange(len(spans)), np.zeros(len(spans), int))]
        while pending:
            level, segments, nodes = pending.pop()
            if len(nodes) > _BATCH:
                pending.append((level, segments[_BATCH:], nodes[_BATCH:]))
                segments = segments[:_BATCH]
                nodes = nodes[:_BATCH]
            children = FAN * nodes + np.arange(FAN)[:, None]
            around = boxes.take(levels[level] + children, axis=0, mode="clip")
            met = _slab_test(around, starts[segments], inverses[segments])
            met &= children < levels[level + 1] - levels[level]
            rows, slots = np.nonzero(met.T)
            if level:
                pending.append((level - 1, segments[rows], children[slots, rows]))
            else:
                yield segments[rows], self._order[children[slots, rows]]


def _slab_test(boxes: Array, starts: Array, inverses: Array) -> Array:
    """(FAN, N): whether each of N segments meets each of its `boxes` (FAN, N, 6)."""
    enters = np.zeros(boxes.shape[:2])
    leaves = np.ones(boxes.shape[:2])
    for axis in range(3):
        one = (boxes[..., axis] - starts[:, axis]) * inverses[:, axis]
        other = (boxes[..., axis + 3] - starts[:, axis]) * inverses[:, axis]
        np.maximum(enters, np.minimum(one, other), out=enters)
        np.minimum(leaves, np.maximum(one, other), out=leaves)
    return enters <= leaves


def morton_order(positions: Array) -> Array:
    """Indices of `positions` (N, 3) in the unit frame, along the Z-order curve, as in a linear BVH."""
    bits = np.arange(10, dtype=np.int64)
    spread = (np.arange(1024)[:, None] >> bits & 1) @ (1 << 3 * bits)
    cells = ((np.clip(positions, -1, 1) + 1) * (2**19 - 1)).astype(np.int32)
    x, y, z = (spread[row >> 10] << 30 | spread[row & 1023] for row in cells.T)
    return np.argsort(x | y << 1 | z << 2)


class TriangleQueries:
    def __init__(self, points: Array, faces: Array) -> None:
        self._points = points
        self._faces = faces
        self._boxes = BoxQueries(*triangle_boxes(points.astype(np.float32), faces))

    def hits(self, origins: Array, directions: Array) -> Iterator[tuple[Array, Array]]:
        """Batches of (rays, faces) that meet, for unit `directions` in the unit frame."""
        for rays, faces in self._boxes.crossings(origins, 2.1 * directions):
            a, b, c = (self._points[self._faces[faces, corner]] - origins[rays] for corner in range(3))
            normals = np.cross(a, b), np.cross(b, c), np.cross(c, a)
            sides = np.einsum("knx,nx->kn", normals, directions[rays])
            met = (sides * np.einsum("nx,nx->n", normals[0], c) > 0).all(axis=0)
            yield rays[met], faces[met]
