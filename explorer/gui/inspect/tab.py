"""The Inspect tab."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from explorer.gui.inspect.path_card import PathCard
from explorer.gui.inspect.probe_card import ProbeCard
from explorer.gui.inspect.scene_card import SceneCard
from explorer.gui.kit.controls import row
from explorer.gui.panels.player import Player
from explorer.live.live import Live
from explorer.mesh.load import Orientation


class InspectTab(QWidget):
    def __init__(self, live: Live, player: Player, orient: Callable[[Orientation], None]) -> None:
        super().__init__()
        self.probe, self.scene, self.path = ProbeCard(live), SceneCard(live, orient), PathCard(live, player)
        cards = row(self.probe, self.scene, self.path)
        for index, share in enumerate((8, 6, 7)):
            cards.setStretch(index, share)
        self.setLayout(cards)
