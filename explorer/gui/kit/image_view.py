"""An image with its pixels showing."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from explorer.base.arrays import Array
from explorer.gui.kit.colour_maps import as_image
from explorer.gui.kit.symbols import explained


class ImageView(QWidget):
    clicked = Signal(float, float)
    """Column and row, in pixels from the top left corner."""

    def __init__(self, caption: str = "", tip: str = "") -> None:
        super().__init__(toolTip=explained(tip, caption))
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(64, 64)
        self.pixels: Array | None = None
        self.caption = caption
        self.message = ""
        self.mark: tuple[float, float, QColor] | None = None
        self._image: QImage | None = None

    def sizeHint(self) -> QSize:
        return QSize(160, 160)

    def show_pixels(self, pixels: Array | None, message: str = "", caption: str | None = None) -> None:
        """uint8 (H, W) or (H, W, 3). A `message` is written over it, dimmed."""
        if pixels is not self.pixels:
            self.pixels = pixels
            self._image = None if pixels is None else as_image(pixels)
        self.message = message
        self.caption = self.caption if caption is None else caption
        self.update()

    def area(self) -> QRectF:
        """Where the image is drawn."""
        height, width = (1, 1) if self.pixels is None else self.pixels.shape[:2]
        space = self.height() - (self.fontMetrics().height() + 3 if self.caption else 0)
        scale = min(self.width() / width, space / height)
        return QRectF(
            round((self.width() - scale * width) / 2),
            round((space - scale * height) / 2),
            round(scale * width),
            round(scale * height),
        )

    def position_of(self, column: float, row: float) -> QPointF:
        area = self.area()
        height, width = np.shape(self.pixels)[:2]  # type: ignore[arg-type]
        return area.topLeft() + QPointF(column * area.width() / width, row * area.height() / height)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        area = self.area()
        if (
            self.pixels is not None
            and event.button() == Qt.MouseButton.LeftButton
            and area.contains(event.position())
        ):
            offset = event.position() - area.topLeft()
            height, width = self.pixels.shape[:2]
            self.clicked.emit(offset.x() * width / area.width(), offset.y() * height / area.height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.area()
        side = Qt.AlignmentFlag
        with QPainter(self) as painter:
            if self._image is None:
                painter.fillRect(area, self.palette().window())
            else:
                self._paint_image(painter, area, self._image)
            painter.setPen(self.palette().placeholderText().color())
            below = QRectF(0, area.bottom() + 2, self.width(), self.fontMetrics().height())
            text = self.fontMetrics().elidedText(self.caption, Qt.TextElideMode.ElideRight, self.width())
            painter.drawText(below, side.AlignHCenter, text)
            if self.message and self._image is not None:
                painter.fillRect(area, QColor(0, 0, 0, 150))
                painter.setPen(QColor("#e8ebf0"))
            painter.drawText(
                area.adjusted(6, 6, -6, -6), side.AlignCenter | Qt.TextFlag.TextWordWrap, self.message
            )

    def _paint_image(self, painter: QPainter, area: QRectF, image: QImage) -> None:
        pixel = area.width() / image.width()
        # Pixels that are drawn now two wide and now three would notch every straight edge.
        width = pixel * self.devicePixelRatioF()
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, width < 3 and abs(width - 1) > 0.01)
        painter.drawImage(area, image)
        if pixel >= 8:
            painter.setPen(QPen(QColor(128, 128, 128, 40), 0))
            for k in range(1, image.width()):
                painter.drawLine(QLineF(self.position_of(k, 0), self.position_of(k, image.height())))
            for k in range(1, image.height()):
                painter.drawLine(QLineF(self.position_of(0, k), self.position_of(image.width(), k)))
        if self.mark is not None and area.contains(spot := self.position_of(*self.mark[:2])):
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for colour, width in ((QColor(0, 0, 0, 160), 3.5), (self.mark[2], 1.8)):
                painter.setPen(QPen(colour, width))
                painter.drawEllipse(spot, 5, 5)
