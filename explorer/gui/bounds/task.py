"""A slow result that belongs to one question, and the line that shows its progress."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from explorer.base.progress import Progress
from explorer.gui.controls import button, row
from explorer.gui.live import Live


class Task(QObject):
    changed = Signal()

    def __init__(self, live: Live, label: str, cancellable: bool = True) -> None:
        super().__init__(live)
        self.lane = live.jobs.lane(label, cancellable)
        self.question: Any = None
        self.result: Any = None
        """The newest preview, until it is `done`."""
        self.done, self.problem, self._started = False, "", False
        # Queued, because those who listen also start and stop the lane.
        self.lane.busy_changed.connect(self._announce, Qt.ConnectionType.QueuedConnection)

    @property
    def stopped(self) -> bool:
        """By the user, so that it must not start again by itself."""
        return self._started and not (self.lane.active or self.done or self.problem)

    def aim(self, question: Any) -> None:
        """Forget what belongs to any other question."""
        if question != self.question:
            self.pause()
            self.question, self.result, self.done, self.problem = question, None, False, ""

    def run(self, work: Callable[[Progress], Any]) -> None:
        """Unless it has been started already."""
        if not (self._started or self.done or self.problem):
            self._started = True
            self.lane.submit(work, self._finish, self._preview, self._fail)

    def pause(self) -> None:
        """Stop until the next `run`."""
        if self.lane.active:
            self.lane.cancel()
        self._started = False

    def resume(self) -> None:
        self._started = False
        self.changed.emit()

    def _announce(self) -> None:
        self.changed.emit()

    def _preview(self, result: Any) -> None:
        self.result = result
        self.changed.emit()

    def _finish(self, result: Any) -> None:
        self.result, self.done = result, True

    def _fail(self, error: Exception) -> None:
        self.result, self.problem = None, str(error)


class TaskBar(QWidget):
    """Progress and Cancel while the task runs, Resume once the user has stopped it, and otherwise nothing."""

    def __init__(self, task: Task, resumes: bool = True) -> None:
        super().__init__()
        self._task, self._resumes = task, resumes
        self.bar = QProgressBar(maximum=1000, textVisible=False)
        self.bar.setFixedWidth(56)
        self.cancel = button("Cancel", "Stop this measurement.", task.lane.cancel, "link")
        self.resume = button("Resume", "Start the measurement that you stopped.", task.resume, "link")
        self.setLayout(row(self.bar, self.cancel, self.resume))
        self._timer = QTimer(self, interval=200)
        self._timer.timeout.connect(self._refresh)
        task.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        lane = self._task.lane
        self.bar.setValue(round(1000 * lane.fraction))
        self.bar.setVisible(lane.active)
        self.cancel.setVisible(lane.active)
        self.resume.setVisible(self._resumes and self._task.stopped)
        if lane.active != self._timer.isActive():
            self._timer.start() if lane.active else self._timer.stop()
