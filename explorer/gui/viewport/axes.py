"""The file's axes, north, and a scale bar, in a corner of the viewport."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.angle_frame import ANGLE_FRAME
from explorer.app.study.changes import Change
from explorer.base.arrays import unit as unit_vector
from explorer.gui.kit.controls import number
from explorer.gui.viewport.canvas import Canvas

_ARMS = {"x": "#ff7b72", "y": "#6fdd8b", "z": "#79b8ff", "N": "#ffffff"}
_CENTRE = QPointF(42, 42)
_ARM = 22.0
_LONGEST_BAR = 100.0
_HALO = QColor(12, 14, 18, 190)


class Axes(QWidget):
    def __init__(self, controller: Controller, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._controller = controller
        self._canvas = canvas
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        controller.watch(ANGLE_FRAME, self.update)
        controller.watch(
            Change.light, lambda: self.update() if controller.study.settings.viewpoint == "light" else None
        )
        controller.watch(Change.appearance, self.updateGeometry)

    def sizeHint(self) -> QSize:
        return QSize(196, 84) * self._controller.appearance.scale

    def bar(self, unit: float) -> tuple[float, float]:
        """A round length in the file's units, and in pixels when a screen unit has `unit` of them."""
        per_pixel = self._controller.study.shown_view().half_height / unit
        most = _LONGEST_BAR * self._controller.appearance.scale * per_pixel
        power = 10.0 ** np.floor(np.log10(most))
        length = max((step * power for step in (2, 5) if step * power <= most), default=power)
        return float(length), float(length / per_pixel)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self.paint(painter, self._canvas.unit)

    def paint(self, painter: QPainter, unit: float) -> None:
        scale = self._controller.appearance.scale
        view = self._controller.study.shown_view()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.scale(scale, scale)
        self._paint_arms(painter)
        length, pixels = self.bar(unit)
        left = QPointF(90, 72)
        right = QPointF(90 + pixels / scale, 72)
        _stroke(painter, [left - QPointF(0, 4), left, right, right - QPointF(0, 4)], "#ffffff")
        # In perspective the bar holds only at the depth of the view's centre.
        self._write(
            painter,
            (left + right) / 2 - QPointF(0, 12),
            "≈ " * (not view.parallel) + number(length, 6),
            "#ffffff",
        )

    def _paint_arms(self, painter: QPainter) -> None:
        study = self._controller.study
        arms = dict(zip("xyz", np.eye(3), strict=True))
        if study.settings.world.frame == "world" or study.settings.world.sun or study.view.parallel:
            arms["N"] = study.scene.compass.axes[1]
        seen = {name: study.shown_view().pose.axes @ arm for name, arm in arms.items()}
        if "N" in seen:  # An arm that is too near north on the screen would write over its name.
            north = unit_vector(seen["N"][:2])
            seen = {
                name: arm for name, arm in seen.items() if name == "N" or unit_vector(arm[:2]) @ north < 0.9
            }
        for name, (x, y, _) in sorted(seen.items(), key=lambda item: item[1][2]):
            if (size := float(np.hypot(x, y))) > 0.15:
                tip = QPointF(x, -y) * _ARM
                _stroke(painter, [_CENTRE, _CENTRE + tip], _ARMS[name])
                self._write(painter, _CENTRE + tip + QPointF(x, -y) * 10 / size, name, _ARMS[name])

    def _write(self, painter: QPainter, middle: QPointF, text: str, colour: str) -> None:
        font = self.font()
        letters = QPainterPath()
        font.setPixelSize(12)
        font.setBold(True)
        letters.addText(0, 0, font, text)
        letters.translate(middle - letters.boundingRect().center())
        painter.strokePath(letters, QPen(_HALO, 3, j=Qt.PenJoinStyle.RoundJoin))
        painter.fillPath(letters, QColor(colour))


def _stroke(painter: QPainter, points: list[QPointF], colour: str) -> None:
    """With a dark edge, so that it shows on a lit surface too."""
    for ink, width in ((_HALO, 3.6), (QColor(colour), 1.6)):
        painter.setPen(QPen(ink, width, c=Qt.PenCapStyle.RoundCap))
        painter.drawPolyline(points)
