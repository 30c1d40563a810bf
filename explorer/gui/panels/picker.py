"""The light picker: a disc for the lights on the near side or in the sky, in a ring for the rest."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.angle_frame import ANGLE_FRAME
from explorer.app.study.changes import Change
from explorer.app.study.lighting_edits import can_remove_lamp, with_new_lamp, without_lamp
from explorer.app.study.settings import Settings
from explorer.app.study.sky_maps import Dots, SkyMap, SphereLayer, SpherePolygons
from explorer.base.arrays import Array, lengths
from explorer.gui.kit.colour_maps import as_image
from explorer.gui.panels.globe import HANDLE, UNLIT, SpherePainter
from explorer.gui.panels.lighting_picture import ROUGH_SIDE, LightingPicture
from explorer.gui.panels.sphere_picture import sphere_picture
from explorer.plots.palette import LIGHT_RED, OTHER_BLUE

_SNAP = 5.0
_MOST_NAMED = 9
"""Of more lamps, only the selected one shows its number."""
_TIPS = {
    "camera": "the centre is the camera's side, and the ring is behind the object",
    "view": "the centre is your side, and the ring is behind the object",
    "world": "the centre is overhead, and the ring is below the horizon",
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


def _name_the_pair(painter: QPainter, globe: SpherePainter, settings: Settings) -> None:
    """The upper light is named above and the lower beneath, so the names never meet."""
    first = np.array(settings.light)
    second = np.array(settings.other)
    is_first_higher = bool(globe.pixels(first)[1] <= globe.pixels(second)[1])
    globe.name_handle(painter, second, "second", above=not is_first_higher)
    if settings.has_one_plain_lamp:
        globe.name_handle(painter, first, "first", above=is_first_higher)


def _lamp_table(settings: Settings) -> Array:
    """(k, 2, 3): each lamp's direction, and its red, green and blue as they are shown."""
    rows = [
        (lamp.direction, lamp.rgb if settings.colour else [lamp.weight] * 3)
        for lamp in settings.lighting.lamps
    ]
    return np.array(rows, float).reshape(-1, 2, 3)


