"""Keeps a recovery copy of unsaved work in the user's state folder, and finds those that a crash has left.

A window holds a lock on its copy for as long as it lives, so a copy whose lock can be taken has been left.
"""

from __future__ import annotations

import time
from pathlib import Path
from uuid import uuid4

from PySide6.QtCore import QLockFile, QObject, QStandardPaths, QTimer

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.app.study.recovery_copy import RecoveryCopy
from explorer.app.study.study import EVERYTHING, StudyContents

DELAY_SECONDS = 3.0
"""From a change to its copy."""
_LEAST_PAUSE = 20
"""A large study is copied less often: the pause is at least this many times as long as its last copy took."""


def recovery_folder() -> Path:
    return Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.StateLocation), "recovery")


class Recovery(QObject):
    def __init__(self, controller: Controller, parent: QObject) -> None:
        super().__init__(parent)
        self._controller = controller
        self._worker = controller.jobs.worker(follows=True)
        self._copy: RecoveryCopy | None = None
        self._locks: dict[RecoveryCopy, QLockFile] = {}
        self._seconds = 0.0
        self._has_failed = False
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._write)

    def start(self) -> None:
        self._controller.watch(EVERYTHING, self._schedule)
        self._controller.watch(Change.file, self._drop_if_saved)

    def left_over(self) -> list[RecoveryCopy]:
        """The newest first. They are locked from now on, so that no other window offers them too."""
        folders = [path for path in recovery_folder().glob("*") if path.is_dir()]
        copies = [copy for copy in map(RecoveryCopy, folders) if copy not in self._locks and self._lock(copy)]
        times = {copy: written for copy in copies if (written := copy.time)}
        for copy in set(copies) - set(times):
            self.discard(copy)
        return sorted(times, key=times.__getitem__, reverse=True)

    def reclaimed(self, contents: StudyContents) -> StudyContents:
        """For a study that is about to be opened. If it is from a copy, that goes on as this window's own."""
        copy = next((copy for copy in self._locks if copy.study == contents.file), None)
        if copy is None:
            return contents
        if self._copy not in (None, copy):
            self.discard(self._copy)
        self._copy = copy
        return copy.restored(contents)

    def discard(self, copy: RecoveryCopy) -> None:
        copy.remove()
        self._locks.pop(copy).unlock()

    def close(self) -> None:
        """The user has saved or discarded this window's work. Other copies stay, for the next start."""
        self._timer.stop()
        if self._copy is not None:
            self.discard(self._copy)
            self._copy = None
        for lock in self._locks.values():
            lock.unlock()

    @property
    def _has_work(self) -> bool:
        """Quitting asks nothing about a scene that has no file, but a crash is not the user's choice."""
        study = self._controller.study
        return bool(study.unsaved) or (study.file is None and study.can_undo)

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start(round(1000 * max(DELAY_SECONDS, _LEAST_PAUSE * self._seconds)))

    def _drop_if_saved(self) -> None:
        if self._copy is not None and not self._has_work:
            self._write()

    def _write(self) -> None:
        study = self._controller.study
        if not self._has_work:
            if (old := self._copy) is not None:
                self._worker.submit(lambda _: old.clear())
        elif study.in_gesture:
            self._schedule()
        elif (copy := self._own_copy()) is not None:
            contents = study.contents()
            self._worker.submit(lambda _: _timed_write(copy, contents), self._take_time, failed=self._warn)

    def _own_copy(self) -> RecoveryCopy | None:
        if self._copy is None:
            copy = RecoveryCopy(recovery_folder() / uuid4().hex)
            try:
                copy.folder.parent.mkdir(parents=True, exist_ok=True)
                if self._lock(copy):
                    copy.folder.mkdir(0o700)
                    self._copy = copy
                else:
                    self._warn(f"{copy.folder.parent} cannot be written")
            except OSError as error:
                self._warn(error)
        return self._copy

    def _lock(self, copy: RecoveryCopy) -> bool:
        lock = QLockFile(f"{copy.folder}.lock")
        lock.setStaleLockTime(0)  # It is stale only once its process has ended, however old it is.
        if lock.tryLock(0):
            self._locks[copy] = lock
        return lock.isLocked()

    def _take_time(self, seconds: float) -> None:
        self._seconds = seconds

    def _warn(self, cause: object) -> None:
        if not self._has_failed:
            self._has_failed = True
            self._controller.complain(f"No recovery copy can be kept, so save your work often: {cause}")


def _timed_write(copy: RecoveryCopy, contents: StudyContents) -> float:
    started = time.thread_time()
    copy.write(contents)
    return time.thread_time() - started
