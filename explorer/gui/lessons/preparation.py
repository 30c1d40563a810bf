"""Rehearses steps in the background: the coming ones unasked, and a whole lesson on request."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from explorer.app.controller.controller import Controller
from explorer.app.controller.jobs import Jobs
from explorer.app.lessons.lesson import Lesson
from explorer.app.lessons.step_loader import LoadedStep, StepLoader
from explorer.app.lessons.step_results import has_run
from explorer.app.study.study import StudyContents
from explorer.base.progress import Progress
from explorer.base.recent import RecentValues
from explorer.gui.lessons.formulas import typeset
from explorer.gui.lessons.rehearsal import Rehearsal

Position = tuple[Lesson, int]

_MOST_WARM = 6
"""Steps whose renderers stay in memory."""
_PREPARED = "“{}” is prepared. Its results are kept on this computer until Gnomon is updated."
_NOT_KEPT = (
    "“{}” was computed, but its results could not be kept for another day: the cache is switched off, or its "
    "disk is full or read-only."
)


class Preparation(QObject):
    changed = Signal()

    def __init__(self, controller: Controller, parent: QWidget) -> None:
        super().__init__(parent)
        self._controller = controller
        self._parent = parent
        # Jobs of its own, since nobody waits for them.
        self._jobs = Jobs(controller.jobs.loop)
        controller.jobs.adopt(self._jobs)
        self._worker = self._jobs.worker()
        self._keeping = self._jobs.worker(follows=True)
        self._timer = QTimer(self, interval=100)
        self._timer.timeout.connect(self._advance)
        self._rehearsal: Rehearsal | None = None
        self._current: Position | None = None
        self._coming: list[Position] = []
        self._asked: list[Position] = []
        """What is left of the lesson that the user wants prepared."""
        self._is_kept = True
        self.forget()

    @property
    def lesson(self) -> Lesson | None:
        """The one that is being prepared on request."""
        return self._asked[0][0] if self._asked else None

    @property
    def steps_done(self) -> float:
        """Of that lesson, with the share of the one that is under way."""
        if self.lesson is None:
            return 0.0
        under_way = self._rehearsal.fraction if self._rehearsal and self._current == self._asked[0] else 0.0
        return len(self.lesson.steps) - len(self._asked) + min(under_way, 0.99)

    @property
    def idle(self) -> bool:
        return not (self._current or self._asked or self._coming) and self._jobs.idle

    def forget(self) -> None:
        """Stop, and let go of all that is in memory."""
        self.cancel()
        self.loader = StepLoader()
        self._warm = RecentValues[object](_MOST_WARM)

    def prepare(self, lesson: Lesson) -> None:
        self._asked = [(lesson, index) for index in range(len(lesson.steps))]
        self._is_kept = True
        self._timer.start()
        self.changed.emit()

    def revise(self, lesson: Lesson) -> None:
        """The file of the lesson that is being prepared may have changed."""
        if lesson != self.lesson:
            self.prepare(lesson)

    def cancel(self) -> None:
        """The steps that are finished stay so."""
        self._asked = []
        self._coming = []
        self._stop()
        self.changed.emit()

    def look_ahead(self, coming: Sequence[Position]) -> None:
        """These, the most urgent first, once the window has nothing else to do."""
        self._coming = list(coming)
        if self._current not in (None, *self._coming, *self._asked):
            self._stop()
        self._timer.start()

    def give_way_to(self, shown: LoadedStep) -> None:
        """The window will compute this step itself, in view, so the same is not done twice at once."""
        rehearsed = self._rehearsal and self._rehearsal.loaded
        if rehearsed and not shown.has_run and rehearsed.keys.cone == shown.keys.cone:
            self._stop()

    def keep(self, loaded: LoadedStep, contents: StudyContents) -> None:
        """What the window has computed for a step by itself."""
        self._keep_warm(loaded)
        results = self.loader.results
        self._keeping.submit(lambda _: results.keep(contents, loaded.keys))

    def _stop(self) -> None:
        self._worker.cancel()
        self._current = None
        if self._rehearsal is not None:
            self._rehearsal.end()
            self._rehearsal = None

    def _advance(self) -> None:
        if self._jobs.closed or not (self._current or self._asked or self._coming):
            self._timer.stop()
        elif self._current is None and self._controller.settled and self._jobs.idle:
            self._current = (self._asked or self._coming)[0]
            work = partial(_loaded, self.loader, *self._current)
            self._worker.submit(work, self._rehearse, failed=lambda error: self._finish(str(error)))
        if self._asked:
            self.changed.emit()

    def _rehearse(self, loaded: LoadedStep) -> None:
        if self._current not in self._asked and self._warm.find(loaded.keys) is not None:
            self._keep_warm(loaded)
            self._finish()
        else:
            self._rehearsal = Rehearsal(loaded, self._controller, self._parent, self._keep_rehearsed)

    def _keep_rehearsed(self) -> None:
        assert self._rehearsal is not None
        loaded = self._rehearsal.loaded
        contents = self._rehearsal.controller.study.contents()
        self._keep_warm(loaded)
        if self._rehearsal.problem or not has_run(loaded.step, contents):
            cause = self._rehearsal.problem or f'run = "{loaded.step.run}" gave no result'
            self._finish(f"{loaded.lesson.place(loaded.index)}: {cause}")
            return
        results = self.loader.results
        self._worker.submit(lambda _: results.keep(contents, loaded.keys), self._note_kept)

    def _keep_warm(self, loaded: LoadedStep) -> None:
        from explorer.rendering.shared import renderers_of

        scene = loaded.contents.settings.scene
        sides = max(scene.camera.shape), loaded.contents.settings.cone_options.size
        own = [
            one
            for one in renderers_of(scene.mesh)
            if max(one.camera.shape) in sides and one.scene.resized(1) == scene.resized(1)
        ]
        self._warm.keep(loaded.keys, own)

    def _note_kept(self, is_kept: bool) -> None:
        self._is_kept = self._is_kept and is_kept
        self._finish()

    def _finish(self, problem: str = "") -> None:
        """A fault in a step that was only looked ahead at is told when the step is reached."""
        position = self._current
        self._stop()
        self._coming = [one for one in self._coming if one != position]
        if position is None or position not in self._asked:
            return
        self._asked = [] if problem else [one for one in self._asked if one != position]
        self.changed.emit()
        title = position[0].title
        if problem:
            self._controller.complain(f"The lesson could not be prepared. {problem}")
        elif not self._asked and self._is_kept:
            self._controller.tell(_PREPARED.format(title))
        elif not self._asked:
            self._controller.complain(_NOT_KEPT.format(title))


def _loaded(loader: StepLoader, lesson: Lesson, index: int, progress: Progress) -> LoadedStep:
    typeset(lesson, progress)  # Formulas are kept, so the next lesson need not wait for its own.
    return loader.load(lesson, index)
