"""The difference between the two lights, measured as they are dragged."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from explorer.app.controller.controller import Live
from explorer.app.controller.signal import Signal
from explorer.app.study.changes import Change
from explorer.app.study.frame import Frame, Lighting
from explorer.base.arrays import Array

if TYPE_CHECKING:
    from explorer.bounds.constants import Constants
    from explorer.bounds.difference import Reading
    from explorer.bounds.slack import Comparison
    from explorer.rendering.renderer import Renderer

# A result that comes sooner than this replaces the last without a flicker between them.
_GRACE_SECONDS = 0.15


@dataclass(frozen=True, eq=False)
class Compared:
    renderer: Renderer
    main: Lighting
    other: Lighting
    reading: Reading
    image: Array
    """(H, W): ȳ[u] − ȳ[u′]."""
    strip_area: float

    def against(self, constants: Constants) -> tuple[Comparison, Comparison]:
        from explorer.bounds.slack import compare

        return compare(self.renderer, constants, self.reading)


class Comparer:
    def __init__(self, live: Live) -> None:
        self.changed = Signal[[]]()
        self._live, self._lane = live, live.jobs.lane(follows=True)
        self._asked: tuple[object, ...] = ()
        self._found: Compared | None = None
        self._grace = live.jobs.loop.timer(_GRACE_SECONDS, self.changed.emit)
        self._lane.busy_changed.connect(lambda: live.jobs.post(self.changed.emit))
        live.watch(Change.light | Change.other, self._grace.start)

    def newest(self) -> Compared | None:
        """Also asks for the next. It can be a step behind the lights, but is never of other optics."""
        frame, renderer = self._live.frame, self._live.renderer
        if frame and frame.other and renderer and frame.renderer is renderer:
            asked = renderer, frame.main.light, frame.other.light
            if asked != self._asked:
                self._asked = asked
                self._lane.submit(lambda _: _compared(frame), self._take)
        if self._found and self._found.renderer is not renderer:
            self._found = None
        return self._found

    @property
    def starting(self) -> bool:
        """Whether the first result is on its way."""
        return self._found is None and self._lane.active

    @property
    def current(self) -> bool:
        found, settings = self._found, self._live.study.settings
        return found is not None and (found.main.light, found.other.light) == (settings.light, settings.other)

    @property
    def lagging(self) -> bool:
        """Whether the newest is of other lights, with no drag to excuse it."""
        return not (self.current or self._live.moving or self._grace.running)

    def _take(self, found: Compared) -> None:
        self._found = found


def _compared(frame: Frame) -> Compared:
    from explorer.bounds.difference import difference_of

    assert frame.renderer is not None and frame.other is not None
    found = difference_of(frame.renderer, frame.main.shadow, frame.other.shadow)
    return Compared(
        frame.renderer, frame.main, frame.other, found.reading, found.image, found.surface.strip_area
    )
