"""How a long computation reports, shows early results and is stopped."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from threading import Event
from typing import Any

from explorer.base.errors import Cancelled


@dataclass(frozen=True)
class Progress:
    """Passed into long computations, which call it with the fraction done. Any thread may call it."""

    on_step: Callable[[float, str], None] | None = None
    on_preview: Callable[[Any], None] | None = None
    stop: Event | None = None
    start: float = 0.0
    end: float = 1.0
    label: str = ""

    def __call__(self, done: float, label: str = "") -> None:
        """Report the fraction done. Raises `Cancelled` once the user has asked to stop."""
        self.check()
        if self.on_step:
            self.on_step(self._overall(done), label or self.label)

    def check(self) -> None:
        if self.stop is not None and self.stop.is_set():
            raise Cancelled

    def preview(self, result: Any) -> None:
        """Hand over an early result. It must not be changed afterwards."""
        if self.on_preview:
            self.on_preview(result)

    def part(
        self, start: float, end: float, label: str = "", on_preview: Callable[[Any], None] | None = None
    ) -> Progress:
        """The progress of a step that fills `start` to `end` of this one. Its previews go to `on_preview`."""
        start = self._overall(start)
        end = self._overall(end)
        return replace(self, on_preview=on_preview, start=start, end=end, label=label or self.label)

    def _overall(self, done: float) -> float:
        return self.start + (self.end - self.start) * min(max(done, 0.0), 1.0)


SILENT = Progress()
