"""Plays the light along its path."""

from __future__ import annotations

import time
from contextlib import suppress

from PySide6.QtCore import QObject, QTimer, Signal

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.app.study.paths import PathChanges, SunCourse, path_changes
from explorer.base.errors import InputError

LOOP_SECONDS = 12.0


class Player(QObject):
    changed = Signal()

    def __init__(self, controller: Controller, parent: QObject) -> None:
        super().__init__(parent)
        self._controller = controller
        self.time = 0.0
        self._path: PathChanges | None = None

        self._own_move = False
        self._ticked = 0.0
        self._timer = QTimer(self, interval=16)
        self._timer.timeout.connect(self._tick)
        controller.watch(
            Change.light
            | Change.selected
            | Change.path
            | Change.mesh
            | Change.up
            | Change.camera
            | Change.world
            | Change.scene,
            self._interrupt,
        )
        controller.changed.connect(self._notice_edit)
        controller.watch(
            Change.bookmarks,
            lambda: self._interrupt() if controller.study.settings.path == "bookmarks" else None,
        )

    @property
    def playing(self) -> bool:
        return self._timer.isActive()

    def toggle(self) -> None:
        self.pause() if self.playing else self.play()

    def play(self) -> None:
        if not self.playing and self._find_path():
            self._controller.study.begin_gesture()
            self._ticked = time.monotonic()
            self._timer.start()
            self.changed.emit()

    def pause(self) -> None:
        if self.playing:
            self._timer.stop()
            self._controller.study.end_gesture()
            self.changed.emit()

    def seek(self, moment: float) -> None:
        """From 0 to 1."""
        if path := self._find_path():
            self.time = moment
            self._own_move = True
            self._controller.move(urgent=not self.playing)
            try:
                self._controller.study.update(**path(moment))
            finally:
                self._own_move = False
        self.changed.emit()

    def _find_path(self) -> PathChanges | None:
        study = self._controller.study
        try:
            self._path = self._path or path_changes(study.settings, study.bookmarks)
        except InputError as error:
            self._controller.complain(f"Nothing to play: {error}.")
        return self._path

    def _tick(self) -> None:
        now = time.monotonic()
        before = self._ticked
        frame = self._controller.pictured
        if frame is None or frame.is_lit_like(self._controller.study.settings):
            self._ticked = now
            self.seek((self.time + min(now - before, 0.5) / LOOP_SECONDS) % 1)

    def _notice_edit(self, names: Change) -> None:
        """The ambient level may change under a moving light. Any other edit would be played over."""
        if Change.lighting in names and Change.ambient not in names:
            self._interrupt()

    def _interrupt(self) -> None:
        """The user has taken the light, or changed what the path depends on."""
        if self._own_move:
            return
        self.pause()
        settings = self._controller.study.settings
        before = self.time
        self._path = None
        self.time = 0.0
        if settings.path == "sun":
            with suppress(InputError):  # Playing will say why.
                self.time = SunCourse.of(settings.world.sun).now
        if self.time != before:
            self.changed.emit()
