"""What the pages share: they work only while they show, and end in a line that says what they found."""

from __future__ import annotations

from PySide6.QtGui import QHideEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QLayout, QSizePolicy, QWidget

from explorer.gui.kit.controls import column, label, restyle, row
from explorer.gui.kit.plot import Plot
from explorer.live.live import Live
from explorer.live.task import Task
from explorer.results.known import Known
from explorer.study.changes import Change

WAITING = "Waiting for the first values of χ⋆ and ν⋆…"
_ROOMY = 640


class Page(QWidget):
    def __init__(self, live: Live, known: Known, watched: Change) -> None:
        super().__init__()
        self.live, self.known, self.showing = live, known, False
        self.note = label(role="faint", wrap=True)
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._tasks: list[Task] = []
        self.spare: QWidget | None = None
        """What a narrow page does without."""
        live.watch(Change.renderer | Change.moving | Change.look | watched, self.react)
        known.changed.connect(self.react)

    def task(self, name: str, cancellable: bool = True) -> Task:
        """One that is paused when the page is hidden."""
        self._tasks.append(task := Task(self.live, name, cancellable))
        task.changed.connect(self.react)
        return task

    def new_plot(self, tip: str, drags: bool = False) -> Plot:
        """It takes whatever room is left."""
        plot = Plot(self.live, tip, drags)
        plot.setMinimumSize(200, 110)
        plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        return plot

    def lay_out(self, main: QWidget | QLayout, side: QLayout | None, *beside_note: QWidget) -> None:
        """The `side` only sums the chart up, so it is spare."""
        body, foot = row(main, gap=14), row(self.note, *beside_note, gap=14)
        if side is not None:
            self.spare = QWidget()
            self.spare.setLayout(side)
            self.spare.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)
            body.addWidget(self.spare)
        whole = column(body, foot, gap=2)
        for layout in (body, foot, whole):
            layout.setStretch(0, 1)
        self.setLayout(whole)

    def react(self) -> None:
        if self.showing:
            self.refresh()

    def refresh(self) -> None:
        """Show the present state, and start whatever is missing from it."""
        raise NotImplementedError

    def say(self, text: str, tone: str = "") -> None:
        self.note.setText(text)
        restyle(self.note, tone=tone)

    def without_image(self) -> str:
        """Why there is no renderer."""
        return self.live.camera_problem or "Preparing the image…"

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.spare is not None:
            self.spare.setVisible(self.width() >= _ROOMY * self.live.look.scale)

    def showEvent(self, event: QShowEvent) -> None:
        self.showing = True
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        self.showing = False
        for task in self._tasks:
            task.pause()


def sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."
