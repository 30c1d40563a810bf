"""Undo and redo."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from explorer.app.study.changes import NOTHING, Change
from explorer.app.study.settings import Settings
from explorer.app.study.stored_results import Results

if TYPE_CHECKING:
    from explorer.cones.cone import Cone

# Changes to the same settings within this many seconds are one step, as when a key repeats.
_ONE_STEP = 0.4
_MOST_STEPS = 1000
_MOST_BYTES = 500_000_000
"""Of the cones and the maps that only undo holds. The latest step stays, whatever its size."""


@dataclass(frozen=True, eq=False)
class UndoState:
    settings: Settings
    cone: Cone | None
    results: Results
    """Those that go with the cone."""


@dataclass
class History:
    past: tuple[UndoState, ...] = ()
    future: tuple[UndoState, ...] = ()
    last: tuple[Change, float] | None = None
    """The change that the next may join, and its time."""

    def note(self, before: UndoState, names: Change, held: bool) -> None:
        """While a gesture is `held`, all changes of settings join. A new cone never does."""
        now = time.monotonic()
        last, then = self.last or (NOTHING, 0.0)
        cone = Change.cone in names
        if cone or not last or not (held or (names == last and now - then < _ONE_STEP)):
            self.past = (*self.past[1 - _MOST_STEPS :], before)
        self.last = None if cone else (names, now)
        self.future = ()
        if cone:
            self.forget_what_is_large()

    def back(self, now: UndoState) -> UndoState:
        moment = self.past[-1]
        self.past = self.past[:-1]
        self.future = (*self.future, now)
        self.last = None
        return moment

    def forward(self, now: UndoState) -> UndoState:
        moment = self.future[-1]
        self.future = self.future[:-1]
        self.past = (*self.past, now)
        self.last = None
        return moment

    def rewrite(self, change: Callable[[Settings], Settings | None]) -> None:
        """From the present outward, in both directions, until `change` gives None."""

        def rewritten(moments: tuple[UndoState, ...]) -> tuple[UndoState, ...]:
            new = list(moments)
            for index in reversed(range(len(new))):
                if (settings := change(new[index].settings)) is None:
                    break
                new[index] = replace(new[index], settings=settings)
            return tuple(new)

        self.past = rewritten(self.past)
        self.future = rewritten(self.future)

    def forget_what_is_large(self) -> None:
        """Drop the oldest steps, if their cones and maps take too much memory."""
        sizes: dict[object, int] = {}
        for index in reversed(range(len(self.past))):
            moment = self.past[index]
            known = len(sizes)
            if moment.cone is not None:
                sizes[moment.cone] = moment.cone.nbytes
            if (environment := moment.settings.lighting.environment) is not None:
                sizes[id(environment.map)] = environment.map.radiance.nbytes
            if 0 < known < len(sizes) and sum(sizes.values()) > _MOST_BYTES:
                self.past = self.past[index + 1 :]
                return
