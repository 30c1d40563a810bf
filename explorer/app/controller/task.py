"""A slow result that belongs to one question."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from explorer.app.controller.controller import Controller
from explorer.app.controller.signal import Signal
from explorer.base.progress import Progress


class Task:
    def __init__(self, controller: Controller, label: str, cancellable: bool = True) -> None:
        self.changed = Signal[[]]()
        self.worker = controller.jobs.worker(label, cancellable)
        self.question: Any = None
        self.result: Any = None
        """The newest preview, until it is `done`."""
        self.done = False
        self.problem = ""
        self._started = False
        # Later, because those who listen also start and stop the worker.
        self.worker.busy_changed.connect(lambda: controller.jobs.post(self.changed.emit))

    @property
    def stopped(self) -> bool:
        """By the user, so that it must not start again by itself."""
        return self._started and not (self.worker.active or self.done or self.problem)

    def aim(self, question: Any) -> None:
        """Forget what belongs to any other question."""
        if question != self.question:
            self.pause()
            self.question = question
            self.result = None
            self.done = False
            self.problem = ""

    def run(self, work: Callable[[Progress], Any]) -> None:
        """Unless it has been started already."""
        if not (self._started or self.done or self.problem):
            self._started = True
            self.worker.submit(work, self._finish, self._preview, self._fail)

    def pause(self) -> None:
        """Stop until the next `run`."""
        if self.worker.active:
            self.worker.cancel()
        self._started = False

    def resume(self) -> None:
        self._started = False
        self.changed.emit()

    def _preview(self, result: Any) -> None:
        self.result = result
        self.changed.emit()

    def _finish(self, result: Any) -> None:
        self.result = result
        self.done = True

    def _fail(self, error: Exception) -> None:
        self.result = None
        self.problem = str(error)
