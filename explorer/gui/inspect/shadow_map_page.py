"""The page that simulates an engine's shadow map: its settings, its errors, and the best bias."""

from __future__ import annotations

from functools import partial

from PySide6.QtWidgets import QPushButton, QStackedWidget, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.app.study.settings import Colouring
from explorer.app.study.shadow_map_settings import SHADOW_MAP_COLOURINGS, SHADOW_MAP_PAGE
from explorer.gui.inspect.bias_panel import BiasPanel
from explorer.gui.inspect.map_error_table import MapErrorTable
from explorer.gui.inspect.shadow_map_controls import ShadowMapControls
from explorer.gui.kit.bindings import check, setting
from explorer.gui.kit.controls import Figures, Kind, button, column, number, row
from explorer.gui.kit.widgets import ElidedLabel, yielding
from explorer.gui.viewport.shadow_map import area_text, buried_text, share_texts

_VIEWS: dict[Colouring, tuple[str, str]] = {
    "shading": ("Exact", "Show the true shadow."),
    "shadow_map": ("Engine", "Show the shadow that the map gives, under the true outline."),
    "shadow_map_errors": ("Errors", "Colour the surface where the map is wrong."),
}
_FIGURES = {
    "dark": (
        "Falsely dark",
        "The area that is lit, but dark by the map: in the mesh's units, and as a share of all lit area.",
    ),
    "lit": (
        "Falsely lit",
        "The area that the map wrongly lights: in the mesh's units, and as a share of all cast shadow.",
    ),
    "buried": (
        "   of it buried",
        "The share of the falsely lit area that lies inside a solid, out of sight.",
    ),
}
_DETAILS = {
    "Best bias": "Both errors against the bias.",
    "By part": "The parts on which the map is most wrong.",
}


class ShadowMapPage(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._lent = False
        self.controls = ShadowMapControls(controller)
        self.views = {name: _page_button(*words, partial(self._view, name)) for name, words in _VIEWS.items()}
        tip = "Draw the map's grid on the surface. It shows where a texel is a few pixels wide, so zoom in."
        self.texels = check(setting(controller, "shadow_map.texels"), "Texels", tip)
        self.figures = yielding(Figures())
        for key, (name, tip) in _FIGURES.items():
            self.figures.add(key, name, "", tip)
        self.figures.show_only(("dark", "lit"))
        self.note = ElidedLabel("small")
        self.bias = BiasPanel(controller)
        self.parts = MapErrorTable(controller)
        self._details = QStackedWidget()
        self._details.addWidget(self.bias)
        self._details.addWidget(self.parts)
        self.details = [
            _page_button(*words, partial(self._turn_to, index))
            for index, words in enumerate(_DETAILS.items())
        ]
        self._lay_out()
        self._turn_to(0)
        controller.changed.connect(self._follow)
        controller.shadow_map_refinement.refined.connect(self._show_errors)
        self._follow(Change.panel | Change.frame)

    def _lay_out(self) -> None:
        views = row(*self.views.values(), None, self.texels, gap=2)
        left = column(views, self.controls, None, self.figures, gap=3)
        top = row(*self.details, self.note, gap=2)
        top.insertSpacing(len(self.details), 8)
        top.setStretchFactor(self.note, 1)
        right = column(top, self._details, gap=2)
        whole = row(left, right, gap=14)
        whole.setStretch(0, 1)
        whole.setStretch(1, 1)
        self.setLayout(whole)

    def _view(self, colouring: Colouring) -> None:
        self._controller.study.update(colouring=colouring)
        self._check_view()  # A second click would leave the button unchecked.

    def _turn_to(self, index: int) -> None:
        self._details.setCurrentIndex(index)
        for place, one in enumerate(self.details):
            one.setChecked(place == index)

    def _follow(self, names: Change) -> None:
        if Change.panel in names:
            self._controller.demand("shadow_map", self._is_open)
        if Change.visit in names:
            self._lend_colouring()
        if names & (Change.colouring | Change.panel):
            self._check_view()
        if Change.frame in names:
            self._show_errors()
        self._lent &= Change.afresh not in names

    @property
    def _is_open(self) -> bool:
        return self._controller.study.settings.panel == SHADOW_MAP_PAGE

    def _lend_colouring(self) -> None:
        """A visit shows the engine's shadow. It stays for the rest of Inspect, but not for other tabs."""
        study = self._controller.study
        is_shown = study.settings.colouring in SHADOW_MAP_COLOURINGS
        if self._is_open and not is_shown:
            study.amend("colouring", "shadow_map")
            self._lent = True
        elif self._lent and study.settings.tab != "inspect":
            self._lent = False
            if is_shown:
                study.amend("colouring", "shading")

    def _check_view(self) -> None:
        for name, one in self.views.items():
            one.setChecked(name == self._controller.study.settings.colouring)

    def _show_errors(self) -> None:
        frame = self._controller.frame
        if frame is None or frame.shadow_map is None:
            self.figures.clear()
            self.note.say("")
            return
        mapped = frame.shadow_map.map
        errors = frame.shadow_map.errors
        kind: Kind = "exact" if errors.is_exact else "estimated"
        areas = {"dark": errors.false_shadow_area, "lit": errors.false_light_area}
        for (key, area), share in zip(areas.items(), share_texts(frame.shadow_map), strict=True):
            self.figures.put(key, f"{area_text(area, errors)} units², {share}", kind)
        buried = buried_text(errors)
        self.figures.put("buried", buried, "estimated")
        self.figures.show_only(_FIGURES if buried else areas)
        texels = number(mapped.options.bias / mapped.texel, 3)
        self.note.say(f"Bias: {texels} texels, each {number(mapped.texel, 3)}")


def _page_button(text: str, tip: str, act: partial[None]) -> QPushButton:
    one = button(text, tip, act, "page")
    one.setCheckable(True)
    return one
