"""The sweep and the search for χ⋆, as a study keeps them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from msgspec import Struct

from explorer.app.study.stored_results import ResultSerialiser, StampedResult
from explorer.base.arrays import Array
from explorer.scene.camera import Camera, Vector

if TYPE_CHECKING:
    from explorer.bounds.gnomon_map import Peak
    from explorer.bounds.sweep import Sweep


class _Sweep(Struct):
    stamp: str
    rows: int
    camera: Camera
    bounds: Array
    measured: Array
    methods: Array
    screening_error: float | None


def _pack_sweep(kept: StampedResult[Sweep]) -> _Sweep:
    one = kept.value
    return _Sweep(
        kept.stamp, one.grid.rows, one.camera, one.bounds, one.measured, one.methods, one.screening_error
    )


def _unpack_sweep(one: _Sweep) -> StampedResult[Sweep]:
    from explorer.bounds.grid import Grid
    from explorer.bounds.sweep import Sweep

    sweep = Sweep(
        Grid(one.rows), one.camera, one.bounds, one.measured, one.methods, one.screening_error, True
    )
    return StampedResult(sweep, one.stamp)


class _Peak(Struct):
    stamp: str
    length: float
    light: Vector


def _unpack_peak(record: _Peak) -> StampedResult[Peak]:
    from explorer.bounds.gnomon_map import Peak

    return StampedResult(Peak(record.length, record.light, final=True), record.stamp)


SWEEP: ResultSerialiser[StampedResult[Sweep]] = ResultSerialiser(
    "sweep", "the sweep", _Sweep, _pack_sweep, _unpack_sweep
)
PEAK: ResultSerialiser[StampedResult[Peak]] = ResultSerialiser(
    "longest gnomon",
    "",
    _Peak,
    lambda kept: _Peak(kept.stamp, kept.value.length, kept.value.light),
    _unpack_peak,
)
