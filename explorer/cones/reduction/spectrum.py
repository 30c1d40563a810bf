"""The singular values and vectors of the unit columns."""

import numpy as np

from explorer.base.arrays import Array
from explorer.cones.reduction.unit_columns import UnitColumns


def leading_basis(unit: UnitColumns, most: int) -> Array:
    """(m, at most `most`): orthonormal left singular vectors, the strongest first."""
    count, pixels = unit.images.shape
    if pixels <= count:
        return np.linalg.eigh(unit.images.T @ unit.images)[1][:, ::-1][:, :most]
    return np.linalg.qr(unit.images.T @ np.linalg.eigh(unit.gram)[1][:, ::-1][:, :most])[0]


def singular_values(images: Array) -> Array:
    """Of the dictionary (m, n) with its columns scaled to length 1, the largest first."""
    return np.linalg.svd(UnitColumns.of(images).images, compute_uv=False)
