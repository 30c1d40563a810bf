"""A certified interval against τ, or a stored cone's angle against the zones of Lemma 2.3."""

from __future__ import annotations

import math

from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from explorer.app.controller.controller import Controller
from explorer.cones.detector import Detector
from explorer.gui.kit.symbols import explained
from explorer.gui.kit.theme import mix

_SCALE = "on a square-root scale from 0° to 90°."
_TIPS = {
    True: f"The bar is the certified interval and the arrow the stored cone's angle, {_SCALE}",
    False: f"The angle to the stored cone against the zones of Lemma 2.3, {_SCALE}",
}
_MARGIN = 6
_AROUND = 2.3
"""Lines of text that the arrow and the scale take. Where space is short, the bar gives way."""


class Gauge(QWidget):
    """Its scale is fixed, so that the buffer is seen to narrow as lights are added."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Maximum)
        self._controller = controller
        self.angle = 0.0
        self.detector: Detector | None = None
        self.bounds: tuple[float, float] | None = None
        self.sharp = False
        """Whether τ alone divides the verdicts, as it does for a proof."""
        self.reject_beyond = 0.0
        """With a proof: where rejection begins, if the sampling error puts that beyond τ."""
        self.names: dict[str, QRectF] = {}
        """Where the zones' names were last written."""

    def sizeHint(self) -> QSize:
        return QSize(
            round(300 * self._controller.appearance.scale),
            round((_AROUND + 1.8) * self.fontMetrics().height()),
        )

    def minimumSizeHint(self) -> QSize:
        return QSize(0, round((_AROUND + 1) * self.fontMetrics().height()))

    def show_angle(
        self,
        detector: Detector | None,
        angle: float = 0.0,
        bounds: tuple[float, float] | None = None,
        sharp: bool = False,
        reject_beyond: float = 0.0,
    ) -> None:
        self.detector = detector
        self.angle = angle
        self.bounds = bounds
        self.sharp = sharp
        self.reject_beyond = reject_beyond
        self.setToolTip(explained(_TIPS[sharp], "τ" if sharp else "τ η"))
        self.update()

    def x_of(self, degrees: float) -> float:
        return _MARGIN + (self.width() - 2 * _MARGIN) * math.sqrt(degrees / 90)

    def paintEvent(self, event: QPaintEvent) -> None:
        line = self.fontMetrics().height()
        palette = self._controller.appearance.palette
        bar = QRectF(_MARGIN, 0.9 * line, self.width() - 2 * _MARGIN, self.height() - _AROUND * line)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.detector is None:
                painter.fillRect(bar, QColor(palette.window))
                return
            font = painter.font()
            font.setPixelSize(round(11 * self._controller.appearance.scale))
            painter.setFont(font)
            marked = self._interval(bar)
            self._paint_zones(painter, bar, self.detector, marked)
            (self._paint_scale if self.sharp else self._paint_thresholds)(painter, bar, self.detector)
            painter.setPen(QPen(QColor(palette.paper), 1))
            painter.setBrush(QColor(palette.ink))
            if self.bounds:
                painter.drawRoundedRect(marked, 2, 2)
            painter.setBrush(QColor(palette.faint if self.bounds else palette.ink))
            x = self.x_of(self.angle)
            side = 0.36 * line
            painter.drawPolygon(
                [
                    QPointF(x - side, 0.2 * line),
                    QPointF(x + side, 0.2 * line),
                    QPointF(x, bar.top() + side / 2),
                ]
            )

    def _interval(self, bar: QRectF) -> QRectF:
        """Where it is too narrow to see, it is widened away from τ, so that it never seems to touch it."""
        if self.bounds is None or self.detector is None:
            return QRectF()
        left, right = map(self.x_of, self.bounds)
        least = 5 * self._controller.appearance.scale
        if self.bounds[1] <= self.detector.tau:
            left = min(left, right - least)
        return QRectF(left, bar.top() + 3, max(right - left, least), bar.height() - 6)

    def _paint_zones(self, painter: QPainter, bar: QRectF, detector: Detector, marked: QRectF) -> None:
        palette = self._controller.appearance.palette
        tau = detector.tau
        if self.sharp:
            beyond = min(max(self.reject_beyond, tau), 90.0)
            zones = {
                "accept": (0.0, tau, palette.good),
                "undecided": (tau, beyond, palette.warn),
                "reject": (beyond, 90.0, palette.bad),
            }
            low, high = self.bounds or (0, 90)
            reached = "accept" if high <= tau else "reject" if low > beyond else "undecided"
        else:
            zones = {
                "must accept": (0, tau, palette.good),
                "buffer": (tau, detector.reject_beyond, palette.warn),
                "must reject": (detector.reject_beyond, 90, palette.bad),
            }
            reached = detector.zone(self.angle)
        boxes = {}
        for zone, (start, end, colour) in zones.items():
            boxes[zone] = QRectF(self.x_of(start), bar.top(), self.x_of(end) - self.x_of(start), bar.height())
            painter.fillRect(boxes[zone], mix(palette.paper, colour, 0.55 if zone == reached else 0.25))
        painter.setPen(QColor(palette.ink))
        self.names = _places_of_names(painter.fontMetrics(), boxes, marked, self.x_of(self.angle))
        for name, place in self.names.items():
            painter.drawText(place, Qt.AlignmentFlag.AlignCenter, name)

    def _paint_scale(self, painter: QPainter, bar: QRectF, detector: Detector) -> None:
        palette = self._controller.appearance.palette
        own = self._tick(painter, bar, f"tolerance τ = {detector.tau:.3g}°", detector.tau, palette.ink)
        for angle in (10, 20, 45, 90):
            if not own.adjusted(-14, 0, 14, 0).contains(QPointF(self.x_of(angle), own.center().y())):
                self._tick(painter, bar, f"{angle}°", angle, palette.faint)

    def _paint_thresholds(self, painter: QPainter, bar: QRectF, detector: Detector) -> None:
        palette = self._controller.appearance.palette
        beyond = detector.reject_beyond
        own = self._tick(painter, bar, f"tolerance τ = {detector.tau:.3g}°", detector.tau, palette.ink)
        if detector.eta:
            self._tick(painter, bar, f"with slack: {beyond:.3g}°", beyond, palette.faint, own.right())

    def _tick(
        self, painter: QPainter, bar: QRectF, text: str, angle: float, colour: str, left: float = 0
    ) -> QRectF:
        """Its `text` starts no farther `left`, and is left out if there is no space."""
        x = self.x_of(angle)
        metrics = painter.fontMetrics()
        width = metrics.horizontalAdvance(text) + 8
        box = QRectF(
            min(max(x - width / 2, left), self.width() - width), bar.bottom() + 4, width, metrics.height()
        )
        painter.setPen(QPen(QColor(colour), 1.5))
        painter.drawLine(QLineF(x, bar.bottom() - 2, x, bar.bottom() + 3))
        if box.left() >= left:
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
        return box


