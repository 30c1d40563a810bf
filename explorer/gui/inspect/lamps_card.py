"""The lamps: which one is selected, and its strength, size and colour."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import QColorDialog, QComboBox, QMenu, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.app.study.lighting_edits import can_remove_lamp, with_lamp_changed, with_new_lamp, without_lamp
from explorer.app.study.settings import MOST_STOPS
from explorer.gui.kit.bindings import Binding, setting, slider, spin
from explorer.gui.kit.controls import button, column, form, row, tabbable
from explorer.gui.kit.widgets import ElidedLabel, yielding
from explorer.scene.lighting import LARGEST_SIZE, hex_from_colour

BOX_WIDTH = 78
"""Of the number beside a slider."""
_COLOURS = {
    "White": "ffffff",
    "Warm": "ffd2a0",
    "Orange": "ff9640",
    "Cool": "b4d2ff",
    "Red": "ff0000",
    "Green": "00ff00",
    "Blue": "0000ff",
}
_BURNT_SHARE = 0.1


class LampsCard(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        study = controller.study
        self.which = yielding(tabbable(QComboBox(), "The selected lamp; or click it on the sphere (N)."))
        self.which.setMaxVisibleItems(16)
        self.which.currentIndexChanged.connect(lambda index: study.update(selected=index))
        tip = "Add a lamp; or Ctrl+click on the sphere (Ctrl+L)."
        self.add = button("Add", tip, lambda: study.edit(with_new_lamp(study.settings)))
        self.remove = button("Remove", "Remove this lamp.", lambda: study.edit(without_lamp(study.settings)))
        self._add_numbers()
        self._add_colour()
        self.note = ElidedLabel()
        heading = row(self.which, self.add, self.remove)
        heading.setStretch(0, 1)
        rows = form(
            ("Strength", row(self.strength, self.strength_box)),
            ("Size", row(self.diameter, self.diameter_box)),
            ("Colour", self.colour),
            ("Exposure", row(self.exposure, self.exposure_box)),
        )
        self.setLayout(column(heading, rows, self.note, None))
        controller.watch(Change.lighting | Change.light | Change.selected, self._refresh)
        controller.watch(Change.frame | Change.images | Change.exposure, self._remark)

    def _of_lamp(self, name: str) -> Binding:
        study = self._controller.study
        return Binding(
            self._controller,
            Change.lighting | Change.selected,
            lambda: getattr(study.settings.lamp, name),
            partial(self._change, name),
        )

    def _change(self, name: str, value: Any) -> None:
        study = self._controller.study
        study.update(**with_lamp_changed(study.settings, **{name: value}))

    def _add_numbers(self) -> None:
        tip = "The factor of this lamp's image in the sum."
        self.strength = slider(self._of_lamp("strength"), 0, 2, 0.01, tip)
        self.strength_box = spin(self._of_lamp("strength"), 0, 1e6, 0.1, 3, tip)
        tip = "The lamp's angular diameter, which softens its shadows; the sun's is 0.53°."
        self.diameter = slider(self._of_lamp("size"), 0, 60, 0.5, tip)
        self.diameter_box = spin(self._of_lamp("size"), 0, LARGEST_SIZE, 1, 2, tip, "°")
        tip = "In stops: each doubles the brightness of all that is shown, and changes no figure."
        exposure = setting(self._controller, "exposure")
        self.exposure = slider(exposure, -4, 4, 0.1, tip)
        self.exposure_box = spin(exposure, -MOST_STOPS, MOST_STOPS, 0.5, 1, tip)
        for box in (self.strength_box, self.diameter_box, self.exposure_box):
            box.setFixedWidth(BOX_WIDTH)

    def _add_colour(self) -> None:
        self.colour = button("", "The lamp's colour; a grey image takes its luminance.")
        self.colour.setMenu(menu := QMenu(self.colour))
        for name, digits in _COLOURS.items():
            menu.addAction(_swatch(digits), name, partial(self._change, "colour", digits))
        menu.addSeparator()
        menu.addAction("Another…", self._choose_colour)

    def _choose_colour(self) -> None:
        dialog = QColorDialog(
            QColor(f"#{hex_from_colour(self._controller.study.settings.lamp.colour)}"), self
        )
        dialog.setWindowTitle("The lamp's colour")
        dialog.colorSelected.connect(lambda colour: self._change("colour", colour.name()))
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _refresh(self) -> None:
        settings = self._controller.study.settings
        count = len(settings.lighting.lamps)
        names = [f"Lamp {index + 1} of {count}" for index in range(count)] or ["No lamp"]
        with QSignalBlocker(self.which):
            if self.which.itemText(0) != names[0]:
                self.which.clear()
                self.which.addItems(names)
            self.which.setCurrentIndex(settings.selected)
        for part in (
            self.which,
            self.strength,
            self.strength_box,
            self.diameter,
            self.diameter_box,
            self.colour,
        ):
            part.setEnabled(count > 0)
        self.remove.setEnabled(can_remove_lamp(settings))
        digits = hex_from_colour(settings.lamp.colour)
        name = next((name for name in _COLOURS if _COLOURS[name] == digits), f"#{digits}")
        if name != self.colour.text():
            self.colour.setText(name)
            self.colour.setIcon(_swatch(digits))
        self._remark()

    def _remark(self) -> None:
        settings = self._controller.study.settings
        if settings.has_one_plain_lamp:
            self.note.say("Ctrl+click on the sphere adds a lamp.")
        elif self._is_overexposed():
            self.note.say("The picture is burnt out: lower the exposure.")
        else:
            self.note.say(f"The casting edges χ[u] follow {settings.light_name}.")

    def _is_overexposed(self) -> bool:
        """Light adds up, and the exposure never follows it by itself."""
        if (images := self._controller.images) is None:
            return False
        settings = self._controller.study.settings
        values = images.image[::4, ::4]
        white = settings.scene.camera.white / settings.display_gain
        return bool(np.count_nonzero(values > white) > _BURNT_SHARE * np.count_nonzero(values))


def _swatch(digits: str) -> QIcon:
    picture = QPixmap(12, 12)
    picture.fill(QColor(f"#{digits}"))
    return QIcon(picture)
