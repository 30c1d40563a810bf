"""Writes the open lesson from the window. Each change is saved in its file at once."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from explorer.app.lessons.lesson import LESSON_SUFFIXES
from explorer.gui.kit import dialogs
from explorer.gui.lessons.guide import Guide
from explorer.gui.lessons.step_dialog import StepDialog

if TYPE_CHECKING:
    from explorer.app.lessons.editing import Edited

_KINDS = {"Lessons": LESSON_SUFFIXES}


class Author:
    def __init__(self, guide: Guide, window: QWidget) -> None:
        self._guide = guide
        self._window = window
        self._controller = guide.controller
        self._worker = self._controller.jobs.worker("Saving the lesson")
        self._dialog: StepDialog | None = None

    @property
    def dialog(self) -> StepDialog:
        if self._dialog is None:
            self._dialog = StepDialog(self._window, self._controller, self._controller.jobs.worker())
        return self._dialog

    def add_view(self) -> None:
        """After the open step of the user's own lesson. Without one, it begins a lesson."""
        self.dialog.ask("Add this view as a step", None, self._guide.own_lesson is None, self._add)

    def reword(self) -> None:
        if place := self._guide.place:

            def save() -> None:
                self._submit(partial(_editing().reword_step, place.lesson, place.index, self.dialog.words))

            self.dialog.ask("Edit this step's words", place.step, False, save)

    def move(self, by: int) -> None:
        if place := self._guide.place:
            self._submit(partial(_editing().move_step, place.lesson, place.index, by))

    def delete(self) -> None:
        if place := self._guide.place:
            news = f"“{place.step.title}” is deleted. Its lines stay in the file, as comments."
            self._submit(partial(_editing().delete_step, place.lesson, place.index), news)

    def copy(self) -> None:
        place = self._guide.place
        if place and (
            path := dialogs.file_to_save(self._window, "Copy the lesson", place.lesson.title, _KINDS)
        ):
            self._submit(partial(_editing().copy_lesson, place.lesson, place.index, path), f"Saved {path}")

    def _add(self) -> None:
        place = self._guide.place if self._guide.own_lesson else None
        title = self.dialog.lesson_title.text().strip() or self.dialog.words["title"]
        path: Path | None = place.lesson.path if place else None
        if path := path or dialogs.file_to_save(self.dialog, "Save the lesson", title, _KINDS):
            contents = self._controller.study.contents()
            after = place.index if place else None
            work = partial(_editing().add_step, path, after, self.dialog.words, contents, title)
            self._submit(work, f"The step is saved in {path}.", of_this_view=True)

    def _submit(self, work: Callable[[], Edited], news: str = "", of_this_view: bool = False) -> None:
        """One at a time, since each works on the file that the last one left."""

        def follow(edited: Edited) -> None:
            if self._dialog is not None:
                self._dialog.accept()
            copies = ", ".join(copy.name for copy in edited.copies)
            copied = f" Copied into its folder: {copies}." * bool(copies)
            self._guide.follow_edit(edited.lesson, edited.index, of_this_view, news + copied)

        def refuse(error: Exception) -> None:
            is_typing = self._dialog is not None and self._dialog.isVisible()
            (self.dialog if is_typing else self._controller).complain(error)

        if not self._worker.busy:
            self._worker.submit(lambda _: work(), follow, failed=refuse)


def _editing() -> ModuleType:
    """It brings the TOML writer, which the window's start does not need."""
    from explorer.app.lessons import editing

    return editing
