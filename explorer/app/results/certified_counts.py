"""The images that a certified δ takes for the study's scene. It takes a minute, so it runs on request."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from msgspec import Struct

from explorer.app.controller.controller import OPTICS, Controller
from explorer.app.controller.signal import Signal
from explorer.app.results.cone_requests import ConeRequest
from explorer.app.study.changes import Change
from explorer.app.study.stored_results import ResultSerialiser, StampedResult
from explorer.base.progress import Progress
from explorer.cones.proof.counts import AMBIENTS, CountCurve, certified_counts

if TYPE_CHECKING:
    from explorer.bounds.constants import Dimensions
    from explorer.bounds.counts import LemmaCounts
    from explorer.bounds.gnomon_map import Peak
    from explorer.shadows.visibility import Visibility

Curves = tuple[CountCurve, ...]


class CertifiedCounts:
    """At the size that is set for cones. Each point is a proof, so a stopped run keeps those it has."""

    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self.changed = Signal[[]]()
        self.worker = controller.jobs.worker("Certifying cones", cancellable=True)
        self._counting = ""
        """The stamp of the running job."""
        self.worker.busy_changed.connect(lambda: controller.jobs.post(self.changed.emit))
        controller.watch(Change.afresh, self.worker.cancel)
        controller.watch(OPTICS | Change.cone_options, self._stop_if_outdated)

    @property
    def request(self) -> ConeRequest:
        """The curves have ambient levels of their own."""
        return replace(ConeRequest.of(self._controller.study), ambient=1.0)

    @property
    def curves(self) -> Curves:
        """Those of the scene as it is now, or none."""
        kept = self._controller.study.result(COUNTS)
        return kept.value if kept and kept.stamp == self.request.stamp else ()

    def count(self) -> None:
        self._counting = self.request.stamp
        keep = partial(self._keep, self.request.stamp)
        self.worker.submit(partial(_counted, self.request), keep, keep)

    def _keep(self, stamp: str, curves: Curves) -> None:
        """A run that is repeated takes nothing away while it catches up."""
        if _points(curves) > _points(self.curves):
            self._controller.study.keep(COUNTS.of(StampedResult(curves, stamp)))

    def _stop_if_outdated(self) -> None:
        if self.worker.active and self._counting != self.request.stamp:
            self.worker.cancel()


class CountPoint(NamedTuple):
    ambient: float
    delta: float
    images: int


def point_for(curves: Curves, ambient: float, delta: float) -> CountPoint:
    """On the curve of the nearest α: the smallest cone that reaches `delta`, or else its best."""
    curve = min((one for one in curves if one.counts), key=lambda one: abs(one.ambient - ambient))
    points = [CountPoint(curve.ambient, *point) for point in zip(curve.deltas, curve.counts, strict=True)]
    return next((point for point in points if point.delta <= delta), points[-1])


@dataclass(frozen=True, eq=False)
class LemmaInputs:
    """What Lemma 3.3 needs to know of the very camera that was counted with, apart from χ⋆ and ν⋆."""

    dimensions: Dimensions
    spreads: dict[float, tuple[float, float]]

    @staticmethod
    def of(request: ConeRequest, progress: Progress) -> LemmaInputs:
        from explorer.bounds.constants import measure_dimensions
        from explorer.bounds.counts import measure_spread

        renderer = request.subject(progress.part(0, 0.4)).renderer
        spreads = {
            ambient: measure_spread(renderer, ambient, progress.part(0.4, 0.4)) for ambient in AMBIENTS
        }
        return LemmaInputs(measure_dimensions(renderer.mesh, renderer.camera), spreads)

    def demands(self, peak: Peak | None, visibility: Visibility | None) -> dict[float, LemmaCounts]:
        """By α. None until there are first values of χ⋆ and ν⋆."""
        from explorer.bounds.counts import LemmaCounts

        constants = self.dimensions.completed(peak, visibility)
        return {
            one: LemmaCounts(constants, False, one, *spread)
            for one, spread in self.spreads.items()
            if constants
        }


def _points(curves: Curves) -> int:
    return sum(len(curve.counts) for curve in curves)


def _counted(request: ConeRequest, progress: Progress) -> Curves:
    from explorer.cones.build import check_certifiable

    check_certifiable(request.ambient, request.scene.bounces)
    return certified_counts(request.scene, progress=progress)


class _Counts(Struct):
    value: Curves
    stamp: str


COUNTS: ResultSerialiser[StampedResult[Curves]] = ResultSerialiser(
    "certified counts",
    "the certified counts",
    _Counts,
    lambda kept: _Counts(kept.value, kept.stamp),
    lambda record: StampedResult(record.value, record.stamp),
)
