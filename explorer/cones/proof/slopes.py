"""A bound over every light u on the *slope* w·c / v·c, where c = ȳ[u] + α y_a and v = y_a / ‖y_a‖.

The method is branch and bound: bound the slope in each cell of the sphere of lights, and split the cells
whose bounds are too large.

If t is such a bound, then w − t v has no positive product with any image of the cone: it is a witness.

With bounces there are two sampled cameras, as `sampled_bounces` explains. Both are split into the same cells.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, unit
from explorer.base.kernel import kernel, vector_kernel
from explorer.base.parallel import chunks
from explorer.base.progress import Progress
from explorer.cones.proof.imaging import SampledImaging
from explorer.cones.proof.sampled_camera import FINEST_SIDE, SampledCamera
from explorer.shadows.skies.blocks import DOUBT, Blocks, PixelSums
from explorer.shadows.skies.chart import CHILDREN, FAN, FRAME

# Work is counted in samples that are classified in a block. Making the block costs as much as this many.
_WORK_A_SPLIT = 100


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


class _Frontier(NamedTuple):
    """Where one camera stands in the search. Its blocks `nodes` are the cells that are being split."""

    camera: SampledCamera
    weights: Array
    """(its pixels, 3): what each counts in w·c and in v·c, and the positive part of the first."""
    blocks: Blocks
    nodes: Array

    @staticmethod
    def at_roots(camera: SampledCamera, by_w: Array, by_v: Array) -> "_Frontier":
        roots = camera.levels[0]
        weights = np.stack([by_w, by_v, np.maximum(by_w, 0)], axis=1).copy(order="C")
        return _Frontier(camera, weights, roots, np.arange(len(roots.radii)))

    def split(self, parents: Array, which: Array) -> "_Frontier":
        return _Frontier(
            self.camera, self.weights, *self.camera.split(self.blocks, self.nodes[parents], which)
        )

    def work_to_split(self, parents: Array, which: Array) -> int:
        return self.camera.work_to_split(self.blocks, self.nodes[parents], which)


class Effort:
    """What one verdict may still spend, over all its searches. It is no time, so results can be repeated."""

    def __init__(self, work: float, splits_a_search: int) -> None:
        """`work` is for an interval that is a degree wide."""
        self._work = work
        self._allowed = work
        self._spent = 0.0
        self._splits_a_search = splits_a_search
        self._splits = 0
        self._limit = 0.0

    def allow_for(self, width: float) -> None:
        """A narrower interval, in degrees, needs smaller cells, and so may have more work."""
        self._allowed = max(self._allowed, self._work / width**0.5)

    def begin_search(self) -> None:
        """Half of what is left is kept for later searches, since this one may end by finding a better fit."""
        self._splits = self._splits_a_search
        self._limit = (self._spent + self._allowed) / 2

    def spend(self, splits: int, work: int) -> bool:
        """False, and nothing is spent, if that is too much."""
        work += _WORK_A_SPLIT * splits
        if splits > self._splits or self._spent + work > self._limit:
            return False
        self._splits -= splits
        self._spent += work
        return True


class Slopes:
    """For one image `w` of the seen pixels."""

    def __init__(self, imaging: SampledImaging, ambient: float, w: Array, effort: Effort) -> None:
        v = unit(imaging.ambient_image)
        self._roots = [_Frontier.at_roots(imaging.camera, *imaging.camera_weights(np.stack([w, v])))]
        if (bounced := imaging.bounced) is not None:
            self._roots.append(_Frontier.at_roots(bounced.probes, *bounced.probe_weights(np.stack([w, v]))))
        self._terms = np.array(
            [
                ambient * (w @ imaging.ambient_image) + abs(w) @ imaging.rounding,
                ambient * (v @ imaging.ambient_image),
                v @ imaging.rounding,
            ]
        )
        self._effort = effort

    def surveys(self, aim: float, progress: Progress) -> Iterator[SlopeBounds]:
        """Split cells until their bounds are under `aim`. At the end, the largest `settled` bounds all."""
        self._effort.begin_search()
        return self._survey(self._roots, np.zeros((len(self._roots[0].nodes), 6)), aim, progress)

    def _survey(
        self, frontiers: list[_Frontier], lit: Array, aim: float, progress: Progress
    ) -> Iterator[SlopeBounds]:
        progress.check()
        blocks = frontiers[0].blocks
        nodes = frontiers[0].nodes
        sums = np.add.reduce([_weighted_sums(one.blocks.tables, one.nodes, one.weights) for one in frontiers])
        shape = blocks.corners, blocks.centres, blocks.radii
        sound = all(np.isfinite(array).all() for array in (sums, lit, self._terms))
        lit, bounds, guesses = _bound(sums, shape, nodes, self._terms, lit)
        # A maximum can drop a NaN, here or in the kernel. An infinite bound is safe: it gives no witness.
        bounds[np.isnan(bounds) | (not sound)] = np.inf
        side = FAN * blocks.cells.side
        if frontiers is self._roots:
            unsettled = np.ones(len(bounds), bool)  # The first two levels are whole, for the map.
        else:
            unsettled = bounds > aim
            if side >= FINEST_SIDE or not sound or not self._afford(frontiers, np.flatnonzero(unsettled)):
                unsettled[:] = False
        yield SlopeBounds(
            side, blocks.centres[nodes].reshape(-1, 3), guesses, bounds[~unsettled].max(initial=0)
        )
        cells = np.flatnonzero(unsettled)
        for part in chunks(len(cells), min(one.camera.batch_after(one.blocks) for one in frontiers)):
            parents, which = np.divmod(cells[part], CHILDREN)
            below = [one.split(parents, which) for one in frontiers]
            yield from self._survey(below, lit[cells[part]], aim, progress)

    def _afford(self, frontiers: list[_Frontier], cells: Array) -> bool:
        parents, which = np.divmod(cells, CHILDREN)
        return self._effort.spend(len(cells), sum(one.work_to_split(parents, which) for one in frontiers))


@vector_kernel
def _weighted_sums(tables: PixelSums, nodes: Array, weights: Array) -> Array:
    """(nodes, 2, 64): each block's table, summed over its pixels with the weights of w and with those of v.

    In the second sum, the samples in doubt are weighted by the positive part of w instead. A block's 16
    children are summed together, as rows of 64 numbers, which the compiler turns into SIMD.
    """
    values = tables.values
    pixels = tables.pixels
    totals = np.empty((len(nodes), 2, 64))
    sums = np.empty((2, 64))
    for n in range(len(nodes)):
        sums[:] = 0
        for i in range(tables.starts[nodes[n]], tables.starts[nodes[n] + 1]):
            w = weights[pixels[i], 0]
            v = weights[pixels[i], 1]
            plus = weights[pixels[i], 2]
            for k in range(64):
                value = np.float64(values[i, k])
                sums[0, k] += w * value
                sums[1, k] += (v if k < DOUBT * CHILDREN else plus) * value
        for k in range(64):
            totals[n, 0, k] = sums[0, k]
            totals[n, 1, k] = sums[1, k]
    return totals


@kernel
def _bound(
    totals: Array, shape: tuple[Array, Array, Array], nodes: Array, terms: Array, above: Array
) -> tuple[Array, Array, Array]:
    """For each child of the `nodes`: its lit response weighted by w and by v, its bound, and its guess.

    The samples that are lit throughout a cell give an image that is linear in the light, so its products with
    w and v are bounded by their values at the cell's four corners. The bound is the largest numerator over
    the least denominator, as in interval arithmetic, with the samples in doubt at their worst.
    """
    corners, centres, radii = shape
    count = CHILDREN * len(nodes)
    lit = np.empty((count, 6))
    bounds = np.empty(count)
    guesses = np.empty(count)
    for n in range(len(nodes)):
        node = nodes[n]
        sums = totals[n]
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
