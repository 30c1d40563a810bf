"""Both errors of a shadow map against its constant bias, for one light or the mean of several."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.mesh.mesh import Mesh
from explorer.shadows.mapping.buried import are_buried
from explorer.shadows.mapping.depth_map import DEPTH_STEP, draw_depth_map
from explorer.shadows.mapping.lookup import DepthTest
from explorer.shadows.mapping.options import ShadowMapOptions
from explorer.shadows.mapping.sampled_errors import area_samples, sampled_errors
from explorer.shadows.shadow import Shadow

_ROUNDS = 16
_SAMPLES_A_ROUND = 1 << 16
_LEAST_TEXELS = 1 / 16
_MOST_TEXELS = 256
_STEPS = 200


@dataclass(frozen=True, eq=False)
class BiasCurve:
    """The errors of a shadow map under many constant biases. They are estimated by sampling.

    Attributes
    ----------
    biases : (N,) float64
        Rising, in the mesh's units.
    false_shadow_areas, false_light_areas : (N,) float64
        In the mesh's units squared. Over several lights they are the mean. Surface that is buried inside a
        solid is left out, since nobody sees it.
    best_bias : float
        The one with the least sum of both areas. Of equally good ones, the nearest to 0.
    texel : float
        The side of a texel, in the mesh's units.
    light_count : int
    sample_area : float
        The area that one sample stands for, and so the least that the curves can resolve.
    """

    biases: Array
    false_shadow_areas: Array
    false_light_areas: Array
    texel: float
    light_count: int
    sample_area: float

    @property
    def wrong_areas(self) -> Array:
        return self.false_shadow_areas + self.false_light_areas

    @property
    def best_index(self) -> int:
        return int(np.lexsort((abs(self.biases), self.wrong_areas))[0])

    @property
    def best_bias(self) -> float:
        return float(self.biases[self.best_index])

    @property
    def is_open_ended(self) -> bool:
        """Whether the best is the largest that was tried, as on an object that casts no shadow."""
        return self.best_index == len(self.biases) - 1


def bias_curve(
    mesh: Mesh, lights: Sequence[ArrayLike], up: str, options: ShadowMapOptions, progress: Progress = SILENT
) -> BiasCurve:
    """The `options`' own bias is not used."""
    if not len(lights):
        raise InputError("no light shines, so there is no best bias")
    texel = options.texel(mesh.radius)
    biases = _biases(texel, mesh.radius, signed=options.faces == "back")
    rounds = -(-_ROUNDS // len(lights))
    total = np.zeros((2, len(biases)))
    for index, light in enumerate(lights):
        shadow = Shadow(mesh, light)
        test = DepthTest.of(draw_depth_map(mesh, shadow.light, up, options), options)
        for seed in range(index * rounds, (index + 1) * rounds):
            progress(seed / (rounds * len(lights)))
            samples = area_samples(mesh, _SAMPLES_A_ROUND, seed)
            samples = samples.without(are_buried(mesh, samples.faces, samples.weights, progress.part(0, 0)))
            total += sampled_errors(shadow, test, samples, biases / mesh.radius + DEPTH_STEP).sum(axis=0)
    total /= rounds * len(lights)
    sample_area = mesh.area / (_SAMPLES_A_ROUND * rounds * len(lights))
    return BiasCurve(biases, total[0], total[1], texel, len(lights), sample_area)


def _biases(texel: float, radius: float, signed: bool) -> Array:
    """Numbers of two digits, which a user can type. With back faces the best bias is often negative."""
    texel = min(texel, radius)
    spread = np.geomspace(_LEAST_TEXELS * texel, min(_MOST_TEXELS * texel, radius), _STEPS)
    rounded = np.array([float(f"{bias:.2g}") for bias in spread])
    return np.unique(np.concatenate([-rounded if signed else [], [0.0], rounded]))
