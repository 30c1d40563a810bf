"""The mesh's faults and its terminator artefact, found while somebody looks at them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from explorer.app.controller.controller import Controller
from explorer.app.controller.mesh_task import MeshTask
from explorer.app.controller.signal import Signal
from explorer.app.study.changes import Change
from explorer.app.study.fault_settings import FAULTS_PAGE, FaultSettings
from explorer.base.progress import Progress
from explorer.mesh.faults.fault import Fault, marked_place
from explorer.mesh.faults.search import faults_of
from explorer.mesh.mesh import Mesh

if TYPE_CHECKING:
    from explorer.shadows.shadow import Shadow
    from explorer.shadows.terminator import Terminator


class FaultFinder:
    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self.changed = Signal[[]]()
        self.terminator: Terminator | None = None
        """Under the newest frame's light, or for a moment under the one before."""
        self._shadow: Shadow | None = None
        self._worker = controller.jobs.worker(follows=True)
        self._search = MeshTask(controller, _faults, self._wants_faults, self.changed.emit)
        controller.watch(Change.mesh, self._forget)
        watched = Change.frame | Change.level_of_detail | Change.mesh | Change.faults | Change.panel
        controller.watch(watched, self._follow)

    @property
    def faults(self) -> tuple[Fault, ...] | None:
        """None until they have been found."""
        return self._search.value

    @property
    def marked(self) -> tuple[Fault, int] | None:
        """The kind that is marked, and its place that stands out."""
        return marked_place(self.faults or (), self._settings.kind, self._settings.place)

    @property
    def is_open(self) -> bool:
        return self._controller.study.settings.panel == FAULTS_PAGE

    @property
    def _settings(self) -> FaultSettings:
        return self._controller.study.settings.faults

    def _wants_faults(self) -> bool:
        return self.is_open or self._settings.kind is not None

    def _follow(self) -> None:
        frame = self._controller.frame
        is_wanted = self.is_open or self._settings.terminator
        # While a coarse copy stands in for the mesh, the marks would be those of an older light.
        if frame is None or frame is not self._controller.pictured or not is_wanted:
            self._forget()
        elif (shadow := frame.main.shadow) is not self._shadow:
            self._shadow = shadow
            self._worker.submit(lambda _: _terminator(shadow), self._take)
        self.changed.emit()

    def _forget(self) -> None:
        self._worker.cancel()
        self._shadow = None
        self.terminator = None

    def _take(self, terminator: Terminator | None) -> None:
        self.terminator = terminator
        self.changed.emit()


def _terminator(shadow: Shadow) -> Terminator | None:
    from explorer.shadows.terminator import terminator_of

    return terminator_of(shadow)


def _faults(mesh: Mesh, _: Progress) -> tuple[Fault, ...]:
    return faults_of(mesh)
