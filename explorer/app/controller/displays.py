"""What a page can show in panels that are not its own: a lighting in the viewport, marks on the sphere."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from explorer.app.controller.jobs import Jobs
from explorer.app.controller.signal import Signal
from explorer.app.study.changes import Change
from explorer.app.study.shown_lighting import ShownLighting
from explorer.app.study.sky_maps import SphereLayer
from explorer.app.study.study import Study
from explorer.app.study.surface_light import SurfaceLight, surface_light

if TYPE_CHECKING:
    from explorer.shadows.sunlight import Sunlight


class Displays:
    def __init__(self, study: Study, jobs: Jobs) -> None:
        self._study = study
        self._worker = jobs.worker("Lighting the viewport")
        self.shown_lighting: ShownLighting | None = None
        """What lights the viewport in place of the study's lighting."""
        self.surface_light: SurfaceLight | None = None
        """That lighting on the mesh, once it is ready."""
        self.hours: Sunlight | str = ""
        """The map for the colouring of that name, or why there is none."""
        self.relit = Signal[[]]()
        self.sphere_changed = Signal[[]]()
        self.hours_changed = Signal[[]]()
        self._layers: dict[str, SphereLayer] = {}
        study.subscribe(self._follow)

    def light_with(self, shown_lighting: ShownLighting | None) -> None:
        """Until this is called with None, or the lighting, the colouring or the mesh changes."""
        if shown_lighting is self.shown_lighting:
            return
        self._worker.cancel()
        self.shown_lighting = shown_lighting
        self.surface_light = None
        scene = self._study.scene
        if shown_lighting is not None:
            compute = partial(surface_light, scene.mesh, shown_lighting.lighting, scene.compass)
            self._worker.submit(lambda progress: compute(progress=progress), self._take_light)
        self.relit.emit()

    def show_hours(self, hours: Sunlight | str) -> None:
        if hours != self.hours:
            self.hours = hours
            self.hours_changed.emit()

    @property
    def sphere(self) -> SphereLayer | None:
        """The layer that was shown last."""
        return next(reversed(self._layers.values()), None)

    def show_on_sphere(self, owner: str, layer: SphereLayer | None) -> None:
        """In place of this `owner`'s earlier layer, and over any other's. With None, it is taken away."""
        old = self._layers.pop(owner, None)
        if layer is not None:
            self._layers[owner] = layer
        if layer is not old:
            self.sphere_changed.emit()

    def _take_light(self, light: SurfaceLight) -> None:
        self.surface_light = light
        self.relit.emit()

    def _follow(self, names: Change) -> None:
        if names & (Change.light | Change.lighting | Change.mesh | Change.albedo | Change.colouring):
            self.light_with(None)
