"""Many small pictures of one size, all in view, of which some are marked."""

from __future__ import annotations

import math
from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from explorer.base.arrays import Array
from explorer.gui.kit.colour_maps import as_image


class ThumbnailGrid(QWidget):
    clicked = Signal(int)

    def __init__(self, tip: str) -> None:
        super().__init__(toolTip=tip)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.pictures: list[QImage] = []
        self.marked: list[int] = []

    def show_pictures(self, pictures: Sequence[Array]) -> None:
        self.pictures = [as_image(pixels) for pixels in pictures]
        self.update()

    def mark(self, indices: Sequence[int]) -> None:
        self.marked = list(indices)
        self.update()

    def areas(self) -> list[QRectF]:
        if not (count := len(self.pictures)):
            return []
        width = self.pictures[0].width()
        height = self.pictures[0].height()
        scale, columns = max(
            (min(self.width() / n / width, self.height() / math.ceil(count / n) / height), -n)
            for n in range(1, count + 1)
        )
        across = scale * width
        down = scale * height
        columns = -columns
        left = (self.width() - columns * across) / 2
        top = (self.height() - math.ceil(count / columns) * down) / 2
        cells = (
            QRectF(left + k % columns * across, top + k // columns * down, across, down) for k in range(count)
        )
        return [cell.adjusted(1.5, 1.5, -1.5, -1.5) for cell in cells]

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for index, area in enumerate(self.areas()):
            if event.button() == Qt.MouseButton.LeftButton and area.contains(event.position()):
                self.clicked.emit(index)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.setPen(QPen(self.palette().highlight().color(), 2))
            for index, area in enumerate(self.areas()):
                painter.drawImage(area, self.pictures[index])
                if index in self.marked:
                    painter.drawRect(area)
