"""The Inspect tab: the probe, a card for the mesh, its parts, the sun or the lighting, and the paths."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from explorer.app.controller.controller import Controller
from explorer.app.results.sun_hours import SunHours
from explorer.app.study.changes import Change
from explorer.app.study.lighting_edits import showing
from explorer.app.study.lighting_images import ShownImages
from explorer.gui.inspect.environment_card import EnvironmentCard, MapOpener
from explorer.gui.inspect.lamps_card import LampsCard
from explorer.gui.inspect.parts_card import PartsCard
from explorer.gui.inspect.path_card import PathCard
from explorer.gui.inspect.probe_card import ProbeCard
from explorer.gui.inspect.scene_card import SceneCard
from explorer.gui.inspect.sun_card import SunCard
from explorer.gui.kit.controls import Card, boxed, button, row
from explorer.gui.panels.image_panel import IMAGE_VIEWS
from explorer.gui.panels.player import Player
from explorer.scene.source import Orientation

# Each side's title and tooltip, and the shares of the width for the probe, for it and for the paths.
_SIDES = {
    "mesh": ("Mesh", "How the mesh stands, and its surface.", (8, 7, 6)),
    "parts": ("Parts", "Each named part's areas and hours of sun; hide one to see what it did.", (8, 13, 0)),
    "sun": ("Sun", "Light the scene by the sun of a place and a time, and count its hours.", (8, 9, 6)),
    "lighting": ("Lighting", "Several lamps, soft shadows, skies, harmonics and the exposure.", (7, 14, 0)),
}


_VIEWS: dict[ShownImages, str] = {"sum": "Show the sum", "harmonics": "Show harmonics"}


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
        self.hours = SunHours(controller)
        self.probe = ProbeCard(controller, self.hours)
        self.path = PathCard(controller, player)
        self.scene = SceneCard(controller, reopen)
        self.parts = PartsCard(controller, self.hours)
        self.sun = SunCard(controller, self.hours)
        self.lamps = LampsCard(controller)
        self.environment = EnvironmentCard(controller, opener)
        lighting = row(self.lamps, self.environment, gap=22)
        for place in range(2):
            lighting.setStretch(place, 1)
        self._sides: dict[str, QWidget] = {
            "mesh": self.scene,
            "parts": self.parts,
            "sun": self.sun,
            "lighting": boxed(lighting),
        }
        self.views = {
            view: button(text, IMAGE_VIEWS[view][1], partial(self._show, view), "flat")
            for view, text in _VIEWS.items()
        }
        self._view_buttons = boxed(row(*self.views.values()))
        self.buttons = {
            name: button(title, tip, partial(self._turn_to, name), "page")
            for name, (title, tip, _) in _SIDES.items()
        }
        self._cards = row(self.probe, self._middle(), self.path)
        self.setLayout(self._cards)
        controller.watch(Change.panel, self._follow)

    def _middle(self) -> Card:
        card = Card()
        card.header.insertLayout(0, row(*self.buttons.values(), gap=2))
        card.header.addWidget(self.parts.tools, 3)
        card.header.addWidget(self._view_buttons)
        for side in self._sides.values():
            card.body.addWidget(side, 1)
        card.body.setContentsMargins(10, 5, 10, 6)
        for one in self.buttons.values():
            one.setCheckable(True)
        return card

    def _turn_to(self, name: str) -> None:
        panel = "inspect" if name == "mesh" else f"inspect/{name}"
        self._controller.visit(panel, self._controller.study.settings.stage)
        self._follow()  # A second click would leave the button unchecked.

    def _show(self, view: ShownImages) -> None:
        study = self._controller.study
        study.edit(showing(study.settings, view))

    def _follow(self) -> None:
        tab, _, side = self._controller.study.settings.panel.partition("/")
        side = side if tab == "inspect" and side in _SIDES else "mesh"
        for name in sorted(_SIDES, key=side.__eq__):
            self._sides[name].setVisible(name == side)
            self.buttons[name].setChecked(name == side)
        self._controller.demand("parts", side == "parts")
        self._controller.demand("light_count_error", side == "lighting")
        self.parts.tools.setVisible(side == "parts")
        self._view_buttons.setVisible(side == "lighting")
        shares = _SIDES[side][2]
        self.path.setVisible(shares[2] > 0)
        for index, share in enumerate(shares):
            self._cards.setStretch(index, share)
