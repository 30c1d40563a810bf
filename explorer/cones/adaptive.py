"""Adding lights where a cone is worst, and what that saves over an even spread."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.cone import LARGEST_DICTIONARY, Cone
from explorer.cones.dictionary import unit_rows
from explorer.cones.epsilon import Estimate, Probes
from explorer.cones.subject import ConeRenderer, LightChoice

MOST_LIGHTS = 5000
FIRST_LIGHTS = 12
_AIM = 0.85
"""Of the target, for the lights already tried, so that unseen ones are likely to meet it."""


@dataclass(frozen=True, eq=False)
class Growth:
    cone: Cone
    """Its lights are in the order in which they were added."""
    estimate: Estimate
    """From probes that had no part in choosing the lights."""
    target: float
    probes: Probes

    @property
    def reached(self) -> bool:
        return self.estimate.epsilon < self.target


@dataclass(frozen=True, eq=False)
class EpsilonCurve:
    """Estimated ε against the number of lights."""

    counts: tuple[int, ...]
    epsilons: tuple[float, ...]

    def count_for(self, epsilon: float) -> int | None:
        """Where the curve first falls under `epsilon`, interpolated on logarithmic axes."""
        under = next((k for k, value in enumerate(self.epsilons) if value < epsilon), None)
        if not under:
            return None if under is None else self.counts[0]
        values = np.log(np.maximum([self.epsilons[under], self.epsilons[under - 1]], 1e-300))
        counts = np.log([self.counts[under], self.counts[under - 1]])
        return round(float(np.exp(np.interp(np.log(epsilon), values, counts))))


@dataclass(frozen=True, eq=False)
class GrowthComparison:
    name: str
    target: float
    adaptive: EpsilonCurve
    even: EpsilonCurve

    @property
    def ratio(self) -> float | None:
        """Adaptive lights over evenly spread ones at the target. None unless both reach it."""
        even = self.even.count_for(self.target)
        return self.adaptive.counts[-1] / even if even and self.adaptive.epsilons[-1] < self.target else None


def grow_cone(
    subject: ConeRenderer,
    target: float,
    start: LightChoice | None = None,
    most: int = MOST_LIGHTS,
    progress: Progress = SILENT,
) -> Growth:
    """Add to the lights `start` until ε is under `target`, or there are `most`. Previews each `Cone`."""
    if not 0 < target < 1:
        raise InputError(f"epsilon must be between 0 and 1, not {target}")
    most = min(most, _capacity(subject))
    lights = subject.lights(max(min(FIRST_LIGHTS, most), 1) if start is None else start)
    cone = subject.cone_of(lights, subject.images(lights, progress.part(0, 0)))
    seed = 0
    pool = _Pool(subject, _AIM * target)
    done = 0.0
    while True:
        seed += 1
        waiting = progress.part(done, done, f"Measuring {len(cone.lights):,} lights")
        probes = Probes.render(subject, len(cone.lights), seed, waiting)
        estimate = probes.measure(cone, waiting)
        if estimate.epsilon < target or len(cone.lights) >= most:
            return Growth(replace(cone, epsilon=estimate.epsilon), estimate, target, probes)
        pool.add(probes, estimate, waiting)
        while len(cone.lights) < most and len(new := pool.take_worst(cone, most - len(cone.lights), waiting)):
            done = max(done, min(target / pool.worst, 1) * (1 - 0.5**seed))
            progress(done, f"Adding lights: {len(cone.lights):,}")
            rows = np.concatenate([_rows(cone), subject.images(new, progress.part(done, done))])
            cone = subject.cone_of(np.concatenate([cone.lights, new]), rows)
            progress.preview(cone)


def compare_with_even(
    growth: Growth, most: int = MOST_LIGHTS, progress: Progress = SILENT
) -> GrowthComparison:
    """Measure the growing cone and even spreads with the same probes, until those reach the target too."""
    probes = growth.probes
    cone = growth.cone
    subject = probes.subject
    final = len(cone.lights)
    counts = [count for halvings in (4, 3, 2, 1) if (count := final >> halvings) >= 4]
    epsilons = []
    for k, count in enumerate(counts):
        first = subject.cone_of(cone.lights[:count], _rows(cone)[:count])
        epsilons.append(
            probes.measure(first, progress.part(k / 16, (k + 1) / 16, "Measuring the error ε")).epsilon
        )
    adaptive = EpsilonCurve((*counts, final), (*epsilons, growth.estimate.epsilon))
    even = _even_curve(
        probes, adaptive.counts, growth.target, min(most, _capacity(subject)), progress.part(0.25, 1)
    )
    return GrowthComparison(cone.name, growth.target, adaptive, even)


def _even_curve(
    probes: Probes, first: tuple[int, ...], target: float, most: int, progress: Progress
) -> EpsilonCurve:
    subject = probes.subject
    counts = list(first)
    epsilons = list[float]()
    while len(epsilons) < len(counts):
        k = len(epsilons)
        step = progress.part(k / (k + 4), (k + 1) / (k + 5), f"An even spread of {counts[k]:,}")
        lights = subject.lights(counts[k])
        cone = subject.cone_of(lights, subject.images(lights, step.part(0, 0.5)))
        epsilons.append(probes.measure(cone, step.part(0.5, 1)).epsilon)
        if k + 1 == len(counts) and min(epsilons) >= target and counts[k] < most:
            counts.append(min(math.ceil(1.7 * counts[k]), most))
    return EpsilonCurve(tuple(counts), tuple(epsilons))


def _capacity(subject: ConeRenderer) -> int:
    return LARGEST_DICTIONARY // subject.pixels - 1


def _rows(cone: Cone) -> Array:
    return np.asarray(cone.images).T[: len(cone.lights)]


class _Pool:
    """Lights whose images are further than `aim` from the cone. A growing cone only comes nearer."""

    def __init__(self, subject: ConeRenderer, aim: float) -> None:
        self.aim = aim
        self.worst = 1.0
        self.directions = np.zeros((0, 3))
        self.images = np.zeros((0, subject.pixels), np.float32)

    def add(self, probes: Probes, estimate: Estimate, progress: Progress) -> None:
        far = estimate.sines > self.aim
        trials = estimate.directions[estimate.spread :][far[estimate.spread :]]
        found = probes.subject.images(trials, progress, np.float32)
        self.directions = estimate.directions[far]
        self.images = np.concatenate([probes.images[far[: estimate.spread]], found])

    def take_worst(self, cone: Cone, most: int, progress: Progress) -> Array:
        """(k, 3): a few of the worst lights, none of which makes another needless."""
        sines = cone.solver.sines(self.images, progress)
        order = np.argsort(-sines)[: np.count_nonzero(sines > self.aim)]
        self.directions = self.directions[order]
        self.images = self.images[order]
        if not len(order):
            return self.directions
        self.worst = float(sines[order[0]])
        units = unit_rows(self.images[: max(min(300, 2**23 // cone.pixels), 1)])[0]
        residuals = units - cone.solver.project(units)[0]
        count = min(max(len(cone.lights) // 5, 3), most)
        picks = unlike(residuals, count, max(self.aim, 0.6 * self.worst))
        taken = self.directions[picks]
        self.directions = np.delete(self.directions, picks, 0)
        self.images = np.delete(self.images, picks, 0)
        return taken


def unlike(residuals: Array, count: int, floor: float) -> list[int]:
    """Greedily, the longest residuals, after each pick has explained what it can of the others."""
    picks: list[int] = []
    while len(picks) < count:
        sizes = lengths(residuals)
        best = int(sizes.argmax())
        if picks and sizes[best] <= floor:
            break
        picks.append(best)
        along = residuals[best] / max(sizes[best], 1e-300)
        residuals -= np.outer(np.maximum(residuals @ along, 0), along)
        residuals[best] = 0
    return picks
