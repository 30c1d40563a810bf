"""An angle against the zones of Lemma 2.3."""

from __future__ import annotations

import math

from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from explorer.cones.detector import Detector
from explorer.gui.kit.theme import mix
from explorer.live.live import Live

_TIP = "The angle to the cone, on a square-root scale from 0° to 90°; images up to ξ are accepted."
_MARGIN = 6


class Gauge(QWidget):
    """Its scale is fixed, so that the buffer is seen to narrow as lights are added."""

    def __init__(self, live: Live) -> None:
        super().__init__(toolTip=_TIP)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self._live, self.angle = live, 0.0
        self.detector: Detector | None = None

    def sizeHint(self) -> QSize:
        return QSize(round(300 * self._live.look.scale), round(4.1 * self.fontMetrics().height()))

    def show_angle(self, detector: Detector | None, angle: float = 0.0) -> None:
        self.detector, self.angle = detector, angle
        self.update()

    def x_of(self, degrees: float) -> float:
        return _MARGIN + (self.width() - 2 * _MARGIN) * math.sqrt(degrees / 90)

    def paintEvent(self, event: QPaintEvent) -> None:
        line, palette = self.fontMetrics().height(), self._live.look.palette
        bar = QRectF(_MARGIN, 0.7 * line, self.width() - 2 * _MARGIN, 2 * line)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.detector is None:
                painter.fillRect(bar, QColor(palette.window))
                return
            font = painter.font()
            font.setPixelSize(round(11 * self._live.look.scale))
            painter.setFont(font)
            self._paint_zones(painter, bar, self.detector)
            self._paint_ticks(painter, bar, self.detector)
            x, side = self.x_of(self.angle), 0.36 * line
            painter.setPen(QPen(QColor(palette.paper), 1))
            painter.setBrush(QColor(palette.ink))
            painter.drawPolygon([QPointF(x - side, 0), QPointF(x + side, 0), QPointF(x, bar.top() + side)])

    def _paint_zones(self, painter: QPainter, bar: QRectF, detector: Detector) -> None:
        palette, metrics = self._live.look.palette, painter.fontMetrics()
        edges = [self.x_of(angle) for angle in (0, detector.tau, detector.reject_beyond, 90)]
        zones = {"must accept": palette.good, "buffer": palette.warn, "must reject": palette.bad}
        for index, (zone, colour) in enumerate(zones.items()):
            box = QRectF(edges[index], bar.top(), edges[index + 1] - edges[index], bar.height())
            inside = zone == detector.zone(self.angle)
            painter.fillRect(box, mix(palette.paper, colour, 0.55 if inside else 0.25))
            names = (zone, zone.removeprefix("must "), "")
            name = next(
                name for name in names if not name or metrics.horizontalAdvance(name) < box.width() - 2
            )
            painter.setPen(QColor(palette.ink))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)

    def _paint_ticks(self, painter: QPainter, bar: QRectF, detector: Detector) -> None:
        """The names of τ and (1+η)τ make way for the threshold's, and are left out if there is no room."""
        palette, metrics = self._live.look.palette, painter.fontMetrics()

        def tick(name: str, angle: float, left: float, right: float, colour: str) -> QRectF:
            text, x = f"{name} = {angle:.3g}°", self.x_of(angle)
            width = metrics.horizontalAdvance(text) + 8
            box = QRectF(
                min(max(x - width / 2, left), right - width), bar.bottom() + 4, width, metrics.height()
            )
            painter.setPen(QPen(QColor(colour), 1.5))
            painter.drawLine(QLineF(x, bar.bottom() - 4, x, bar.bottom() + 3))
            if box.left() >= left:
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
            return box

        middle = tick("ξ" if detector.eta else "τ = ξ", detector.threshold, 0, self.width(), palette.ink)
        if detector.eta:
            tick("τ", detector.tau, 0, middle.left(), palette.faint)
            tick("(1+η)τ", detector.reject_beyond, middle.right(), self.width(), palette.faint)
