"""The Inspect tab: the probe, and beside it one of several pages about the object or its light."""

from collections.abc import Callable
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

from PySide6.QtWidgets import QWidget

from explorer.app.controller.controller import Controller
from explorer.app.results.fault_finder import FaultFinder
from explorer.app.results.sun_hours import SunHours
from explorer.app.study.changes import Change
from explorer.app.study.lighting_edits import showing
from explorer.app.study.lighting_images import ShownImages
from explorer.gui.inspect.environment_card import EnvironmentCard, MapOpener
from explorer.gui.inspect.faults_card import FaultsCard
from explorer.gui.inspect.lamps_card import LampsCard
from explorer.gui.inspect.materials_card import MaterialsCard
from explorer.gui.inspect.parts_card import PartsCard
from explorer.gui.inspect.path_card import PathCard
from explorer.gui.inspect.probe_card import ProbeCard
from explorer.gui.inspect.scene_card import SceneCard
from explorer.gui.inspect.shadow_map_page import ShadowMapPage
from explorer.gui.inspect.sun_card import SunCard
from explorer.gui.kit.controls import GAP, Card, boxed, button, column, label, row
from explorer.gui.panels.colour_key import KeyList
from explorer.gui.panels.image_panel import IMAGE_VIEWS
from explorer.gui.panels.player import Player
from explorer.scene.source import Orientation


class InspectPage(NamedTuple):
    group: str
    title: str
    tip: str
    make: Callable[[Controller], QWidget] | None = None
    """For a page that needs only the controller. It is made when it is first opened."""
    paths: bool = False
    """Whether the card that plays the light stands beside it."""


PAGES = {
    "mesh": InspectPage("Object", "Mesh", "How the mesh stands, and its surface.", paths=True),
    "parts": InspectPage(
        "Object", "Parts", "Each named part's areas and hours of sun; hide one to see what it did."
    ),
    "materials": InspectPage(
        "Object", "Materials", "Alpha cut-outs, glass, and textures that were not found.", MaterialsCard
    ),
    "faults": InspectPage("Object", "Faults", "What is wrong with the file's mesh, and where."),
    "lighting": InspectPage(
        "Light", "Lighting", "Several lamps, soft shadows, skies, harmonics and the exposure."
    ),
    "sun": InspectPage(
        "Light", "Sun", "Light the scene by the sun of a place and a time, and count its hours.", paths=True
    ),
    "shadow-map": InspectPage(
        "Light",
        "Shadow map",
        "Simulate a game engine's shadow map, and see where it is wrong.",
        ShadowMapPage,
    ),
}
"""By the name that follows "inspect/" in `Settings.panel`."""
_VIEWS: dict[ShownImages, str] = {"sum": "Show the sum", "harmonics": "Show harmonics"}
_SHARES = (35, 65, 28)
"""Of the width: for the probe, for the page, and out of the page's for the paths."""


class InspectTab(QWidget):
    def __init__(
        self,
        controller: Controller,
        player: Player,
        reopen: Callable[[Orientation, bool], None],
        opener: MapOpener,
    ) -> None:
        super().__init__()
        self._controller = controller
        self._player = player
        self.hours = SunHours(controller)
        self.probe = ProbeCard(controller, self.hours)
        self.key = KeyList(controller)
        self.path = PathCard(controller, player)
        self.scene = SceneCard(controller, reopen)
        self.parts = PartsCard(controller, self.hours)
        self.finder = FaultFinder(controller)
        self.faults = FaultsCard(controller, self.finder, reopen)
        self.sun = SunCard(controller, self.hours)
        self.lamps = LampsCard(controller)
        self.environment = EnvironmentCard(controller, opener)
        lighting = row(self.lamps, self.environment, gap=22)
        for place in range(2):
            lighting.setStretch(place, 1)
        self._pages: dict[str, QWidget] = {
            "mesh": self.scene,
            "parts": self.parts,
            "faults": self.faults,
            "sun": self.sun,
            "lighting": boxed(lighting),
        }
        self.views = {
            view: button(text, IMAGE_VIEWS[view][1], partial(self._show, view), "flat")
            for view, text in _VIEWS.items()
        }
        self._view_buttons = boxed(row(*self.views.values()))
        self.buttons = {
            name: button(page.title, page.tip, partial(self._turn_to, name), "page")
            for name, page in PAGES.items()
        }
        tip = "Move the light around the object, or stop it (Space)."
        self.first_action = button("Play the light", tip, player.toggle, "primary")
        self._lay_out()
        player.changed.connect(self._name_action)
        controller.watch(Change.panel, self._follow)
        controller.watch(Change.probe, lambda: self.key.setVisible(controller.study.settings.probe is None))

    def page(self, name: str) -> Any:
        if name not in self._pages and (make := PAGES[name].make):
            self._pages[name] = make(self._controller)
            self._pages[name].hide()
            self._card.body.addWidget(self._pages[name], 1)
        return self._pages[name]

    def _lay_out(self) -> None:
        top = row(gap=2)
        top.addSpacing(10)
        for group, names in groupby(PAGES, lambda name: PAGES[name].group):
            top.addWidget(label(f"{group}:", "title"))
            top.addSpacing(4)
            for name in names:
                self.buttons[name].setCheckable(True)
                top.addWidget(self.buttons[name])
            top.addSpacing(22)
        top.addStretch(1)
        top.addWidget(self.parts.tools, 3)
        top.addWidget(self._view_buttons)
        self._card = Card()
        self._card.body.removeItem(self._card.header)
        for page in self._pages.values():
            self._card.body.addWidget(page, 1)
        self.probe_column = column(self.probe, self.key, gap=GAP)
        self._cards = row(self.probe_column, self._card, self.path)
        whole = column(top, self._cards, gap=5)
        whole.setStretch(1, 1)
        self.setLayout(whole)

    def _turn_to(self, name: str) -> None:
        panel = "inspect" if name == "mesh" else f"inspect/{name}"
        self._controller.visit(panel, self._controller.study.settings.stage)
        self._follow()  # A second click would leave the button unchecked.

    def _show(self, view: ShownImages) -> None:
        study = self._controller.study
        study.edit(showing(study.settings, view))

    def _name_action(self) -> None:
        self.first_action.setText("Stop the light" if self._player.playing else "Play the light")

    def _follow(self) -> None:
        tab, _, shown = self._controller.study.settings.panel.partition("/")
        shown = shown if tab == "inspect" and shown in PAGES else "mesh"
        self.page(shown)
        for name in sorted(self._pages, key=shown.__eq__):
            self._pages[name].setVisible(name == shown)
        for name, one in self.buttons.items():
            one.setChecked(name == shown)
        self._controller.demand("parts", shown == "parts")
        self._controller.demand("light_count_error", shown == "lighting")
        self.parts.tools.setVisible(shown == "parts")
        self._view_buttons.setVisible(shown == "lighting")
        probe, page, paths = _SHARES
        paths *= PAGES[shown].paths
        self.path.setVisible(paths > 0)
        for index, share in enumerate((probe, page - paths, paths)):
            self._cards.setStretch(index, share)
