"""The photograph, with the mask and the mesh's outline over it. It zooms, and hands the mouse to a tool."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QTransform, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from explorer.app.controller.signal import Signal
from explorer.app.results.open_photograph import OpenPhotograph
from explorer.app.results.photo_controller import PhotoController
from explorer.app.study.painted_mask import BrushStroke
from explorer.base.arrays import Array
from explorer.gui.kit.colour_maps import as_image
from explorer.gui.photographs.tools import BrushTool, OutlineTool, PhotoTool, PointTool
from explorer.plots.palette import BOUNDARY

ZOOM_A_NOTCH = 1.25
_CLOSE_UP = 1.6
"""Radii of the mesh from the middle of a close-up to its nearer edge."""
_MOST_MAGNIFIED = 40.0
"""Pixels of the screen to one of the photograph."""
_MASK_COLOUR = (190, 60, 230)
_MASK_OPACITY = 0.5


class Overlay(QWidget):
    """Positions in the photograph are as in a camera file: the first pixel's centre is 0,0."""

    def __init__(self, photo_controller: PhotoController) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(64, 64)
        self.setMouseTracking(True)
        self._photo_controller = photo_controller
        self.outline_tool = OutlineTool(self, photo_controller)
        self.point_tool = PointTool(self, photo_controller)
        self.brush = BrushTool(self, photo_controller)
        self.tool: PhotoTool = self.outline_tool
        self.zoomed = Signal[[]]()
        """The user has zoomed or moved the view."""
        self.message = ""
        self.lines: Array = np.zeros((0, 2, 2))
        self.pointer: QPointF | None = None
        """Where the mouse is, while it is over this widget."""
        self._shown: OpenPhotograph | None = None
        self._image = QImage()
        self._mask_image = QImage()
        self._near: QRectF | None = None
        """What is shown, if not the whole. It holds still while the mesh moves."""
        self._follows_mesh = False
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

    def close_up(self, on: bool) -> None:
        handle = self._photo_controller.handle
        self._near = None
        self._follows_mesh = on
        if on and handle:
            reach = _CLOSE_UP * handle.radius
            column, row = handle.middle
            self._near = QRectF(column - reach, row - reach, 2 * reach, 2 * reach)
        self.update()

    def keep_in_sight(self) -> None:
        """Take the close-up anew if the mesh has left it, unless the mouse is holding the mesh."""
        handle = self._photo_controller.handle
        near = self._near
        if handle and near is not None and self._follows_mesh and self._holder is None:
            off = np.hypot(*(handle.middle - near.center().toTuple())) / handle.radius
            if off > _CLOSE_UP - 1 or not 1.1 < near.width() / 2 / handle.radius < 2 * _CLOSE_UP:
                self.close_up(True)

    @property
    def whole(self) -> QRectF:
        height, width = self._shown.photograph.shape if self._shown else (1, 1)
        return QRectF(-0.5, -0.5, width, height)

    def to_screen(self) -> QTransform:
        shown = self.whole if self._near is None else self._near
        scale = self._scale_for(shown)
        space = np.array([self.width(), self.height()])
        whole = np.array(self.whole.size().toTuple())
        # A close-up shows nothing beyond the photograph's edge. A zoom may, to hold still under the mouse.
        slack = np.maximum(whole - self._follows_mesh * space / scale, 0) / 2
        middle = np.clip(shown.center().toTuple(), (whole - 1) / 2 - slack, (whole - 1) / 2 + slack)
        return QTransform(scale, 0, 0, scale, *(space / 2 - scale * middle))

    def on_screen(self, place: Array) -> QPointF:
        return self.to_screen().map(QPointF(*place))

    def in_photo(self, position: QPointF) -> Array:
        return np.array(self.to_screen().inverted()[0].map(position).toTuple())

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
                self._show(self.in_photo(last), event.position(), self.to_screen().m11())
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
            scale = min(self.to_screen().m11() * ZOOM_A_NOTCH**notches, _MOST_MAGNIFIED)
            self._show(self.in_photo(event.position()), event.position(), scale)

    def _scale_for(self, shown: QRectF) -> float:
        return min(self.width() / shown.width(), self.height() / shown.height())

    def _show(self, place: Array, position: QPointF, scale: float) -> None:
        """Put this place of the photograph at this position of the widget."""
        left, top = place - np.array(position.toTuple()) / scale
        self._near = QRectF(left, top, self.width() / scale, self.height() / scale)
        if scale <= self._scale_for(self.whole):
            self._near = None
        self._follows_mesh = False
        self.zoomed.emit()
        self.update()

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
