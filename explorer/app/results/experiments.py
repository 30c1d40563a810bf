"""The ROC curves and the curves of complexity, as a study keeps them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from msgspec import Struct
from msgspec.structs import asdict

from explorer.app.study.stored_results import ResultSerialiser, StampedResult, place_in, record_of
from explorer.base.arrays import Array

if TYPE_CHECKING:
    from explorer.cones.reduction.curve import ComplexityCurve
    from explorer.verification.roc import Roc, Trials


class _Trials(Struct):
    """The images are only ever looked at, so half precision, under each one's own peak, is enough."""

    images: Array
    peaks: Array
    lights: Array
    who: Array


class _RocCurve(Struct):
    model: str
    description: str
    lighting: str
    trials: int
    angles: Array


class _Roc(Struct):
    stamp: str
    names: tuple[str, ...]
    trials: tuple[_Trials, ...]
    curves: tuple[_RocCurve, ...]
    notes: tuple[str, ...] = ()


def _pack_roc(kept: StampedResult[Roc]) -> _Roc:
    trials: list[Trials] = []
    curves = tuple(
        _RocCurve(one.model, one.description, one.lighting, place_in(trials, one.trials), one.angles)
        for one in kept.value.curves
    )
    return _Roc(kept.stamp, kept.value.names, tuple(map(_pack_trials, trials)), curves, kept.value.notes)


def _pack_trials(trials: Trials) -> _Trials:
    peaks = trials.images.max(axis=(1, 2), keepdims=True)
    images = (trials.images / np.where(peaks > 0, peaks, 1)).astype(np.float16)
    return _Trials(images, peaks, trials.lights, trials.who)


def _unpack_roc(record: _Roc) -> StampedResult[Roc]:
    from explorer.verification.roc import Roc, RocCurve, Trials

    trials = [Trials(one.images * one.peaks, one.lights, one.who) for one in record.trials]
    curves = tuple(
        RocCurve(one.model, one.description, one.lighting, trials[one.trials], one.angles)
        for one in record.curves
    )
    return StampedResult(Roc(record.names, curves, notes=record.notes), record.stamp)


class _Point(Struct):
    gamma: float
    complexity: float
    rank: int
    nonzeros: int
    svd_complexity: float


class _Curve(Struct):
    label: str
    sparse_complexity: float
    points: tuple[_Point, ...]


class _Curves(Struct):
    value: tuple[_Curve, ...]
    stamp: str
    whose: str


def _unpack_curves(record: _Curves) -> StampedResult[tuple[ComplexityCurve, ...]]:
    from explorer.cones.reduction.curve import ComplexityCurve, ComplexityPoint

    curves = tuple(
        ComplexityCurve(
            one.label, one.sparse_complexity, tuple(ComplexityPoint(**asdict(point)) for point in one.points)
        )
        for one in record.value
    )
    return StampedResult(curves, record.stamp, record.whose)


ROC: ResultSerialiser[StampedResult[Roc]] = ResultSerialiser(
    "roc", "the ROC curves", _Roc, _pack_roc, _unpack_roc
)
COMPLEXITY: ResultSerialiser[StampedResult[tuple[ComplexityCurve, ...]]] = ResultSerialiser(
    "complexity", "the curves of complexity", _Curves, lambda kept: record_of(kept, _Curves), _unpack_curves
)
