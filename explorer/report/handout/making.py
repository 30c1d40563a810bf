"""What the command, the API and the window call for a hand-out."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.base.writing import check_output

if TYPE_CHECKING:
    from explorer.app.lessons.lesson import Lesson
    from explorer.app.study.study import StudyContents

HANDOUT_SUFFIXES = (".html", ".htm")
USUAL_LIGHTS = 80
MOST_LIGHTS = 400


@dataclass(frozen=True)
class HandoutSummary:
    bytes: int
    lights: list[int]
    """For each step, under how many lights it is pictured."""
    failed_claims: list[str]
    """A sentence for each claim that does not hold."""


def handout_source(argument: str) -> Lesson | StudyContents:
    """A bundled lesson's number, a lesson's file or a study's file."""
    from explorer.app.lessons.lesson import bundled_lessons, is_lesson, load_lesson
    from explorer.app.study.study_file import is_study, load_study

    if argument.isdecimal():
        lessons = {str(index + 1): lesson for index, lesson in enumerate(bundled_lessons())}
        if argument not in lessons:
            raise InputError(f"there are lessons 1 to {len(lessons)}, and no {argument}")
        return lessons[argument]
    if is_study(argument):
        return load_study(argument)
    if is_lesson(Path(argument)):
        return load_lesson(argument)
    raise InputError(f"{argument}: give a lesson's number, a lesson (.toml) or a study (.gnomon)")


def save_handout(
    source: Lesson | StudyContents, path: str | Path, lights: int = USUAL_LIGHTS, progress: Progress = SILENT
) -> HandoutSummary:
    from explorer.app.lessons.lesson import Lesson
    from explorer.app.offscreen import LessonHandoutRequest, StudyHandoutRequest, as_file, write_offscreen

    check_output(path, HANDOUT_SUFFIXES)
    if lights not in range(1, MOST_LIGHTS + 1):
        raise InputError(f"the number of lights must be from 1 to {MOST_LIGHTS}, not {lights}")
    if isinstance(source, Lesson):
        return HandoutSummary(**write_offscreen(path, LessonHandoutRequest(source, int(lights)), progress))
    title = Path((source.file or source.settings.scene.model).name).stem
    with as_file(source) as study:
        return HandoutSummary(
            **write_offscreen(path, StudyHandoutRequest(study, title, int(lights)), progress)
        )
