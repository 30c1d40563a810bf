"""A chart that is made off the GUI thread too, since making one imports Matplotlib and copies data."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QMouseEvent, QResizeEvent

from explorer.app.controller.controller import Controller
from explorer.gui.kit.chart_view import ChartView

if TYPE_CHECKING:
    from explorer.plots.chart import Chart


class Plot(ChartView):
    def __init__(
        self, controller: Controller, tip: str, drags: bool = False, saves_left: bool = False
    ) -> None:
        """If it `drags`, moving with the button held is a run of clicks, and one undo step.

        `saves_left` is for charts that need their lower right corner.
        """
        super().__init__(controller, tip=tip)
        self._drags = drags
        self._held = False
        self._saves_left = saves_left
        self._making = controller.jobs.worker(follows=True)
        self._name = ""
        self._made_from: tuple[Any, ...] | None = None

    def plot(self, name: str, *data: Any, keep: bool = True) -> None:
        """`name` is a module of `explorer.plots` and a function in it.

        With `keep`, the last chart of this name stays until the new one is drawn.
        """
        if (name, data) != self._made_from:
            if not keep or self._name not in ("", name):
                self.clear()
            self._name = name
            self._made_from = (name, data)
            self._making.submit(
                lambda _: _made(name, data),
                self.show_chart,
                failed=lambda error: self.show_chart(None, str(error)),
            )

    def outdate(self) -> None:
        self._forget()
        self.fade()

    def clear(self, message: str = "") -> None:
        self._forget()
        self.show_chart(None, message)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._saves_left:
            self.save_button.move(0, self.save_button.y())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._drags and not self._held and event.button() == Qt.MouseButton.LeftButton:
            self._held = True
            self._controller.study.begin_gesture()
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held:
            self._controller.move()
            left = Qt.MouseButton.LeftButton
            places = (event.position(), event.globalPosition())
            super().mousePressEvent(
                QMouseEvent(QEvent.Type.MouseButtonPress, *places, left, left, event.modifiers())
            )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._held:
            self._held = False
            self._controller.study.end_gesture()

    def _forget(self) -> None:
        self._made_from = None
        self._making.cancel()


def _made(name: str, data: tuple[Any, ...]) -> Chart:
    module, function = name.split(".")
    return getattr(import_module(f"explorer.plots.{module}"), function)(*data)