class Picker(QWidget):
    """A drag moves the lamp that it starts on. Elsewhere it turns the environment, or else moves u.

    A right or Shift drag moves u′, and a click with Ctrl adds a lamp.
    """

    def __init__(self, controller: Controller) -> None:
        super().__init__(focusPolicy=Qt.FocusPolicy.ClickFocus)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(130, 130)
        self._controller = controller
        self._worker = controller.jobs.worker(follows=True)
        self._held: str | None = None
        self._grip = QPointF()
        """From the mouse to the lamp that it holds, so that selecting a lamp does not move it."""
        self._bearing = 0.0
        """Under the mouse, while it turns the environment."""
        self._sharpening = controller.jobs.worker()
        self._picture: tuple[LightingPicture, QImage] | None = None
        self._sharpened: tuple[LightingPicture | None, int] = None, 0
        self._mapped: tuple[object, ...] = ()
        self.map_image: QImage | None = None
        self._dots: tuple[tuple[object, ...], QPixmap] | None = None
        self._angle_frame = controller.study.angle_frame
        controller.watch(Change.maps | Change.picker_map, self._request_map)
        controller.watch(ANGLE_FRAME, self._turn)
        controller.watch(Change.world | Change.scene | Change.lighting, self._explain)
        shown = (
            Change.light
            | Change.lighting
            | Change.selected
            | Change.colour
            | Change.exposure
            | Change.other
            | Change.world
            | Change.scene
            | Change.colouring
            | Change.demands
            | Change.dots
            | Change.appearance
        )
        controller.watch(shown, self.update)
        controller.watch(shown | ANGLE_FRAME | Change.moving, self._sharpen)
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

    @property
    def lighting_picture(self) -> LightingPicture | None:
        controller = self._controller
        study = controller.study
        return LightingPicture.of(study.settings, study.angle_frame, controller.appearance.palette)

    def event(self, event: QEvent) -> bool:
        """Once the sphere has been clicked, Delete is for its lamp and not for a bookmark."""
        if isinstance(event, QKeyEvent) and event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            study = self._controller.study
            if event.type() != QEvent.Type.KeyRelease and can_remove_lamp(study.settings):
                if event.type() == QEvent.Type.KeyPress:
                    study.edit(without_lamp(study.settings))
                event.accept()
                return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._held is not None:
            return
        study = self._controller.study
        position = event.position()
        study.begin_gesture()
        self._controller.move()
        self._grip = QPointF()
        self._held = self._grasped(event)
        lamp = self._lamp_at(position)
        if self._held == "map":
            self._bearing = self._bearing_at(position)
        elif self._held == "light" and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            study.update(**with_new_lamp(study.settings, self.light_at(position)))
        elif self._held == "light" and lamp is not None and not study.settings.has_one_plain_lamp:
            study.update(selected=lamp)
            self._grip = self.position_of(np.array(study.settings.light)) - position
        else:
            study.update(**{self._held: self._clicked(position)})

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held is None:
            return
        self._controller.move()
        if self._held == "map":
            before = self._bearing
            self._bearing = self._bearing_at(event.position())
            self._controller.study.turn_environment(self._bearing - before)
        else:
            self._controller.study.update(**{self._held: self.light_at(event.position() + self._grip)})

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._held is not None:
            self._held = None
            self._controller.study.end_gesture()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._request_map()
        self._sharpen()

    def paintEvent(self, event: QPaintEvent) -> None:
        settings = self._controller.study.settings
        globe = self.globe
        with QPainter(self) as painter:
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            globe.paint_ground(painter, self._pictures(), _lamp_table(settings), settings.night)
            if settings.world.sun is not None:
                globe.paint_sun_path(painter, settings.world.sun, settings.scene.compass)
            if (dots := self.dots) is not None:
                painter.drawPixmap(0, 0, self._dot_layer(globe, dots.directions))
                globe.paint_marks(painter, dots)
            environment = settings.lighting.environment
            if environment and settings.picker_map == "lights" and not page_map(self._controller):
                globe.paint_point_lights(painter, environment.lights(settings.scene.compass))
            if self._controller.compares:
                globe.paint_handle(painter, np.array(settings.other), OTHER_BLUE, larger=True)
                _name_the_pair(painter, globe, settings)
            self._paint_lamps(painter, globe, settings)

    def _paint_lamps(self, painter: QPainter, globe: SpherePainter, settings: Settings) -> None:
        lamps = settings.lighting.lamps
        light = np.array(settings.light)
        if settings.has_one_plain_lamp:
            colour = LIGHT_RED if settings.lamp.shines else UNLIT
            globe.paint_handle(painter, light, colour)
        elif not lamps:
            globe.paint_ring(painter, self.position_of(light), HANDLE)
        else:
            few = len(lamps) <= _MOST_NAMED
            strongest = max(lamp.strength for lamp in lamps) or 1.0
            for index in sorted(range(len(lamps)), key=lambda index: index == settings.selected):
                lamp = lamps[index]
                selected = index == settings.selected
                name = str(index + 1) if len(lamps) > 1 and (few or selected) else ""
                radius = HANDLE - 1.5 if few else 2 + (HANDLE - 3.5) * math.sqrt(lamp.strength / strongest)
                globe.paint_lamp(painter, lamp, name, selected, radius)

    def _pictures(self) -> list[QImage]:
        """The lighting's own, unless a map covers it; and that map."""
        chosen = [] if self.map_image is None else [self.map_image]
        is_covered = self.map_image is not None and not self.map_image.hasAlphaChannel()
        if is_covered or (wanted := self.lighting_picture) is None:
            return chosen
        if self._picture is None or self._picture[0] != wanted:
            self._picture = wanted, as_image(wanted.pixels(ROUGH_SIDE))
        return [self._picture[1], *chosen]

    def _sharpen(self) -> None:
        """At rest, an environment is drawn again at the sphere's own size."""
        picture = None if self._controller.moving else self.lighting_picture
        side = self._side
        if (picture, side) == self._sharpened:
            return
        self._sharpened = picture, side
        self._sharpening.cancel()
        if picture is not None and not picture.is_signed:
            self._sharpening.submit(lambda _: picture.pixels(side), partial(self._take_picture, picture))

    def _take_picture(self, picture: LightingPicture, pixels: Array) -> None:
        self._picture = picture, as_image(pixels)
        self.update()

    @property
    def _side(self) -> int:
        """Of a sharp picture, in pixels."""
        return 64 * int(np.clip(1.3 * self.globe.disc.width() * self.devicePixelRatioF() / 64, 4, 11))

    def _explain(self) -> None:
        settings = self._controller.study.settings
        what = (
            "Drag a lamp, or drag elsewhere to turn the map"
            if settings.lighting.environment
            else "Drag the light"
        )
        self.setToolTip(f"{what}: {_TIPS[settings.world.frame]}. Ctrl+click adds a lamp.")

    def _lamp_at(self, position: QPointF) -> int | None:
        """The nearest within reach. With no lamp, u counts as one."""
        settings = self._controller.study.settings
        directions = settings.lighting.directions if settings.lighting.lamps else np.array([settings.light])
        gaps = lengths(self.globe.pixels(directions) - position.toTuple())
        gaps[settings.selected] -= 1  # Of two in one place, the selected one is on top.
        return int(gaps.argmin()) if gaps.min() <= 1.5 * HANDLE else None

    def _bearing_at(self, position: QPointF) -> float:
        return float(self._controller.study.scene.compass.angles(self.light_at(position))[0])

    def _grasped(self, event: QMouseEvent) -> str:
        """The "light", the "other" or the "map"."""
        controller = self._controller
        settings = controller.study.settings
        if controller.compares:
            light, other = (
                (self.position_of(np.array(u)) - event.position()).manhattanLength()
                for u in (settings.light, settings.other)
            )
            is_right = event.button() == Qt.MouseButton.RightButton
            is_second = is_right or event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            return "other" if is_second or other < min(light, 1.5 * HANDLE) else "light"
        layer = controller.displays.sphere
        is_adding = event.modifiers() & Qt.KeyboardModifier.ControlModifier
        if settings.lighting.environment is None or is_adding or (layer and layer.on_click):
            return "light"
        # Without lamps, u rides on the map's sun, which is what a user would grasp to turn it.
        is_on_lamp = settings.lighting.lamps and self._lamp_at(event.position()) is not None
        return "light" if is_on_lamp else "map"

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
        side = self._side
        subject = (
            controller.study.settings.picker_map,
            controller.study.settings.world.frame,
            controller.displays.sphere is None,
            bool(sky_map and sky_map.opacities),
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
