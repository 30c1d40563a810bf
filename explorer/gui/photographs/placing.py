"""Placing the mesh on the photograph, by its outline or by points, and painting the mask."""

from __future__ import annotations

from functools import partial
from typing import Literal

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QSlider, QWidget

from explorer.app.controller.signal import Signal
from explorer.app.results.photo_controller import PhotoController
from explorer.base.arrays import Array
from explorer.gui.kit.controls import boxed, button, column, label, row, tabbable
from explorer.gui.kit.page import Derived, Page
from explorer.gui.kit.widgets import ElidedLabel
from explorer.gui.photographs.mesh_picker import MeshPicker
from explorer.gui.photographs.overlay import Overlay
from explorer.verification.photographs.outline import outline
from explorer.verification.photographs.point_pose import LEAST_PAIRS
from explorer.verification.photographs.shading import stand_in

ToolName = Literal["outline", "points", "mask"]
_TOOLS: dict[ToolName, tuple[str, str]] = {
    "outline": ("Move the outline", "Place the mesh by dragging its outline over the photograph."),
    "points": (
        "Match points",
        "Place the mesh by clicking the same points on the photograph and on the mesh.",
    ),
    "mask": ("Paint a mask", "Paint over what is to be left out, such as a hand in front of the object."),
}
_INVITATION = "Choose a photograph of this object, or drop one here."
_HINTS: dict[ToolName, str] = {
    "outline": "Drag to move the outline, right-drag to turn it, Shift-drag to roll it, scroll to size it.",
    "points": "Scroll to zoom. Drag the mesh to turn it. Drag a mark to move it; right-click to delete it.",
    "mask": "Paint over whatever hides the object: purple is left out. Scroll to zoom, right-drag to move.",
}
_SMALL = 0.2
"""A mesh whose radius is less of the photograph's height is first shown close up."""
_ROOMY = 620
"""Pixels of width. In less, as off the stage, only the outline is shown."""


