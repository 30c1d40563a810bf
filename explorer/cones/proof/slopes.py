"""A bound over every light u on the *slope* w·c / v·c, where c = ȳ[u] + α y_a and v = y_a / ‖y_a‖.

The method is branch and bound: bound the slope in each cell of the sphere of lights, and split the cells
whose bounds are too large.

If t is such a bound, then w − t v has no positive product with any image of the cone: it is a witness.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.base.kernel import vector_kernel
from explorer.base.parallel import chunks
from explorer.base.progress import Progress
from explorer.cones.proof.sampled_camera import FINEST_SIDE, SampledCamera
from explorer.shadows.skies.blocks import DOUBT, Blocks, PixelSums
from explorer.shadows.skies.chart import CHILDREN, FAN, FRAME

# Splitting a cell whose block is kept costs little, so those are held to a stricter bound.
_STRICTER = 3


class SlopeBounds(NamedTuple):
    """Some cells of one size."""

    side: int
    centres: Array
    """(n, 3) along the chart's axes."""
    guesses: Array
    """(n,): the slope at each centre, estimated."""
    settled: float
    """A bound on the slope in those of them that will not be split."""

    def lights(self, cells: Array) -> Array:
        return self.centres[cells] @ FRAME


class Slopes:
    """For one image `w` of the camera's seen pixels."""

    def __init__(self, camera: SampledCamera, ambient: float, w: Array) -> None:
        v = camera.ambient_image / lengths(camera.ambient_image)
        self._camera = camera
        self._weights = np.stack([w, v, np.maximum(w, 0)], axis=1)
        self._terms = np.array(
            [
                ambient * (w @ camera.ambient_image) + abs(w) @ camera.rounding,
                ambient * (v @ camera.ambient_image),
                v @ camera.rounding,
            ]
        )
        self._splits_left = 0

    def surveys(self, aim: float, most_splits: int, progress: Progress) -> Iterator[SlopeBounds]:
        """Split cells until their bounds are under `aim`. At the end, the largest `settled` bounds all."""
        self._splits_left = most_splits
        roots = self._camera.levels[0]
        nodes = np.arange(len(roots.radii))
        return self._survey(roots, nodes, np.zeros((len(nodes), 6)), aim, progress)

    def _survey(
        self, blocks: Blocks, nodes: Array, lit: Array, aim: float, progress: Progress
    ) -> Iterator[SlopeBounds]:
        progress.check()
        shape = blocks.corners, blocks.centres, blocks.radii
        lit, bounds, guesses = _bound(blocks.tables, shape, nodes, self._weights, self._terms, lit)
        side = FAN * blocks.cells.side
        if side <= self._camera.levels[-1].cells.side:
            # The first two levels are whole, for the map.
            unsettled = bounds > (aim / _STRICTER if blocks is not self._camera.levels[0] else -1)
        else:
            unsettled = bounds > aim
            if side >= FINEST_SIDE or unsettled.sum() > self._splits_left:
                unsettled[:] = False
            self._splits_left -= int(unsettled.sum())
        yield SlopeBounds(
            side, blocks.centres[nodes].reshape(-1, 3), guesses, bounds[~unsettled].max(initial=0)
        )
        cells = np.flatnonzero(unsettled)
        for part in chunks(len(cells), self._camera.batch_after(blocks)):
            parents, which = np.divmod(cells[part], CHILDREN)
            below, places = self._camera.split(blocks, nodes[parents], which)
            yield from self._survey(below, places, lit[cells[part]], aim, progress)


@vector_kernel
def _bound(
    tables: PixelSums,
    shape: tuple[Array, Array, Array],
    nodes: Array,
    weights: Array,
    terms: Array,
    above: Array,
) -> tuple[Array, Array, Array]:
    """For each child of the `nodes`: its lit response weighted by w and by v, its bound, and its guess.

    The samples that are lit throughout a cell give an image that is linear in the light, so its products with
    w and v are bounded by their values at the cell's four corners. The bound is the largest numerator over
    the least denominator, as in interval arithmetic, with the samples in doubt at their worst. A block's 16
    children are summed together, as rows of 64 numbers, which the compiler turns into SIMD.
    """
    corners, centres, radii = shape
    values = tables.values
    pixels = tables.pixels
    count = CHILDREN * len(nodes)
    lit = np.empty((count, 6))
    bounds = np.empty(count)
    guesses = np.empty(count)
    sums = np.empty((2, 64))
    for n in range(len(nodes)):
        node = nodes[n]
        # The block's table, summed over its pixels with each weight.
        sums[:] = 0
        for i in range(tables.starts[node], tables.starts[node + 1]):
            w = weights[pixels[i], 0]
            v = weights[pixels[i], 1]
            plus = weights[pixels[i], 2]
            for k in range(64):
                value = np.float64(values[i, k])
                sums[0, k] += w * value
                sums[1, k] += (v if k < DOUBT * CHILDREN else plus) * value
        for child in range(CHILDREN):
            cell = CHILDREN * n + child
            for k in range(6):
                lit[cell, k] = above[n, k] + sums[k // 3, k % 3 * CHILDREN + child]
            # The extremes over the corners, and the values at the centre.
            most = -1e300
            least = 1e300
            top = 0.0
            bottom = 0.0
            for corner in range(4):
                column = child // FAN + corner // 2
                row = child % FAN + corner % 2
                by_w = 0.0
                by_v = 0.0
                for k in range(3):
                    by_w += lit[cell, k] * corners[node, column, row, k]
                    by_v += lit[cell, 3 + k] * corners[node, column, row, k]
                most = max(most, by_w)
                least = min(least, by_v)
            for k in range(3):
                top += lit[cell, k] * centres[node, child, k]
                bottom += lit[cell, 3 + k] * centres[node, child, k]
            # A light in the cell mixes its corners, with weights that sum to between 1 and this secant.
            most = max(most, most / (1 - radii[node, child] ** 2 / 2))
            # A sample in doubt counts as lit where w is positive, and otherwise as dark.
            most += sums[1, DOUBT * CHILDREN + child] + terms[0]
            bounds[cell] = max(most, 0.0) / (max(least - terms[2], 0.0) + terms[1])
            guesses[cell] = (top + sums[0, DOUBT * CHILDREN + child] / 2 + terms[0]) / (bottom + terms[1])
    return lit, bounds, guesses
