"""The mixture of lights whose image the reduction changes most: the largest ‖E x‖/‖A x‖ over x ≥ 0.

The maximum is hard to find, so what a search meets is a lower bound, where the certificate is an upper one.
"""

from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array, read_only
from explorer.base.progress import SILENT, Progress
from explorer.cones.factors import Factors
from explorer.cones.reduction.unit_columns import UnitColumns, gamma_for

_STARTS = 12
_STEPS = 150


@dataclass(frozen=True, eq=False)
class WorstMixture:
    weights: Array
    """x (n,) ≥ 0 for the stored columns, the largest 1."""
    image: Array
    """A x (m,)"""
    reduced: Array
    """(L + S) x (m,)"""
    error: float
    """Exact for this mixture: ‖reduced − image‖ / ‖image‖."""

    @property
    def gamma(self) -> float:
        """No certificate for these factors can have a smaller γ."""
        return gamma_for(self.error)


def worst_mixture(images: Array, factors: Factors, progress: Progress = SILENT) -> WorstMixture:
    return search_mixtures(UnitColumns.of(images), factors, progress)


def search_mixtures(unit: UnitColumns, factors: Factors, progress: Progress) -> WorstMixture:
    errors = unit.errors(factors)
    error_gram = errors @ errors.T
    best = _ascend(error_gram, unit.gram, _starts(error_gram, unit.gram), progress)
    best /= (best / unit.norms).max()
    weights = np.zeros(unit.shape[1])
    image = np.zeros(unit.shape[0])
    weights[unit.columns] = best / unit.norms
    image[unit.rows] = best @ unit.images
    error = float(np.linalg.norm(best @ errors) / np.linalg.norm(image))
    reduced = factors.left @ (factors.right @ weights) + factors.sparse @ weights
    return WorstMixture(read_only(weights), read_only(image), read_only(reduced), error)


def _starts(error_gram: Array, gram: Array) -> Array:
    """(k, n): the worst column, the worst pairs, and all columns together."""
    count = len(gram)
    own = error_gram.diagonal()
    pairs = (own[:, None] + own + 2 * error_gram) / np.maximum(2 + 2 * gram, 1e-9)
    np.fill_diagonal(pairs, 0)
    firsts = np.argsort(-pairs.max(axis=1))[: 2 * _STARTS : 2]
    starts = np.zeros((len(firsts) + 2, count))
    starts[np.arange(len(firsts)), firsts] = 1
    starts[np.arange(len(firsts)), pairs[firsts].argmax(axis=1)] = 1
    starts[-2, own.argmax()] = 1
    starts[-1] = 1 / count
    return starts


def _ascend(error_gram: Array, gram: Array, mixtures: Array, progress: Progress) -> Array:
    """The best of the mixtures, after each has again and again changed the weight that gains most."""
    each = np.arange(len(mixtures))
    own = error_gram.diagonal()
    in_errors = mixtures @ error_gram
    in_images = mixtures @ gram
    for step in range(_STEPS):
        progress(step / _STEPS)
        top, bottom = (
            (products * mixtures).sum(axis=1, keepdims=True) for products in (in_errors, in_images)
        )
        moves, ratios = _best_moves((top, in_errors, own), (bottom, in_images), mixtures)
        chosen = ratios.argmax(axis=1)
        gains = ratios[each, chosen] * bottom[:, 0] > top[:, 0] * (1 + 1e-7)
        if not gains.any():
            break
        move = np.where(gains, moves[each, chosen], 0)
        mixtures[each, chosen] += move
        in_errors += move[:, None] * error_gram[chosen]
        in_images += move[:, None] * gram[chosen]
    top, bottom = (((mixtures @ matrix) * mixtures).sum(axis=1) for matrix in (error_gram, gram))
    return mixtures[np.argmax(top / np.maximum(bottom, 1e-300))]


def _best_moves(
    top: tuple[Array, Array, Array], bottom: tuple[Array, Array], mixtures: Array
) -> tuple[Array, Array]:
    """For each weight x, the t ≥ −x that maximises (a + 2bt + ct²)/(d + 2et + t²), and that ratio."""
    a, b, c = top
    d, e = bottom
    square = c * e - b
    linear = c * d - a
    constant = b * d - a * e
    with np.errstate(divide="ignore", invalid="ignore"):
        # The root at which the derivative, a multiple of square t² + linear t + constant, falls through zero.
        moves = 2 * constant / (np.sqrt(np.maximum(linear**2 - 4 * square * constant, 0)) - linear)
    moves = np.clip(np.nan_to_num(moves), -mixtures, 10 * np.sqrt(abs(d)))
    size = d + moves * (2 * e + moves)
    return moves, np.where(size > 1e-6 * d, (a + moves * (2 * b + moves * c)) / np.maximum(size, 1e-300), 0)
