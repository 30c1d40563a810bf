"""The measured difference against Δ, along the arc from u through u′."""

import math
from dataclasses import dataclass, replace
from functools import partial
from statistics import linear_regression
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array
from explorer.base.parallel import stream
from explorer.base.progress import SILENT, Progress
from explorer.bounds.difference import DifferenceMeasurement, Norms, difference_of, prepare
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Vector, as_vector
from explorer.scene.directions import along_arc, as_light
from explorer.scene.kept_results import kept
from explorer.shadows.shadow import Shadow

Where = Literal["direct", "image"]

SHORTEST = 1e-4
LONGEST = math.sqrt(2)
# The slope is that of the limit, so it is fitted up to this Δ only.
FITTED_UP_TO = 1e-2
# Even in the logarithm and then in length, since the arc bound integrates along the arc.
DISTANCES = (*np.geomspace(SHORTEST, 0.1, 16).tolist(), 0.15, 0.22, 0.32, 0.45, 0.6, 0.8, 1.0, 1.2, LONGEST)


@dataclass(frozen=True)
class DifferenceCurve:
    """Measurements only, so that it need not wait for the constants. It holds for any u′ on its arc."""

    light: Vector
    other: Vector
    bounces: bool
    exact: bool
    """Whether the figures for the surface are. Those for the image are estimates."""
    gnomon_length: float
    """The length of χ[u]."""
    readings: tuple[DifferenceMeasurement, ...]
    """By increasing Δ."""
    final: bool

    @property
    def distances(self) -> Array:
        return np.array([reading.distance for reading in self.readings])

    def norms(self, where: Where) -> list[Norms]:
        return [getattr(reading, where) for reading in self.readings]

    def light_at(self, distance: float) -> Array:
        """The u′ on the arc at this Δ."""
        return along_arc(np.array(self.light), np.array(self.other), distance)

    @property
    def mean_lengths(self) -> Array:
        """The mean length of χ from u to each reading, by trapezoids: the arc bound's stand-in for χ⋆."""
        angles = 2 * np.arcsin(np.r_[0, self.distances] / 2)
        lengths = np.array([self.gnomon_length, *(reading.gnomon_length for reading in self.readings)])
        return np.cumsum(np.diff(angles) * (lengths[1:] + lengths[:-1]) / 2) / angles[1:]

    def slope(self, where: Where) -> float | None:
        """The exponent of Δ, by least squares; None with fewer than three points to fit."""
        points = [
            (math.log(distance), math.log(norms.measured))
            for distance, norms in zip(self.distances, self.norms(where), strict=True)
            if distance <= 1.001 * FITTED_UP_TO and norms.resolved and norms.measured > 0
        ]
        return linear_regression(*zip(*points, strict=True)).slope if len(points) >= 3 else None


def measure_curve(
    renderer: Renderer, light: ArrayLike, other: ArrayLike, progress: Progress = SILENT, effort: int = 1
) -> DifferenceCurve:
    """A `DifferenceCurve` is previewed after each point, coarse to fine."""
    light = as_light(light)
    other = as_light(other)
    measure = partial(_measured, renderer, light, other, progress, effort)
    return kept(renderer.scene, "curve", (light, other, effort), DifferenceCurve, measure)


def _measured(
    renderer: Renderer, light: Array, other: Array, progress: Progress, effort: int
) -> DifferenceCurve:
    prepare(renderer, effort, progress)
    first = Shadow(renderer.mesh, light)
    bounces = renderer.bounces != 0
    exact = renderer.mesh.albedo.is_flat
    curve = DifferenceCurve(
        as_vector(light), as_vector(other), bounces, exact, first.gnomon_length, (), False
    )

    def measure(distance: float) -> DifferenceMeasurement:
        second = Shadow(renderer.mesh, along_arc(light, other, distance))
        return difference_of(renderer, first, second, effort).reading

    coarse_to_fine = sorted(range(len(DISTANCES)), key=lambda index: -math.gcd(index, 8))
    for reading in stream(measure, [DISTANCES[index] for index in coarse_to_fine], progress):
        readings = sorted([*curve.readings, reading], key=lambda each: each.distance)
        curve = replace(curve, readings=tuple(readings))
        if len(readings) < len(DISTANCES):
            progress.preview(curve)
    return replace(curve, final=True)
