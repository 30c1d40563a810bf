"""Estimating ε: the largest sine of the angle from any light's image to a cone."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array, even_spread, tangents, unit
from explorer.base.parallel import chunks
from explorer.base.progress import SILENT, Progress
from explorer.cones.cone import LARGEST_DICTIONARY, Cone
from explorer.cones.dictionary import unit_columns
from explorer.cones.subject import ConeRenderer
from explorer.scene.directions import ring_around

PROBES = 1500
_GAPS = 400
_STARTS = 24
_RING = 5
# The share of the starts that still climbs at each step.
_CLIMBING = (1, 2 / 3, 5 / 12, 1 / 4, 1 / 6, 1 / 8, 1 / 12)
_TO_MEASURE = 0.4
"""The share of the probes that ε alone needs. To choose new lights from, more are better."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """The lights that were tried. The true ε is at least the estimate, since a search can miss the worst."""

    directions: Array
    """(P, 3) in the mesh's coordinates: an even spread of `spread` probes, then the search's trials."""
    sines: Array
    """(P,)"""
    spread: int

    @property
    def epsilon(self) -> float:
        return float(self.sines.max())

    @property
    def worst_light(self) -> Array:
        return self.directions[self.sines.argmax()]

    def at(self, directions: Array) -> Array:
        """For a heat map: the sine at the nearest light that was tried, for `directions` (..., 3)."""
        from scipy.spatial import KDTree

        return self.sines[KDTree(self.directions).query(directions)[1]]


@dataclass(frozen=True, eq=False)
class Probes:
    """Images under unseen lights. They can measure any number of one subject's cones."""

    subject: ConeRenderer
    directions: Array
    images: Array

    @staticmethod
    def render(
        subject: ConeRenderer, lights: int, seed: int = 0, progress: Progress = SILENT, share: float = 1.0
    ) -> Probes:
        """For cones of about this many `lights`. A random turn keeps them off every regular set."""
        count = min(max(2 * lights, PROBES), 4 * PROBES, LARGEST_DICTIONARY // subject.pixels)
        count = max(round(share * count), 1)
        axis = unit(np.random.default_rng(seed).normal(size=3))
        directions = even_spread(count) @ np.stack([*tangents(axis), axis])
        return Probes(subject, directions, subject.images(directions, progress, np.float32))

    def measure(self, cone: Cone, progress: Progress = SILENT) -> Estimate:
        """Previews an `Estimate` after the probes, and after each step of the local search."""
        sines = cone.solver.sines(self.images, progress.part(0, 0.3))
        estimate = Estimate(self.directions, sines, len(sines))
        progress.preview(estimate)
        estimate = self._tried(cone, estimate, _gaps(cone, len(sines)), progress.part(0.3, 0.55))
        spacing = np.sqrt(4 * np.pi / max(len(sines), len(cone.lights), PROBES))
        peaks = _peaks(estimate, spacing)
        marks = np.linspace(0.55, 1, len(_CLIMBING) + 1)
        for step, share in enumerate(_CLIMBING):
            progress.preview(estimate)
            peaks = peaks[np.argsort(-estimate.sines[peaks])[: max(round(share * _STARTS), 1)]]
            part = progress.part(marks[step], marks[step + 1])
            estimate, peaks = self._climb(cone, estimate, peaks, spacing * 0.55 * 0.65**step, step, part)
        return estimate

    def _climb(
        self, cone: Cone, estimate: Estimate, peaks: Array, radius: float, step: int, progress: Progress
    ) -> tuple[Estimate, Array]:
        """Try a ring around each peak, and move the peak to the ring's top if that is higher."""
        trials = np.concatenate([ring_around(u, radius, _RING, step / 2) for u in estimate.directions[peaks]])
        options = np.column_stack([peaks, len(estimate.sines) + np.arange(len(trials)).reshape(-1, _RING)])
        estimate = self._tried(cone, estimate, trials, progress)
        return estimate, options[np.arange(len(peaks)), estimate.sines[options].argmax(axis=1)]

    def _tried(self, cone: Cone, estimate: Estimate, lights: Array, progress: Progress) -> Estimate:
        images = self.subject.images(lights, progress.part(0, 0.7), np.float32)
        sines = np.append(estimate.sines, cone.solver.sines(images, progress.part(0.7, 1)))
        return Estimate(np.concatenate([estimate.directions, lights]), sines, estimate.spread)


def measure_epsilon(
    subject: ConeRenderer, cone: Cone, progress: Progress = SILENT, seed: int = 0
) -> Estimate:
    rendering = progress.part(0, 0.5, "Rendering unseen lights")
    probes = Probes.render(subject, len(cone.lights), seed, rendering, _TO_MEASURE)
    return probes.measure(cone, progress.part(0.5, 1, "Searching for the worst light", progress.on_preview))


def _gaps(cone: Cone, probes: int) -> Array:
    """The middles of the triangles of neighbouring lights whose images differ most.

    Light that slips through a narrow opening makes a ridge in the error, which an even spread steps over.
    """
    from scipy.spatial import ConvexHull, QhullError

    try:
        triangles = ConvexHull(cone.lights).simplices
    except QhullError:
        return np.zeros((0, 3))
    likeness = np.empty(len(triangles))
    for block in chunks(len(triangles), max(2**20 // cone.pixels, 1)):
        corners = unit_columns(cone.solver.dictionary, triangles[block].ravel()).reshape(-1, 3, cone.pixels)
        likeness[block] = np.linalg.norm(corners.sum(axis=1), axis=1)
    middles = unit(cone.lights[triangles[np.argsort(likeness)[: min(_GAPS, probes // 3)]]].sum(axis=1))
    return middles[middles.any(axis=1)][: LARGEST_DICTIONARY // cone.pixels]


def _peaks(estimate: Estimate, separation: float) -> Array:
    """The worst probes that are no neighbours of one another."""
    left = np.argsort(-estimate.sines)
    peaks = list[int]()
    while len(left) and len(peaks) < _STARTS:
        peaks.append(left[0])
        left = left[1:][estimate.directions[left[1:]] @ estimate.directions[left[0]] < np.cos(separation)]
    return np.array(peaks)
