"""The plain ways to store a dictionary in less space, to compare a reduction with."""

import numpy as np

from explorer.base.arrays import Array
from explorer.base.progress import SILENT, Progress
from explorer.cones.reduction.certificate import Certifier
from explorer.cones.reduction.repair import CertifiedFactors
from explorer.cones.reduction.spectrum import leading_basis
from explorer.cones.reduction.unit_columns import UnitColumns, check_gamma, relative_error


def sparse_complexity(images: Array) -> float:
    """Exact: A stored by its nonzeros, with γ = 0."""
    return float(np.count_nonzero(images) / images.size)


def truncated_svd(images: Array, gamma: float, progress: Progress = SILENT) -> CertifiedFactors | None:
    """The SVD of the unit columns, cut at the lowest rank for which bisection finds a certificate."""
    check_gamma(gamma)
    unit = UnitColumns.of(images)
    basis = leading_basis(unit, min(unit.images.shape))
    weights = unit.images @ basis
    worst_columns = np.cumsum(weights[:, ::-1] ** 2, axis=1)[:, ::-1].max(axis=0)
    # Ranks up to `failed` leave some column too far off. The answer is usually near, so gallop.
    failed = int(np.count_nonzero(worst_columns >= relative_error(gamma) ** 2)) - 1
    passed = basis.shape[1] + 1
    stride = max(failed // 16, 1)
    best = None
    trials = 0
    while passed - failed > 1:
        progress(1 - 0.7**trials)
        rank = min(failed + stride, (failed + passed) // 2)
        nothing = np.zeros(unit.images.shape)
        factors = unit.stored(weights[:, :rank], basis[:, :rank], nothing, unit.precision(gamma))
        if found := Certifier(unit, factors).search(gamma, steps=120, progress=progress):
            passed = rank
            best = CertifiedFactors(factors, found)
        else:
            failed = rank
            stride = 2 * stride
        trials += 1
    return best
