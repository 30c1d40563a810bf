"""The second pass of shadow mapping: the depth test of a point, as in resources/shaders/shadow_map.glsl."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array
from explorer.base.kernel import kernel
from explorer.shadows.mapping.depth_map import DEPTH_STEP, EMPTY, DepthMap
from explorer.shadows.mapping.options import ShadowMapOptions

_LONGEST = 1e6
"""In radii of the mesh. A bias or an offset beyond it changes nothing more, and could overflow."""


@dataclass(frozen=True, eq=False)
class DepthTest:
    """A tap is in shadow if the point's depth, less the `bias`, is greater than the stored depth.

    Lengths are in the unit frame. Outside the map nothing is in shadow.
    """

    depth_map: DepthMap
    bias: float
    normal_offset: float
    taps: int
    """Along one side."""

    @staticmethod
    def of(depth_map: DepthMap, options: ShadowMapOptions) -> DepthTest:
        lengths = options.bias, options.normal_offset
        bias, offset = (min(max(one / depth_map.mesh.radius, -_LONGEST), _LONGEST) for one in lengths)
        return DepthTest(depth_map, bias + DEPTH_STEP, offset, int(options.pcf))

    def looked_up(self, points: Array, normals: Array) -> Array:
        """(..., 3): the map coordinates of the lower left tap of points in the unit frame."""
        shift = (self.taps - 1) / 2
        return self.depth_map.coordinates(points + self.normal_offset * normals) - (shift, shift, 0)

    def tally(self, coordinates: Array, groups: Array, group_count: int, biases: Array) -> Array:
        """(groups, biases): how many of the points that were `looked_up` are in shadow under each bias.

        The `biases` rise, and take the place of this test's own. A point counts by its share of taps.
        """
        counts = np.zeros((group_count, len(biases) + 1), np.int64)
        _count_taps(coordinates, groups, self.depth_map.depths, self.taps, biases, counts)
        return counts[:, :0:-1].cumsum(axis=1)[:, ::-1] / self.taps**2


@kernel
def _count_taps(
    coordinates: Array, groups: Array, depths: Array, taps: int, biases: Array, counts: Array
) -> None:
    """A histogram for each group: its taps, by how many of the biases leave them in shadow."""
    size = len(depths)
    for k in range(len(coordinates)):
        column = int(min(max(np.floor(coordinates[k, 0]), -taps), size))
        row = int(min(max(np.floor(coordinates[k, 1]), -taps), size))
        for tap_row in range(max(row, 0), min(row + taps, size)):
            for tap_column in range(max(column, 0), min(column + taps, size)):
                stored = depths[tap_row, tap_column]
                gap = coordinates[k, 2] - stored
                if gap > biases[0] and stored < EMPTY / 2:
                    counts[groups[k], np.searchsorted(biases, gap)] += 1
