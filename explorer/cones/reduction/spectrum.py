"""The singular values and vectors of the unit columns."""

from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array
from explorer.cones.factors import Factors
from explorer.cones.reduction.unit_columns import UnitColumns


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Singular values, the largest first, with each column divided by its length in A."""

    dictionary: Array
    low_rank: Array
    """Empty without a reduction."""


def spectrum(images: Array, factors: Factors | None = None) -> Spectrum:
    unit = UnitColumns.of(images)
    low_rank = np.zeros(0) if factors is None else low_rank_values(unit, factors)
    return Spectrum(np.linalg.svd(unit.images, compute_uv=False), low_rank)


def low_rank_values(unit: UnitColumns, factors: Factors) -> Array:
    triangle = np.linalg.qr(factors.left.astype(float), mode="r")
    return np.linalg.svd(triangle @ (factors.right[:, unit.columns] / unit.norms), compute_uv=False)


def leading_basis(unit: UnitColumns, most: int) -> Array:
    """(m, at most `most`): orthonormal left singular vectors, the strongest first."""
    count, pixels = unit.images.shape
    if pixels <= count:
        return np.linalg.eigh(unit.images.T @ unit.images)[1][:, ::-1][:, :most]
    return np.linalg.qr(unit.images.T @ np.linalg.eigh(unit.gram)[1][:, ::-1][:, :most])[0]
