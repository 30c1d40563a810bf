"""Images set out as an equation, with signs between them; or as a pyramid."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QSizePolicy, QWidget

from explorer.base.arrays import Array
from explorer.gui.kit.colour_maps import as_image
from explorer.gui.kit.controls import GAP

_MOST_ROWS = 3


class ImageTile(NamedTuple):
    pixels: Array
    """uint8, as `as_image` takes."""
    caption: str
    sign: str = ""
    """It stands before the image."""
    marked: bool = False


class ImageEquation(QWidget):
    """The last tile is the result. Where the terms take several rows, it is larger than they are."""

    clicked = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.tiles: tuple[ImageTile, ...] = ()
        self.message = ""
        self._is_pyramid = False

    def show_tiles(self, tiles: Sequence[ImageTile], message: str = "", pyramid: bool = False) -> None:
        """A `pyramid` has rows of 1, 3, 5 and so on. With a `message`, the tiles are dimmed under it."""
        self.tiles = tuple(tiles)
        self.message = message
        self._is_pyramid = pyramid
        self.update()

    def boxes(self) -> list[QRectF]:
        """Where each image is drawn."""
        if not self.tiles:
            return []
        if self._is_pyramid:
            return self._pyramid()
        most = min(_MOST_ROWS, max(len(self.tiles) - 1, 1))
        layouts = [self._equation(rows) for rows in range(1, most + 1)]
        # A larger result is worth slightly smaller terms.
        return max(layouts, key=lambda boxes: 4 * boxes[0].width() + boxes[-1].width())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        for index, box in enumerate(self.boxes()):
            if box.contains(event.position()):
                self.clicked.emit(index)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setOpacity(0.3 if self.message else 1)
            for tile, box in zip(self.tiles, self.boxes(), strict=True):
                self._paint_tile(painter, tile, box)
            painter.setOpacity(1)
            painter.setPen(self.palette().text().color())
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, self.message)

    @property
    def _line(self) -> int:
        """The height of a caption."""
        return self.fontMetrics().height() + 4

    @property
    def _gap(self) -> int:
        """The width of a sign."""
        return round(1.7 * self._line)

    def _size(self, width: float, height: float) -> QSizeF:
        """The largest image that fits."""
        rows, columns = self.tiles[0].pixels.shape[:2]
        scale = max(min(width / columns, height / rows), 0)
        return QSizeF(math.floor(scale * columns), math.floor(scale * rows))

    def _equation(self, rows: int) -> list[QRectF]:
        terms = len(self.tiles) - 1
        columns = math.ceil(terms / rows)
        span = min(rows, 2)
        lead = self._gap if rows > 1 else 0
        free = self.width() - lead - columns * self._gap
        size = self._size(free / (columns + span), (self.height() + GAP) / rows - self._line - GAP)
        across = size.width() + self._gap
        down = size.height() + self._line + GAP
        left = (self.width() + lead - columns * across - span * size.width()) // 2
        top = (self.height() + GAP - rows * down) // 2
        boxes = [
            QRectF(left + k % columns * across, top + k // columns * down, size.width(), size.height())
            for k in range(terms)
        ]
        result = size * span
        result_top = (self.height() - self._line - result.height()) // 2
        return [*boxes, QRectF(left + columns * across, result_top, result.width(), result.height())]

    def _pyramid(self) -> list[QRectF]:
        rows = math.isqrt(len(self.tiles))
        size = self._size(self.width() / (2 * rows - 1) - GAP, self.height() / rows - self._line)
        across = min(size.width() + 3 * GAP, self.width() // (2 * rows - 1))
        down = size.height() + self._line
        middle = (self.width() - size.width()) // 2
        top = (self.height() - rows * down) // 2
        return [
            QRectF(middle + place * across, top + row * down, size.width(), size.height())
            for row in range(rows)
            for place in range(-row, row + 1)
        ]

    def _paint_tile(self, painter: QPainter, tile: ImageTile, box: QRectF) -> None:
        centred = Qt.AlignmentFlag.AlignCenter
        painter.setRenderHint(
            QPainter.RenderHint.SmoothPixmapTransform, box.width() < 4 * tile.pixels.shape[1]
        )
        painter.drawImage(box, as_image(tile.pixels))
        if tile.marked:
            painter.setPen(QPen(self.palette().highlight().color(), 2))
            painter.drawRect(box.adjusted(1, 1, -1, -1))
        painter.setPen(self.palette().text().color())
        spill = GAP if self._is_pyramid else self._gap // 2 - 2
        below = QRectF(box.left() - spill, box.bottom(), box.width() + 2 * spill, self._line)
        below &= QRectF(self.rect())
        text = self.fontMetrics().elidedText(tile.caption, Qt.TextElideMode.ElideRight, int(below.width()))
        painter.drawText(below, centred, text)
        painter.save()
        font = painter.font()
        font.setPixelSize(round(1.2 * self._line))
        painter.setFont(font)
        painter.drawText(
            QRectF(box.left() - self._gap, box.top(), self._gap, box.height()), centred, tile.sign
        )
        painter.restore()
