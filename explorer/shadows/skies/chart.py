"""The sphere of lights as four *lunes* from pole to pole, on each of which a great arc is a straight line.

A direction in a lune is `out + x·across + y·pole`, with |x| ≤ 1. Its *height* is t = y / (1 + |y|).
At a `side` of N, a lune has N columns of equal x and 2N rows of equal t. Every such *cell* is a convex
quadrilateral with great arcs for sides.
"""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, lengths, tangents, unit

# Askew, so that no edge of a CAD part runs along a meridian.
_POLE = unit([0.31830989, 0.86602540, 0.38490018])
FRAME = np.stack([*tangents(_POLE), _POLE])
"""Rows: the chart's axes in the mesh's coordinates. Vectors in this package's kernels are along these."""

_OUT = np.array([[1.0, 0, 0], [0, 1, 0], [-1, 0, 0], [0, -1, 0]])
_ACROSS = np.roll(_OUT, -1, axis=0)

FAN = 4
"""A cell is split into so many columns and rows. Its child `FAN · column + row` is bit and index alike."""
CHILDREN = FAN * FAN
ROOT_SIDE = 2


class LightCells(NamedTuple):
    """Cells of one size."""

    side: int
    lunes: Array
    columns: Array
    rows: Array

    @staticmethod
    def roots() -> "LightCells":
        return LightCells(ROOT_SIDE, *np.indices((4, ROOT_SIDE, 2 * ROOT_SIDE)).reshape(3, -1))

    def children(self, cells: Array, which: Array) -> "LightCells":
        columns = FAN * self.columns[cells] + which // FAN
        rows = FAN * self.rows[cells] + which % FAN
        return LightCells(FAN * self.side, self.lunes[cells], columns, rows)

    def borders(self, parts: int = 1) -> tuple[Array, Array]:
        """x and t, each (n, parts + 1), of the lines that cut each cell into `parts` columns and rows."""
        steps = np.arange(parts + 1) / parts
        return 2 * (self.columns[:, None] + steps) / self.side - 1, (
            self.rows[:, None] + steps
        ) / self.side - 1

    def corners(self) -> Array:
        """(n, 4, 3) unit vectors in the mesh's coordinates, in order around each cell."""
        x, t = self.borders()
        return directions(self.lunes[:, None], x[:, [0, 1, 1, 0]], t[:, [0, 0, 1, 1]]) @ FRAME

    def centres(self) -> Array:
        """(n, 3) in the mesh's coordinates."""
        x, t = self.borders(2)
        return directions(self.lunes, x[:, 1], t[:, 1]) @ FRAME


def directions(lunes: Array, x: Array, t: Array) -> Array:
    """(..., 3) unit vectors along the chart's axes."""
    vectors = (_OUT[lunes] + x[..., None] * _ACROSS[lunes]) * (1 - abs(t))[..., None]
    vectors[..., 2] = t
    return vectors / lengths(vectors)[..., None]


def positions(lights: Array) -> tuple[Array, Array, Array]:
    """The lune, x and t of each of `lights` (n, 3), which are in the mesh's coordinates."""
    vectors = lights @ FRAME.T
    lunes = (vectors @ _OUT.T).argmax(axis=1)
    out, across = (np.einsum("nk,nk->n", vectors, axes[lunes]) for axes in (_OUT, _ACROSS))
    return lunes, across / np.where(out > 0, out, 1), vectors[:, 2] / (out + abs(vectors[:, 2]))


def cell_numbers(lights: Array, depth: int) -> Array:
    """(n,): the cell of each light after `depth` splits of the roots. Cell k's children follow 16 k."""
    lunes, x, t = positions(lights)
    side = ROOT_SIDE * FAN**depth
    columns = np.clip((x + 1) / 2 * side, 0, side - 1).astype(np.int64)
    rows = np.clip((t + 1) * side, 0, 2 * side - 1).astype(np.int64)
    size = FAN**depth
    numbers = (lunes * ROOT_SIDE + columns // size) * 2 * ROOT_SIDE + rows // size
    while size > 1:
        size //= FAN
        numbers = CHILDREN * numbers + FAN * (columns // size % FAN) + rows // size % FAN
    return numbers


def y_of(t: Array) -> Array:
    """The inverse of the height, infinite at and beyond the poles."""
    with np.errstate(divide="ignore"):
        return t / np.maximum(1 - abs(t), 0)