def _clear_of(marked: QRectF, box: QRectF) -> QRectF:
    """The wider of the two parts of `box` beside the interval."""
    if not box.intersects(marked):
        return box
    before = QRectF(box)
    after = QRectF(box)
    before.setRight(marked.left())
    after.setLeft(marked.right())
    return max(before, after, key=QRectF.width)


def _places_of_names(
    metrics: QFontMetrics, zones: dict[str, QRectF], marked: QRectF, arrow: float
) -> dict[str, QRectF]:
    """Each goes in its zone. An outer one that does not fit there goes above the bar, clear of the arrow."""
    places = {}
    first, _, last = zones
    for zone, box in zones.items():
        free = _clear_of(marked, box)
        short = zone.removeprefix("must ")
        if fitting := [name for name in (zone, short) if metrics.horizontalAdvance(name) < free.width() - 2]:
            places[fitting[0]] = free
        elif zone in (first, last) and box.width() > 0:
            above = QRectF(box.left(), 0, metrics.horizontalAdvance(short), box.top())
            if zone == last:
                above.moveRight(box.right())
            clearance = metrics.height() / 2
            if above.left() - clearance < arrow < above.right() + clearance:
                above.moveLeft(arrow + clearance) if zone == first else above.moveRight(arrow - clearance)
            places[short] = above
    return places
