"""Complexity against γ, as in the paper's figure, beside the plain baselines."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.build import DEFAULT_LIGHTS
from explorer.cones.reduction.baselines import sparse_complexity, truncated_svd
from explorer.cones.reduction.reduce import reduce
from explorer.cones.reduction.unit_columns import check_gamma, check_shape
from explorer.cones.subject import ConeRenderer, LightChoice

GAMMAS = (0.03, 0.05, 0.08, 0.11, 0.15, 0.2, 0.3)


@dataclass(frozen=True)
class ComplexityPoint:
    """Both the reduction and the truncated SVD are certified at `gamma`."""

    gamma: float
    complexity: float
    rank: int
    nonzeros: int
    svd_complexity: float
    """NaN if no rank was certified."""


@dataclass(frozen=True)
class ComplexityCurve:
    label: str
    sparse_complexity: float
    points: tuple[ComplexityPoint, ...] = ()


def complexity_curves(
    dictionaries: Mapping[str, Array],
    gammas: Sequence[float] = GAMMAS,
    method: str = "fast",
    progress: Progress = SILENT,
) -> tuple[ComplexityCurve, ...]:
    """One curve for each labelled dictionary (m, n). Each preview is the curves so far."""
    _check([images.shape for images in dictionaries.values()], gammas)
    curves: list[ComplexityCurve] = []
    done = 0
    total = len(dictionaries) * len(set(gammas))
    for label, images in dictionaries.items():
        curves.append(ComplexityCurve(label, sparse_complexity(images)))
        for gamma in sorted(set(gammas)):
            point = _point(images, gamma, method, progress.part(done / total, (done + 1) / total))
            curves[-1] = replace(curves[-1], points=(*curves[-1].points, point))
            progress.preview(tuple(curves))
            done += 1
    return tuple(curves)


def subject_curves(
    subjects: Sequence[ConeRenderer],
    lights: LightChoice = DEFAULT_LIGHTS,
    gammas: Sequence[float] = GAMMAS,
    progress: Progress = SILENT,
) -> tuple[ComplexityCurve, ...]:
    """The same for several meshes, or for one at several ambient levels. Labels say what differs."""
    _check([(one.pixels, len(one.lights(lights)) + (one.ambient > 0)) for one in subjects], gammas)
    dictionaries = {}
    share = 0.1 / len(subjects)
    for k, (label, one) in enumerate(zip(_labels(subjects), subjects, strict=True)):
        cone = one.cone(lights, progress.part(k * share, (k + 1) * share, "Rendering the lights"))
        dictionaries[label] = np.asarray(cone.images)
    reducing = progress.part(0.1, 1, on_preview=progress.on_preview)
    return complexity_curves(dictionaries, gammas, progress=reducing)


def _labels(subjects: Sequence[ConeRenderer]) -> list[str]:
    names = [one.renderer.mesh.name for one in subjects]
    levels = [f"α = {one.ambient:g}" for one in subjects]
    both = [f"{name}, {level}" for name, level in zip(names, levels, strict=True)]
    labels = names if len(set(levels)) == 1 else levels if len(set(names)) == 1 else both
    return (
        labels if len(set(labels)) == len(labels) else [f"{k}: {label}" for k, label in enumerate(labels, 1)]
    )


def _check(shapes: list[tuple[int, ...]], gammas: Sequence[float]) -> None:
    if not shapes or not len(gammas):
        raise InputError("complexity against gamma needs at least one dictionary and one gamma")
    for gamma in gammas:
        check_gamma(gamma)
    for shape in shapes:
        check_shape(*shape)


def _point(images: Array, gamma: float, method: str, progress: Progress) -> ComplexityPoint:
    factors = reduce(images, gamma, method, progress.part(0, 0.6)).factors
    svd = truncated_svd(images, gamma, progress.part(0.6, 1, "Truncating the SVD"))
    svd_complexity = svd.factors.complexity if svd else math.nan
    return ComplexityPoint(float(gamma), factors.complexity, factors.rank, factors.nonzeros, svd_complexity)
