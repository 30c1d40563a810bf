"""The paper's grid of lights in spherical coordinates, and its pairs of neighbours."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array
from explorer.base.errors import InputError

FINEST_STEP = 0.1
COARSEST_STEP = 90.0
EAST = 0
NORTH = 1


class GridPosition(NamedTuple):
    """A pair: the light in a row and a column, and its neighbour to the `EAST` or the `NORTH`."""

    side: int
    row: int
    column: int


@dataclass(frozen=True)
class Grid:
    """Azimuth and elevation from the camera, in degrees. Row 0 is the south pole.

    Figures for the pairs are arrays of `shape`, in which the pole has no pairs to the east.
    """

    rows: int

    @staticmethod
    def with_step(step: float) -> Grid:
        """The step is shortened, if need be, to divide 180°."""
        if not FINEST_STEP <= step <= COARSEST_STEP:
            raise InputError(
                f"the step must be from {FINEST_STEP:g} to {COARSEST_STEP:g} degrees, not {step}"
            )
        return Grid(math.ceil(180 / step - 1e-9))

    @property
    def step(self) -> float:
        return 180 / self.rows

    @property
    def shape(self) -> tuple[int, int, int]:
        return 2, self.rows, 2 * self.rows

    @property
    def pairs(self) -> int:
        return 2 * self.rows * (2 * self.rows - 1)

    @property
    def distances(self) -> Array:
        """(2, rows, 1): Δ."""
        rings = np.sin(np.radians(self.step * np.arange(self.rows)))
        return 2 * math.sin(math.radians(self.step) / 2) * np.stack([rings, np.ones(self.rows)])[..., None]

    def angles(self, row: ArrayLike, column: ArrayLike) -> tuple[Array, Array]:
        return self.step * np.asarray(column) - 180, self.step * np.asarray(row) - 90

    def nearest(self, azimuth: ArrayLike, elevation: ArrayLike) -> tuple[Array, Array]:
        """The row and the column at these angles. The north pole is row `rows`."""
        row, column = (np.rint(angle / self.step) for angle in (np.add(elevation, 90), np.add(azimuth, 180)))
        return np.clip(row, 0, self.rows).astype(int), column.astype(int) % (2 * self.rows)

    def ends(self, place: GridPosition) -> tuple[Array, Array]:
        """The two azimuths and the two elevations of a pair."""
        side, row, column = place
        return self.angles([row, row + (side == NORTH)], [column, column + (side == EAST)])

    def place(self, index: int) -> GridPosition:
        """From an index into a flattened array."""
        return GridPosition(*map(int, np.unravel_index(index, self.shape)))
