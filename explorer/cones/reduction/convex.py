"""The paper's method: the semidefinite program of Theorem 6.3, by the L-ADMM of its last appendix.

    minimise ‖L‖∗ + λ‖S‖₁   with   K = [[I, E], [Eᵀ, AᵀA − μ]] ⪰ 0,   μ ≥ 0

on unit columns. L, S and E are in units of γ′, which balances the blocks of K and leaves the solution alone.
λ is 1/√max(m, n); the paper prints its inverse, which forces S = 0.
"""

import math
from dataclasses import dataclass
from threading import Event
from typing import Literal

import numpy as np
from scipy.linalg import eigh, qr

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import Progress
from explorer.cones.factors import Factors
from explorer.cones.reduction.cover import root
from explorer.cones.reduction.history import Recorder
from explorer.cones.reduction.repair import HEADROOM, CertifiedFactors, UncertifiedFactors, repaired
from explorer.cones.reduction.spectrum import low_rank_values
from explorer.cones.reduction.unit_columns import UnitColumns, relative_error

Status = Literal["solved", "out of iterations", "stopped"]

MOST_COLUMNS = 3000
SMALLEST_GAMMA = 1e-5
_TOLERANCE = 1e-3
_REPAIR_COST = 2e-3
_PENALTY = 0.1
"""ρ. In these units its best value hardly depends on the size of the dictionary."""
_STEP = 0.245
"""τ for L and S, which must be under 1/4. μ has a block to itself, and takes its exact step."""


@dataclass(frozen=True)
class Iterate:
    rank: int
    nonzeros: int
    objective: float
    residual: float
    """‖Z − K‖ over ‖E‖ at its limit."""
    dual_residual: float
    """How far L, S and μ are from stationary, over the size of the multiplier."""


def solve(
    unit: UnitColumns, gamma: float, iterations: int, enough: Event, record: Recorder, progress: Progress
) -> tuple[CertifiedFactors | UncertifiedFactors, Status]:
    """Solved: both residuals are within the tolerance, and certifying hardly raises the objective."""
    if len(unit.images) > MOST_COLUMNS or gamma < SMALLEST_GAMMA:
        raise InputError(
            f"the convex method takes at most {MOST_COLUMNS:,} images and a gamma of at least "
            f"{SMALLEST_GAMMA:g}; use the fast one"
        )
    solver = LinearisedAdmm(unit, gamma)
    residuals = []
    done = 0.0
    tolerance = _TOLERANCE
    for count in range(1, iterations + 1):
        progress(done)
        now = solver.step()
        record("L-ADMM", **vars(now))
        residuals.append(max(now.residual, now.dual_residual))
        done = max(done, count / min(_expected_iterations(residuals), iterations))
        if residuals[-1] < tolerance:
            result = repaired(unit, solver.draft(), gamma, record, progress.part(done, done, "Certifying"))
            if objective(unit, result.factors) <= (1 + _REPAIR_COST) * now.objective:
                return result, "solved"
            tolerance /= 4
        if enough.is_set():
            return solver.draft(), "stopped"
    return solver.draft(), "out of iterations"


def objective(unit: UnitColumns, factors: Factors) -> float:
    """‖L‖∗ + λ‖S‖₁ on the unit columns."""
    entries = abs(factors.sparse[:, unit.columns].astype(float)).sum(axis=0) / unit.norms
    return float(low_rank_values(unit, factors).sum() + _sparse_weight(unit) * entries.sum())


def _sparse_weight(unit: UnitColumns) -> float:
    return 1 / math.sqrt(max(unit.images.shape))


