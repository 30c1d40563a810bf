"""Changes to a lesson's file. It is replaced only by a whole lesson that has been checked."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import msgspec

from explorer.app.lessons.capture import captured
from explorer.app.lessons.companion_files import files_brought
from explorer.app.lessons.document import LessonDocument
from explorer.app.lessons.lesson import LESSON_SUFFIXES, Lesson, lesson_text, parse_lesson
from explorer.app.lessons.typesetting import typeset_lesson
from explorer.app.study.study import StudyContents
from explorer.base.errors import InputError
from explorer.base.writing import check_output, replacing

Words = Mapping[str, str]
"""A step's title, text and try."""


@dataclass(frozen=True)
class Edited:
    lesson: Lesson
    index: int
    """Of the step to show next."""
    copies: tuple[Path, ...] = ()
    """Files that were copied into the lesson's folder."""


def add_step(path: Path, after: int | None, words: Words, contents: StudyContents, title: str) -> Edited:
    """With no step to go `after`, at the end. If there is no file yet, the lesson gets this `title`."""
    path = check_output(path, LESSON_SUFFIXES).absolute()
    document = _read(path)[1] if path.exists() else LessonDocument.new(title)
    index = len(document.steps) if after is None else min(after + 1, len(document.steps))
    with files_brought(captured(contents), path.parent) as (scene, copies):
        step: dict[str, object] = {key: text for key, text in words.items() if text or key != "try"}
        if msgspec.toml.decode(document.text).get("scene"):
            step["inherit"] = False
        return Edited(_write(path, document.with_step(index, step | scene)), index, tuple(copies))


def reword_step(lesson: Lesson, index: int, words: Words) -> Edited:
    return Edited(_changed(lesson, lambda document: document.with_words(index, words)), index)


def move_step(lesson: Lesson, index: int, by: int) -> Edited:
    return Edited(_changed(lesson, lambda document: document.swapped(index, index + by)), index + by)


def delete_step(lesson: Lesson, index: int) -> Edited:
    if len(lesson.steps) == 1:
        raise InputError("A lesson needs at least one step.")
    changed = _changed(lesson, lambda document: document.without_step(index))
    return Edited(changed, min(index, len(changed.steps) - 1))


def copy_lesson(lesson: Lesson, index: int, path: Path) -> Edited:
    """For a bundled one, which names no files."""
    path = check_output(path, LESSON_SUFFIXES).absolute()
    return Edited(_write(path, _read(lesson.path)[1]), index)


def _changed(lesson: Lesson, change: Callable[[LessonDocument], LessonDocument]) -> Lesson:
    on_disk, document = _read(lesson.path)
    if on_disk != lesson:
        raise InputError(f"{lesson.path} has been changed by another program. Look at it, and try again.")
    return _write(lesson.path, change(document))


def _read(path: Path) -> tuple[Lesson, LessonDocument]:
    text = lesson_text(path)
    return parse_lesson(text, path), LessonDocument.of(text)


def _write(path: Path, document: LessonDocument) -> Lesson:
    lesson = parse_lesson(document.text, path)
    typeset_lesson(lesson)
    with replacing(path) as draft:
        newline = "\r\n" if path.exists() and b"\r\n" in path.read_bytes() else "\n"
        draft.write_text(document.text, encoding="utf-8", newline=newline)
    return lesson
