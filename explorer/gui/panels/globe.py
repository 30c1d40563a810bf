"""Painting the light sphere: as a shaded ball or a sky dome, with the sun's path, dots and handles on it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QPen, QRadialGradient, QTransform

from explorer.app.controller.appearance import Appearance
from explorer.app.study.angle_frame import AngleFrame
from explorer.app.study.disc import HORIZON, direction_from_disc, disc_from_direction, disc_grid
from explorer.app.study.sky_maps import Dots
from explorer.base.arrays import Array, lengths, tangents
from explorer.gui.kit.colour_maps import as_image
from explorer.gui.kit.theme import mix
from explorer.plots.palette import GNOMON, LIGHT_RED
from explorer.scene.compass import Compass
from explorer.scene.lighting import Lamp, hex_from_colour
from explorer.scene.point_lights import PointLights
from explorer.scene.sun import Sun

HANDLE = 7.0
SUN_PATH = "#ffb02e"
UNLIT = "#6b7280"
_SPHERE_GRID = disc_grid(96).astype(np.float32)
_COMPASS = {"N": (0, -1), "E": (1, 0), "S": (0, 1), "W": (-1, 0)}
_RING_NAMES = ("light behind the object", "light from behind", "behind")
_DAY_SKY = ("#2f5f9e", "#8fb8dc")
_NIGHT_SKY = ("#10162a", "#27324d")


@dataclass(frozen=True)
class SpherePainter:
    disc: QRectF
    angle_frame: AngleFrame
    appearance: Appearance

    @property
    def radius(self) -> float:
        return self.disc.width() / 2

    def pixels(self, lights: Array) -> Array:
        return (
            disc_from_direction(lights @ self.angle_frame.axes.T) * [1, -1] * self.radius
            + self.disc.center().toTuple()
        )

    def light_at(self, position: QPointF) -> Array:
        offset = (position - self.disc.center()) / self.radius
        return direction_from_disc(np.array([offset.x(), -offset.y()])) @ self.angle_frame.axes

    def paint_ground(self, painter: QPainter, pictures: Sequence[QImage], lamps: Array, night: bool) -> None:
        """The `pictures`, one over the other; or without any, the ball under the `lamps` or the dome.

        `lamps` is (k, 2, 3): each one's direction, and its red, green and blue.
        """
        picture = pictures[0] if pictures else None
        palette = self.appearance.palette
        centre = self.disc.center()
        inner = self.radius * HORIZON
        painter.setPen(QPen(QColor(palette.line), 1))
        painter.setBrush(mix(palette.paper, palette.ink, 0.07))
        painter.drawEllipse(self.disc)
        if picture is None and self.angle_frame.is_dome:
            sky = QRadialGradient(centre, inner)
            for place, colour in enumerate(_NIGHT_SKY if night else _DAY_SKY):
                sky.setColorAt(place, QColor(colour))
            painter.setBrush(sky)
        else:
            painter.setBrush(
                self._brush(picture or _shaded(lamps[:, 0] @ self.angle_frame.axes.T, lamps[:, 1]))
            )
        painter.drawEllipse(centre, *[self.radius if picture else inner] * 2)
        for overlay in pictures[1:]:
            painter.setBrush(self._brush(overlay))
            painter.drawEllipse(self.disc)
        self._paint_grid(painter)
        self._paint_names(painter, None if picture else QColor(palette.faint))

    def paint_sun_path(self, painter: QPainter, sun: Sun, compass: Compass) -> None:
        """Dotted while the sun is down, with a bead at each whole hour on its clock."""
        local, hours = _hours_of(sun)
        places = self.pixels(local @ compass.axes)
        up = local[:, 2] > 0
        painter.setBrush(Qt.BrushStyle.NoBrush)
        pens = (
            QPen(QColor(255, 176, 46, 150), 1, Qt.PenStyle.DotLine),
            QPen(QColor(0, 0, 0, 120), 3.4),
            QPen(QColor(SUN_PATH), 1.8),
        )
        for pen, shown in zip(pens, (~up, up, up), strict=True):
            painter.setPen(pen)
            for run in _runs(places, shown, self.radius / 3):
                painter.drawPolyline([QPointF(x, y) for x, y in run.tolist()])
        painter.setPen(QPen(QColor(0, 0, 0, 160), 0.8))
        painter.setBrush(QColor("#fff3d6"))
        for (x, y), hour in zip(
            places[up & (hours >= 0)].tolist(), hours[up & (hours >= 0)].tolist(), strict=True
        ):
            painter.drawEllipse(QPointF(x, y), 2, 2)
            if self.radius > 120 and hour % 2 == 0:
                self._write(painter, QPointF(x, y - 11), str(hour), 10)

    def paint_small_dots(self, painter: QPainter, directions: Array) -> None:
        radius = float(np.clip(0.26 * self.radius / np.sqrt(max(len(directions), 1)), 0.6, 2.6))
        painter.setPen(QPen(QColor(0, 0, 0, 150), radius / 2))
        painter.setBrush(QColor("#ffffff"))
        for x, y in self.pixels(directions):
            painter.drawEllipse(QPointF(x, y), radius, radius)

    def paint_marks(self, painter: QPainter, dots: Dots) -> None:
        if dots.marked is not None and dots.shares is not None:
            painter.setPen(QPen(QColor("#14171c"), 1))
            painter.setBrush(QColor(GNOMON))
            for (x, y), share in zip(self.pixels(dots.marked), dots.shares, strict=True):
                painter.drawEllipse(QPointF(x, y), *[2 + 9 * float(share) ** 0.5] * 2)

    def paint_handle(self, painter: QPainter, light: Array, colour: str, larger: bool = False) -> None:
        """That of u′ is `larger`, so that u never hides it."""
        radius = HANDLE + 1 if larger else HANDLE - 1
        painter.setPen(QPen(QColor("#ffffff"), 1.5))
        painter.setBrush(QColor(colour))
        painter.drawEllipse(QPointF(*self.pixels(light)), radius, radius)

    def name_handle(self, painter: QPainter, light: Array, name: str, above: bool) -> None:
        offset = QPointF(0, HANDLE + 10 * self._type_scale)
        centre = QPointF(*self.pixels(light))
        self._write(painter, centre - offset if above else centre + offset, name, 11)

    def paint_lamp(self, painter: QPainter, lamp: Lamp, name: str, selected: bool, radius: float) -> None:
        """One of several. It has its own colour, the outline of its disc, and if selected a red ring."""
        centre = QPointF(*self.pixels(np.array(lamp.direction)))
        colour = QColor(f"#{hex_from_colour(lamp.colour)}" if lamp.shines else UNLIT)
        if lamp.size:
            self._paint_outline(painter, lamp, colour)
        if selected:
            self.paint_ring(painter, centre, radius + 2)
        painter.setPen(QPen(QColor("#14171c"), 1))
        painter.setBrush(colour)
        painter.drawEllipse(centre, radius, radius)
        if name:
            self._write(painter, centre - QPointF(10, 14), name, 11)

    def paint_ring(self, painter: QPainter, centre: QPointF, radius: float) -> None:
        """The mark of u."""
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for colour, width in (("#ffffff", 4.0), (LIGHT_RED, 2.6)):
            painter.setPen(QPen(QColor(colour), width))
            painter.drawEllipse(centre, radius, radius)

    def paint_point_lights(self, painter: QPainter, lights: PointLights) -> None:
        """The area of a dot is its share of the light, unless it would be too small to see."""
        weights = lights.weights
        scale = self.radius / 100
        smallest = float(np.clip(9 / np.sqrt(max(len(weights), 1)), 0.7, 2)) * np.sqrt(scale)
        radii = np.maximum(10 * scale * np.sqrt(weights / (weights.sum() or 1)), smallest)
        painter.setPen(QPen(QColor(0, 0, 0, 190), min(smallest / 2, 1)))
        painter.setBrush(QColor(GNOMON))
        for (x, y), radius in zip(self.pixels(lights.directions).tolist(), radii.tolist(), strict=True):
            painter.drawEllipse(QPointF(x, y), radius, radius)

    def _paint_outline(self, painter: QPainter, lamp: Lamp, colour: QColor) -> None:
        centre = np.array(lamp.direction)
        first, second = tangents(centre)
        turns = np.linspace(0, 2 * np.pi, 97)[:, None]
        half = np.radians(lamp.size) / 2
        places = self.pixels(
            np.cos(half) * centre + np.sin(half) * (np.cos(turns) * first + np.sin(turns) * second)
        )
        for pen in (QPen(QColor(0, 0, 0, 140), 3), QPen(colour, 1.4)):
            painter.setPen(pen)
            for run in _runs(places, np.ones(len(places), bool), self.radius / 3):
                painter.drawPolyline([QPointF(x, y) for x, y in run.tolist()])

    def _brush(self, picture: QImage) -> QBrush:
        brush = QBrush(picture)
        scale = self.disc.width() / picture.width()
        brush.setTransform(QTransform().translate(self.disc.left(), self.disc.top()).scale(scale, scale))
        return brush

    def _paint_grid(self, painter: QPainter) -> None:
        centre = self.disc.center()
        inner = self.radius * HORIZON
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(QPen(QColor(140, 150, 170, 170), 1))
        painter.drawEllipse(centre, inner, inner)
        painter.setPen(
            QPen(QColor(200, 212, 232, 70) if self.angle_frame.is_dome else QColor(140, 150, 170, 70), 1)
        )
        for arm in (QPointF(inner, 0), QPointF(0, inner)):
            painter.drawLine(centre - arm, centre + arm)
        for altitude in (30, 60) if self.angle_frame.is_dome else ():
            ring = centre.y() - float(self.pixels(self.angle_frame.light(0, altitude))[1])
            painter.drawEllipse(centre, ring, ring)

    def _paint_names(self, painter: QPainter, ink: QColor | None) -> None:
        """With no `ink`, they must show on any picture."""
        is_dome = self.angle_frame.is_dome
        self._set_type(painter, 11 if is_dome else 10, is_dome)
        names = _COMPASS if is_dome else {self._ring_name(painter): (0, 1)}
        for name, toward in names.items():
            middle = self.disc.center() + QPointF(*toward) * self.radius * (1 + HORIZON) / 2
            if ink is None:
                _write_outlined(painter, middle, name)
            else:
                painter.setPen(ink)
                painter.drawText(_box(middle), Qt.AlignmentFlag.AlignCenter, name)

    def _ring_name(self, painter: QPainter) -> str:
        """The longest that fits across the foot of the outer ring."""
        metrics = painter.fontMetrics()
        fitting = (name for name in _RING_NAMES if metrics.horizontalAdvance(name) <= self.radius)
        return next(fitting, _RING_NAMES[-1])

    def _write(self, painter: QPainter, middle: QPointF, text: str, size: int) -> None:
        painter.save()
        self._set_type(painter, size, True)
        _write_outlined(painter, middle, text)
        painter.restore()

    @property
    def _type_scale(self) -> float:
        return self.appearance.scale * max(self.radius / 180, 1)

    def _set_type(self, painter: QPainter, size: int, bold: bool) -> None:
        font = painter.font()
        font.setPixelSize(round(size * self._type_scale))
        font.setBold(bold)
        painter.setFont(font)


def _box(middle: QPointF) -> QRectF:
    return QRectF(middle, middle).adjusted(-300, -40, 300, 40)


def _write_outlined(painter: QPainter, middle: QPointF, text: str) -> None:
    """White with a dark edge, which shows on any picture."""
    painter.setPen(QColor(0, 0, 0, 200))
    for shift in ((-1, 0), (1, 0), (0, -1), (0, 1)):
        painter.drawText(_box(middle).translated(*shift), Qt.AlignmentFlag.AlignCenter, text)
    painter.setPen(QColor("#ffffff"))
    painter.drawText(_box(middle), Qt.AlignmentFlag.AlignCenter, text)


def _shaded(directions: Array, colours: Array) -> QImage:
    """A ball under the lamps, brightest under their handles."""
    light = np.maximum(_SPHERE_GRID @ directions.T.astype(np.float32), 0) @ colours.astype(np.float32)
    shade = (light / max(float(light.max(initial=0)), 1)) ** 0.8
    return as_image(np.array([56, 57, 61]) + shade * np.array([184, 177, 161]))


def _runs(places: Array, shown: Array, longest: float) -> list[Array]:
    """The stretches that are `shown`, broken where they leap across the disc."""
    breaks = np.flatnonzero((shown[1:] != shown[:-1]) | (lengths(np.diff(places, axis=0)) > longest)) + 1
    return [
        run for run, kept in zip(np.split(places, breaks), np.split(shown, breaks), strict=True) if kept[0]
    ]


def _hours_of(sun: Sun) -> tuple[Array, Array]:
    """Every fifth minute of its day: (east, north, up), and the hour on its clock or −1 between hours."""
    seconds, local = sun.day()
    minutes = np.rint((seconds + sun.offset) / 60).astype(int)
    kept = minutes % 5 == 0
    return local[kept], np.where(minutes % 60 == 0, minutes // 60 % 24, -1)[kept]
