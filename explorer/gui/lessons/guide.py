"""Takes the window through a lesson. The card and the scene change together, once a step is ready."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from explorer.app.controller.controller import Controller
from explorer.app.lessons.lesson import LESSON_SUFFIXES, Lesson, LessonStep, course, load_lesson
from explorer.app.lessons.step_loader import LoadedStep
from explorer.app.lessons.step_setup import EVERY_PANEL, Shown, StepSetup
from explorer.app.study.changes import Change
from explorer.app.study.study import EVERYTHING
from explorer.base.progress import Progress
from explorer.gui.files.files import Files
from explorer.gui.kit import dialogs
from explorer.gui.lessons.file_watcher import FileWatcher
from explorer.gui.lessons.formulas import Outlines, typeset
from explorer.gui.lessons.preparation import Position, Preparation
from explorer.gui.lessons.step_scene import StepScene
from explorer.gui.panels.player import Player
from explorer.gui.stage.tabs import Tabs
from explorer.gui.viewport.viewport import Viewport
from explorer.scene.kept_results import keep_results
from explorer.scene.source import OpenedMesh

_AHEAD = (1, 2, 3, -1)
"""The steps that are computed in the background, counted from the open one."""


@dataclass(frozen=True, eq=False)
class PreparedStep(LoadedStep):
    """A step that is ready to be shown."""

    outlines: Outlines


class Guide(QObject):
    changed = Signal()
    looks_ahead = True
    """Whether the coming steps are computed in the background."""

    def __init__(
        self, controller: Controller, files: Files, player: Player, viewport: Viewport, tabs: Tabs
    ) -> None:
        super().__init__(tabs)
        self.controller = controller
        self._files = files
        self._player = player
        self._viewport = viewport
        self._tabs = tabs
        self._worker = controller.jobs.worker("Setting the lesson's scene")
        self.place: PreparedStep | None = None
        self.scene_gone = False
        """Whether something else has been opened in place of the step's scene."""
        self._heading: Position | None = None
        """The step that is being prepared, from which a quick second press counts."""
        self.preparation = Preparation(controller, tabs)
        self.scene = StepScene(controller, tabs, self.preparation.keep)
        self._watcher = FileWatcher(self, self._reload)
        controller.changed.connect(self._notice_opening)

    @property
    def shown(self) -> frozenset[Shown] | None:
        """The panels that the step needs. Without its scene, the user needs them all."""
        return None if self.place is None else EVERY_PANEL if self.scene_gone else self.place.step.shown

    @property
    def own_lesson(self) -> Lesson | None:
        """The open one, unless it came with Gnomon."""
        is_bundled = self.place is None or any(self.place.lesson.path == one.path for one in course())
        return None if self.place is None or is_bundled else self.place.lesson

    def choose(self) -> None:
        if path := dialogs.file_to_open(self._tabs, "Open a lesson", {"Lessons": LESSON_SUFFIXES}):
            self.open(path)

    def open(self, path: Path) -> None:
        self._heading = None
        self.preparation.forget()  # Its meshes' files may have changed since they were read.
        self._load(lambda: (load_lesson(path), 0), self._arrive)

    def start(self, lesson: Lesson, index: int = 0) -> None:
        self._heading = lesson, index
        self._load(lambda: (lesson, index), self._arrive)

    def follow_edit(self, lesson: Lesson, index: int, of_this_view: bool, news: str) -> None:
        """The window has rewritten the lesson's file. A step made `of_this_view` leaves the study alone."""

        def take(place: PreparedStep) -> None:
            self._take_words(place) if of_this_view else self._take_revision(place)
            if news:
                self.controller.tell(news)

        self._heading = None
        self._watcher.watch(lesson.path)
        self._load(lambda: (lesson, index), take, self.controller.study.opened if of_this_view else None)

    def go_to(self, index: int) -> None:
        if self.place:
            self.start(self.place.lesson, index)

    def turn(self, by: int) -> None:
        if target := self.neighbour(by):
            self.start(*target)

    def neighbour(self, by: int) -> Position | None:
        """The step after (1) or before (−1). The bundled lessons run on, in the order of the course."""
        here = None if self.place is None else (self.place.lesson, self.place.index)
        heading = (self._heading if self._worker.active else None) or here
        if heading is None:
            return None
        lessons = course() if heading[0] in course() else heading[:1]
        steps = [(lesson, index) for lesson in lessons for index in range(len(lesson.steps))]
        position = steps.index(heading) + by
        return steps[position] if 0 <= position < len(steps) else None

    def prepare(self) -> None:
        """Compute all of the open lesson now, and keep it for another day."""
        if self.place:
            self.preparation.prepare(self.place.lesson)

    def close(self) -> None:
        """The scene stays, to be explored."""
        self._worker.cancel()
        self.place = None
        self.scene.assume(None)
        self.preparation.forget()
        self._watcher.watch(None)
        keep_results(self, False)
        self.changed.emit()

    def _load(
        self,
        find: Callable[[], Position],
        take: Callable[[PreparedStep], None],
        opened: OpenedMesh | None = None,
        failed: Callable[[Exception], None] | None = None,
    ) -> None:
        here = self.place
        loader = self.preparation.loader
        loader.offer(self.controller.study.opened)

        def work(progress: Progress) -> PreparedStep:
            lesson, index = find()
            outlines = here.outlines if here and here.lesson is lesson else typeset(lesson, progress)
            return PreparedStep(**vars(loader.load(lesson, index, opened)), outlines=outlines)

        self._worker.submit(work, take, failed=failed)

    def _arrive(self, place: PreparedStep) -> None:
        if not self._files.may_discard():
            self.changed.emit()
            return
        self._player.pause()
        self._viewport.choose(None)
        self.controller.tell("")
        self.preparation.give_way_to(place)
        self.scene_gone = False
        self._enter(place)
        self.scene.show(place)
        self.changed.emit()

    def _take_words(self, place: PreparedStep) -> None:
        self._enter(place)
        self.scene.assume(place)
        self.scene_gone = not self.scene.is_open
        self.changed.emit()

    def _enter(self, place: PreparedStep) -> None:
        if self.preparation.lesson is not None and self.preparation.lesson.path == place.lesson.path:
            self.preparation.revise(place.lesson)
        is_other_file = self.place is None or self.place.lesson.path != place.lesson.path
        self.place = place
        self._heading = None
        keep_results(self, True)
        if is_other_file:
            self._watcher.watch(place.lesson.path if self.own_lesson else None)
        if self.looks_ahead:
            self.preparation.look_ahead(list(filter(None, map(self.neighbour, _AHEAD))))

    def _reload(self) -> None:
        if (here := self.place) is None:
            return

        def find() -> Position:
            lesson = load_lesson(here.lesson.path)
            return lesson, _place_in(lesson, here)

        def take(place: PreparedStep) -> None:
            self.controller.tell("")
            self._take_revision(place)

        def refuse(error: Exception) -> None:
            self.controller.complain(f"{str(error).rstrip('.')}. The last good version stays on the screen.")

        self._heading = None
        self._load(find, take, failed=refuse)

    def _take_revision(self, place: PreparedStep) -> None:
        """The scene is set again only if the step's has changed, and never over work that is not saved."""
        is_same_scene = self.place is not None and _setup_of(self.place.step) == _setup_of(place.step)
        if is_same_scene or self.scene_gone:
            self._take_words(place)
        elif self.controller.study.unsaved:
            self._take_words(place)
            self.controller.tell("The step's scene has changed. Reset shows it.")
        else:
            self._arrive(place)

    def _notice_opening(self, names: Change) -> None:
        if self.place and EVERYTHING in names and not self.scene.is_open:
            self.scene_gone = True
            self.changed.emit()


def _setup_of(step: LessonStep) -> list[object]:
    return [getattr(step, name) for name in StepSetup.__struct_fields__]


def _place_in(lesson: Lesson, old: PreparedStep) -> int:
    """The nearest step of the same title, or else the one of the same number."""
    same = [index for index, step in enumerate(lesson.steps) if step.title == old.step.title]
    return min(same, key=lambda index: abs(index - old.index), default=min(old.index, len(lesson.steps) - 1))
