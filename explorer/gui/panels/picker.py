"""The light picker: a shaded sphere for the lights on the camera's side, in a ring for those behind."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import (
    QBrush,
    QColor,
    QImage,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPixmap,
    QTransform,
)
from PySide6.QtWidgets import QSizePolicy, QWidget

from explorer.base.arrays import Array, lengths
from explorer.gui.kit.colour_maps import as_image, mapped
from explorer.gui.kit.theme import mix
from explorer.live.live import Live
from explorer.plots.palette import GNOMON, LIGHT_RED, OTHER_BLUE
from explorer.study.changes import Change
from explorer.study.disc import HORIZON, direction_from_disc, disc_from_direction, disc_grid
from explorer.study.sky_maps import SkyMap

MAP_COLOURS = "viridis"
_SPHERE_GRID = disc_grid(96).astype(np.float32)
_MAP_SIDE = 256
_HANDLE, _SNAP = 7.0, 5.0


class Picker(QWidget):
    """A left drag moves u, or u′ if it starts on u′. A right or Shift drag moves u′."""

    def __init__(self, live: Live) -> None:
        super().__init__(focusPolicy=Qt.FocusPolicy.ClickFocus)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setToolTip("Drag the light: the centre is the camera's side, and the ring is behind the object.")
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(130, 130)
        self._live, self._lane = live, live.jobs.lane(follows=True)
        self._held: str | None = None
        self._mapped: tuple[object, ...] = ()
        self.map_image: QImage | None = None
        self._dots: tuple[tuple[object, ...], QPixmap] | None = None
        live.watch(Change.maps | Change.picker_map | Change.camera, self._request_map)
        live.watch(
            Change.light
            | Change.other
            | Change.camera
            | Change.colouring
            | Change.panel
            | Change.dots
            | Change.look,
            self.update,
        )

    def sizeHint(self) -> QSize:
        return QSize(190, 190)

    def position_of(self, light: Array) -> QPointF:
        return QPointF(*self._pixels(np.asarray(light)))

    def light_at(self, position: QPointF) -> Array:
        disc = self._disc()
        offset = (position - disc.center()) / (disc.width() / 2)
        return (
            direction_from_disc(np.array([offset.x(), -offset.y()])) @ self._live.study.settings.camera.axes
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        settings = self._live.study.settings
        if self._held is not None:
            return
        near = [
            (self.position_of(np.array(u)) - event.position()).manhattanLength()
            for u in (settings.light, settings.other)
        ]
        second = (
            event.button() == Qt.MouseButton.RightButton
            or event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        )
        self._held = (
            "other" if settings.compares and (second or near[1] < min(near[0], 1.5 * _HANDLE)) else "light"
        )
        self._live.study.begin_gesture()
        self._live.move()
        self._live.study.update(**{self._held: self._snapped(event.position())})

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held is not None:
            self._live.move()
            self._live.study.update(**{self._held: self.light_at(event.position())})

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._held is not None:
            self._held = None
            self._live.study.end_gesture()

    def paintEvent(self, event: QPaintEvent) -> None:
        settings, disc = self._live.study.settings, self._disc()
        with QPainter(self) as painter:
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            self._paint_globe(painter, disc)
            self._paint_dots(painter)
            if settings.compares:
                self._paint_handle(painter, np.array(settings.other), OTHER_BLUE, "u′")
            self._paint_handle(painter, np.array(settings.light), LIGHT_RED, "u" if settings.compares else "")

    def _disc(self) -> QRectF:
        side = min(self.width(), self.height()) - 2 * _HANDLE
        return QRectF((self.width() - side) / 2, (self.height() - side) / 2, side, side)

    def _pixels(self, lights: Array) -> Array:
        disc, axes = self._disc(), self._live.study.settings.camera.axes
        return disc_from_direction(lights @ axes.T) * [1, -1] * disc.width() / 2 + disc.center().toTuple()

    def _snapped(self, position: QPointF) -> Array:
        if (dots := self._live.dots) is not None and len(dots.directions):
            gaps = lengths(self._pixels(dots.directions) - position.toTuple())
            if gaps.min() <= _SNAP:
                return dots.directions[gaps.argmin()]
        return self.light_at(position)

    def _request_map(self) -> None:
        settings = self._live.study.settings
        sky_map, axes = self._live.maps.get(settings.picker_map), settings.camera.axes
        wanted = (settings.picker_map, settings.camera, sky_map)
        if sky_map is None or wanted[:2] != self._mapped[:2]:
            self._lane.cancel()
            self._show_map(None)
        if sky_map is not None and wanted != self._mapped:
            self._lane.submit(lambda _: _map_pixels(sky_map, axes), self._show_map)
        self._mapped = wanted

    def _show_map(self, pixels: Array | None) -> None:
        self.map_image = None if pixels is None else as_image(pixels)
        self.update()

    def _paint_globe(self, painter: QPainter, disc: QRectF) -> None:
        palette, settings = self._live.look.palette, self._live.study.settings
        image = self.map_image or _shaded(settings.camera.axes @ settings.light)
        brush, centre, radius = QBrush(image), disc.center(), disc.width() / 2
        brush.setTransform(
            QTransform().translate(disc.left(), disc.top()).scale(*[disc.width() / image.width()] * 2)
        )
        painter.setPen(QPen(QColor(palette.line), 1))
        painter.setBrush(mix(palette.paper, palette.ink, 0.07))
        painter.drawEllipse(disc)
        painter.setBrush(brush)
        painter.drawEllipse(centre, *[radius * (1 if self.map_image else HORIZON)] * 2)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(QPen(QColor(140, 150, 170, 170), 1))
        painter.drawEllipse(centre, radius * HORIZON, radius * HORIZON)
        painter.setPen(QPen(QColor(140, 150, 170, 70), 1))
        for arm in (QPointF(radius * HORIZON, 0), QPointF(0, radius * HORIZON)):
            painter.drawLine(centre - arm, centre + arm)
        font = painter.font()
        font.setPixelSize(round(10 * self._live.look.scale))
        painter.setFont(font)
        painter.setPen(QColor("#d5dae3" if self.map_image else palette.faint))
        ring = QRectF(disc.left(), centre.y() + radius * HORIZON, disc.width(), radius * (1 - HORIZON))
        painter.drawText(ring, Qt.AlignmentFlag.AlignCenter, "behind")
        font.setPixelSize(round(13 * self._live.look.scale))
        font.setBold(True)
        painter.setFont(font)

    def _paint_dots(self, painter: QPainter) -> None:
        if (dots := self._live.dots) is None:
            return
        painter.drawPixmap(0, 0, self._dot_layer(dots.directions))
        if dots.marked is not None and dots.shares is not None:
            painter.setPen(QPen(QColor("#14171c"), 1))
            painter.setBrush(QColor(GNOMON))
            for (x, y), share in zip(self._pixels(dots.marked), dots.shares, strict=True):
                painter.drawEllipse(QPointF(x, y), *[2 + 9 * float(share) ** 0.5] * 2)

    def _dot_layer(self, directions: Array) -> QPixmap:
        """Kept, because thousands of dots are too many to draw at each step of a drag."""
        key = (directions.tobytes(), self.size(), self._live.study.settings.camera)
        if self._dots is None or self._dots[0] != key:
            layer = QPixmap(self.size() * self.devicePixelRatioF())
            layer.setDevicePixelRatio(self.devicePixelRatioF())
            layer.fill(Qt.GlobalColor.transparent)
            radius = float(np.clip(0.13 * self._disc().width() / np.sqrt(max(len(directions), 1)), 0.6, 2.6))
            with QPainter(layer) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(QPen(QColor(0, 0, 0, 150), radius / 2))
                painter.setBrush(QColor("#ffffff"))
                for x, y in self._pixels(directions):
                    painter.drawEllipse(QPointF(x, y), radius, radius)
            self._dots = key, layer
        return self._dots[1]

    def _paint_handle(self, painter: QPainter, light: Array, colour: str, name: str) -> None:
        centre, radius = (
            self.position_of(light),
            _HANDLE + (1 if name == "u′" else -1),
        )  # So that u never hides u′.
        painter.setPen(QPen(QColor("#ffffff"), 1.5))
        painter.setBrush(QColor(colour))
        painter.drawEllipse(centre, radius, radius)
        side = 1 if name == "u′" else -1
        place = QRectF(centre.x() - 10 + 8 * side, centre.y() - 10 + 14 * side, 20, 20)
        for shift, ink in ((1, "#000000"), (0, "#ffffff")):
            painter.setPen(QColor(ink))
            painter.drawText(place.translated(shift, shift), Qt.AlignmentFlag.AlignCenter, name)


def _shaded(light: Array) -> QImage:
    """A ball under the light, brightest under the handle."""
    shade = np.maximum(_SPHERE_GRID @ light.astype(np.float32), 0)[..., None] ** 0.8
    return as_image(np.array([34, 40, 56]) + shade * np.array([206, 194, 166]))


def _map_pixels(sky_map: SkyMap, axes: Array) -> Array:
    side = _MAP_SIDE if sky_map.classes else _MAP_SIDE // 2
    values = sky_map.values_at(disc_grid(side).reshape(-1, 3) @ axes).reshape(side, side)
    if sky_map.classes:
        return np.array([QColor(colour).getRgb()[:3] for _, colour in sky_map.classes])[values.astype(int)]  # type: ignore[index]
    return np.where(np.isnan(values)[..., None], 60, mapped(values / (sky_map.largest or 1), MAP_COLOURS))
