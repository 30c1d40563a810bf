"""The line on the card that shows how far the lesson's preparation has come."""

from PySide6.QtWidgets import QProgressBar, QWidget

from explorer.gui.kit.controls import button, label, row
from explorer.gui.lessons.preparation import Preparation


class PreparationBar(QWidget):
    def __init__(self, preparation: Preparation) -> None:
        super().__init__()
        self._preparation = preparation
        self.text = label(role="faint")
        self.bar = QProgressBar(maximum=1000, textVisible=False)
        self.cancel = button(
            "Cancel", "Stop. The steps that are finished stay so.", preparation.cancel, "link"
        )
        self.setLayout(row(self.text, self.bar, self.cancel, gap=8))
        preparation.changed.connect(self._refresh)
        self.hide()

    def _refresh(self) -> None:
        lesson = self._preparation.lesson
        self.setVisible(lesson is not None)
        if lesson is not None:
            done = self._preparation.steps_done
            self.text.setText(f"Preparing step {int(done) + 1} of {len(lesson.steps)}")
            self.bar.setValue(round(1000 * done / len(lesson.steps)))
