"""A cone's columns at unit length, dense or as factors, behind the few products that a solver needs."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csc_array, csr_array

from explorer.base.arrays import Array, lengths
from explorer.base.cached import cached
from explorer.base.kernel import kernel
from explorer.base.parallel import chunks
from explorer.cones.active_set import Gram

if TYPE_CHECKING:
    from explorer.cones.factors import Factors

LARGEST_TABLE = 8192
"""Columns of a Gram matrix that is kept whole: 0.5 GB."""


def unit_rows(rows: Array) -> tuple[Array, Array]:
    """A float64 copy with rows of length 1 or 0, and the lengths. No scale overflows or underflows."""
    rows = np.array(rows, dtype=np.float64, order="C")
    peaks = np.maximum(rows.max(axis=1, initial=0), -rows.min(axis=1, initial=0))
    rows /= np.where(peaks > 0, peaks, 1)[:, None]
    sizes = lengths(rows)
    rows /= np.where(sizes > 0, sizes, 1)[:, None]
    return rows, peaks * sizes


class DenseDictionary:
    def __init__(self, images: Array) -> None:
        self.pixels, self.columns = images.shape
        # Half of an image is background, which no column can explain.
        self._seen = np.flatnonzero(images.any(axis=1))
        self._rows, self.lengths = unit_rows(images[self._seen].T)

    @cached
    def gram(self) -> Gram | None:
        return Gram.whole(self._rows @ self._rows.T) if self.columns <= LARGEST_TABLE else None

    @property
    def nbytes(self) -> int:
        return self._rows.nbytes + (self.gram.nbytes if self.gram else 0)

    def correlate(self, images: Array) -> Array:
        """(k, m) to (k, n): Aᵀy."""
        return images.take(self._seen, axis=1) @ self._rows.T

    def combine(self, weights: csr_array) -> Array:
        """(k, n) to (k, m): A x."""
        images = np.zeros((weights.shape[0], self.pixels))
        images[:, self._seen] = weights @ self._rows
        return images


class FactoredDictionary:
    """Q R + S with QᵀQ = I. Nothing of size m×n or n×n is formed."""

    def __init__(self, factors: Factors) -> None:
        self.pixels, self.columns = factors.sparse.shape
        self._basis, triangle = np.linalg.qr(factors.left.astype(float))
        self._right = triangle @ factors.right.astype(float)
        self._sparse = csr_array(factors.sparse.T, dtype=float, copy=True)
        blocks = chunks(self.columns, max(2**16 // self.pixels, 1))
        self.lengths = np.concatenate([unit_rows(self._block(block))[1] for block in blocks])
        scale = np.divide(1, self.lengths, out=np.zeros(self.columns), where=self.lengths > 0)
        self._right *= scale
        self._sparse.data *= np.repeat(scale, np.diff(self._sparse.indptr))

    def _block(self, columns: slice) -> Array:
        return self._right[:, columns].T @ self._basis.T + self._sparse[columns].toarray()

    @cached
    def gram(self) -> Gram:
        overlap = np.ascontiguousarray((self._sparse @ self._basis).T)
        by_column, by_pixel = (
            (part.data, part.indices.astype(np.int32, copy=False), part.indptr.astype(np.int64))
            for part in (self._sparse, csc_array(self._sparse))
        )
        return Gram(np.empty((0, 0)), np.ascontiguousarray(self._right), overlap, by_column, by_pixel)

    @property
    def nbytes(self) -> int:
        return self._basis.nbytes + self.gram.nbytes

    def correlate(self, images: Array) -> Array:
        correlations = images @ self._basis @ self._right
        correlations += (self._sparse @ images.T).T
        return correlations

    def combine(self, weights: csr_array) -> Array:
        columns, starts = (part.astype(np.int64) for part in (weights.indices, weights.indptr))
        mixes = np.zeros((weights.shape[0], len(self._right)))
        images = np.zeros((weights.shape[0], self.pixels))
        _mix(weights.data.astype(float), columns, starts, self.gram.right, self.gram.by_column, mixes, images)
        return images + mixes @ self._basis.T


@kernel
def _mix(
    weights: Array,
    columns: Array,
    starts: Array,
    right: Array,
    sparse: tuple[Array, Array, Array],
    mixes: Array,
    images: Array,
) -> None:
    """Add R x to `mixes` and S x to `images`, for each row x of sparse weights.

    These are plain sparse matrix-vector products, with x in CSR and S in CSC form. For one image SciPy would
    take longer to check its arguments than the solver takes.
    """
    values, pixels, firsts = sparse
    for i in range(len(images)):
        for at in range(starts[i], starts[i + 1]):
            for k in range(len(right)):
                mixes[i, k] += weights[at] * right[k, columns[at]]
            for entry in range(firsts[columns[at]], firsts[columns[at] + 1]):
                images[i, pixels[entry]] += weights[at] * values[entry]


Dictionary = DenseDictionary | FactoredDictionary


def unit_columns(dictionary: Dictionary, chosen: Array) -> Array:
    """(len(chosen), m): these columns, as rows."""
    count = len(chosen)
    picks = csr_array((np.ones(count), chosen, np.arange(count + 1)), shape=(count, dictionary.columns))
    return dictionary.combine(picks)
