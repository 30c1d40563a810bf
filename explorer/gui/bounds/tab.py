"""The Bounds tab: the constants, and beside them one of five pages."""

from __future__ import annotations

from importlib import import_module

from explorer.app.controller.controller import Controller
from explorer.app.results.constants_provider import ConstantsProvider
from explorer.app.results.pair_controller import PairController
from explorer.gui.bounds.constants_card import ConstantsCard
from explorer.gui.bounds.count_page import CountPage
from explorer.gui.bounds.curve_page import CurvePage
from explorer.gui.bounds.difference_colouring import DifferenceColouring
from explorer.gui.bounds.distance_control import DistanceControl
from explorer.gui.bounds.pair_page import PairPage
from explorer.gui.bounds.slack_page import SlackPage
from explorer.gui.bounds.sweep_page import SweepPage
from explorer.gui.kit.controls import button, restyle, row
from explorer.gui.kit.paged_tab import PagedTab


class BoundsTab(PagedTab):
    def __init__(self, controller: Controller) -> None:
        super().__init__(controller, "bounds")
        self._tint = DifferenceColouring(controller)
        self.constants_provider = ConstantsProvider(controller)
        pair_controller = PairController(controller)
        self.constants = ConstantsCard(controller, self.constants_provider)
        self.distance = DistanceControl(controller)
        self.constants_provider.give_way(lambda: pair_controller.starting, pair_controller.changed)
        self.pair = self.add("pair", PairPage(controller, self.constants_provider, pair_controller))
        self.curve = self.add("curve", CurvePage(controller, self.constants_provider, pair_controller))
        self.slack = self.add("slack", SlackPage(controller, self.constants_provider, pair_controller))
        self.sweep = self.add("sweep", SweepPage(controller, self.constants_provider))
        self.count = self.add("count", CountPage(controller, self.constants_provider))
        self.pair.tools = self.distance
        self.curve.tools = self.pair.tools
        self.slack.tools = self.pair.tools
        tip = "Measure the change for every distance between the two lights, and plot it under its bound."
        self.first_action = button("Plot the change", tip, self._plot_change, "primary")
        self.arrange(row(None), self.constants)
        controller.jobs.worker().submit(lambda _: _load_plotting())

    def run_sweep(self) -> None:
        """Open the sweep's page, and run it at `settings.sweep_step`."""
        self.study.update(panel="bounds/sweep")
        self.sweep.start()

    def run_counts(self) -> None:
        """Open the page of counts, and certify cones for it."""
        self.study.update(panel="bounds/count")
        self.count.count()

    def set_open(self, is_open: bool) -> None:
        self.constants_provider.want(is_open)
        super().set_open(is_open)
        if self.first_action is not None:
            restyle(self.first_action, role="primary" if self.current is self.pair else "")

    def _plot_change(self) -> None:
        self.go_to("curve")


def _load_plotting() -> None:
    """So that the first points of a curve do not wait for it."""
    for module in ("explorer.plots.curve", "matplotlib.backends.backend_agg"):
        import_module(module)
