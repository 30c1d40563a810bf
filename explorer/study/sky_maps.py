"""Values and marks over the sphere of lights."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array


@dataclass(frozen=True, eq=False)
class SkyMap:
    label: str
    """What the values are, and whether they are exact or estimated."""
    values_at: Callable[[Array], Array]
    """From unit directions (N, 3), in the mesh's coordinates. NaN where there is no value."""
    largest: float = 1.0
    """The top of the colour bar, which starts at 0."""
    classes: tuple[tuple[str, str], ...] = ()
    """For whole-number values: the name and colour of each."""

    @staticmethod
    def through(label: str, directions: Array, values: Array) -> SkyMap:
        """Interpolated between the values at scattered directions."""

        def values_at(wanted: Array) -> Array:
            from scipy.spatial import KDTree

            count = min(7, len(directions))
            distances, nearest = KDTree(directions).query(wanted, list(range(1, count + 1)))
            shares = (1 / (distances + 1e-9) - 1 / (distances[:, -1:] * 1.001 + 2e-9)) ** 1.5
            return (shares * values[nearest]).sum(axis=1) / shares.sum(axis=1)

        return SkyMap(label, values_at, float(np.max(values, initial=0, where=np.isfinite(values))))


@dataclass(frozen=True, eq=False)
class Dots:
    """Lights shown on the picker. A click near one moves the light exactly there."""

    directions: Array
    marked: Array | None = None
    """(k, 3): lights that stand out, such as those that explain an image."""
    shares: Array | None = None
    """(k,) from 0 to 1: the sizes of their marks."""