def _expected_iterations(residuals: list[float]) -> float:
    """By the rate of the later half of the run. The first steps are quicker than the rest, and say little."""
    count = len(residuals)
    least = max(min(residuals), _TOLERANCE)
    if count < 40:
        return 250
    rate = math.log(max(min(residuals[: count // 2]), least) / least) / (count / 2)
    return count + 10 + math.log(least / _TOLERANCE) / max(rate, 1e-6)


class LinearisedAdmm:
    """Z and Y are never formed. With N the part that projecting on Z ⪰ 0 adds, Y/ρ = N + K_before − K."""

    def __init__(self, unit: UnitColumns, gamma: float) -> None:
        count, pixels = unit.images.shape
        self.unit = unit
        self.allowed = relative_error(gamma)
        self.scale = self.allowed * math.sqrt(1 - 2 * HEADROOM)
        self.images = np.ascontiguousarray(unit.images.T) / self.scale
        self.sparse_weight = _sparse_weight(unit)
        self.basis = np.zeros((pixels, 0))
        self.weights = np.zeros((count, 0))
        self.low_rank = self.images.copy()
        self.sparse = np.zeros((pixels, count))
        self.errors = np.zeros((pixels, count))
        self.corner = np.minimum(unit.gram, np.eye(count))
        """AᵀA − μ, which stands for μ."""
        self.y11_root = np.zeros((pixels, 0))
        self.y12 = np.zeros((pixels, count))
        self.y22 = np.zeros((count, count))

    def draft(self) -> UncertifiedFactors:
        covered = (1 - 2 * HEADROOM) * (self.corner - self.errors.T @ self.errors)
        # The headroom is a multiple of AᵀA, which μ can take only if no entry is negative.
        cover = root(covered + 2 * HEADROOM * self.unit.gram if self.unit.gram.min() < 0 else covered)
        return UncertifiedFactors(self.scale * self.weights, self.basis, self.scale * self.sparse.T, cover)

    def step(self) -> Iterate:
        top, bottom = _negative_part(self.y11_root, self.errors - self.y12, self.corner - self.y22)
        n11_change = _change(top, self.y11_root)
        n12 = top @ bottom.T
        n22 = bottom @ bottom.T
        low_rank = self.low_rank
        sparse = self.sparse
        errors = self.errors
        corner = self.corner
        y12 = self.y12
        y22 = self.y22
        threshold = _STEP / _PENALTY
        self.basis, self.weights, nuclear = _shrink_singular_values(low_rank + 2 * _STEP * n12, threshold)
        self.low_rank = self.basis @ self.weights.T
        self.sparse = _shrink(sparse + 2 * _STEP * n12, threshold * self.sparse_weight)
        self.errors = self.low_rank + self.sparse - self.images
        self.corner = np.minimum(corner + n22, self.unit.gram)
        self.y11_root = top
        self.y12 = n12 + errors - self.errors
        self.y22 = n22 + corner - self.corner
        primal = n11_change + 2 * _square(self.y12 - y12) + _square(self.y22 - y22)
        moved = _square(self.low_rank - low_rank) + _square(self.sparse - sparse)
        dual = moved / _STEP**2 + _square(self.corner - corner)
        return Iterate(
            self.basis.shape[1],
            int(np.count_nonzero(self.sparse)),
            self.scale * (nuclear + self.sparse_weight * float(abs(self.sparse).sum())),
            math.sqrt(primal / len(corner)),
            math.sqrt(dual / max(8 * _square(n12) + _square(n22), (self.sparse_weight / _PENALTY) ** 2)),
        )


def _square(matrix: Array) -> float:
    return float(np.vdot(matrix, matrix))


def _change(first: Array, second: Array) -> float:
    """‖FFᵀ − SSᵀ‖²."""
    return max(_square(first.T @ first) + _square(second.T @ second) - 2 * _square(first.T @ second), 0.0)


def _negative_part(y11_root: Array, side: Array, corner: Array) -> tuple[Array, Array]:
    """The upper and lower rows of F, where −FFᵀ is the negative part of [[I − RRᵀ, side], [sideᵀ, corner]].

    Outside the span of R and `side` that matrix is I, so with many pixels only that span is decomposed.
    """
    span = None
    width = y11_root.shape[1]
    if width + side.shape[1] < 0.8 * len(side):
        span, triangle = qr(np.hstack([y11_root, side]), mode="economic", check_finite=False)
        y11_root = triangle[:, :width]
        side = triangle[:, width:]
    size = len(side)
    matrix = np.block([[np.eye(size) - y11_root @ y11_root.T, side], [side.T, corner]])
    values, vectors = _eigenpairs(matrix, -np.inf, 0.0, width)
    factor = vectors * np.sqrt(-values)
    return factor[:size] if span is None else span @ factor[:size], factor[size:]


def _eigenpairs(matrix: Array, low: float, high: float, expected: int) -> tuple[Array, Array]:
    """Those with values in (low, high]. Asking for a subset pays only when it is small."""
    if 6 * expected < len(matrix):
        return eigh(matrix.T, subset_by_value=(low, high), overwrite_a=True, check_finite=False)
    values, vectors = np.linalg.eigh(matrix)
    wanted = (low < values) & (values <= high)
    return values[wanted], vectors[:, wanted]


def _shrink(matrix: Array, threshold: float) -> Array:
    return matrix - np.clip(matrix, -threshold, threshold)


def _shrink_singular_values(matrix: Array, threshold: float) -> tuple[Array, Array, float]:
    """The factors (m, r) and (n, r) of the result, and its nuclear norm."""
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    rank = np.count_nonzero(values > threshold)
    values = values[:rank] - threshold
    return left[:, :rank], right[:rank].T * values, float(values.sum())
