"""The fast method: minimise (m+n)·rank + nonzeros directly, with each column's error within γ′.

With a multiplier for each column, the count of entries becomes Σ min(e²/level, 1). That is minimised by
reweighted least squares, with weights that sharpen into a step, which escapes the poorer local minima.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array
from explorer.base.parallel import chunks
from explorer.base.progress import Progress
from explorer.cones.reduction.history import Recorder
from explorer.cones.reduction.repair import HEADROOM, UncertifiedFactors
from explorer.cones.reduction.spectrum import leading_basis
from explorer.cones.reduction.trimming import trim_levels
from explorer.cones.reduction.unit_columns import UnitColumns, principal_axes, relative_error

# At each step, the weight of an entry is 1 / (1 + (e²/(_EDGE·level))^(2^s)).
_EDGE = 0.7
_TRIAL_SHARPNESS = (0, 1, 2, 2, 3, 3)
_FINAL_SHARPNESS: tuple[int, ...] = (0,) * 4 + (1,) * 8 + (2,) * 12 + (3,) * 6 + (4,) * 3
_PRUNING_SHARPNESS = (0, 1, 1, 2, 2, 2, 3, 3, 4)
_TRIAL_NUMBERS = 200_000
_HIGHEST_RANK = 256


@dataclass(frozen=True, eq=False)
class _Fit:
    weights: Array
    basis: Array
    nonzeros: int


def solve(unit: UnitColumns, gamma: float, record: Recorder, progress: Progress) -> UncertifiedFactors:
    """The low-rank part. Repair then makes S out of its largest errors."""
    images = unit.images.astype(unit.precision(gamma))
    budget = (1 - HEADROOM) * relative_error(gamma) ** 2
    basis = leading_basis(unit, _HIGHEST_RANK).astype(images.dtype)
    rank = _best_rank(unit, images, basis, budget, record, progress.part(0, 0.3, "Choosing the rank"))
    best = _final_fit(unit, images, basis[:, :rank], budget, record, progress.part(0.3, 1, "Fitting"))
    # An image lit in a few pixels is cheaper with no low-rank part at all.
    alone = _counts(images, budget) < _counts(images - best.weights @ best.basis.T, budget)
    return UncertifiedFactors(np.where(alone[:, None], 0, best.weights), best.basis, np.zeros_like(images))


def _final_fit(
    unit: UnitColumns, images: Array, basis: Array, budget: float, record: Recorder, progress: Progress
) -> _Fit:
    """A long fit. Short trials favour a high rank, so the weakest basis image then goes while that pays."""
    weights = images @ basis
    sharpness = _FINAL_SHARPNESS
    steps = 0
    best = _Fit(weights, basis, images.size)
    least = np.inf
    while True:
        rank = basis.shape[1]
        for fit in _fits(images, weights, basis, budget, sharpness, progress):
            steps += 1
            progress(1 - 0.96**steps)
            record("fit", rank, fit.nonzeros)
            if (cost := unit.complexity(rank, fit.nonzeros)) < least:
                best = fit
                least = cost
        if rank == 0 or best.basis.shape[1] > rank:
            return best
        weights, basis = (
            part[:, : rank - max(rank // 12, 1)] for part in principal_axes(best.weights, best.basis)
        )
        sharpness = _PRUNING_SHARPNESS


def _best_rank(
    unit: UnitColumns, images: Array, basis: Array, budget: float, record: Recorder, progress: Progress
) -> int:
    """By the plain SVD at first, then by short fits around its choice. Both use a sample of the images."""
    size = min(len(images), max(_TRIAL_NUMBERS // images.shape[1], 200))
    sample = images[np.random.default_rng(0).permutation(len(images))[:size]]
    scale = len(images) / size
    alone = _counts(sample, budget)
    fitted: dict[int, float] = {}

    def plain_cost(rank: int) -> float:
        progress.check()
        errors = sample - sample @ basis[:, :rank] @ basis[:, :rank].T
        return unit.complexity(rank, scale * np.minimum(_counts(errors, budget), alone).sum())

    def fitted_cost(rank: int) -> float:
        if rank not in fitted:
            progress(1 - 0.8 ** len(fitted))
            fits = _fits(
                sample, sample @ basis[:, :rank], basis[:, :rank], budget, _TRIAL_SHARPNESS, progress
            )
            nonzeros = scale * min(fit.nonzeros for fit in fits)
            record("rank", rank, nonzeros)
            fitted[rank] = unit.complexity(rank, nonzeros)
        return fitted[rank]

    start = _walk(plain_cost, 0, 1, basis.shape[1], patience=5)
    lower = _walk(fitted_cost, start, -1, basis.shape[1], patience=2)
    return lower if lower < start else _walk(fitted_cost, start, 1, basis.shape[1], patience=2)


def _walk(cost: Callable[[int], float], rank: int, way: int, highest: int, patience: int) -> int:
    """The cheapest rank met on the way up or down from `rank`, until `patience` in a row are no better."""
    best = rank
    least = cost(rank)
    misses = 0
    while misses < patience and 0 <= (rank := rank + way * max(rank // 6, 1)) <= highest:
        value = cost(rank)
        best, least, misses = (rank, value, 0) if value < least else (best, least, misses + 1)
    return best


def _counts(errors: Array, budget: float) -> Array:
    return trim_levels(errors**2, np.full(len(errors), budget, errors.dtype))[0]


def _fits(
    images: Array, weights: Array, basis: Array, budget: float, sharpness: tuple[int, ...], progress: Progress
) -> Iterator[_Fit]:
    """The fit that is given, then each step's."""
    budgets = np.full(len(images), budget, images.dtype)
    for squarings in (*sharpness, None):
        progress.check()
        errors = images - weights @ basis.T
        squares = errors**2
        counts, levels = trim_levels(squares, budgets)
        yield _Fit(weights, basis, int(counts.sum()))
        if squarings is None or basis.shape[1] == 0 or not counts.any():
            return
        # An entry over the whole budget must go in any case, so it is never trusted.
        levels = np.clip(levels, 1e-3 * budget / images.shape[1], budget)[:, None]
        trust = _trust(squares / (_EDGE * levels), squarings)
        weights = weights + _least_squares(trust, errors, basis)
        trust *= levels.min() / levels
        basis = basis + _least_squares(trust.T, (images - weights @ basis.T).T, weights)


def _trust(ratios: Array, squarings: int) -> Array:
    """1 / (1 + ratio^(2^squarings)), in place. The clip keeps clear of subnormal numbers, which are slow."""
    reach = 1e6 ** (0.5**squarings)
    np.clip(ratios, 1 / reach, reach, out=ratios)
    for _ in range(squarings):
        ratios *= ratios
    ratios += 1
    return np.reciprocal(ratios, out=ratios)


def _least_squares(trust: Array, targets: Array, factor: Array) -> Array:
    """For each row, the x that minimises Σ trust · (target − factor x)². A small ridge keeps it finite."""
    rank = factor.shape[1]
    normal = np.empty((len(trust), rank, rank), factor.dtype)
    first, second = np.triu_indices(rank)
    for pairs in chunks(len(first), 256):
        i = first[pairs]
        j = second[pairs]
        normal[:, i, j] = trust @ (factor[:, i] * factor[:, j])
        normal[:, j, i] = normal[:, i, j]
    diagonal = np.einsum("nkk->nk", normal)
    diagonal += 1e-4 * diagonal + 1e-7 * diagonal.max(axis=1, keepdims=True) + 1e-30
    return np.linalg.solve(normal, ((trust * targets) @ factor)[..., None])[..., 0]
