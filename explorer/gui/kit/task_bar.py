"""The line that shows a task's progress."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QWidget

from explorer.app.controller.task import Task
from explorer.gui.kit.controls import button, row


class TaskBar(QWidget):
    """Progress and Cancel while the task runs, Resume once the user has stopped it, and otherwise nothing."""

    def __init__(self, task: Task, resumes: bool = True) -> None:
        super().__init__()
        self._task = task
        self._resumes = resumes
        self.bar = QProgressBar(maximum=1000, textVisible=False)
        self.bar.setFixedWidth(56)
        self.cancel = button("Cancel", "Stop this measurement.", task.worker.cancel, "link")
        self.resume = button("Resume", "Start the measurement that you stopped.", task.resume, "link")
        self.setLayout(row(self.bar, self.cancel, self.resume))
        self._timer = QTimer(self, interval=200)
        self._timer.timeout.connect(self._refresh)
        task.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        worker = self._task.worker
        self.bar.setValue(round(1000 * worker.fraction))
        self.bar.setVisible(worker.active)
        self.cancel.setVisible(worker.active)
        self.resume.setVisible(self._resumes and self._task.stopped)
        if worker.active != self._timer.isActive():
            self._timer.start() if worker.active else self._timer.stop()
