"""The point lights that stand in for an environment map, for every count at once.

This is a variance-minimising median cut (Viriyothai and Debevec, 2009) on summed-area tables. The cell with
the largest energy × angular spread is cut in two, again and again. A cell's light is its vector irradiance
∫ L(u) u du, which is exact for a point that sees the whole cell in front of it.
"""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.base.srgb import luminance
from explorer.scene.equirectangular import pixel_directions, solid_angles
from explorer.scene.point_lights import PointLights

_NOISE = 1e-12
"""Differences of a summed-area table below this share of its total are rounding errors."""


class _MapCell(NamedTuple):
    top: int
    bottom: int
    left: int
    right: int


@dataclass(frozen=True, eq=False)
class LightTree:
    """Every cell that was ever made, in order: the whole map, and then two for each cut."""

    cells: PointLights
    cut_at: Array
    """The count of lights from which on each cell is replaced by its halves."""

    def lights(self, count: int) -> PointLights:
        """In the map's frame, strongest first. They are fewer if the map has too few lit pixels."""
        chosen = np.flatnonzero(self.cut_at[: 2 * count - 1] > count)
        chosen = chosen[np.argsort(-self.cells.weights[chosen], kind="stable")]
        return PointLights(self.cells.directions[chosen], self.cells.colours[chosen])


def light_tree(pixels: Array, most: int) -> LightTree:
    """For a map (H, 2H, 3), and up to `most` lights."""
    table = _summed_area_table(pixels)
    noise = _NOISE * table[-1, -1, 3:].sum()
    cells = [_MapCell(0, pixels.shape[0], 0, pixels.shape[1])]
    sums = [table[-1, -1]]
    cut_at = np.full(2 * most - 1, np.inf)
    waiting = [(0.0, 0)]
    for count in range(2, most + 1):
        if not waiting:
            break
        index = heapq.heappop(waiting)[1]
        cut_at[index] = count
        for half in _halves(table, cells[index]):
            total = _sum(table, half)
            can_be_cut = half.bottom - half.top > 1 or half.right - half.left > 1
            if can_be_cut and total[3:].sum() > noise:
                heapq.heappush(waiting, (-_urgency(total), len(cells)))
            cells.append(half)
            sums.append(total)
    return LightTree(_lights(np.array(sums), noise), cut_at[: len(cells)])


def _summed_area_table(pixels: Array) -> Array:
    """(H + 1, 2H + 1, 6): of the luminance's vector irradiance, and of the energy in each channel."""
    height = len(pixels)
    table = np.zeros((height + 1, 2 * height + 1, 6))
    energy = pixels * solid_angles(height)
    table[1:, 1:, :3] = luminance(energy)[..., None] * pixel_directions(height)
    table[1:, 1:, 3:] = energy
    np.cumsum(table, axis=0, out=table)
    return np.cumsum(table, axis=1, out=table)


def _sum(table: Array, cell: _MapCell) -> Array:
    top, bottom, left, right = cell
    return table[bottom, right] - table[top, right] - table[bottom, left] + table[top, left]


def _urgency(total: Array) -> float:
    """Energy × angular spread. The channels count alike here, so that a blue sky gets its share of lights."""
    x, y, z, red, green, blue = total.tolist()
    grey = float(luminance(total[3:]))
    return (red + green + blue) * math.sqrt(max(1 - math.hypot(x, y, z) / grey, 0)) if grey > 0 else 0.0


def _halves(table: Array, cell: _MapCell) -> tuple[_MapCell, _MapCell]:
    """Cut where the halves' vectors are longest, which leaves the least variance of directions."""
    top, bottom, left, right = cell
    row, by_row = _best_cut(table[top : bottom + 1, right, :3] - table[top : bottom + 1, left, :3])
    column, by_column = _best_cut(table[bottom, left : right + 1, :3] - table[top, left : right + 1, :3])
    if by_row > by_column:
        return cell._replace(bottom=top + row), cell._replace(top=top + row)
    return cell._replace(right=left + column), cell._replace(left=left + column)


def _best_cut(running: Array) -> tuple[int, float]:
    """From the running sums of vectors across a cell: where to cut, and the two lengths' sum."""
    if len(running) < 3:
        return 0, -1.0
    scores = lengths(running[1:-1] - running[0]) + lengths(running[-1] - running[1:-1])
    best = int(scores.argmax())
    return best + 1, float(scores[best])


def _lights(sums: Array, noise: float) -> PointLights:
    sizes = lengths(sums[:, :3])
    energy = np.maximum(sums[:, 3:], 0)
    grey = luminance(energy)
    lit = (sizes > noise) & (grey > 0)
    directions = np.tile([0.0, 0.0, 1.0], (len(sums), 1))
    directions[lit] = sums[lit, :3] / sizes[lit, None]
    colours = np.zeros_like(energy)
    colours[lit] = energy[lit] * (sizes[lit] / grey[lit])[:, None]
    return PointLights(directions, colours)
