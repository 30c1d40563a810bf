"""Plays one step out of sight, so that all that it shows has been computed before anyone waits for it.

A page works while it is open, and need not be visible. So this gives the step to a study, a controller and
tabs of its own, and whatever their pages compute is exactly what the window's own pages will ask for.
"""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from explorer.app.controller.controller import Controller
from explorer.app.controller.probe_sky import ProbeSky
from explorer.app.lessons.step_loader import LoadedStep
from explorer.app.study.study import Study
from explorer.base.progress import Progress
from explorer.gui.kit.loop import QtLoop
from explorer.gui.lessons.runs import start_run
from explorer.gui.stage.tabs import Tabs
from explorer.mesh.mesh import Mesh

_CALM_POLLS = 3
"""One job's end starts the next a turn of the event loop later."""


class Rehearsal(QWidget):
    """It is never shown. Call `end` when it is done with."""

    def __init__(
        self, loaded: LoadedStep, main: Controller, parent: QWidget, done: Callable[[], None]
    ) -> None:
        super().__init__(parent)
        self.hide()
        self.loaded = loaded
        self.problem = ""
        self._done = done
        self._calm = 0
        self.controller = Controller(Study(loaded.contents), main.appearance, QtLoop(self))
        main.jobs.adopt(self.controller.jobs)
        self.controller.told.connect(self._note_problem)
        self._tabs = Tabs(self.controller, QWidget())
        for part in (self._tabs, self._tabs.bar):
            part.setParent(self)
        self._sky = ProbeSky(self.controller, lambda: None)
        self.controller.start()
        if loaded.contents.settings.picker_map == "gnomon":
            mesh = self.controller.study.mesh
            self.controller.jobs.worker().submit(lambda progress: _map_gnomon(mesh, progress))
        if not loaded.has_run:
            start_run(loaded.step, self.controller, self._tabs)
        self._timer = QTimer(self, interval=20)
        self._timer.timeout.connect(self._poll)
        self._timer.start()

    @property
    def fraction(self) -> float:
        """Of its longest job."""
        running = [one for one in self.controller.jobs.workers if one.label and one.active]
        return min(running, key=lambda one: (not one.cancellable, one.started)).fraction if running else 0.0

    def end(self) -> None:
        self._timer.stop()
        self.controller.close(0)
        self.deleteLater()

    def _note_problem(self, text: str, is_complaint: bool, _: object) -> None:
        self.problem = self.problem or text * is_complaint

    def _poll(self) -> None:
        self._calm = self._calm + 1 if self.controller.settled else 0
        if self.controller.jobs.closed:
            self.end()
        elif self._calm >= _CALM_POLLS:
            self._timer.stop()
            self.problem = self.problem or self.controller.camera_problem
            self._done()


def _map_gnomon(mesh: Mesh, progress: Progress) -> None:
    from explorer.bounds.gnomon_map import gnomon_map

    gnomon_map(mesh, progress)
