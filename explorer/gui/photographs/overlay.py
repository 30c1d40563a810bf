"""The photograph, with the mask and the mesh's outline over it. It hands the mouse to a tool."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent

from explorer.app.results.photo_controller import PhotoController
from explorer.app.study.painted_mask import BrushStroke
from explorer.base.arrays import Array
from explorer.gui.kit.colour_maps import as_image
from explorer.gui.photographs.tools import BrushTool, OutlineTool, PhotoTool, PointTool
from explorer.gui.photographs.zoom_view import ZoomView
from explorer.plots.palette import BOUNDARY

_MASK_COLOUR = (190, 60, 230)
_MASK_OPACITY = 0.5


class Overlay(ZoomView):
    def __init__(self, photo_controller: PhotoController) -> None:
        super().__init__(photo_controller)
        self.outline_tool = OutlineTool(self, photo_controller)
        self.point_tool = PointTool(self, photo_controller)
        self.brush = BrushTool(self, photo_controller)
        self.tool: PhotoTool = self.outline_tool
        self.message = ""
        self.lines: Array = np.zeros((0, 2, 2))
        self._image = QImage()
        self._mask_image = QImage()
        self._last: QPointF | None = None
        self._holder: PhotoTool | None = None
        """The tool that got the press."""

    def show_photo(self, message: str) -> None:
        """`message` stands in for a photograph that is not there."""
        open_photo = self._photo_controller.open_photo
        self.message = message
        if open_photo is not self._shown:
            self._shown = open_photo
            self._image = QImage() if open_photo is None else as_image(open_photo.pixels)
            self._mask_image = QImage()
            if open_photo is not None and open_photo.masked is not None:
                self._mask_image = as_image(
                    open_photo.masked[..., None] * np.array([*_MASK_COLOUR, 255], np.uint8)
                )
        self.setCursor(Qt.CursorShape.ArrowCursor if open_photo is None else self.tool.cursor)
        self.update()

    def show_outline(self, lines: Array | None) -> None:
        self.lines = np.zeros((0, 2, 2)) if lines is None else lines
        self.update()

    @property
    def is_held(self) -> bool:
        return self._holder is not None

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self._image.isNull():
                painter.fillRect(self.rect(), self.palette().window())
                painter.setPen(self.palette().placeholderText().color())
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(12, 6, -12, -6), flags, self.message)
                return
            painter.setTransform(transform := self.to_screen())
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, transform.m11() < 8)
            painter.drawImage(self.whole, self._image)
            painter.resetTransform()
            self._paint_mask(painter)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.tool.shows_outline:
                self._paint_outline(painter, self.lines * transform.m11() + (transform.dx(), transform.dy()))
            self.tool.paint(painter)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._holder is None and self._photo_controller.handle:
            self._last = event.position()
            self._holder = self.tool
            self._holder.press(event)
            self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.pointer = event.position()
        if self._holder is not None and (last := self._last) is not None:
            self._last = event.position()
            if not self._holder.drag(event, last):
                self.pan(last, event.position())
        if self.tool is self.brush:
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if (holder := self._holder) is not None and not event.buttons():
            self._holder = None
            holder.release(event)

    def leaveEvent(self, event: QEvent) -> None:
        self.pointer = None
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        notches = event.angleDelta().y() / 120
        zooms = event.modifiers() & Qt.KeyboardModifier.ControlModifier
        if self._shown is not None and (zooms or not self.tool.scroll(notches)):
            self.zoom(event.position(), notches)

    def _paint_mask(self, painter: QPainter) -> None:
        strokes = [*self._photo_controller.options.strokes, *filter(None, [self.brush.stroke])]
        if not strokes and self._mask_image.isNull():
            return
        layer = QImage(self.size(), QImage.Format.Format_ARGB32_Premultiplied)
        layer.fill(0)
        with QPainter(layer) as on_layer:
            on_layer.setTransform(self.to_screen())
            on_layer.setClipRect(self.whole)
            on_layer.drawImage(self.whole, self._mask_image)
            on_layer.setRenderHint(QPainter.RenderHint.Antialiasing)
            for stroke in strokes:
                _paint_stroke(on_layer, stroke)
        painter.setOpacity(_MASK_OPACITY)
        painter.drawImage(0, 0, layer)
        painter.setOpacity(1.0)

    def _paint_outline(self, painter: QPainter, ends: Array) -> None:
        """Thin and without a shade, so that the photograph is whole on either side of it."""
        lines = [QLineF(*line) for line in np.clip(ends, -1e5, 1e5).reshape(-1, 4).tolist()]
        width = self._photo_controller.controller.appearance.scale * (1.5 if self.height() > 250 else 1.0)
        painter.setPen(QPen(QColor(BOUNDARY), width if self.tool is self.outline_tool else 1.0))
        painter.drawLines(lines)


def _paint_stroke(painter: QPainter, stroke: BrushStroke) -> None:
    modes = QPainter.CompositionMode
    painter.setCompositionMode(
        modes.CompositionMode_Clear if stroke.erases else modes.CompositionMode_SourceOver
    )
    pen = QPen(QColor(*_MASK_COLOUR), 2 * stroke.radius)
    pen.setCapStyle(Qt.PenCapStyle.RoundCap)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    painter.setPen(pen)
    painter.drawPoint(QPointF(*stroke.path[0]))
    painter.drawPolyline([QPointF(*place) for place in stroke.path])
