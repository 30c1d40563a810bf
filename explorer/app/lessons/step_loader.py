"""Turns a step into a study that is ready to open, with the meshes and the results that are at hand."""

from __future__ import annotations

from dataclasses import dataclass

from explorer.app.lessons.lesson import Lesson, LessonStep
from explorer.app.lessons.step_results import StepKeys, StepResults, has_run
from explorer.app.study.study import StudyContents
from explorer.base.recent import RecentValues
from explorer.scene.source import OpenedMesh

_MOST_MESHES = 8


@dataclass(frozen=True, eq=False)
class LoadedStep:
    lesson: Lesson
    index: int
    contents: StudyContents
    keys: StepKeys

    @property
    def step(self) -> LessonStep:
        return self.lesson.steps[self.index]

    @property
    def has_run(self) -> bool:
        return has_run(self.step, self.contents)


class StepLoader:
    """Steps share their meshes, and so all that has been computed of them. Safe to use from many threads."""

    def __init__(self) -> None:
        self.results = StepResults()
        self._meshes = RecentValues[OpenedMesh](_MOST_MESHES)

    def offer(self, opened: OpenedMesh) -> None:
        """A step that names the same mesh will use this very one."""
        source = opened.source
        self._meshes.keep((source.argument, source.orientation, source.repairs), opened)

    def load(self, lesson: Lesson, index: int, opened: OpenedMesh | None = None) -> LoadedStep:
        step = lesson.steps[index]
        name = step.mesh, step.orientation, step.repairs
        contents = lesson.contents(index, opened or self._meshes.find(name))
        self._meshes.keep(name, contents.opened)
        keys = StepKeys.of(step, contents.settings)
        return LoadedStep(lesson, index, self.results.completed(contents, keys), keys)
