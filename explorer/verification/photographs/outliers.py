"""Which pixels to drop: highlights, and things in front of the object.

This is least trimmed squares, by its concentration steps: fit the pixels that are kept, choose the worst
again, and repeat. It is a local search, so the choice is a good one, and not known to be the best.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.verification.photographs.rough_fit import nearest_weights

_STEPS = 5
_LEAST_FOREIGN = 0.02
_MOST_FOREIGN = 0.8
"""Between these shares of pixels with another colour, a search also starts without them."""


@dataclass(frozen=True, eq=False)
class ChannelModel:
    """Rough images of m pixels in C channels, each of which has its own lighting."""

    columns: Array
    """(m, n): the grey images of the lights."""
    tints: Array
    """(m, C): each channel's albedo over the grey one."""
    image: Array
    """(m, C): the photograph."""

    def nearest(self, kept: Array) -> Array:
        """(m, C): under the lighting that best explains the pixels that are `kept` (m,)."""
        channels = [
            tint * (self.columns @ nearest_weights(self.columns[kept] * tint[kept, None], values[kept]))
            for tint, values in zip(self.tints.T, self.image.T, strict=True)
        ]
        return np.stack(channels, axis=1)


class DropLimits(NamedTuple):
    error: float
    """Only a pixel that is off by more than this share of the object's RMS brightness may be dropped."""
    in_all: float
    """The largest share of the object's pixels."""
    own_colour: float
    """The largest share of those that are left once the ones of another colour are dropped."""


class Trimmed(NamedTuple):
    kept: Array
    """(m,) bool."""
    nearest: Array
    """(m, C)"""
    cost: float
    """The mean squared error over all pixels, each capped at the limit."""


def trimmed(model: ChannelModel, own: Array, foreign: Array, limits: DropLimits) -> Trimmed:
    """`own` (m,) marks the object's pixels, and `foreign` those that do not have its colour."""
    starts = [np.ones(len(own), bool)]
    if limits.in_all and _LEAST_FOREIGN < foreign.mean() < _MOST_FOREIGN:
        starts.append(~foreign)
    fits = [_concentrated(model, own, foreign, limits, start) for start in starts]
    return min(fits, key=lambda fit: fit.cost)


def _concentrated(
    model: ChannelModel, own: Array, foreign: Array, limits: DropLimits, kept: Array
) -> Trimmed:
    for _ in range(_STEPS):
        nearest = model.nearest(kept)
        brightness = np.linalg.norm(model.image[kept]) / np.sqrt((own & kept).sum() or 1)
        errors = lengths(model.image - nearest) / (brightness or 1.0)
        before = kept
        kept = _all_but_worst(errors, int(own.sum()), foreign, limits)
        if np.array_equal(kept, before):
            break
    return Trimmed(kept, nearest, float(np.mean(np.minimum(errors, limits.error) ** 2)))


def _all_but_worst(errors: Array, count: int, foreign: Array, limits: DropLimits) -> Array:
    """Shares are of the object's `count` pixels."""
    worst = np.argsort(-errors)[: np.count_nonzero(errors > limits.error)]
    is_own_colour = ~foreign[worst]
    left = count - np.count_nonzero(foreign[worst])
    allowed = ~is_own_colour | (np.cumsum(is_own_colour) <= limits.own_colour * left)
    kept = np.ones(len(errors), bool)
    kept[worst[allowed][: int(limits.in_all * count)]] = False
    return kept
