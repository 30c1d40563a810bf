"""Saving the study while the user goes on working."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from pathlib import Path

from explorer.app.controller.controller import Controller
from explorer.app.controller.signal import Signal
from explorer.app.study.study import StudyContents
from explorer.base.errors import InputError


class StudySaver:
    """One save at a time. What is changed after it starts stays unsaved."""

    def __init__(self, controller: Controller) -> None:
        self.saved = Signal[[]]()
        self._controller = controller
        self._worker = controller.jobs.worker("Saving")
        self._pending: tuple[Path, Future[StudyContents]] | None = None

    def start(self, path: Path, save: Callable[[StudyContents, Path], StudyContents]) -> None:
        self.finish()
        # A job may have to wait for the event loop to start it, and `finish` blocks that loop.
        thread = ThreadPoolExecutor(1, "gnomon-save")
        future = thread.submit(save, self._controller.study.contents(), path)
        thread.shutdown(wait=False)
        self._pending = path, future
        self._worker.submit(lambda _: wait([future]), self._conclude)

    def _conclude(self, _: object) -> None:
        self.finish()

    def finish(self) -> bool:
        """Wait for the save that is under way, if there is one. False if it failed."""
        if self._pending is None:
            return True
        path, future = self._pending
        self._pending = None
        try:
            self._controller.study.mark_saved(future.result())
        except InputError as error:
            self._controller.complain(error)
            return False
        except Exception as error:  # Even after a fault of ours, the user must learn that nothing was saved.
            self._controller.complain(f"{path}: the study could not be saved: {error!r}")
            return False
        self.saved.emit()
        self._controller.tell(f"Saved {path}")
        return True
