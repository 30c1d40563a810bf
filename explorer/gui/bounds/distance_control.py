"""The distance Δ between the two lights, and the controls that place u′."""

from __future__ import annotations

import math

import numpy as np
from PySide6.QtWidgets import QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.app.study.settings import Settings
from explorer.app.study.study import Study
from explorer.gui.kit.bindings import Binding, slider, spin
from explorer.gui.kit.controls import label, row
from explorer.scene.directions import along_arc

# Short of 2, where u′ is opposite u and their arc would be lost.
_NEAREST = 1e-4
_FARTHEST = 1.99


def distance_of(settings: Settings) -> float:
    return math.dist(settings.light, settings.other)


def move_along_arc(study: Study, distance: float) -> None:
    light = np.array(study.settings.light)
    other = np.array(study.settings.other)
    study.update(other=along_arc(light, other, min(max(distance, _NEAREST), _FARTHEST)))


class DistanceControl(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        study = controller.study
        tip = "The distance ‖u − u′‖; changing it moves u′ along its arc from u."
        plain = Binding(
            controller,
            Change.light | Change.other,
            lambda: distance_of(study.settings),
            lambda new: move_along_arc(study, new),
        )
        logarithm = Binding(
            controller,
            Change.light | Change.other,
            lambda: math.log10(max(plain.get(), _NEAREST)),
            lambda new: plain.set(10**new),
        )
        self.slider = slider(logarithm, math.log10(_NEAREST), math.log10(_FARTHEST), 0.01, tip)
        self.slider.setMinimumWidth(40)
        self.box = spin(plain, _NEAREST, _FARTHEST, 0.01, 4, tip)
        self.box.setMinimumWidth(80)
        self.box.setStepType(self.box.StepType.AdaptiveDecimalStepType)
        self.setLayout(row(label("Distance Δ", "faint", tip), self.slider, self.box))
