"""The environment: which map, how it is turned, and how many point lights stand in for it."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Protocol

from PySide6.QtWidgets import QMenu, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.app.study.lighting_edits import with_environment_changed
from explorer.gui.inspect.lamps_card import BOX_WIDTH
from explorer.gui.kit.bindings import Binding, check, setting, slider, spin
from explorer.gui.kit.controls import Figures, button, column, form, plain_tip, row
from explorer.gui.kit.widgets import name_on, yielding
from explorer.gui.panels.lighting_views import percent
from explorer.scene.environment import CONVERGED_LIGHTS, DEFAULT_LIGHTS, MOST_LIGHTS
from explorer.scene.generated_skies import SKY_NAMES

_TIP = "Light the scene by a bundled sky, or by a map of your own; or drop a map on the window."


class MapOpener(Protocol):
    def choose_map(self) -> None: ...

    def open_map(self, source: str | Path | None) -> None: ...


def map_choices(opener: MapOpener) -> dict[str, Callable[[], None]]:
    """The entries of a menu."""
    titles = {"clear": "Clear sky"}  # Alone, the word would read as "remove the map".
    skies = {titles.get(name, name.capitalize()): partial(opener.open_map, name) for name in SKY_NAMES}
    return {"No map": partial(opener.open_map, None), **skies, "Open a map…": opener.choose_map}


class EnvironmentCard(QWidget):
    def __init__(self, controller: Controller, opener: MapOpener) -> None:
        super().__init__()
        self._controller = controller
        self.which = yielding(button("", _TIP))
        self.which.setMenu(menu := QMenu(self.which))
        for text, act in map_choices(opener).items():
            menu.addAction(text, act)
        tip = "Turn the map clockwise, seen from above; or drag it on the sphere."
        turn = self._of_map("turn", 0.0)
        wrapped = Binding(controller, Change.lighting, lambda: math.remainder(turn.get(), 360), turn.set)
        self.turn = slider(wrapped, -180, 180, 1, tip)
        self.turn_box = spin(wrapped, -360, 360, 5, 1, tip, "°")
        tip = "The factor of the map's radiance."
        self.strength = slider(self._of_map("strength", 1.0), 0, 2, 0.01, tip)
        self.strength_box = spin(self._of_map("strength", 1.0), 0, 1e6, 0.1, 3, tip)
        self._add_lights()
        self.backdrop = check(setting(controller, "backdrop"), "Backdrop", "Show the map behind the object.")
        for box in (self.turn_box, self.strength_box, self.count_box):
            box.setFixedWidth(BOX_WIDTH)
        self._settings = QWidget()
        rows = form(
            ("Turn", row(self.turn, self.turn_box)),
            ("Strength", row(self.strength, self.strength_box)),
            ("Lights", row(self.count, self.count_box)),
        )
        self._settings.setLayout(column(rows, self.figures, row(self.dots, None, self.backdrop)))
        self.setLayout(column(self.which, self._settings, None))
        controller.watch(Change.lighting | Change.light_count_error, self._refresh)

    def _of_map(self, name: str, usual: float) -> Binding:
        study = self._controller.study

        def change(value: Any) -> None:
            study.update(**with_environment_changed(study.settings, **{name: value}))

        return Binding(
            self._controller,
            Change.lighting,
            lambda: getattr(study.settings.lighting.environment, name, usual),
            change,
        )

    def _add_lights(self) -> None:
        controller = self._controller
        study = controller.study
        count = self._of_map("light_count", DEFAULT_LIGHTS)

        def change(value: float) -> None:
            study.update(
                **with_environment_changed(study.settings, light_count=round(value)), picker_map="lights"
            )

        tip = "How many point lights stand in for the map in the image."
        doublings = Binding(
            controller, Change.lighting, lambda: math.log2(count.get()), lambda k: change(2**k)
        )
        self.count = slider(doublings, 0, math.log2(MOST_LIGHTS), 0.5, tip)
        self.count.setSingleStep(2)
        self.count_box = spin(
            Binding(controller, Change.lighting, count.get, change), 1, MOST_LIGHTS, 1, 0, tip
        )
        shown = Binding(
            controller,
            Change.picker_map,
            lambda: study.settings.picker_map == "lights",
            lambda on: study.update(picker_map="lights" if on else "none"),
        )
        self.dots = check(shown, "Lights on the sphere", "Show the point lights that stand in for the map.")
        self.figures = Figures()
        tip = f"The relative error of the map's grey image, against one from {CONVERGED_LIGHTS:,} lights."
        self.figures.add("error", "Error of the image", "estimated", tip)

    def _refresh(self) -> None:
        environment = self._controller.study.settings.lighting.environment
        self._settings.setEnabled(environment is not None)
        if environment is None:
            self.which.setText("Choose a sky or a map")
            self.which.setToolTip(_TIP)
            self.figures.clear()
            return
        source = environment.source
        name_on(self.which, source.name.capitalize() if source.name else source.label)
        self.which.setToolTip(plain_tip("\n".join([source.argument or source.label, *environment.map.notes])))
        error = self._controller.refinement.light_count_error
        self.figures.put("error", "…" if error is None else percent(error))
