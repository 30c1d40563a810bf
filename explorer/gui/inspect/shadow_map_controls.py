"""The settings of the simulated shadow map."""

from __future__ import annotations

import math
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.gui.kit.bindings import Binding, choice, setting, slider
from explorer.gui.kit.controls import label, number, row

_RESOLUTIONS = {2**power: str(2**power) for power in range(5, 14)}
_FILTERS = {1: "None", **{taps: f"PCF {taps}×{taps}" for taps in (2, 3, 5, 7)}}
_FACES = {"both": "Both", "front": "Front", "back": "Back"}
_SHORTEST = 1e-4
_LONGEST = 0.3
"""In radii of the scene. Between them a length's slider is logarithmic, and it starts at 0."""
_BIASES = {
    "bias": ("Bias", "How far a point is moved toward the light before the test, in the mesh's units."),
    "slope_bias": (
        "Slope bias",
        "Each face is drawn deeper by this many times its change of depth over one texel.",
    ),
    "normal_offset": (
        "Normal offset",
        "How far a point is moved along its normal before it is looked up, in the mesh's units.",
    ),
}


class NumberField(QLineEdit):
    """For a number of any size, which a spin box would round. With `blank`, an empty field is None."""

    def __init__(self, binding: Binding, tip: str, blank: str = "") -> None:
        super().__init__(placeholderText=blank, alignment=Qt.AlignmentFlag.AlignRight)
        self.setToolTip(tip)
        self._binding = binding
        binding.show_in(self, self._show)
        binding.controller.watch(Change.appearance, self._fit)
        self._fit()
        self.editingFinished.connect(self._take)
        self.returnPressed.connect(lambda: self.window().setFocus())

    def _fit(self) -> None:
        self.setFixedWidth(round(72 * self._binding.controller.appearance.scale))

    def _show(self, value: float | None) -> None:
        self.setText("" if value is None else number(value, 6))
        self.setCursorPosition(0)

    def _take(self) -> None:
        if not self.isModified():
            return
        controller = self._binding.controller
        text = self.text().strip()
        try:
            value = float(text.replace(",", ".").replace("−", "-") or 0)
        except ValueError:
            controller.complain(f"{text!r} is not a number")
        else:
            controller.attempt(
                lambda: self._binding.set(None if self.placeholderText() and not text else value)
            )
        self._show(self._binding.get())


class ShadowMapControls(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()

        def bound(name: str) -> Binding:
            return setting(controller, f"shadow_map.{name}")

        self.resolution = choice(bound("resolution"), _RESOLUTIONS, "The texels along each side of the map.")
        self.filter = choice(
            bound("pcf"),
            _FILTERS,
            "Percentage-closer filtering takes the mean of several tests, a texel apart.",
            lambda taps: f"PCF {taps}×{taps}",
        )
        self.faces = choice(bound("faces"), _FACES, "The faces that are drawn, as the light sees them.")
        tip = "The side of the map's square, in the mesh's units. Leave it empty to cover the whole scene."
        self.fields = {"width": NumberField(bound("width"), tip, "Fit")}
        self.sliders = {}
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(8)
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(1, 1)
        pairs = (
            ("Resolution", self.resolution, "Width", self.fields["width"]),
            ("Faces", self.faces, "Filter", self.filter),
        )
        for line, (name, control, other_name, other) in enumerate(pairs):
            grid.addWidget(label(name, "faint", control.toolTip()), line, 0)
            grid.addLayout(
                row(control, None, label(other_name, "faint", other.toolTip()), other), line, 1, 1, 2
            )
        for line, (key, (name, tip)) in enumerate(_BIASES.items(), len(pairs)):
            is_length = key != "slope_bias"
            span = (_logarithmic(bound(key)), 0, 1, 0.005) if is_length else (bound(key), 0, 5, 0.05)
            self.sliders[key] = slider(*span, tip)
            self.fields[key] = NumberField(bound(key), tip)
            for place, widget in enumerate((label(name, "faint", tip), self.sliders[key], self.fields[key])):
                grid.addWidget(widget, line, place)


def _logarithmic(length: Binding) -> Binding:
    """A length as a slider's position from 0 to 1."""
    study = length.controller.study
    span = math.log(_LONGEST / _SHORTEST)

    def position() -> float:
        return math.log1p(max(length.get(), 0) / (_SHORTEST * study.mesh.radius)) / span

    def move(to: float) -> None:
        length.set(float(f"{_SHORTEST * study.mesh.radius * math.expm1(to * span):.3g}"))

    return replace(length, watched=length.watched | Change.mesh, get=position, set=move)
