"""What the mouse does in the viewport."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt
from PySide6.QtGui import QMouseEvent, QWheelEvent

from explorer.app.controller.controller import Controller
from explorer.base.arrays import Array, unit
from explorer.gui.viewport.canvas import Canvas
from explorer.gui.viewport.light_grip import LightGrip, grip_at

_DEGREES_A_PIXEL = 0.4
_CLICK_PIXELS = 4
_GRIP_PIXELS = 12


class Mouse(QObject):
    """Drag orbits; right, middle or Shift pans; the wheel zooms; a click picks.

    A drag on a light's arrow moves that light. With Ctrl, a drag anywhere moves
    the selected lamp, or turns the map if there is no lamp.
    """

    def __init__(
        self,
        controller: Controller,
        canvas: Canvas,
        click: Callable[[Array], None],
        double_click: Callable[[Array], None],
    ) -> None:
        super().__init__(canvas)
        self._controller = controller
        self._canvas = canvas
        self._click = click
        self._double_click = double_click
        self._last: QPointF | None = None
        self._dragged = False
        self._lighting = False
        self._selecting = False
        self._grip: LightGrip | None = None
        canvas.setMouseTracking(True)
        canvas.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QWheelEvent):
            self._zoom(event)
        elif event.type() == QEvent.Type.Leave and self._last is None:
            self._show_grip(None)
            return False
        elif not isinstance(event, QMouseEvent):
            return False
        elif event.type() == QEvent.Type.MouseButtonPress:
            self._press(event)
        elif event.type() == QEvent.Type.MouseMove and self._last is None:
            self._show_grip(self._grip_at(event))
        elif event.type() == QEvent.Type.MouseMove:
            self._drag(event)
        elif event.type() == QEvent.Type.MouseButtonRelease:
            self._release(event)
        elif event.type() == QEvent.Type.MouseButtonDblClick:
            if self._grip_at(event):
                self._press(event)
            else:
                self._double_click(self._canvas.screen_position(event.position()))
        return True

    def _grip_at(self, event: QMouseEvent) -> LightGrip | None:
        """The arrows of a lighting that a page shows are not the study's, and cannot be moved."""
        controller = self._controller
        if controller.displays.surface_light is not None:
            return None
        study = controller.study
        position = self._canvas.screen_position(event.position())
        reach = _GRIP_PIXELS * controller.appearance.scale / self._canvas.unit
        return grip_at(study, study.shown_view(), position, reach, controller.compares)

    def _show_grip(self, grip: LightGrip | None) -> None:
        """An open hand and a glow say that the arrow can be taken, and a closed hand that it is held."""
        canvas = self._canvas
        is_held = grip is not None and grip is self._grip
        hand = Qt.CursorShape.ClosedHandCursor if is_held else Qt.CursorShape.OpenHandCursor
        canvas.setCursor(hand) if grip else canvas.unsetCursor()
        is_selected = grip is not None and grip.lamp == self._controller.study.settings.selected
        glowing = grip.setting if grip and is_selected else ""
        canvas.hold(glowing, grip.tip if grip and is_held else None)

    def _press(self, event: QMouseEvent) -> None:
        if self._last is None:
            self._controller.study.begin_gesture()
        self._canvas.setFocus()
        self._last = event.position()
        self._dragged = False
        self._lighting = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
        is_plain = event.buttons() == Qt.MouseButton.LeftButton and not event.modifiers()
        self._grip = self._grip_at(event) if is_plain else None
        study = self._controller.study
        # A click on the selected lamp's arrow is meant for the surface behind it.
        self._selecting = self._grip is not None and self._grip.lamp != study.settings.selected
        if self._grip is not None:
            study.update(selected=self._grip.lamp)
        self._show_grip(self._grip)

    def _release(self, event: QMouseEvent) -> None:
        if self._last is not None:
            self._last = None
            self._controller.study.end_gesture()
            self._grip = None
            self._show_grip(self._grip_at(event))
            is_click = not (self._dragged or self._lighting or self._selecting)
            if is_click and event.button() == Qt.MouseButton.LeftButton:
                self._click(self._canvas.screen_position(event.position()))

    def _drag(self, event: QMouseEvent) -> None:
        if self._last is None:
            return
        step = event.position() - self._last
        study = self._controller.study
        if not self._dragged and step.manhattanLength() < _CLICK_PIXELS:
            return
        self._last = event.position()
        self._dragged = True
        self._controller.move()
        right = _DEGREES_A_PIXEL * step.x()
        down = _DEGREES_A_PIXEL * step.y()
        if self._grip is not None:
            position = self._canvas.screen_position(event.position())
            study.update(
                **{self._grip.setting: self._grip.light_at(study.mesh, study.shown_view(), position)}
            )
        elif self._lighting and study.settings.lighting.environment and not study.settings.lighting.lamps:
            # As on the trackball, the side that faces the viewer follows the mouse.
            study.turn_environment(-right)
        elif self._lighting:
            study.update(
                light=_rolled(np.array(study.settings.light), study.shown_view().pose.axes, right, down)
            )
        elif (
            event.buttons() == Qt.MouseButton.LeftButton
            and not event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        ):
            study.set_view(study.shown_view().orbited(right, down, study.scene.up))
        else:
            study.set_view(study.shown_view().panned(np.array([step.x(), -step.y()]) / self._canvas.unit))

    def _zoom(self, event: QWheelEvent) -> None:
        study = self._controller.study
        view = study.shown_view()
        radii = view.distance / study.mesh.radius
        factor = float(np.clip(1.0015 ** event.angleDelta().y(), min(radii / 200, 1), max(radii / 1e-3, 1)))
        self._controller.move()
        study.set_view(view.zoomed(factor, self._canvas.screen_position(event.position())))


def _rolled(light: Array, axes: Array, right: float, down: float) -> Array:
    """The light on a trackball that is rolled by these degrees across the screen."""
    turn = np.radians(right * axes[1] + down * axes[0])
    angle = np.linalg.norm(turn)
    axis = unit(turn)
    return (
        light * np.cos(angle)
        + np.cross(axis, light) * np.sin(angle)
        + axis * (axis @ light) * (1 - np.cos(angle))
    )
