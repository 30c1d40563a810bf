"""Hours of sun for the open study: over the surface while something shows them, and at the probe."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from msgspec import Struct

from explorer.app.controller.controller import Controller
from explorer.app.controller.signal import Signal
from explorer.app.controller.task import Task
from explorer.app.study.changes import Change
from explorer.app.study.stored_results import ResultSerialiser, StampedResult
from explorer.base.arrays import Array
from explorer.base.progress import Progress
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import SurfacePoint
from explorer.scene.clock import is_named
from explorer.scene.compass import Compass
from explorer.scene.days import Days
from explorer.scene.fingerprint import surface_stamp

if TYPE_CHECKING:
    from explorer.shadows.sunlight import PointSunlight, Sunlight


class _Hours(Struct):
    stamp: str
    hours: Array
    daylight: float


HOURS: ResultSerialiser[_Hours] = ResultSerialiser("hours of sun", "", _Hours)


class SunHours:
    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self.changed = Signal[[]]()
        self.task = Task(controller, "Following the sun")
        self._point = Task(controller, "", cancellable=False)
        for task in (self.task, self._point):
            task.changed.connect(self._follow)
        controller.watch(
            Change.mesh
            | Change.world
            | Change.scene
            | Change.up
            | Change.probe
            | Change.colouring
            | Change.demands,
            self._follow,
        )

    @property
    def sunlight(self) -> Sunlight | None:
        return self.task.result.value if self.task.done else None

    @property
    def probed(self) -> PointSunlight | None:
        return self._point.result if self._point.done else None

    @property
    def at_probe(self) -> float | None:
        return None if self.probed is None else self.probed.hours

    def _follow(self) -> None:
        study = self._controller.study
        settings = study.settings
        days = study.settings.world.counted
        question = days and (study.shape, days, settings.scene.compass)
        self.task.aim(question)
        self._point.aim(question and (question, settings.probe))
        kept = study.result(HOURS) if question else None
        if (found := self.sunlight) and not (kept and kept.hours is found.hours):
            study.keep(HOURS.of(_Hours(self.task.result.stamp, found.hours, found.daylight)))
        if question and (settings.colouring == "hours" or "parts" in self._controller.demands):
            self.task.run(partial(_over_surface, *question, kept))
        elif not self.task.stopped:
            self.task.pause()
        if question and settings.probe:
            self._point.run(partial(_at_point, *question, settings.probe))
        self._controller.displays.show_hours(self.sunlight or self._why_not())
        self.changed.emit()

    def _why_not(self) -> str:
        if self.task.question is None:
            return "Choose a place and a day under Inspect, Sun"
        return self.task.problem or (
            "Stopped; resume it under Inspect, Sun" if self.task.stopped else "Following the sun…"
        )


def _over_surface(
    mesh: Mesh, days: Days, compass: Compass, kept: _Hours | None, progress: Progress
) -> StampedResult[Sunlight]:
    from explorer.shadows.sunlight import nodes_of, sunlight_from, sunlight_on

    stamps = [surface_stamp(mesh, days, compass)]
    if days.between is None and days.zone and not is_named(days.zone):
        # Older studies counted solar days, whatever their sun's offset was.
        stamps.append(surface_stamp(mesh, replace(days, zone=None), compass))
    # Another release may have laid its nodes differently.
    if kept and kept.stamp in stamps and kept.hours.shape == nodes_of(mesh).faces.shape:
        return StampedResult(
            sunlight_from(mesh, days, compass, kept.hours, kept.daylight, progress), kept.stamp
        )
    return StampedResult(sunlight_on(mesh, days, compass, progress=progress), stamps[0])


def _at_point(
    mesh: Mesh, days: Days, compass: Compass, point: SurfacePoint, progress: Progress
) -> PointSunlight:
    from explorer.shadows.sunlight import sunlight_at

    return sunlight_at(mesh, [point], days, compass, progress)[0]
