"""Tells when a file has been saved anew."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QObject, QTimer

_PAUSE_MS = 150
"""An editor may save in several steps, and leave the file empty or missing between them."""


class FileWatcher(QObject):
    def __init__(self, parent: QObject, changed: Callable[[], None]) -> None:
        super().__init__(parent)
        self._changed = changed
        self._path: Path | None = None
        self._seen: object = None
        self._watcher = QFileSystemWatcher(self)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._look)
        self._watcher.fileChanged.connect(lambda _: self._pause.start())
        self._watcher.directoryChanged.connect(lambda _: self._pause.start())

    def watch(self, path: Path | None) -> None:
        """What it holds now counts as seen."""
        if watched := self._watcher.files() + self._watcher.directories():
            self._watcher.removePaths(watched)
        self._path = path
        if path is not None:
            self._seen = _state_of(path)
            # Many editors write another file and rename it, which ends the watch on the file itself.
            self._watcher.addPaths([str(one) for one in (path, path.parent) if one.exists()])

    def _look(self) -> None:
        if self._path is not None and _state_of(self._path) != self._seen:
            self.watch(self._path)
            self._changed()


def _state_of(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino
