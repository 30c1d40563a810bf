"""A colour bar, a row of named colours, or both."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from explorer.gui.kit.colour_maps import as_image, mapped
from explorer.gui.kit.controls import number
from explorer.gui.kit.symbols import explained


@dataclass(frozen=True)
class Scale:
    label: str = ""
    colour_map: str | None = None
    low: float = 0.0
    high: float = 1.0
    classes: tuple[tuple[str, str], ...] = ()
    """Names and colours."""


class Legend(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.scale = Scale()
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)

    def show_scale(self, scale: Scale) -> None:
        if scale != self.scale:
            self.scale = scale
            self.setToolTip(explained(self.toolTip(), scale.label, *(name for name, _ in scale.classes)))
            self.updateGeometry()
            self.update()

    def sizeHint(self) -> QSize:
        metrics = self.fontMetrics()
        scale = self.scale
        line = metrics.height() + 2
        named = sum(metrics.horizontalAdvance(name) + 1.6 * line for name, _ in scale.classes)
        width = max(metrics.horizontalAdvance(scale.label), named, 10 * line if scale.colour_map else 0)
        return QSize(
            int(width) + 2, line * (bool(scale.label) + bool(scale.colour_map) + bool(scale.classes))
        )

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.sizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        line = self.fontMetrics().height() + 2
        scale = self.scale
        row = QRectF(0, 0, self.width(), line)
        with QPainter(self) as painter:
            if scale.label:
                text = self.fontMetrics().elidedText(scale.label, Qt.TextElideMode.ElideRight, self.width())
                painter.drawText(row, Qt.AlignmentFlag.AlignVCenter, text)
                row.translate(0, line)
            if scale.colour_map:
                self._paint_bar(painter, row, scale.colour_map)
                row.translate(0, line)
            self._paint_classes(painter, row)

    def _paint_bar(self, painter: QPainter, row: QRectF, colour_map: str) -> None:
        low = number(self.scale.low, 3)
        high = number(self.scale.high, 3)
        left, right = (self.fontMetrics().horizontalAdvance(text) + 5 for text in (low, high))
        painter.drawText(row, Qt.AlignmentFlag.AlignVCenter, low)
        painter.drawText(row, Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight, high)
        bar = as_image(mapped(np.linspace(0, 1, 256)[None], colour_map))
        painter.drawImage(row.adjusted(left, 4, -right, -4), bar)

    def _paint_classes(self, painter: QPainter, row: QRectF) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for name, colour in self.scale.classes:
            painter.save()
            painter.setPen(self.palette().placeholderText().color())
            painter.setBrush(QColor(colour))
            painter.drawEllipse(QPointF(row.left() + 6, row.center().y()), 5, 5)
            painter.restore()
            painter.drawText(row.adjusted(row.height(), 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, name)
            row.setLeft(row.left() + self.fontMetrics().horizontalAdvance(name) + 1.6 * row.height())
