"""The certifier, which knows nothing of how a decomposition was found.

Theorem 6.3: the cones are within γ if some μ ≥ 0 makes γ′² AᵀA − EᵀE − μ positive semidefinite.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpotrf

from explorer.base.arrays import Array, lengths, read_only
from explorer.base.progress import SILENT, Progress
from explorer.cones.factors import Factors
from explorer.cones.reduction.cover import improved, no_cover, slack_matrix
from explorer.cones.reduction.unit_columns import UnitColumns, check_gamma, gamma_for, relative_error

MARGIN = 1e-5
"""On unit columns, the least eigenvalue exceeds this times γ′², over and above a bound on the rounding."""
_FINEST_GAMMA = 1e-6


@dataclass(frozen=True, eq=False)
class Certificate:
    gamma: float
    mu: Array
    """(n, n) float64, for the stored columns in their own scale."""


def holds(images: Array, factors: Factors, gamma: float, mu: Array) -> bool:
    """Whether `mu` proves, with a margin, that the cones of `factors` and `images` are within `gamma`."""
    check_gamma(gamma)
    return Certifier(UnitColumns.of(images), factors).accepts(gamma, mu)


def certify(images: Array, factors: Factors, gamma: float, progress: Progress = SILENT) -> Certificate | None:
    """A certificate for any L + S at `gamma`, or None if the search finds none."""
    check_gamma(gamma)
    return Certifier(UnitColumns.of(images), factors).search(gamma, progress=progress)


class Certifier:
    """Works in float64 on the factors exactly as they are stored."""

    def __init__(self, unit: UnitColumns, factors: Factors) -> None:
        self.unit = unit
        self.factors = factors
        self.errors = unit.errors(factors)
        self.worst_column = float(lengths(self.errors).max()) if unit.keeps_black(factors) else math.inf

    def accepts(self, gamma: float, mu: Array) -> bool:
        """The one test that every certificate passes: a Cholesky factorisation, with the margin taken off."""
        unit = self.unit
        allowed = relative_error(gamma)
        if mu.shape != (unit.shape[1],) * 2 or not self.worst_column < allowed:
            return False
        controller = mu[np.ix_(unit.columns, unit.columns)].astype(float, copy=False)
        if (
            not (controller >= 0).all()
            or np.count_nonzero(controller) != np.count_nonzero(mu)
            or (controller != controller.T).any()
        ):
            return False
        controller /= allowed * unit.norms
        controller /= allowed * unit.norms[:, None]
        rest = slack_matrix(unit.gram, self.errors, allowed)
        rest -= controller
        rest[np.diag_indices_from(rest)] -= MARGIN + self._rounding(allowed)
        return bool(np.isfinite(rest).all()) and dpotrf(rest.T, overwrite_a=True, clean=False)[1] == 0

    def search(
        self, gamma: float, cover: Array | None = None, steps: int = 400, progress: Progress = SILENT
    ) -> Certificate | None:
        """A solver may suggest a `cover` to start from. Nothing rests on it."""
        if not self.worst_column < relative_error(gamma):
            return None
        cover = no_cover(len(self.errors)) if cover is None else cover
        for attempt in range(4 if steps else 1):
            if attempt:
                slack = slack_matrix(self.unit.gram, self.errors, relative_error(gamma)).astype(np.float32)
                cover = improved(slack, cover, steps // 3, progress)
            mu = self._mu(gamma, cover)
            if self.accepts(gamma, mu):
                return Certificate(gamma, read_only(mu))
        return None

    def tightened(self, found: Certificate, cover: Array, progress: Progress = SILENT) -> Certificate:
        """A certificate for a smaller γ, where the factors leave more than 2% of `found.gamma` unused."""
        low = max(gamma_for(self.worst_column), _FINEST_GAMMA)
        trial = 1.01 * low
        while found.gamma > 1.02 * low:
            progress.check()
            if better := self.search(trial, cover, 60, progress):
                found = better
            else:
                low = trial
            trial = math.sqrt(low * found.gamma)
        return found

    def _mu(self, gamma: float, cover: Array) -> Array:
        """All of M − BBᵀ that is positive and off the diagonal, in the stored scale."""
        unit = self.unit
        allowed = relative_error(gamma)
        controller = slack_matrix(unit.gram, self.errors, allowed)
        controller -= cover @ cover.T
        controller *= allowed * unit.norms
        controller *= allowed * unit.norms[:, None]
        controller = np.triu(np.maximum(controller, 0, out=controller), 1)
        mu = np.zeros((unit.shape[1],) * 2)
        mu[np.ix_(unit.columns, unit.columns)] = controller + controller.T
        return mu

    def _rounding(self, allowed: float) -> float:
        """Bounds the rounding in the least eigenvalue over γ′²: from E, its products and the test."""
        count, pixels = self.errors.shape
        left = self.factors.left.astype(float)
        right = self.factors.right[:, self.unit.columns].astype(float)
        terms = float((lengths(left.T) @ abs(right) / self.unit.norms).max())
        in_errors = (self.factors.rank + 4) * (terms + 1) / allowed if self.factors.rank else 0.0
        return 4 * count * float(np.finfo(float).eps) * (pixels + count + in_errors)
