"""From any L + S to a certified one, by moving the largest errors of the blocking columns into S."""

from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import Progress
from explorer.cones.factors import Factors
from explorer.cones.reduction.certificate import Certificate, Certifier
from explorer.cones.reduction.cover import improved, no_cover, root, shortfall, slack_matrix
from explorer.cones.reduction.history import Recorder
from explorer.cones.reduction.trimming import trimmed
from explorer.cones.reduction.unit_columns import UnitColumns, relative_error

HEADROOM = 1e-3
"""The share of γ′² that solvers leave unused, for the rounding of the stored factors and the margin."""
_ROUNDS = 40


@dataclass(frozen=True, eq=False)
class UncertifiedFactors:
    """A decomposition of the unit columns, one image a row, that is not yet certified."""

    weights: Array
    """(n, r)"""
    basis: Array
    """(m, r)"""
    sparse: Array
    """(n, m), mostly zeros."""
    cover: Array | None = None
    """The solver's guess at B."""


@dataclass(frozen=True, eq=False)
class CertifiedFactors:
    factors: Factors
    certificate: Certificate


def certified(
    unit: UnitColumns, draft: UncertifiedFactors, gamma: float, progress: Progress
) -> CertifiedFactors | None:
    """The draft as it would be stored, if the certifier accepts that with the draft's own cover."""
    factors = unit.stored(draft.weights, draft.basis, draft.sparse, unit.precision(gamma))
    cover = no_cover(len(unit.images)) if draft.cover is None else draft.cover
    certifier = Certifier(unit, factors)
    found = certifier.search(gamma, cover, steps=0)
    return CertifiedFactors(factors, certifier.tightened(found, cover, progress)) if found else None


def repaired(
    unit: UnitColumns, draft: UncertifiedFactors, gamma: float, record: Recorder, progress: Progress
) -> CertifiedFactors:
    """L stays as it is. A column with no error blocks nothing, so in the end this must succeed."""
    if draft.cover is not None and (result := certified(unit, draft, gamma, progress)):
        return result
    allowed = relative_error(gamma)
    rank = draft.basis.shape[1]
    low_rank_error = draft.weights.astype(float) @ draft.basis.T.astype(float) - unit.images
    errors = trimmed(low_rank_error + draft.sparse, np.full(len(unit.images), (1 - HEADROOM) * allowed**2))
    cover = _first_cover(unit, draft)
    for turn in range(_ROUNDS):
        progress(1 - 0.8**turn)
        slack = slack_matrix(unit.gram, (errors / allowed).astype(np.float32), 1.0)
        cover, lack = _covered(slack, cover, errors, turn, progress)
        sparse = errors - low_rank_error
        record("repair", rank, int(np.count_nonzero(sparse)), residual=max(float(lack.max()), 0.0))
        if lack.max() <= 0:
            if result := certified(
                unit, UncertifiedFactors(draft.weights, draft.basis, sparse, cover), gamma, progress
            ):
                return result
            lack += HEADROOM * (turn + 1)
        _tighten(errors, lack, allowed, turn)
    return lossless(unit, gamma)


def _first_cover(unit: UnitColumns, draft: UncertifiedFactors) -> Array:
    if draft.cover is not None:
        return draft.cover
    # Images with negative pixels can need a cover of full rank, even with no error at all.
    return root(unit.gram / 2) if unit.gram.min() < 0 else no_cover(len(unit.images))


def _covered(slack: Array, cover: Array, errors: Array, turn: int, progress: Progress) -> tuple[Array, Array]:
    """A cover for `slack`, and what each column then lacks, as a share of γ′²."""
    if shortfall(slack, cover).max() > -HEADROOM / 2:
        # Where the largest error is small, gaining slack takes many entries.
        peaks = (errors**2).max(axis=1)
        prices = np.clip(np.median(peaks) / np.maximum(peaks, 1e-300), 0.03, 10)
        cover = improved(slack, cover, 60 if turn == 0 else 25, progress, prices)
    return cover, shortfall(slack, cover) + HEADROOM / 2


def _tighten(errors: Array, lack: Array, allowed: float, turn: int) -> None:
    """Early turns pay only part of what is lacking, since smaller errors also need a smaller cover."""
    blocking = np.flatnonzero(lack > 0)
    sizes = (errors[blocking] ** 2).sum(axis=1)
    cut = 0.3 * 1.35**turn * lack[blocking] * allowed**2
    errors[blocking] = trimmed(errors[blocking], np.maximum(sizes - cut, sizes / 2 if turn < 10 else 0))


def lossless(unit: UnitColumns, gamma: float) -> CertifiedFactors:
    """L = 0 and S = A."""
    count, pixels = unit.images.shape
    draft = UncertifiedFactors(np.zeros((count, 0)), np.zeros((pixels, 0)), unit.images)
    factors = unit.stored(draft.weights, draft.basis, draft.sparse, unit.precision(gamma))
    certifier = Certifier(unit, factors)
    cover = _first_cover(unit, draft)
    found = certifier.search(gamma, cover)
    if found is None:
        raise InputError("no certificate exists with a margin: a mixture of these images cancels to black")
    return CertifiedFactors(factors, certifier.tightened(found, cover))
