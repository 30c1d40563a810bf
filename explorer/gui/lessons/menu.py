"""The menu of lessons, and of what can be done with the open one."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from explorer.app.lessons.lesson import TOPICS, Lesson, bundled_lessons
from explorer.gui.lessons.author import Author
from explorer.gui.lessons.guide import Guide

AddAction = Callable[..., QAction]
"""Takes a menu, a text, what to do, and any keys."""


class LessonsMenu(QMenu):
    """The lessons that can be opened. The `teach` menu gets those, and the open lesson's actions."""

    def __init__(
        self,
        window: QWidget,
        guide: Guide,
        teach: QMenu,
        add: AddAction,
        export: Callable[[Lesson | None], None],
    ) -> None:
        super().__init__(window)
        self._guide = guide
        self.author = Author(guide, window)
        for topic, numbers in TOPICS.items():
            # The style sheet would draw a section as a bare line.
            self.addAction(topic).setEnabled(False)
            for number in numbers:
                lesson = bundled_lessons()[number - 1]
                add(self, f"{number:\N{FIGURE SPACE}>2}  {lesson.title}", partial(guide.start, lesson))
            self.addSeparator()
        add(self, "Open a lesson…", guide.choose)
        add(self, "Add this view as a step…", self.author.add_view, "Ctrl+Shift+A")
        teach.addActions(self.actions())
        editing = teach.addMenu("Edit this lesson")
        self._of_own = (
            add(editing, "Edit this step's words…", self.author.reword),
            add(editing, "Move this step earlier", partial(self.author.move, -1)),
            add(editing, "Move this step later", partial(self.author.move, 1)),
            add(editing, "Delete this step", self.author.delete),
        )
        self._copy = add(editing, "Make a copy to edit…", self.author.copy)
        teach.addSeparator()
        self._of_any = (
            add(teach, "Prepare this lesson", guide.prepare),
            add(teach, "Next step", partial(guide.turn, 1), "PgDown"),
            add(teach, "Previous step", partial(guide.turn, -1), "PgUp"),
            add(
                teach,
                "Export the lesson as a hand-out…",
                lambda: export(guide.place.lesson if guide.place else None),
            ),
            add(teach, "Close the lesson", guide.close),
            editing.menuAction(),
        )
        teach.addSeparator()
        guide.changed.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        place = self._guide.place
        own = self._guide.own_lesson
        for action in self._of_any:
            action.setEnabled(place is not None)
        self._copy.setEnabled(place is not None and own is None)
        index = place.index if place else 0
        last = len(own.steps) - 1 if own else 0
        for action, applies in zip(self._of_own, (True, index > 0, index < last, last > 0), strict=True):
            action.setEnabled(own is not None and applies)
