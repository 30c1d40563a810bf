"""A few segments or rays against many boxes or triangles.

Repairs use this instead of Embree: it finds every hit, in float64, and gives one answer on all machines.
"""

from collections.abc import Iterator

import numpy as np

from explorer.base.arrays import Array

_FAN = 4
_BATCH = 20_000
# Boxes are kept in float32, and grown by more than its rounding.
_MARGIN = 3e-7


class BoxTree:
    def __init__(self, low: Array, high: Array) -> None:
        """Each is (3, N), inside the unit frame."""
        self._order = np.argsort(_along_z_curve((low + high) / 2))
        level = np.concatenate([low, -high], dtype=np.float32).take(self._order, axis=1)
        level -= _MARGIN
        self._levels: list[Array] = []
        while not self._levels or level.shape[1] > 1:
            level = np.pad(level, ((0, 0), (0, -level.shape[1] % _FAN)), constant_values=np.nan)
            self._levels.append(level.reshape(6, -1, _FAN))
            level = np.fmin.reduce([level[:, child::_FAN] for child in range(_FAN)])

    def crossings(self, starts: Array, spans: Array) -> Iterator[tuple[Array, Array]]:
        """Batches of (segments, boxes) that meet. Segments run from `starts` (N, 3) to `starts + spans`."""
        starts = starts.T.copy()
        slowness = 1 / np.where(abs(spans) < 1e-30, 1e-30, spans).T.copy()
        pending = [(len(self._levels) - 1, np.arange(len(spans)), np.zeros(len(spans), int))]
        while pending:
            level, segments, nodes = pending.pop()
            if len(nodes) > _BATCH:
                pending.append((level, segments[_BATCH:], nodes[_BATCH:]))
                segments = segments[:_BATCH]
                nodes = nodes[:_BATCH]
            boxes = self._levels[level].take(nodes, axis=1)
            start = starts.take(segments, axis=1)[..., None]
            pace = slowness.take(segments, axis=1)[..., None]
            one = (boxes[:3] - start) * pace
            other = (-boxes[3:] - start) * pace
            enters = np.minimum(one, other).max(axis=0)
            leaves = np.maximum(one, other).min(axis=0)
            rows, children = np.nonzero(np.maximum(enters, 0) <= np.minimum(leaves, 1))
            if level:
                pending.append((level - 1, segments[rows], nodes[rows] * _FAN + children))
            else:
                yield segments[rows], self._order[nodes[rows] * _FAN + children]


def _along_z_curve(positions: Array) -> Array:
    bits = np.arange(10, dtype=np.int64)
    spread = (np.arange(1024)[:, None] >> bits & 1) @ (1 << 3 * bits)
    cells = ((np.clip(positions, -1, 1) + 1) * (2**19 - 1)).astype(np.int32)
    x, y, z = (spread[row >> 10] << 30 | spread[row & 1023] for row in cells)
    return x | y << 1 | z << 2


class TriangleTree:
    def __init__(self, points: Array, faces: Array) -> None:
        self._points = points
        self._faces = faces
        columns = np.array(points.T, np.float32, order="C")
        a, b, c = (columns.take(faces[:, corner], axis=1) for corner in range(3))
        self._boxes = BoxTree(np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c))

    def hits(self, origins: Array, directions: Array) -> Iterator[tuple[Array, Array]]:
        """Batches of (rays, faces) that meet, for unit `directions` in the unit frame."""
        for rays, faces in self._boxes.crossings(origins, 2.1 * directions):
            a, b, c = (self._points[self._faces[faces, corner]] - origins[rays] for corner in range(3))
            normals = np.cross(a, b), np.cross(b, c), np.cross(c, a)
            sides = np.einsum("knx,nx->kn", normals, directions[rays])
            met = (sides * np.einsum("nx,nx->n", normals[0], c) > 0).all(axis=0)
            yield rays[met], faces[met]
