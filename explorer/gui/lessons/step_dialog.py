"""Where a step's words are typed, beside a preview of how they will look."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QPlainTextEdit, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.controller.jobs import Worker
from explorer.app.lessons.lesson import LessonStep
from explorer.gui.kit.controls import Card, column, label, restyle, row
from explorer.gui.lessons.formulas import Outlines, outlines_in
from explorer.gui.lessons.prose import Prose

_HINT = r"**bold**, *italics*, “- ” for a list, $\mathbf y$ for a formula, $$…$$ for one on its own line."


class StepDialog(QDialog):
    """It stays open until its words have been saved, so a refusal never loses them."""

    def __init__(self, parent: QWidget, controller: Controller, worker: Worker) -> None:
        super().__init__(parent)
        self._controller = controller
        self._worker = worker
        self._save: Callable[[], None] = lambda: None
        self.lesson_title = QLineEdit(maxLength=80)
        self.title = QLineEdit(maxLength=80)
        self.text = QPlainTextEdit(tabChangesFocus=True)
        self.task = QPlainTextEdit(tabChangesFocus=True)
        self.preview = Prose(controller)
        self.note = label(_HINT, "faint", wrap=True)
        self._lesson_name = label("The new lesson's title", "faint")
        kinds = QDialogButtonBox.StandardButton
        self._buttons = QDialogButtonBox(kinds.Save | kinds.Cancel)
        self._buttons.accepted.connect(self._submit)
        self._buttons.rejected.connect(self.reject)
        self.save = self._buttons.button(kinds.Save)
        self.save.setProperty("role", "primary")
        self._lay_out()
        self._pause = QTimer(self, singleShot=True, interval=250)
        self._pause.timeout.connect(self._request_preview)
        for box in (self.text, self.task):
            box.textChanged.connect(self._pause.start)

    @property
    def words(self) -> dict[str, str]:
        typed = {"title": self.title.text(), "text": self.text.toPlainText(), "try": self.task.toPlainText()}
        return {key: text.strip() for key, text in typed.items()}

    def ask(
        self, heading: str, step: LessonStep | None, is_new_lesson: bool, save: Callable[[], None]
    ) -> None:
        self._save = save
        self.setWindowTitle(heading)
        self.title.setText(step.title if step else "")
        self.text.setPlainText(step.text.strip() if step else "")
        self.task.setPlainText(step.task.strip() if step else "")
        self.lesson_title.clear()
        for part in (self._lesson_name, self.lesson_title):
            part.setVisible(is_new_lesson)
        self.complain("")
        self._request_preview()
        scale = self._controller.appearance.scale
        self.resize(round(820 * scale), round(470 * scale))
        self.open()
        (self.lesson_title if is_new_lesson else self.title).setFocus()

    def complain(self, problem: object) -> None:
        self.note.setText(str(problem) or _HINT)
        restyle(self.note, tone="bad" if problem else "")
        self.save.setEnabled(True)

    def _lay_out(self) -> None:
        fields = column(self._lesson_name, self.lesson_title)
        for name, box, share in (
            ("The step's title", self.title, 0),
            ("Text", self.text, 3),
            ("Something to try, if you like", self.task, 1),
        ):
            fields.addWidget(label(name, "faint"))
            fields.addWidget(box, share)
        card = Card("Preview")
        card.add(self.preview)
        both = row(fields, card, gap=14)
        both.setStretch(0, 4)
        both.setStretch(1, 3)
        layout = column(both, self.note, self._buttons, gap=10)
        layout.setStretch(0, 1)
        layout.setContentsMargins(14, 14, 14, 14)
        self.setLayout(layout)

    def _submit(self) -> None:
        if self.words["title"]:
            self._save()
        else:
            self.complain("Give the step a title.")
            self.title.setFocus()

    def _request_preview(self) -> None:
        self._pause.stop()
        words = self.words
        step = LessonStep(title=words["title"], text=words["text"], task=words["try"])

        def show(outlines: Outlines) -> None:
            self.preview.show_step(step, outlines)
            self.note.setText(_HINT)
            restyle(self.note, tone="")

        self._worker.submit(lambda _: outlines_in(step), show, failed=self.complain)
