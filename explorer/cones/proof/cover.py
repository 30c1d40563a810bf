"""The cells of a proof of δ, as they stand, for showing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array
from explorer.base.cached import cached
from explorer.shadows.skies.chart import LightCells

OPEN, PROVED, SPLIT = range(3)
FINEST_SHOWN = 128
"""A cell of this side stands for all that it is split into."""


@dataclass(frozen=True, eq=False)
class Cover:
    """Cells that cover the sphere of lights once."""

    cells: Array
    """(N, 4) int16: each one's side, lune, column and row on the chart."""
    proved: Array
    """(N,) bool"""
    lights: Array
    """(n, 3): the cone's lights so far, in the order in which they were added."""

    @staticmethod
    def of(groups: list[tuple[LightCells, Array]], lights: Array) -> Cover:
        """From cells of one size at a time, with the state of each."""
        cells = np.concatenate([np.column_stack(np.broadcast_arrays(*group)) for group, _ in groups])
        states = np.concatenate([state for _, state in groups])
        return Cover(cells[states != SPLIT].astype(np.int16), states[states != SPLIT] == PROVED, lights)

    @cached
    def corners(self) -> Array:
        """(N, 4, 3) unit vectors in the mesh's coordinates, in order around each cell."""
        corners = np.empty((len(self.cells), 4, 3))
        for side in np.unique(self.cells[:, 0]):
            alike = self.cells[:, 0] == side
            corners[alike] = LightCells(int(side), *self.cells[alike, 1:].T.astype(int)).corners()
        return corners
