"""The mesh beside the photograph, on which the other half of each point pair is clicked."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from explorer.app.results.photo_controller import PhotoController
from explorer.app.results.picking_view import PickingView
from explorer.base.arrays import Array
from explorer.gui.kit.colour_maps import as_image
from explorer.gui.kit.page import Derived, Page
from explorer.gui.photographs.markers import Markers
from explorer.gui.photographs.zoom_view import ZOOM_A_NOTCH

_TIP = "Drag to turn the mesh, Shift-drag to roll it, right-drag to move it, and scroll to zoom."
_MOST_PIXELS = 600_000
_MOST_WHILE_DRAGGED = 60_000
_RADIANS_A_HALF_SIDE = 1.5


class MeshPicker(QWidget):
    def __init__(self, page: Page, photo_controller: PhotoController) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        self.setToolTip(_TIP)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self._photo_controller = photo_controller
        self.markers = Markers(photo_controller, "point", self._marks, self._point_at)
        self._view: PickingView | None = None
        self._drawn: Derived[tuple[PickingView, QImage]] = Derived(page, self.update)
        self._last: QPointF | None = None
        self._is_moving = False

    @property
    def shown(self) -> PickingView | None:
        """The view of the picture on the screen, which may be a moment behind the mouse."""
        return self._drawn.value[0] if self._drawn.value else None

    def follow(self) -> None:
        """The mesh is first seen from the side that the photograph's camera sees."""
        mesh = self._photo_controller.study.mesh.subject
        if (self._view is None or self._view.mesh is not mesh) and (camera := self._photo_controller.camera):
            self._drawn.clear()
            self._view = PickingView(mesh, camera.R)
        self._draw()
        self.update()

    def forget(self) -> None:
        self._view = None
        self._drawn.clear()

    def on_screen(self, point: Array) -> QPointF:
        assert self.shown is not None
        return QPointF(*self.shown.positions_of(point) * self._half_side) + self._middle

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().window())
            if self._drawn.value is None:
                painter.setPen(self.palette().placeholderText().color())
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect(), flags, self._drawn.problem or "Drawing the mesh…")
                return
            view, image = self._drawn.value
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(self.rect(), image)
            hidden = (k for k, point in self._points().items() if view.are_hidden(point[None])[0])
            self.markers.paint(painter, frozenset(hidden))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._draw()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._last is None:
            self._last = event.position()
            self.markers.press(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._last is None or self._view is None or self.markers.drag(event):
            return
        start = self._position(self._last)
        step = self._position(event.position()) - start
        self._last = event.position()
        self._is_moving = True
        if not event.buttons() & Qt.MouseButton.LeftButton:
            self._view = self._view.panned(step)
        elif event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            swept = (start[0] * step[1] - start[1] * step[0]) / max(start @ start, 0.05)
            self._view = self._view.turned((0, 0, swept))
        else:
            self._view = self._view.turned(_RADIANS_A_HALF_SIDE * np.array([step[1], -step[0], 0]))
        self._draw()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._last is not None and not event.buttons():
            self._last = None
            self._is_moving = False
            self.markers.release(event)
            self._draw()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self._view is not None:
            factor = ZOOM_A_NOTCH ** (event.angleDelta().y() / 120)
            self._view = self._view.zoomed(factor, self._position(event.position()))
            self._draw()

    def _draw(self) -> None:
        if (view := self._view) is None or self.isHidden():
            return
        sides = np.maximum([self.height(), self.width()], 1)
        most = _MOST_WHILE_DRAGGED if self._is_moving else _MOST_PIXELS
        scale = min(1.5 * self.devicePixelRatio(), np.sqrt(most / sides.prod()))
        height, width = np.ceil(scale * sides).astype(int).tolist()
        key = view, height, width
        self._drawn.want(key, lambda _: (view, as_image(view.picture(height, width))), keep=True)

    @property
    def _half_side(self) -> float:
        return max(min(self.width(), self.height()), 1) / 2

    @property
    def _middle(self) -> QPointF:
        return QPointF(self.width() / 2, self.height() / 2)

    def _position(self, on_screen: QPointF) -> Array:
        return np.array((on_screen - self._middle).toTuple()) / self._half_side

    def _points(self) -> dict[int, Array]:
        return {
            k: np.array(one.point) for k, one in enumerate(self._photo_controller.points.all) if one.point
        }

    def _marks(self) -> dict[int, QPointF]:
        return {k: self.on_screen(point) for k, point in self._points().items()} if self.shown else {}

    def _point_at(self, position: QPointF) -> Array | None:
        return self.shown.point_at(self._position(position)) if self.shown else None
