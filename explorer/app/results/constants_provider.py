"""What is known of the constants so far. The pages draw their bounds from it, and never wait for it."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from explorer.app.controller.controller import Controller
from explorer.app.controller.signal import Signal
from explorer.app.controller.task import Task
from explorer.app.results.searches import PEAK
from explorer.app.study.changes import Change
from explorer.app.study.stored_results import StampedResult
from explorer.base.progress import Progress
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera
from explorer.scene.fingerprint import surface_stamp

if TYPE_CHECKING:
    from explorer.bounds.constants import Constants, Dimensions
    from explorer.bounds.gnomon_map import Peak


class ConstantsProvider:
    def __init__(self, controller: Controller) -> None:
        self.changed = Signal[[]]()
        self._controller = controller
        self._wanted = False
        self._stamp = ""
        self._measuring = Task(controller, "", False)
        self.search = Task(controller, "Searching for the longest edges χ⋆")
        self._urgent: list[Callable[[], bool]] = []
        self.peak: Peak | None = None
        for task in (self._measuring, self.search):
            task.changed.connect(self._follow)
        controller.watch(Change.mesh | Change.albedo | Change.camera | Change.visibility, self._follow)

    @property
    def dimensions(self) -> Dimensions | None:
        return self._measuring.result

    @property
    def refusal(self) -> str:
        """Why the theorems say nothing of this scene, or nothing."""
        return self._measuring.problem

    @property
    def constants(self) -> Constants | None:
        return self.dimensions.completed(self.peak, self._controller.visibility) if self.dimensions else None

    def want(self, wanted: bool) -> None:
        """Nothing is computed while nobody looks."""
        self._wanted = wanted
        self._follow()

    def give_way(self, urgent: Callable[[], bool], changed: Signal[[]]) -> None:
        """Once there is a first χ⋆, refining it waits while a measurement is `urgent`."""
        self._urgent.append(urgent)
        changed.connect(self._follow)

    def _follow(self) -> None:
        study = self._controller.study
        mesh = study.mesh
        camera = study.scene.camera
        self._measuring.aim((mesh, camera))
        if self.search.question is not study.shape:
            self.search.aim(study.shape)
            self._stamp = surface_stamp(study.shape)
            kept = study.result(PEAK)
            self.peak = kept.value if kept and kept.stamp == self._stamp else None
        # A search that resumes previews its early peaks again.
        if (found := self.search.result) and (self.peak is None or found.length >= self.peak.length):
            self.peak = found
        final = self.peak is not None and self.peak.final
        if self.peak and final and not ((kept := study.result(PEAK)) and kept.stamp == self._stamp):
            study.keep(PEAK.of(StampedResult(self.peak, self._stamp)))
        if self._wanted:
            self._measuring.run(lambda _: _dimensions(mesh, camera))
        if not self._wanted or (self.peak and any(urgent() for urgent in self._urgent)):
            if not self.search.stopped:
                self.search.pause()
        elif self.dimensions and not (self.dimensions.convex or final):
            self.search.run(lambda progress: _peak(mesh, progress))
        self.changed.emit()


def _dimensions(mesh: Mesh, camera: Camera) -> Dimensions:
    from explorer.bounds.constants import measure_dimensions

    return measure_dimensions(mesh, camera)


def _peak(mesh: Mesh, progress: Progress) -> Peak:
    from explorer.bounds.gnomon_map import longest_gnomon

    return longest_gnomon(mesh, progress)
