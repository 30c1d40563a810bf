"""The dictionary as the solvers see it: unit columns, without the rows and columns that are all zero."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_array

from explorer.base.arrays import Array, lengths
from explorer.base.cached import cached
from explorer.base.errors import InputError
from explorer.cones.factors import Factors

MOST_COLUMNS = 8192
"""The certificate is n×n in float64, here 512 MB, and checking it takes a few such arrays."""
MOST_NUMBERS = 100_000_000
SMALLEST_GAMMA = 1e-12
# μ is in the square of the images' scale, which float64 must hold.
_SCALE_LIMIT = 1e100


def relative_error(gamma: float) -> float:
    """γ′ = γ/(1+γ) of Lemma 6.1: the relative error allowed in every mixture of the columns."""
    return gamma / (1 + gamma)


def gamma_for(error: float) -> float:
    """The inverse of `relative_error`."""
    return error / (1 - error) if error < 1 else float("inf")


def check_gamma(gamma: float) -> None:
    if not 0 < gamma < 1:
        raise InputError(f"gamma must be above 0 and below 1, not {gamma}")
    if gamma < SMALLEST_GAMMA:
        raise InputError(f"gamma must be at least {SMALLEST_GAMMA:g} to be told from rounding, not {gamma}")


def check_shape(pixels: int, columns: int) -> None:
    if columns > MOST_COLUMNS or pixels * columns > MOST_NUMBERS:
        raise InputError(
            f"{columns:,} images of {pixels:,} pixels are too many to certify: "
            f"the limits are {MOST_COLUMNS:,} images and {MOST_NUMBERS:,} numbers"
        )


def principal_axes(weights: Array, basis: Array) -> tuple[Array, Array]:
    """The same product, with basis images that are orthonormal, mostly positive, and strongest first."""
    basis, triangle = np.linalg.qr(basis)
    weights = weights @ triangle.T
    turn = np.linalg.eigh(weights.T @ weights)[1][:, ::-1]
    turn = np.where((basis @ turn).sum(axis=0) < 0, -turn, turn)
    return weights @ turn, basis @ turn


@dataclass(frozen=True, eq=False)
class UnitColumns:
    """Scaling a column leaves the cone alone. Here m and n count only the rows and columns that are kept."""

    shape: tuple[int, int]
    """Of the stored dictionary."""
    rows: Array
    columns: Array
    norms: Array
    """(n,)"""
    images: Array
    """(n, m) float64: one image a row, so that work on an image is contiguous."""

    @staticmethod
    def of(images: Array) -> UnitColumns:
        images = np.asarray(images)
        if images.ndim != 2 or images.size == 0 or images.dtype.kind not in "buif":
            raise InputError(f"a dictionary is an m×n array of real numbers, not one of shape {images.shape}")
        check_shape(*images.shape)
        if not np.isfinite(images).all():
            raise InputError("the dictionary holds NaN or infinite values")
        rows = np.flatnonzero(images.any(axis=1))
        columns = np.flatnonzero(images.any(axis=0))
        if len(columns) == 0:
            raise InputError("every image is black, so there is nothing to reduce")
        controller = images.T[np.ix_(columns, rows)].astype(np.float64, order="C")
        peaks = abs(controller).max(axis=1)
        if peaks.min() < 1 / _SCALE_LIMIT or peaks.max() > _SCALE_LIMIT:
            raise InputError(f"each image must peak between {1 / _SCALE_LIMIT:g} and {_SCALE_LIMIT:g}")
        norms = lengths(controller)
        controller /= norms[:, None]
        return UnitColumns((images.shape[0], images.shape[1]), rows, columns, norms, controller)

    @cached
    def gram(self) -> Array:
        """(n, n): AᵀA."""
        return self.images @ self.images.T

    def precision(self, gamma: float) -> type[np.floating]:
        """Float32 halves the file, where its rounding and its range are of no account."""
        ordinary = self.norms.min() > 1e-20 and self.norms.max() < 1e20
        return np.float32 if gamma >= 0.005 and ordinary else np.float64

    def complexity(self, rank: int, nonzeros: float) -> float:
        return float((sum(self.shape) * rank + nonzeros) / (self.shape[0] * self.shape[1]))

    def stored(self, weights: Array, basis: Array, sparse: Array, kind: type[np.floating]) -> Factors:
        """`weights` (n, r) @ `basis` (m, r)ᵀ + `sparse` (n, m), in the dictionary's shape and scale."""
        weights, basis = principal_axes(weights.astype(float), basis.astype(float))
        rank = basis.shape[1]
        left = np.zeros((self.shape[0], rank), kind)
        right = np.zeros((rank, self.shape[1]), kind)
        left[self.rows] = basis
        right[:, self.columns] = weights.T * self.norms
        image, pixel = np.nonzero(sparse)
        values = (sparse[image, pixel] * self.norms[image]).astype(kind)
        places = self.rows[pixel].astype(np.int32), self.columns[image].astype(np.int32)
        return Factors(left, right, csc_array((values, places), shape=self.shape))

    def errors(self, factors: Factors) -> Array:
        """(n, at least m) float64: E = L + S − A on the unit columns, one image a row."""
        touched = np.count_nonzero(factors.left, axis=1) > 0
        touched[self.rows] = True
        touched[factors.sparse.indices] = True
        rows = np.flatnonzero(touched)
        errors = factors.right[:, self.columns].T.astype(float) @ factors.left[rows].T.astype(float)
        errors += factors.sparse[:, self.columns][rows].T.toarray()
        errors /= self.norms[:, None]
        errors[:, np.searchsorted(rows, self.rows)] -= self.images
        return errors

    def keeps_black(self, factors: Factors) -> bool:
        """Whether the all-zero columns are still exactly that, as they must be: they allow no error."""
        black = np.setdiff1d(np.arange(self.shape[1]), self.columns)
        return not (factors.right[:, black].any() or factors.sparse[:, black].count_nonzero())
