"""The light picker: a disc for the lights on the near side or in the sky, in a ring for the rest."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.angle_frame import ANGLE_FRAME
from explorer.app.study.changes import Change
from explorer.app.study.sky_maps import Dots, SkyMap, SphereLayer, SpherePolygons
from explorer.base.arrays import Array, lengths
from explorer.gui.kit.colour_maps import as_image
from explorer.gui.panels.globe import HANDLE, SpherePainter
from explorer.gui.panels.sphere_picture import sphere_picture
from explorer.plots.palette import LIGHT_RED, OTHER_BLUE

_SNAP = 5.0
_TIPS = {
    "camera": "Drag the light: the centre is the camera's side, and the ring is behind the object.",
    "view": "Drag the light: the centre is your side, and the ring is behind the object.",
    "world": "Drag the light: the centre is overhead, and the ring is below the horizon.",
}


def page_map(controller: Controller) -> SphereLayer | None:
    """A page's layer, if it covers the sphere and does not only mark it."""
    layer = controller.displays.sphere
    return layer if layer is not None and (layer.sky_map or layer.cells) else None


def shown_map(controller: Controller) -> tuple[SkyMap | None, SpherePolygons | None]:
    """A page's, or else the one that the user chose."""
    if layer := page_map(controller):
        return layer.sky_map, layer.cells
    return controller.maps.get(controller.study.settings.picker_map), None


class Picker(QWidget):
    """A left drag moves u, or u′ if it starts on u′. A right or Shift drag moves u′."""

    def __init__(self, controller: Controller) -> None:
        super().__init__(focusPolicy=Qt.FocusPolicy.ClickFocus)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(130, 130)
        self._controller = controller
        self._worker = controller.jobs.worker(follows=True)
        self._held: str | None = None
        self._mapped: tuple[object, ...] = ()
        self.map_image: QImage | None = None
        self._dots: tuple[tuple[object, ...], QPixmap] | None = None
        self._angle_frame = controller.study.angle_frame
        controller.watch(Change.maps | Change.picker_map, self._request_map)
        controller.watch(ANGLE_FRAME, self._turn)
        controller.watch(
            Change.world | Change.scene, lambda: self.setToolTip(_TIPS[controller.study.settings.world.frame])
        )
        shown = (
            Change.light
            | Change.other
            | Change.world
            | Change.scene
            | Change.colouring
            | Change.demands
            | Change.dots
            | Change.appearance
        )
        controller.watch(shown, self.update)
        controller.displays.sphere_changed.connect(self._request_map)

    def sizeHint(self) -> QSize:
        return QSize(190, 190)

    @property
    def globe(self) -> SpherePainter:
        side = min(self.width(), self.height()) - 2 * HANDLE
        disc = QRectF((self.width() - side) / 2, (self.height() - side) / 2, side, side)
        return SpherePainter(disc, self._controller.study.angle_frame, self._controller.appearance)

    @property
    def dots(self) -> Dots | None:
        layer = self._controller.displays.sphere
        return self._controller.dots if layer is None or layer.dots is None else layer.dots

    def position_of(self, light: Array) -> QPointF:
        return QPointF(*self.globe.pixels(np.asarray(light)))

    def light_at(self, position: QPointF) -> Array:
        return self.globe.light_at(position)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._held is None:
            held = self._grasped(event)
            self._held = held
            self._controller.study.begin_gesture()
            self._controller.move()
            self._controller.study.update(**{held: self._clicked(event.position())})

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held is not None:
            self._controller.move()
            self._controller.study.update(**{self._held: self.light_at(event.position())})

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._held is not None:
            self._held = None
            self._controller.study.end_gesture()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._request_map()

    def paintEvent(self, event: QPaintEvent) -> None:
        settings = self._controller.study.settings
        globe = self.globe
        with QPainter(self) as painter:
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            globe.paint_ground(painter, self.map_image, np.array(settings.light), not settings.lamp.shines)
            if settings.world.sun is not None:
                globe.paint_sun_path(painter, settings.world.sun, settings.scene.compass)
            if (dots := self.dots) is not None:
                painter.drawPixmap(0, 0, self._dot_layer(globe, dots.directions))
                globe.paint_marks(painter, dots)
            if self._controller.compares:
                globe.paint_handle(painter, np.array(settings.other), OTHER_BLUE, "u′")
            colour = LIGHT_RED if settings.lamp.shines else "#6b7280"
            globe.paint_handle(
                painter, np.array(settings.light), colour, "u" if self._controller.compares else ""
            )

    def _grasped(self, event: QMouseEvent) -> str:
        settings = self._controller.study.settings
        light, other = (
            (self.position_of(np.array(u)) - event.position()).manhattanLength()
            for u in (settings.light, settings.other)
        )
        second = (
            event.button() == Qt.MouseButton.RightButton
            or event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        )
        return (
            "other" if self._controller.compares and (second or other < min(light, 1.5 * HANDLE)) else "light"
        )

    def _clicked(self, position: QPointF) -> Array:
        """The light that a page wants there, or that of a dot nearby, or the direction itself."""
        light = self.light_at(position)
        layer = self._controller.displays.sphere
        dots = self.dots
        if layer is not None and layer.on_click is not None:
            wanted = layer.on_click(light, None if layer.cells is None else layer.cells.holding(light))
            if wanted is not None:
                return wanted
        for lights in (dots.marked, dots.directions) if dots else ():
            if lights is not None and len(lights):
                gaps = lengths(self.globe.pixels(lights) - position.toTuple())
                if gaps.min() <= _SNAP:
                    return lights[gaps.argmin()]
        return light

    def _turn(self) -> None:
        if (angle_frame := self._controller.study.angle_frame) != self._angle_frame:
            self._angle_frame = angle_frame
            self._request_map()

    def _request_map(self) -> None:
        """The last picture stays until the next comes, unless it is of something else."""
        controller = self._controller
        sky_map, cells = shown_map(self._controller)
        axes = controller.study.angle_frame.axes
        empty = sky_map is None and cells is None
        side = 64 * int(np.clip(1.3 * self.globe.disc.width() * self.devicePixelRatioF() / 64, 4, 11))
        subject = (
            controller.study.settings.picker_map,
            controller.study.settings.world.frame,
            controller.displays.sphere is None,
        )
        wanted = subject, sky_map, cells, axes.tobytes(), side
        if empty or wanted[:1] != self._mapped[:1]:
            self._worker.cancel()
            self.map_image = None
        if not empty and wanted != self._mapped:
            self._worker.submit(lambda _: sphere_picture(sky_map, cells, axes, side), self._show_map)
        self._mapped = wanted
        self.update()

    def _show_map(self, pixels: Array) -> None:
        self.map_image = as_image(pixels)
        self.update()

    def _dot_layer(self, globe: SpherePainter, directions: Array) -> QPixmap:
        """Kept, because thousands of dots are too many to draw at each step of a drag."""
        key = (directions.tobytes(), self.size(), globe.angle_frame)
        if self._dots is None or self._dots[0] != key:
            layer = QPixmap(self.size() * self.devicePixelRatioF())
            layer.setDevicePixelRatio(self.devicePixelRatioF())
            layer.fill(Qt.GlobalColor.transparent)
            with QPainter(layer) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                globe.paint_small_dots(painter, directions)
            self._dots = key, layer
        return self._dots[1]