class PlacingView(QWidget):
    def __init__(self, page: Page, photo_controller: PhotoController) -> None:
        super().__init__()
        self._photo_controller = photo_controller
        self._chosen: ToolName = "outline"
        self._framed_for: object = None
        self.tool_changed = Signal[[]]()
        self.overlay = Overlay(photo_controller)
        self.picker = MeshPicker(page, photo_controller)
        self._outline: Derived[Array] = Derived(page, lambda: self.overlay.show_outline(self._outline.value))
        self.step = ElidedLabel("")
        self.hint = ElidedLabel("small")
        self.tools = boxed(row(*self._controls()))
        """For the card's header."""
        panes = row(self.overlay, self.picker)
        panes.setStretch(0, 3)
        panes.setStretch(1, 2)
        whole = column(panes, self.step, self.hint, gap=2)
        whole.setStretch(0, 1)
        self.setLayout(whole)
        self.picker.hide()

    @property
    def tool(self) -> ToolName:
        return self._chosen if self._is_roomy and self._photo_controller.handle else "outline"

    def choose(self, tool: ToolName) -> None:
        self._chosen = tool
        self.refresh()
        self.tool_changed.emit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if (event.oldSize().width() >= _ROOMY) != self._is_roomy:
            self._photo_controller.controller.jobs.post(lambda: self.choose(self._chosen))

    def refresh(self) -> None:
        photo_controller = self._photo_controller
        options = photo_controller.options
        overlay = self.overlay
        handle = photo_controller.handle
        tools = {"outline": overlay.outline_tool, "points": overlay.point_tool, "mask": overlay.brush}
        overlay.tool = tools[self.tool]
        overlay.show_photo(photo_controller.problem or ("Reading…" if options.file else _INVITATION))
        self._show_controls()
        if handle is None:
            self._outline.clear()
            self.picker.forget()
            return
        if (framed := (options.file, options.camera_file)) != self._framed_for:
            self._framed_for = framed
            self.close_up.setChecked(bool(handle.radius < _SMALL * handle.camera.height))
            overlay.close_up(self.close_up.isChecked())
            overlay.show_outline(None)
            self.picker.forget()
        if self.tool == "points":
            self.picker.follow()
        elif not overlay.is_held:
            overlay.keep_in_sight()
        key = handle.mesh, handle.camera.numbers, framed
        self._outline.want(key, lambda _: outline(stand_in(handle.mesh), handle.camera), keep=True)

    @property
    def _is_roomy(self) -> bool:
        return self.width() >= _ROOMY

    def _controls(self) -> list[QWidget]:
        brush = self.overlay.brush
        self.buttons = {
            name: button(*words, partial(self.choose, name), "page") for name, words in _TOOLS.items()
        }
        for one in self.buttons.values():
            one.setCheckable(True)
        self.close_up = tabbable(
            QCheckBox("Close up"), "Show only the part around the mesh; Ctrl-scroll zooms."
        )
        self.close_up.toggled.connect(self.overlay.close_up)
        self.overlay.zoomed.connect(self._leave_close_up)
        self.eraser = tabbable(QCheckBox("Erase"), "Take the mask away again where you paint.")
        self.eraser.toggled.connect(partial(setattr, brush, "erases"))
        self.brush_size = tabbable(
            QSlider(Qt.Orientation.Horizontal), "The width of the brush on the screen."
        )
        self.brush_size.setRange(4, 120)
        self.brush_size.setValue(brush.size)
        self.brush_size.setFixedWidth(70)
        self.brush_size.valueChanged.connect(partial(setattr, brush, "size"))
        self._brush_controls = boxed(
            row(label("Size", "faint", self.brush_size.toolTip()), self.brush_size, self.eraser)
        )
        self.clear = button("Clear", "Delete all point pairs, or all that is painted.", self._clear, "flat")
        return [self._brush_controls, self.clear, *self.buttons.values(), self.close_up]

    def _show_controls(self) -> None:
        options = self._photo_controller.options
        is_open = self._photo_controller.handle is not None
        for name, one in self.buttons.items():
            one.setChecked(name == self.tool)
            one.setVisible(is_open and self._is_roomy)
        self.close_up.setVisible(is_open)
        self._brush_controls.setVisible(self.tool == "mask")
        self.clear.setVisible(self.tool != "outline")
        self.clear.setEnabled(bool(options.points if self.tool == "points" else options.strokes))
        self.picker.setVisible(self.tool == "points")
        self.step.setVisible(self.tool == "points")
        if self.tool == "points":
            self.step.say(*self._on_points())
        self.hint.say(_HINTS[self.tool])
        self.hint.setVisible(is_open and self._is_roomy)

    def _on_points(self) -> tuple[str, str]:
        """What to do next, or how well the pairs fit, and its tone."""
        points = self._photo_controller.points
        origin = self._photo_controller.options.points_origin
        if (index := points.awaiting("point")) is not None:
            return f"Now click point {index + 1} on the mesh.", ""
        if (index := points.awaiting("pixel")) is not None:
            return f"Now click point {index + 1} on the photograph.", ""
        if points.problem:
            return f"No pose: {points.problem}.", "warn"
        if (count := len(points.pairs)) < LEAST_PAIRS:
            needed = f"{count} of {LEAST_PAIRS} pairs; six do better."
            return f"Click a corner or a tip on the photograph, then on the mesh. {needed}", ""
        if far_off := points.far_off:
            worst = max(far_off, key=points.errors.__getitem__)
            return f"Pair {worst + 1} is far off: check that its two marks are on the same point.", "warn"
        focal = f", and {origin.notes[-1]}" if origin and origin.notes else ""
        return f"{count} pairs fit within {max(points.errors.values()):.1f} px{focal}.", ""

    def _leave_close_up(self) -> None:
        with QSignalBlocker(self.close_up):
            self.close_up.setChecked(False)

    def _clear(self) -> None:
        if self.tool == "points":
            self._photo_controller.points.replace_all(())
        else:
            with self._photo_controller.study.gesture():
                self._photo_controller.set(strokes=())
