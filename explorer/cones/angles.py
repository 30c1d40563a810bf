"""The angle from an image to a cone: asin(min ‖y − A x‖ / ‖y‖) over x ≥ 0."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import nullcontext

import numpy as np
from scipy.sparse import csr_array

from explorer.base.arrays import Array, lengths
from explorer.base.blas import one_blas_thread
from explorer.base.cached import cached
from explorer.base.parallel import chunks, cores, each
from explorer.base.progress import SILENT, Progress
from explorer.cones.active_set import MOST_IN_USE, Gram, solve_all
from explorer.cones.dictionary import DenseDictionary, Dictionary, unit_columns, unit_rows
from explorer.cones.working_set import solve_by_columns, solve_exactly

ACCURACY = 8e-7
"""Of a sine: under 5e-5 degrees. An answer that is not shown to be this close is found again without G."""
_ROUNDING = 1e-15
_WIDEST = 1e7
_BLOCK = 2**20
"""Numbers in one thread's arrays."""
_KEPT = 2**25
"""Numbers in the rows of G that one thread keeps."""
_FEW = 96


class Solver:
    """Finds nearest images in one cone. Any thread may call it. Images are rows, of any scale."""

    def __init__(self, dictionary: Dictionary) -> None:
        self.dictionary = dictionary

    @staticmethod
    def of(images: Array) -> Solver:
        """For the cone of the columns of `images` (m, n)."""
        return Solver(DenseDictionary(images))

    def angles(self, images: Array, progress: Progress = SILENT) -> Array:
        """(k,) in degrees, for `images` (k, m). A black image is in every cone."""
        return self._angles(len(images), lambda block: (images[block], None), progress)

    def sines(self, images: Array, progress: Progress = SILENT) -> Array:
        return np.sin(np.radians(self.angles(images, progress)))

    def left_out_angles(self, columns: Array, progress: Progress = SILENT) -> Array:
        """The angle in degrees from each of these columns to the cone of all the others."""
        return self._angles(
            len(columns),
            lambda block: (unit_columns(self.dictionary, columns[block]), columns[block]),
            progress,
        )

    def project(self, images: Array) -> tuple[Array, Array]:
        """The nearest images (k, m), and the weights (k, n) of the cone's columns in them."""
        units, sizes = unit_rows(images)
        weights, nearest = self._solve(units, None)
        scale = self.dictionary.lengths
        return nearest * sizes[:, None], weights * sizes[:, None] / np.where(scale > 0, scale, 1)

    def sine_at_least(self, image: Array, nearest: Array) -> float:
        """Certified, however good `nearest` is: its residual, tilted away from every column, is a witness."""
        y, w = unit_rows(np.stack([image, image - nearest]))[0]
        dictionary = self.dictionary
        axis = unit_rows(dictionary.combine(csr_array(np.ones((1, dictionary.columns)))))[0][0]
        slopes, cosines = dictionary.correlate(np.stack([w, axis]))[:, dictionary.lengths > 0]
        if not len(cosines) or cosines.min() <= 0:
            return 0.0
        witness = w - float(((np.maximum(slopes, 0) + 1e-12) / cosines).max()) * axis
        return float(witness @ y / lengths(witness)) - 1e-12

    def near(self, images: Array) -> Array:
        """(k, m): images of the cone that are nearest up to the rounding in G. A bound needs no more."""
        dictionary = self.dictionary
        if dictionary.gram is None:
            return self.project(images)[0]
        units, sizes = unit_rows(images)
        free = np.full(len(units), -1, np.int64)
        weights = _solve_on_gram(dictionary.gram, dictionary.correlate(units), free, dictionary.pixels)[0]
        return dictionary.combine(_sparse(weights)) * sizes[:, None]

    def _angles(
        self, count: int, take: Callable[[slice], tuple[Array, Array | None]], progress: Progress
    ) -> Array:
        def work(block: slice) -> Array:
            images, barred = take(block)
            units = unit_rows(images)[0]
            return angles_between(units, self._solve(units, barred)[1])

        longest = max(self.dictionary.pixels, self.dictionary.columns)
        blocks = chunks(count, max(min(_BLOCK // longest, max(-(-count // cores()), 16), 256), 1))
        _ = self.dictionary.gram  # While BLAS still has every core.
        with one_blas_thread() if len(blocks) > 1 else nullcontext():
            return np.concatenate([np.zeros(0), *each(work, blocks, progress)])

    def _solve(self, units: Array, barred: Array | None) -> tuple[Array, Array]:
        dictionary = self.dictionary
        barred = np.full(len(units), -1) if barred is None else barred.astype(np.int64)
        if dictionary.gram is None:
            weights = solve_by_columns(dictionary, units, barred, _solve_small)
            return weights, dictionary.combine(csr_array(weights))
        weights, slopes = _solve_on_gram(
            dictionary.gram, dictionary.correlate(units), barred, dictionary.pixels
        )
        nearest = dictionary.combine(_sparse(weights))
        doubtful = self._error(lengths(units - nearest), slopes) > ACCURACY
        if doubtful.any():
            again = solve_by_columns(
                dictionary, units[doubtful], barred[doubtful], solve_exactly, weights[doubtful]
            )
            weights[doubtful] = again
            nearest[doubtful] = dictionary.combine(csr_array(again))
        return weights, nearest

    def _error(self, sines: Array, slopes: Array) -> Array:
        """By convexity, the squared distance can fall by no more than twice the slope times the way to go."""
        fall = 4 * np.maximum(slopes, _ROUNDING) * self._total_weight
        return sines - np.sqrt(np.maximum(sines**2 - fall, 0))

    @cached
    def _total_weight(self) -> float:
        """A bound on Σx for any unit image: 1/c, if every column has a cosine of at least c to one axis."""
        dictionary = self.dictionary
        mean = dictionary.combine(csr_array(np.ones((1, dictionary.columns))))
        cosines = dictionary.correlate(unit_rows(np.concatenate([mean, mean != 0]))[0])
        return 1 / max(float(cosines[:, dictionary.lengths > 0].min(axis=1, initial=1).max()), 1 / _WIDEST)


def angles_between(images: Array, nearest: Array) -> Array:
    """In degrees, from the residual: accurate near 0 and near 90."""
    return np.degrees(np.arctan2(lengths(images - nearest), lengths(nearest)))


def _solve_on_gram(gram: Gram, correlations: Array, barred: Array, pixels: int) -> tuple[Array, Array]:
    """Most images use a few dozen columns, so memory for more is taken only by those that need it."""
    count, n = correlations.shape
    most = min(pixels, n, MOST_IN_USE, _KEPT // n)
    few = min(most, _FEW)
    weights, slopes = solve_all(gram, correlations, barred, few, min(few + 16 * count, most + 16))
    full = (np.count_nonzero(weights, axis=1) == few) & (few < most)
    if full.any():
        weights[full], slopes[full] = solve_all(gram, correlations[full], barred[full], most, most + 16)
    return weights, slopes


def _sparse(weights: Array) -> csr_array:
    """Many times as fast as SciPy's conversion."""
    at = np.flatnonzero(weights > 0)
    count, n = weights.shape
    starts = np.searchsorted(at, n * np.arange(count + 1))
    return csr_array((weights.ravel()[at], at % n, starts), shape=weights.shape)


def _solve_small(columns: Array, image: Array) -> Array:
    return Solver.of(columns.T).project(image[None])[1][0]
