"""The Bounds tab: the constants, and beside them one of five pages."""

from __future__ import annotations

from importlib import import_module

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from explorer.gui.bounds.apart import DistanceControl
from explorer.gui.bounds.constants_card import ConstantsCard
from explorer.gui.bounds.count_page import CountPage
from explorer.gui.bounds.curve_page import CurvePage
from explorer.gui.bounds.pages import Pages
from explorer.gui.bounds.pair_page import PairPage
from explorer.gui.bounds.slack_page import SlackPage
from explorer.gui.bounds.sweep_page import SweepPage
from explorer.gui.bounds.tint import Tint
from explorer.gui.kit.controls import row
from explorer.live.live import Live
from explorer.results.comparer import Comparer
from explorer.results.known import Known
from explorer.study.changes import Change


class BoundsTab(QWidget):
    def __init__(self, live: Live) -> None:
        super().__init__()
        self._live, self._tint, self.known = live, Tint(live), Known(live)
        self.constants, self.distance = ConstantsCard(live, self.known), DistanceControl(live)
        comparer = Comparer(live)
        self.known.give_way(lambda: comparer.starting, comparer.changed)
        shared = live, self.known, comparer
        self.pair, self.curve, self.slack = PairPage(*shared), CurvePage(*shared), SlackPage(*shared)
        self.sweep, self.count = SweepPage(live, self.known), CountPage(live, self.known)
        names = "pair", "curve", "slack", "sweep", "count"
        self.pages = Pages(live, {name: getattr(self, name) for name in names})
        self._tools = {"sweep": self.sweep.tools, "count": self.count.tools}
        for tools in (self.distance, *self._tools.values()):
            self.pages.header.addWidget(tools, 4)
        cards = row(self.constants, self.pages)
        cards.setStretch(1, 1)
        self.setLayout(cards)
        live.watch(Change.panel, self._show_tools)
        self._show_tools()
        live.jobs.lane().submit(lambda _: _load_plotting())

    def run_sweep(self) -> None:
        """Open the sweep's page, and run it at `settings.sweep_step`."""
        self._live.study.update(panel="bounds/sweep")
        self.sweep.start()

    def showEvent(self, event: QShowEvent) -> None:
        self.known.want(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.known.want(False)

    def _show_tools(self) -> None:
        wanted = self._tools.get(self.pages.name, self.distance)
        for tools in (self.distance, *self._tools.values()):
            if tools is not wanted:
                tools.hide()
        wanted.show()


def _load_plotting() -> None:
    """So that the first points of a curve do not wait for it."""
    for module in ("explorer.plots.curve", "matplotlib.backends.backend_agg"):
        import_module(module)
