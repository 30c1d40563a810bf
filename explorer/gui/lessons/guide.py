"""Takes the window through a lesson. The card and the scene change together, once a step is ready."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, Signal

from explorer.app.controller.controller import Controller
from explorer.app.lessons.lesson import LESSON_SUFFIXES, Lesson, LessonStep, course, load_lesson
from explorer.app.lessons.step_setup import EVERY_PANEL, Shown, recipe_of
from explorer.app.results.certified_counts import COUNTS
from explorer.app.results.experiments import ROC
from explorer.app.results.searches import SWEEP
from explorer.app.study.changes import Change
from explorer.app.study.study import EVERYTHING, StudyContents
from explorer.base.progress import Progress
from explorer.gui.files.files import Files
from explorer.gui.kit import dialogs
from explorer.gui.lessons.formulas import Outlines, typeset
from explorer.gui.panels.player import Player
from explorer.gui.stage.tabs import Tabs
from explorer.gui.viewport.viewport import Viewport
from explorer.scene.source import OpenedMesh

if TYPE_CHECKING:
    from explorer.cones.cone import Cone

_RUNS = {
    "sweep": ("bounds", "run_sweep"),
    "build": ("cones", "build"),
    "reduce": ("cones", "reduce"),
    "compare": ("cones", "compare"),
    "count": ("bounds", "run_counts"),
}

_LEFT = {"sweep": SWEEP.key, "compare": ROC.key, "count": COUNTS.key}
"""What a run leaves in the study, apart from a cone."""


@dataclass(frozen=True, eq=False)
class PreparedStep:
    """A step that is ready to be shown."""

    lesson: Lesson
    index: int
    outlines: Outlines
    contents: StudyContents

    @property
    def step(self) -> LessonStep:
        return self.lesson.steps[self.index]


class Guide(QObject):
    changed = Signal()

    def __init__(
        self, controller: Controller, files: Files, player: Player, viewport: Viewport, tabs: Tabs
    ) -> None:
        super().__init__(tabs)
        self._controller = controller
        self._study = controller.study
        self._files = files
        self._player = player
        self._viewport = viewport
        self._tabs = tabs
        self._worker = self._controller.jobs.worker("Setting the lesson's scene")
        self.place: PreparedStep | None = None
        self.scene_gone = False
        """Whether something else has been opened in place of the step's scene."""
        self._heading: tuple[Lesson, int] | None = None
        """The step that is being prepared, from which a quick second press counts."""
        self._samples: dict[object, OpenedMesh] = {}
        self._made: tuple[Cone, object] | None = None
        """The lesson's latest cone, and its recipe."""
        self._controller.watch(Change.cone, self._adopt_cone)
        self._controller.watch(Change.results, self._adopt_run)
        self._controller.changed.connect(self._notice_opening)

    @property
    def shown(self) -> frozenset[Shown] | None:
        """The panels that the step needs. Without its scene, the user needs them all."""
        return None if self.place is None else EVERY_PANEL if self.scene_gone else self.place.step.shown

    def choose(self) -> None:
        if path := dialogs.file_to_open(self._tabs, "Open a lesson", {"Lessons": LESSON_SUFFIXES}):
            self.open(path)

    def open(self, path: Path) -> None:
        self._heading = None
        self._prepare(lambda: load_lesson(path), 0)

    def start(self, lesson: Lesson, index: int = 0) -> None:
        self._heading = lesson, index
        self._prepare(lambda: lesson, index)

    def go_to(self, index: int) -> None:
        if self.place:
            self.start(self.place.lesson, index)

    def turn(self, by: int) -> None:
        if target := self.neighbour(by):
            self.start(*target)

    def neighbour(self, by: int) -> tuple[Lesson, int] | None:
        """The step after (1) or before (−1). The bundled lessons run on, in the order of the course."""
        here = None if self.place is None else (self.place.lesson, self.place.index)
        heading = self._heading if self._worker.active else here
        if heading is None:
            return None
        lessons = course() if heading[0] in course() else heading[:1]
        steps = [(lesson, index) for lesson in lessons for index in range(len(lesson.steps))]
        position = steps.index(heading) + by
        return steps[position] if 0 <= position < len(steps) else None

    def run_again(self) -> None:
        """A control on the card has been used, so the step's cone may be out of date."""
        if not (self.place and self.place.step.makes_cone):
            return
        cone_controller = self._tabs.page("cones").cone_controller
        if not cone_controller.current:
            cone_controller.build()
        if self.place.step.run == "reduce":
            cone_controller.reduce()

    def close(self) -> None:
        """The scene stays, to be explored."""
        self._worker.cancel()
        self.place = None
        self._made = None
        self._samples = {}
        self.changed.emit()

    def _prepare(self, read: Callable[[], Lesson], index: int) -> None:
        here = self.place
        opened = self._study.opened
        meshes = dict(self._samples)
        meshes[_opening_of(opened)] = opened

        def work(progress: Progress) -> PreparedStep:
            lesson = read()
            outlines = here.outlines if here and here.lesson is lesson else typeset(lesson, progress)
            step = lesson.steps[index]
            known = meshes.get((step.mesh, step.orientation, step.repairs))
            return PreparedStep(lesson, index, outlines, lesson.contents(index, known))

        self._worker.submit(work, self._arrive)

    def _arrive(self, place: PreparedStep) -> None:
        if not self._files.may_discard():
            self.changed.emit()
            return
        self._player.pause()
        self._viewport.choose(None)
        self._controller.tell("")
        if place.contents.opened.source.sample:
            self._samples[_opening_of(place.contents.opened)] = place.contents.opened
        self.place = place
        self.scene_gone = False
        self._adjust(place.contents) if self._can_adjust(place) else self._set_afresh(place)
        self.changed.emit()

    def _is_open(self, place: PreparedStep) -> bool:
        """Whether the study's mesh is from the very opening that the step's is from."""
        return self._study.scene.source is place.contents.opened.source

    def _can_adjust(self, place: PreparedStep) -> bool:
        """Whether changing the settings gives what opening the scene would, which takes longer and blinks."""
        study = self._study
        step = place.step
        cone = self._study.cone
        working = any(worker.cancellable and worker.active for worker in self._controller.jobs.workers)
        if working or not self._is_open(place) or study.file or study.unsaved:
            return False
        if study.bookmarks != place.contents.bookmarks:
            return False
        if cone is None or not step.makes_cone:
            return cone is None and step.run == "nothing"
        reduced = cone.factors is not None
        return self._made == (cone, recipe_of(place.contents.settings)) and reduced == (step.run == "reduce")

    def _adjust(self, contents: StudyContents) -> None:
        with self._study.gesture():
            self._study.set_view(contents.view)
            self._study.update(**vars(contents.settings))

    def _set_afresh(self, place: PreparedStep) -> None:
        self._made = None
        self._study.open(place.contents)
        if place.step.run in _RUNS:
            tab, method = _RUNS[place.step.run]
            self._controller.attempt(getattr(self._tabs.page(tab), method))

    def _notice_opening(self, names: Change) -> None:
        if self.place and EVERYTHING in names and not self._is_open(self.place):
            self.scene_gone = True
            self.changed.emit()

    def _adopt_cone(self) -> None:
        """The step's cone, and its like, can be made again in seconds: they are not unsaved work."""
        study = self._study
        place = self.place
        cone = self._study.cone
        if cone is None or place is None or not self._is_open(place) or study.file:
            return
        recipe = recipe_of(study.settings)
        if self._made is None:
            ours = place.step.makes_cone and recipe == recipe_of(place.contents.settings)
        else:
            ours = cone.shape == self._made[0].shape and np.array_equal(cone.lights, self._made[0].lights)
        if ours and study.settings.cone_options.method == place.step.cone_options.method:
            self._made = cone, recipe
            study.take_as_saved(cone, [key for key, one in study.results.items() if one.with_cone])

    def _adopt_run(self) -> None:
        study = self._study
        place = self.place
        if place and self._is_open(place) and not study.file and place.step.run in _LEFT:
            study.take_as_saved(None, [_LEFT[place.step.run]])


def _opening_of(opened: OpenedMesh) -> object:
    return opened.source.argument, opened.source.orientation, opened.source.repairs
