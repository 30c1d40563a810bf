"""A chart in the window. Matplotlib draws it off the GUI thread, so no drag ever waits for it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.base.arrays import Array
from explorer.gui.kit.chart_export import save_chart
from explorer.gui.kit.colour_maps import as_image
from explorer.gui.kit.controls import button
from explorer.gui.kit.symbols import explained
from explorer.plots.drawing_thread import on_drawing_thread
from explorer.plots.palette import Palette

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from explorer.plots.chart import Chart

_DPI = 96


@dataclass(frozen=True)
class Marker:
    """A ring at (x, y) on the axes of this name, or with no y an upright line. It moves without a redraw."""

    axes: str
    x: float
    y: float | None
    colour: str
    name: str = ""
    """It is written at the foot of an upright line."""


class ChartView(QWidget):
    clicked = Signal(str, float, float)
    """The name of the axes, and the data coordinates there."""

    def __init__(self, controller: Controller, message: str = "", tip: str = "") -> None:
        super().__init__(toolTip=explained(tip, message))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(240, 140)
        self._controller = controller
        self._worker = controller.jobs.worker(follows=True)
        self.chart: Chart | None = None
        self.figure: Figure | None = None
        self.message = message
        self.markers = tuple[Marker, ...]()
        self._image: QImage | None = None
        self._stale = False
        self.faded = False
        self.export_density: float | None = None
        """While it is exported: the file's pixels in one of its own. It is then drawn on no background."""
        self.save_button = button(
            "Save…", "Save this plot as PNG, SVG or PDF, or its data as CSV.", self.save, "flat"
        )
        self.save_button.setParent(self)
        self.save_button.hide()
        controller.watch(Change.appearance, self._offer_saving)
        controller.watch(Change.appearance, self._draw)

    def sizeHint(self) -> QSize:
        return QSize(420, 180)

    def show_chart(self, chart: Chart | None, message: str = "") -> None:
        """With no chart, the `message` stands in its place."""
        self.chart = chart
        self.message = message
        self._offer_saving()
        if chart is None:
            self.setToolTip(explained(self.toolTip(), message))
            self._worker.cancel()
            self.figure = None
            self._image = None
        self._draw()
        self.update()

    def fade(self) -> None:
        """The chart is out of date. Its picture stays, dimmed, until the next one is drawn."""
        self._worker.cancel()
        self.chart = None
        self.faded = True
        self.save_button.hide()
        self.update()

    def show_markers(self, markers: Sequence[Marker]) -> None:
        self.markers = tuple(markers)
        self.update()

    def position_of(self, axes: str, x: float, y: float) -> QPointF | None:
        for one in self.figure.axes if self.figure else ():
            if one.get_label() == axes:
                return self._from_figure(one.transData.transform((x, y)))
        return None

    def save(self) -> None:
        if chart := self.chart:
            save_chart(self, self._controller, chart.title, lambda: chart)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.save_button.parent() is self:  # A page may have put it among its own buttons.
            self.save_button.adjustSize()
            self.save_button.move(
                self.width() - self.save_button.width(), self.height() - self.save_button.height()
            )
        self._draw()

    def showEvent(self, event: QShowEvent) -> None:
        if self._stale:
            self._draw()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.figure is None or event.button() != Qt.MouseButton.LeftButton:
            return
        position = event.position()
        spot = np.array(self.figure.bbox.size) * [
            position.x() / self.width(),
            1 - position.y() / self.height(),
        ]
        for axes in self.figure.axes:
            if axes.get_label() and axes.bbox.contains(*spot):
                self.clicked.emit(axes.get_label(), *map(float, axes.transData.inverted().transform(spot)))
                return

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self._image is None:
                painter.setPen(self.palette().placeholderText().color())
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(24, 0, -24, 0), flags, self.message)
                return
            painter.setOpacity(0.3 if self.faded else 1)
            painter.drawImage(QRectF(self.rect()), self._image)
            painter.setOpacity(1)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for marker in self.markers:
                self._paint_marker(painter, marker)

    def _offer_saving(self) -> None:
        self.save_button.setVisible(self.chart is not None and not self._controller.appearance.bare)

    def _paint_marker(self, painter: QPainter, marker: Marker) -> None:
        for axes in self.figure.axes if self.figure else ():
            if axes.get_label() == marker.axes:
                box = QRectF(*(self._from_figure(corner) for corner in axes.bbox.get_points())).normalized()
                y = axes.get_ylim()[0] if marker.y is None else marker.y
                spot = self._from_figure(axes.transData.transform((marker.x, y)))
                if box.adjusted(-2, -2, 2, 2).contains(spot):
                    painter.setPen(
                        QPen(QColor(marker.colour), 1.8 * self._controller.appearance.line_scale**0.5)
                    )
                    if marker.y is None:
                        _paint_upright(painter, box, spot.x(), marker.name)
                    else:
                        painter.drawEllipse(spot, 5, 5)

    def _from_figure(self, spot: Array) -> QPointF:
        assert self.figure is not None
        x, y = np.nan_to_num(spot / self.figure.bbox.size, nan=-1, posinf=2, neginf=-1)
        return QPointF(x * self.width(), (1 - y) * self.height())

    def _draw(self) -> None:
        self._stale = not self.isVisible()
        if (chart := self.chart) is not None and not self._stale:
            size = self.size()
            density = self.export_density or self.devicePixelRatioF()
            palette = self._controller.appearance.palette
            if self.export_density:
                palette = replace(palette, paper=f"{palette.paper}00")
            draw = partial(_drawn, chart, palette, size, density)
            self._worker.submit(lambda _: on_drawing_thread(draw), self._take)

    def _take(self, drawn: tuple[Figure, Array]) -> None:
        self.figure = drawn[0]
        self.setToolTip(explained(self.toolTip(), *words_of(self.figure)))
        self._image = as_image(drawn[1])
        self.faded = False
        self.update()


def _paint_upright(painter: QPainter, box: QRectF, x: float, name: str) -> None:
    """Its name goes on its left, if there is space."""
    painter.drawLine(QLineF(x, box.top(), x, box.bottom()))
    width = painter.fontMetrics().horizontalAdvance(name)
    left = x - width - 5 if x - width - 5 > box.left() else x + 5
    painter.drawText(QPointF(left, box.bottom() - 6), name)


def words_of(figure: Figure) -> list[str]:
    """Its titles, labels, notes and legends, but not the numbers on its axes."""
    texts = list(figure.texts)
    legends = list(figure.legends)
    for axes in figure.axes:
        texts += [axes.title, axes.xaxis.label, axes.yaxis.label, *axes.texts]
        legends += filter(None, [axes.get_legend()])
    for legend in legends:
        texts += [legend.get_title(), *legend.get_texts()]
    return [text.get_text() for text in texts]


def _drawn(chart: Chart, palette: Palette, size: QSize, density: float) -> tuple[Figure, Array]:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    larger = min(max(min(size.width() / 800, size.height() / 330), 1.0), 1.2)  # Type grows on the stage.
    palette = replace(palette, points=palette.points * larger)
    with palette.applied():
        figure = Figure((size.width() / _DPI, size.height() / _DPI), dpi=_DPI * density)
        canvas = FigureCanvasAgg(figure)
        chart.draw(figure, palette)
        canvas.draw()
    return figure, np.array(canvas.buffer_rgba())
