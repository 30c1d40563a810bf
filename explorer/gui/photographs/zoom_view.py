"""Which part of the photograph is on the screen: the whole, a close-up of the mesh, or the user's zoom."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QTransform
from PySide6.QtWidgets import QSizePolicy, QWidget

from explorer.app.controller.signal import Signal
from explorer.app.results.open_photograph import OpenPhotograph
from explorer.app.results.photo_controller import PhotoController
from explorer.base.arrays import Array

ZOOM_A_NOTCH = 1.25
_CLOSE_UP = 1.6
"""Radii of the mesh from the middle of a close-up to its nearer edge."""
_MOST_MAGNIFIED = 40.0
"""Pixels of the screen to one of the photograph."""


class ZoomView(QWidget):
    """Positions in the photograph are as in a camera file: the first pixel's centre is 0,0."""

    def __init__(self, photo_controller: PhotoController) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(64, 64)
        self.setMouseTracking(True)
        self._photo_controller = photo_controller
        self.zoomed = Signal[[]]()
        """The user has zoomed or moved the view."""
        self.pointer: QPointF | None = None
        """Where the mouse is, while it is over this widget."""
        self._shown: OpenPhotograph | None = None
        self._near: QRectF | None = None
        """What is shown, if not the whole. It holds still while the mesh moves."""
        self._follows_mesh = False

    def zoom(self, position: QPointF, notches: float) -> None:
        scale = min(self.to_screen().m11() * ZOOM_A_NOTCH**notches, _MOST_MAGNIFIED)
        self._show(self.in_photo(position), position, scale)

    def pan(self, start: QPointF, end: QPointF) -> None:
        self._show(self.in_photo(start), end, self.to_screen().m11())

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
        """Take the close-up anew if the mesh has left it."""
        handle = self._photo_controller.handle
        near = self._near
        if handle and near is not None and self._follows_mesh:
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
