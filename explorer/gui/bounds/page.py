"""What the pages share: they work only while they show, and end in a line that says what they found."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QHideEvent, QMouseEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QLayout, QSizePolicy, QWidget

from explorer.gui.bounds.known import Known
from explorer.gui.bounds.task import Task
from explorer.gui.chart_view import ChartView
from explorer.gui.controls import column, label, restyle, row
from explorer.gui.live import Live

if TYPE_CHECKING:
    from explorer.plots.chart import Chart

WAITING = "Waiting for the first values of χ⋆ and ν⋆…"
_ROOMY = 640


class Page(QWidget):
    def __init__(self, live: Live, known: Known, watched: str) -> None:
        super().__init__()
        self.live, self.known, self.showing = live, known, False
        self.note = label(role="faint", wrap=True)
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._tasks: list[Task] = []
        self.spare: QWidget | None = None
        """What a narrow page does without."""
        live.watch(f"renderer moving look {watched}", self.react)
        known.changed.connect(self.react)

    def task(self, name: str, cancellable: bool = True) -> Task:
        """One that is paused when the page is hidden."""
        self._tasks.append(task := Task(self.live, name, cancellable))
        task.changed.connect(self.react)
        return task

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


class Plot(ChartView):
    """Its charts are also made off the GUI thread, as the first one has to import Matplotlib."""

    def __init__(self, live: Live, tip: str, drags: bool = False) -> None:
        """If it `drags`, moving with the button held is a run of clicks, and one undo step."""
        super().__init__(live, tip=tip)
        self.setMinimumSize(200, 110)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._making, self._drags, self._held = live.jobs.lane(follows=True), drags, False
        self._made_from: tuple[Any, ...] | None = None

    def plot(self, make: Callable[..., Chart], *values: Any) -> None:
        """Show `make(*values)`, unless that is what it shows."""
        if values != self._made_from:
            self._made_from = values
            self._making.submit(lambda _: make(*values), self.show_chart)

    def outdate(self) -> None:
        self._forget()
        self.fade()

    def clear(self, message: str) -> None:
        self._forget()
        self.show_chart(None, message)

    def _forget(self) -> None:
        self._made_from = None
        self._making.cancel()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._drags and not self._held and event.button() == Qt.MouseButton.LeftButton:
            self._held = True
            self._live.study.begin_gesture()
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held:
            self._live.move()
            left, places = Qt.MouseButton.LeftButton, (event.position(), event.globalPosition())
            super().mousePressEvent(
                QMouseEvent(QEvent.Type.MouseButtonPress, *places, left, left, event.modifiers())
            )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._held:
            self._held = False
            self._live.study.end_gesture()
