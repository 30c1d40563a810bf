"""Complexity against γ, as in the paper's figure, beside the plain baselines."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.reduction.baselines import sparse_complexity, truncated_svd
from explorer.cones.reduction.reduce import reduce
from explorer.cones.reduction.unit_columns import check_gamma, check_shape

GAMMAS = (0.03, 0.05, 0.08, 0.11, 0.15, 0.2, 0.3)


@dataclass(frozen=True)
class Point:
    """Both the reduction and the truncated SVD are certified at `gamma`."""

    gamma: float
    complexity: float
    rank: int
    nonzeros: int
    svd_complexity: float
    """NaN if no rank was certified."""


@dataclass(frozen=True)
class Curve:
    label: str
    sparse_complexity: float
    points: tuple[Point, ...] = ()


def complexity_curves(
    dictionaries: Mapping[str, Array],
    gammas: Sequence[float] = GAMMAS,
    method: str = "fast",
    progress: Progress = SILENT,
) -> tuple[Curve, ...]:
    """One curve for each labelled dictionary (m, n). Each preview is the curves so far."""
    if not dictionaries or not len(gammas):
        raise InputError("complexity against gamma needs at least one dictionary and one gamma")
    for gamma in gammas:
        check_gamma(gamma)
    for images in dictionaries.values():
        check_shape(*images.shape)
    curves: list[Curve] = []
    done, total = 0, len(dictionaries) * len(set(gammas))
    for label, images in dictionaries.items():
        curves.append(Curve(label, sparse_complexity(images)))
        for gamma in sorted(set(gammas)):
            point = _point(images, gamma, method, progress.part(done / total, (done + 1) / total))
            curves[-1] = replace(curves[-1], points=(*curves[-1].points, point))
            progress.preview(tuple(curves))
            done += 1
    return tuple(curves)


def _point(images: Array, gamma: float, method: str, progress: Progress) -> Point:
    factors = reduce(images, gamma, method, progress.part(0, 0.6)).factors
    svd = truncated_svd(images, gamma, progress.part(0.6, 1, "Truncating the SVD"))
    svd_complexity = svd.factors.complexity if svd else math.nan
    return Point(float(gamma), factors.complexity, factors.rank, factors.nonzeros, svd_complexity)
