"""What Lemma 3.3 and Theorem 5.6 say about a cone's lights."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array
from explorer.base.progress import SILENT, Progress
from explorer.bounds.counts import LemmaCounts, measure_demand
from explorer.cones.cone import Cone
from explorer.cones.subject import ConeRenderer


@dataclass(frozen=True, eq=False)
class LemmaBound:
    """The formula is proven, but χ⋆, ν⋆ and η⋆ in it are estimates, and so is its value."""

    delta: float
    """The bound on δ. From 1 up it says nothing."""
    covering_radius: float
    demand: LemmaCounts
    """`demand.count(ε)` is the number of lights that the theorems ask for."""


def lemma_bound(subject: ConeRenderer, cone: Cone, progress: Progress = SILENT) -> LemmaBound | None:
    """For a cone of `subject`. None at α = 0, where the bound is infinite."""
    if not subject.ambient:
        return None
    demand = measure_demand(subject.renderer, subject.ambient, progress, rough=True)
    radius = covering_radius(cone.lights)
    return LemmaBound(demand.epsilon(radius), radius, demand)


def covering_radius(lights: Array) -> float:
    """The longest chord from any direction to the nearest of `lights`.

    Exact if they surround the origin. Otherwise it is over √2, where the theorems end, and 2 is returned.
    """
    from scipy.spatial import ConvexHull, QhullError

    try:
        nearest_face = -ConvexHull(lights).equations[:, 3].max()
    except QhullError:
        return 2.0
    return float(np.sqrt(2 - 2 * nearest_face)) if nearest_face >= 0 else 2.0
