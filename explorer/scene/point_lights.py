"""Point lights in bulk: what stands in for a lamp's disc, or for an environment map."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, tangents, unit
from explorer.base.srgb import luminance


class PointLights(NamedTuple):
    directions: Array
    """(n, 3) unit vectors."""
    colours: Array
    """(n, 3): the factor of ȳ[u] in red, green and blue."""

    @property
    def weights(self) -> Array:
        """(n,): the factors in a grey image."""
        return luminance(self.colours)

    @staticmethod
    def joined(sets: Sequence[PointLights]) -> PointLights:
        none = np.empty((0, 3))
        directions = np.concatenate([none, *(lights.directions for lights in sets)])
        return PointLights(directions, np.concatenate([none, *(lights.colours for lights in sets)]))


def disc_points(centre: Array, size: float, count: int) -> Array:
    """(count, 3): a sunflower spiral of equal solid angles, over a disc that is `size` degrees across."""
    steps = np.arange(count) + 0.5
    drops = 2 * math.sin(math.radians(size) / 4) ** 2 * steps / count
    aside = np.sqrt(drops * (2 - drops)) * np.exp(1j * steps * np.pi * (3 - math.sqrt(5)))
    # A short spiral is lopsided, which would move the shadow.
    aside -= aside.mean()
    first, second = tangents(centre)
    return unit(np.outer(1 - drops, centre) + np.outer(aside.real, first) + np.outer(aside.imag, second))
