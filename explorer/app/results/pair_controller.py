"""The difference between the two lights, measured as they are dragged."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from explorer.app.controller.controller import Controller
from explorer.app.controller.signal import Signal
from explorer.app.study.changes import Change
from explorer.app.study.frame import Frame, LitMesh
from explorer.base.arrays import Array

if TYPE_CHECKING:
    from explorer.bounds.constants import Constants
    from explorer.bounds.difference import DifferenceMeasurement
    from explorer.bounds.slack import OperatorSlack
    from explorer.rendering.renderer import Renderer

# A result that comes sooner than this replaces the last without a flicker between them.
_GRACE_SECONDS = 0.15


@dataclass(frozen=True, eq=False)
class PairDifference:
    renderer: Renderer
    main: LitMesh
    other: LitMesh
    reading: DifferenceMeasurement
    image: Array
    """(H, W): ȳ[u] − ȳ[u′]."""
    strip_area: float

    def against(self, constants: Constants) -> tuple[OperatorSlack, OperatorSlack]:
        from explorer.bounds.slack import compare

        return compare(self.renderer, constants, self.reading)


class PairController:
    def __init__(self, controller: Controller) -> None:
        self.changed = Signal[[]]()
        self._controller = controller
        self._worker = controller.jobs.worker(follows=True)
        self._asked: tuple[object, ...] = ()
        self._found: PairDifference | None = None
        self._grace = controller.jobs.loop.timer(_GRACE_SECONDS, self.changed.emit)
        self._worker.busy_changed.connect(lambda: controller.jobs.post(self.changed.emit))
        controller.watch(Change.light | Change.other, self._grace.start)
        controller.watch(Change.afresh, self._forget)

    def newest(self) -> PairDifference | None:
        """Also asks for the next. It can be a step behind the lights, but is never of other optics."""
        frame = self._controller.frame
        renderer = self._controller.renderer
        if frame and frame.other and renderer and frame.renderer is renderer:
            asked = renderer, frame.main.light, frame.other.light
            if asked != self._asked:
                self._asked = asked
                self._worker.submit(lambda _: _compared(frame), self._take)
        if self._found and self._found.renderer is not renderer:
            self._found = None
        return self._found

    @property
    def starting(self) -> bool:
        """Whether the first result is on its way."""
        return self._found is None and self._worker.active

    @property
    def current(self) -> bool:
        found = self._found
        settings = self._controller.study.settings
        return found is not None and (found.main.light, found.other.light) == (settings.light, settings.other)

    @property
    def lagging(self) -> bool:
        """Whether the newest is of other lights, with no drag to excuse it."""
        return not (self.current or self._controller.moving or self._grace.running)

    def _forget(self) -> None:
        self._worker.cancel()
        self._asked = ()
        self._found = None

    def _take(self, found: PairDifference) -> None:
        self._found = found


def _compared(frame: Frame) -> PairDifference:
    from explorer.bounds.difference import difference_of

    assert frame.renderer is not None and frame.pair is not None
    first, second = frame.pair
    found = difference_of(frame.renderer, first.shadow, second.shadow)
    return PairDifference(frame.renderer, first, second, found.reading, found.image, found.surface.strip_area)
