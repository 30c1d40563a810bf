"""Waiting for workers in the middle of an export. The window goes on painting meanwhile."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from threading import Event
from typing import TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QProgressDialog, QWidget

from explorer.app.controller.controller import Controller
from explorer.base.errors import Cancelled
from explorer.base.progress import SILENT, Progress

Result = TypeVar("Result")
_POLL_MILLISECONDS = 4


def wait_until(controller: Controller, condition: Callable[[], bool], progress: Progress = SILENT) -> None:
    """The condition must hold twice running, since a result that has just arrived may start more work."""
    loop = QEventLoop()
    timer = QTimer(interval=_POLL_MILLISECONDS)
    timer.timeout.connect(loop.quit)
    timer.start()
    held = 0
    while held < 2:
        loop.exec()
        progress.check()
        if controller.jobs.closed:
            raise Cancelled
        held = held + 1 if condition() else 0


def wait_for_drawing(controller: Controller, progress: Progress = SILENT) -> None:
    """Until the panels have caught up. A long job with a Cancel button, such as a build, may go on."""
    workers = controller.jobs.workers
    wait_until(controller, lambda: not any(one.busy and not one.cancellable for one in workers), progress)


def computed(
    controller: Controller, work: Callable[[Progress], Result], progress: Progress = SILENT
) -> Result:
    """The result of `work`, which runs on a thread of its own."""
    stop = Event()
    with ThreadPoolExecutor(1, "gnomon-export") as pool:
        future = pool.submit(work, Progress(stop=stop))
        try:
            wait_until(controller, future.done, progress)
        finally:
            stop.set()
    return future.result()


@contextmanager
def holding_still(parent: QWidget, text: str) -> Iterator[Progress]:
    """Keeps the user from changing what is being pictured. Cancel leaves the block."""
    stop = Event()
    dialog = QProgressDialog(text, "Cancel", 0, 0, parent.window())
    dialog.setWindowTitle("Gnomon")
    dialog.setWindowModality(Qt.WindowModality.WindowModal)
    dialog.canceled.connect(stop.set)
    dialog.show()
    try:
        with suppress(Cancelled):
            yield Progress(stop=stop)
    finally:
        dialog.reset()
        dialog.deleteLater()
