"""The photograph with the mesh's outline over it, which the mouse moves, turns and sizes."""

from __future__ import annotations

import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QTransform, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from explorer.app.results.photo_controller import PhotoController
from explorer.base.arrays import Array
from explorer.gui.kit.colour_maps import as_image
from explorer.plots.palette import BOUNDARY
from explorer.verification.photographs.by_hand import PoseHandle

GESTURES = "Drag to move, right-drag to turn, Shift-drag to roll, scroll to size."
_CLOSE_UP = 1.6
"""Radii of the mesh from the middle of a close-up to its nearer edge."""
_NOTCH = 1.03


class Overlay(QWidget):
    """Positions in the photograph are as in a camera file: the first pixel's centre is 0,0."""

    def __init__(self, photo_controller: PhotoController) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(64, 64)
        self._photo_controller = photo_controller
        self.message = ""
        self.lines: Array = np.zeros((0, 2, 2))
        self._pixels: Array | None = None
        self._image = QImage()
        self._near: QRectF | None = None
        """What a close-up shows. It holds still while the mesh moves."""
        self._last: QPointF | None = None

    def show_photo(self, message: str) -> None:
        """`message` stands in for a photograph that is not there."""
        open_photo = self._photo_controller.open_photo
        self.message = message
        if (pixels := None if open_photo is None else open_photo.pixels) is not self._pixels:
            self._pixels = pixels
            self._image = QImage() if pixels is None else as_image(pixels)
            self.setCursor(Qt.CursorShape.ArrowCursor if pixels is None else Qt.CursorShape.OpenHandCursor)
        self.update()

    def show_outline(self, lines: Array | None) -> None:
        self.lines = np.zeros((0, 2, 2)) if lines is None else lines
        self.update()

    def close_up(self, on: bool) -> None:
        handle = self._photo_controller.handle
        self._near = None
        if on and handle:
            reach = _CLOSE_UP * handle.radius
            column, row = handle.middle
            self._near = QRectF(column - reach, row - reach, 2 * reach, 2 * reach)
        self.update()

    def to_screen(self) -> QTransform:
        shown = self._whole if self._near is None else self._near
        scale = min(self.width() / shown.width(), self.height() / shown.height())
        space = np.array([self.width(), self.height()])
        whole = np.array(self._whole.size().toTuple())
        # A close-up slides along the photograph's edge, and shows nothing beyond it.
        slack = np.maximum(whole - space / scale, 0) / 2
        middle = np.clip(shown.center().toTuple(), (whole - 1) / 2 - slack, (whole - 1) / 2 + slack)
        return QTransform(scale, 0, 0, scale, *(space / 2 - scale * middle))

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
            painter.drawImage(self._whole, self._image)
            painter.resetTransform()
            self._paint_outline(painter, self.lines * transform.m11() + (transform.dx(), transform.dy()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._last is None and self._photo_controller.handle:
            self._last = event.position()
            self._photo_controller.study.begin_gesture()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._last is None:
            return
        back = self.to_screen().inverted()[0]
        start, end = (np.array(back.map(point).toTuple()) for point in (self._last, event.position()))
        self._last = event.position()
        keys = event.modifiers()
        if keys & Qt.KeyboardModifier.ShiftModifier:
            self._photo_controller.move(lambda handle: handle.turned((0, 0, _swept(handle, start, end))))
        elif event.buttons() & Qt.MouseButton.RightButton or keys & Qt.KeyboardModifier.ControlModifier:
            right, down = end - start
            self._photo_controller.move(
                lambda handle: handle.turned(np.array([down, -right, 0]) / (1.5 * handle.radius))
            )
        else:
            self._photo_controller.move(lambda handle: handle.shifted(end - start))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._last is not None and not event.buttons():
            self._last = None
            self._photo_controller.study.end_gesture()
            self._photo_controller.changed.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._photo_controller.move(lambda handle: handle.enlarged(_NOTCH ** (event.angleDelta().y() / 120)))

    def keep_in_sight(self) -> None:
        """Take the close-up anew if the mesh has left it, unless the mouse is holding the mesh."""
        handle = self._photo_controller.handle
        near = self._near
        if handle and near is not None and self._last is None:
            off = np.hypot(*(handle.middle - near.center().toTuple())) / handle.radius
            if off > _CLOSE_UP - 1 or not 1.1 < near.width() / 2 / handle.radius < 2 * _CLOSE_UP:
                self.close_up(True)

    @property
    def _whole(self) -> QRectF:
        height, width = (
            self._photo_controller.open_photo.photograph.shape
            if self._photo_controller.open_photo
            else (1, 1)
        )
        return QRectF(-0.5, -0.5, width, height)

    def _paint_outline(self, painter: QPainter, ends: Array) -> None:
        lines = [QLineF(*line) for line in np.clip(ends, -1e5, 1e5).reshape(-1, 4).tolist()]
        width = self._photo_controller.controller.appearance.scale * (1.5 if self.height() > 250 else 1.0)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for colour, more in ((QColor(0, 0, 0, 90), 1.5), (QColor(BOUNDARY), 0)):
            painter.setPen(QPen(colour, width + more))
            painter.drawLines(lines)


def _swept(handle: PoseHandle, start: Array, end: Array) -> float:
    """Radians clockwise about the mesh's centre."""
    x, y = start - handle.middle
    u, v = end - handle.middle
    return math.atan2(x * v - y * u, x * u + y * v)
