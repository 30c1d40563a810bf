"""What the mouse does on the photograph: it moves the outline, matches points, or paints the mask."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen

from explorer.app.results.photo_controller import PhotoController
from explorer.app.study.painted_mask import FARTHEST, BrushStroke
from explorer.base.arrays import Array
from explorer.gui.photographs.markers import Markers
from explorer.gui.photographs.zoom_view import ZoomView
from explorer.plots.palette import BOUNDARY
from explorer.verification.photographs.by_hand import PoseHandle


class PhotoTool:
    """A drag that a tool does not deal with moves the view."""

    cursor = Qt.CursorShape.CrossCursor

    def __init__(self, view: ZoomView, photo_controller: PhotoController) -> None:
        self._view = view
        self._photo_controller = photo_controller

    @property
    def shows_outline(self) -> bool:
        return True

    def press(self, event: QMouseEvent) -> None:
        pass

    def drag(self, event: QMouseEvent, last: QPointF) -> bool:
        return False

    def release(self, event: QMouseEvent) -> None:
        pass

    def scroll(self, notches: float) -> bool:
        """If this is not dealt with, it zooms."""
        return False

    def paint(self, painter: QPainter) -> None:
        pass


class OutlineTool(PhotoTool):
    cursor = Qt.CursorShape.OpenHandCursor
    _NOTCH = 1.03

    def press(self, event: QMouseEvent) -> None:
        self._photo_controller.study.begin_gesture()

    def drag(self, event: QMouseEvent, last: QPointF) -> bool:
        if event.buttons() & Qt.MouseButton.MiddleButton:
            return False
        start = self._view.in_photo(last)
        end = self._view.in_photo(event.position())
        keys = event.modifiers()
        move = self._photo_controller.move
        if keys & Qt.KeyboardModifier.ShiftModifier:
            move(lambda handle: handle.turned((0, 0, _swept(handle, start, end))))
        elif event.buttons() & Qt.MouseButton.RightButton or keys & Qt.KeyboardModifier.ControlModifier:
            right, down = end - start
            move(lambda handle: handle.turned(np.array([down, -right, 0]) / (1.5 * handle.radius)))
        else:
            move(lambda handle: handle.shifted(end - start))
        return True

    def release(self, event: QMouseEvent) -> None:
        self._photo_controller.study.end_gesture()
        self._photo_controller.changed.emit()

    def scroll(self, notches: float) -> bool:
        self._photo_controller.move(lambda handle: handle.enlarged(self._NOTCH**notches))
        return True


class PointTool(PhotoTool):
    def __init__(self, view: ZoomView, photo_controller: PhotoController) -> None:
        super().__init__(view, photo_controller)
        self.markers = Markers(photo_controller, "pixel", self._marks, self._pixel_at)

    @property
    def shows_outline(self) -> bool:
        """Before the pairs give a pose, it would only be in the way."""
        return bool(self._photo_controller.points.errors)

    def press(self, event: QMouseEvent) -> None:
        self.markers.press(event)

    def drag(self, event: QMouseEvent, last: QPointF) -> bool:
        return self.markers.drag(event)

    def release(self, event: QMouseEvent) -> None:
        self.markers.release(event)

    def paint(self, painter: QPainter) -> None:
        """A line runs from each click to where the camera sees its point."""
        handle = self._photo_controller.handle
        clear_of = None
        if handle and self.shows_outline:
            pairs = self._photo_controller.points.pairs
            seen = np.clip(np.nan_to_num(handle.camera.pixels_of(pairs[:, 2:])), -FARTHEST, FARTHEST)
            painter.setPen(QPen(QColor(BOUNDARY), 1.5))
            for ends in zip(pairs[:, :2], seen, strict=True):
                painter.drawLine(*map(self._view.on_screen, ends))
            reach = QPointF(handle.radius, handle.radius) * self._view.to_screen().m11()
            middle = self._view.on_screen(np.clip(np.nan_to_num(handle.middle), -FARTHEST, FARTHEST))
            clear_of = QRectF(middle - reach, middle + reach)
        self.markers.paint(painter, clear_of=clear_of)

    def _marks(self) -> dict[int, QPointF]:
        points = enumerate(self._photo_controller.points.all)
        return {k: self._view.on_screen(np.array(one.pixel)) for k, one in points if one.pixel}

    def _pixel_at(self, position: QPointF) -> Array | None:
        place = self._view.in_photo(position)
        return place.round(2) if self._view.whole.contains(*place) else None


class BrushTool(PhotoTool):
    """A stroke joins the study when the mouse lets go."""

    def __init__(self, view: ZoomView, photo_controller: PhotoController) -> None:
        super().__init__(view, photo_controller)
        self.size = 24
        """The diameter in pixels of the screen, so that it paints finer when zoomed in."""
        self.erases = False
        self.stroke: BrushStroke | None = None

    def press(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            radius = self.size / 2 / self._view.to_screen().m11()
            self.stroke = BrushStroke((self._place(event),), float(f"{radius:.3g}"), self.erases)

    def drag(self, event: QMouseEvent, last: QPointF) -> bool:
        if self.stroke is None:
            return False
        self.stroke = replace(self.stroke, path=(*self.stroke.path, self._place(event)))
        return True

    def release(self, event: QMouseEvent) -> None:
        if (stroke := self.stroke) is not None:
            self.stroke = None
            with self._photo_controller.study.gesture():
                self._photo_controller.set(strokes=(*self._photo_controller.options.strokes, stroke))

    def paint(self, painter: QPainter) -> None:
        if (position := self._view.pointer) is not None:
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for pen in (QPen(QColor(0, 0, 0, 170), 3), QPen(QColor("white"), 1)):
                painter.setPen(pen)
                painter.drawEllipse(position, self.size / 2, self.size / 2)

    def _place(self, event: QMouseEvent) -> tuple[float, float]:
        column, row = np.clip(self._view.in_photo(event.position()), -FARTHEST, FARTHEST).round(1).tolist()
        return column, row


def _swept(handle: PoseHandle, start: Array, end: Array) -> float:
    """Radians clockwise about the mesh's centre."""
    x, y = start - handle.middle
    u, v = end - handle.middle
    return math.atan2(x * v - y * u, x * u + y * v)
