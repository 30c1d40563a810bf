"""Where the slack is: each operator against its own bound, and the factor that each one costs."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from explorer.app.controller.controller import Controller
from explorer.app.results.constants_provider import ConstantsProvider
from explorer.app.results.pair_controller import PairController, PairDifference
from explorer.app.study.changes import Change
from explorer.base.progress import Progress
from explorer.gui.bounds.page import WAITING, BoundsPage
from explorer.gui.bounds.verdict import exception_in
from explorer.gui.kit.chart_view import Marker
from explorer.gui.kit.controls import Figures, column, label, number
from explorer.gui.kit.task_bar import TaskBar
from explorer.plots.palette import OTHER_BLUE

if TYPE_CHECKING:
    from explorer.bounds.slack import Slack
    from explorer.rendering.renderer import Renderer

# Each factor's name, its tooltip, and what it means when it is the largest.
_FACTORS = {
    "direct": (
        "Direct light D",
        "Theorem 5.3's bound over the measured difference on the surface.",
        "Theorem 5.3, which allows for the longest edges casting the longest shadows",
    ),
    "transport": (
        "Bounces T",
        "What Lemma 5.4's bound adds to 1/(1 − ‖T‖).",
        "Lemma 5.4, which treats every point as the most hidden one",
    ),
    "projection": (
        "Camera P",
        "Lemma 5.5's bound over the measured ‖P‖.",
        "Lemma 5.5, which puts every point at the least depth",
    ),
    "chain": (
        "Chaining them",
        "What is lost by multiplying the norms, as if each step met its worst case.",
        "chaining the norms, as if the camera saw all of the difference at its best",
    ),
    "total": ("In all", "Theorem 5.6's bound over the measured difference: the product of the four.", ""),
}


class SlackPage(BoundsPage):
    title = "Slack"
    tip = "Which step of the proof makes the bound loose."
    what = "where the bound is loose"

    def __init__(
        self, controller: Controller, constants_provider: ConstantsProvider, pair_controller: PairController
    ) -> None:
        super().__init__(controller, constants_provider, Change.frame | Change.light | Change.other)
        self._pair_controller = pair_controller
        self._projection = self.task("Measuring the camera's norm ‖P‖", False)
        self._arc = self.task("", False)
        self._transport = self.task("Measuring the bounces' norm ‖T‖")
        self.slack: Slack | None = None
        self.plot = self.new_plot("Each dot is a measurement as a share of its bound; the bar is the slack.")
        self.figures = Figures()
        self.progress = TaskBar(self._transport)
        for key, (name, tip, _) in _FACTORS.items():
            self.figures.add(key, name, "estimated", tip)
        side = column(None, label("The bound is too large by", "title"), self.figures, None)
        self.fill(self.plot, side, self.progress)
        pair_controller.changed.connect(self.react)

    def refresh(self) -> None:
        found = self._pair_controller.newest()
        self._measure(self.controller.renderer, found)
        self.figures.setFixedWidth(
            self.note.fontMetrics().horizontalAdvance("Chaining them × 0,000,000 estimated")
        )
        slack = self._assemble(found) if found else None
        self.slack = slack
        self.figures.setEnabled(not self._pair_controller.lagging)
        if found is None or slack is None:
            self.figures.clear()
            self.plot.clear(self._excuse(found))
            self.say("")
            return
        for key, factor in slack.factors.items():
            self.figures.put(key, factor and _times(factor))
        self.figures.put(
            "transport",
            self.figures.text("transport") if slack.bounces else "off",
            "estimated" if slack.bounces else "",
        )
        self._draw(slack)
        self.say(*(("", "") if self._pair_controller.lagging else self._remark(found, slack)))

    def _measure(self, renderer: Renderer | None, found: PairDifference | None) -> None:
        self._projection.aim(renderer)
        self._transport.aim(self.controller.study.mesh)
        self._arc.aim(found)
        if renderer is None or found is None:
            return
        self._projection.run(lambda _: _projection(renderer))
        self._transport.run(lambda progress: _transport(renderer, progress))
        if self._pair_controller.current and not self.controller.moving:
            self._arc.run(lambda progress: _mean_length(found, progress))

    def _assemble(self, found: PairDifference) -> Slack | None:
        if (constants := self.constants_provider.constants) is None or not self._projection.done:
            return None
        from explorer.bounds.slack import slack_of

        measured = self._projection.result, self._transport.result, self._arc.result
        return slack_of(found.renderer, constants, found.reading, *measured)

    def _excuse(self, found: PairDifference | None) -> str:
        if found is None:
            return "Measuring…" if self.controller.renderer else self.without_image()
        if not self._projection.done:
            return "Measuring the camera's norm ‖P‖…"
        direct = number(found.reading.direct.measured)
        projection = number(self._projection.result)
        return f"The surface changes by {direct}, and the camera's norm ‖P‖ = {projection}.\n{WAITING}"

    def _draw(self, slack: Slack) -> None:
        """During a drag, rings follow the pair over the faded chart."""
        rows = len(self.plot.figure.axes[0].get_yticks()) if self.plot.figure else 0
        rested = self._pair_controller.current and (self._arc.done or not self.controller.moving)
        if rested or (self.controller.moving and rows != len(slack.comparisons)):
            self.plot.plot("slack.slack_chart", slack)
            self.plot.show_markers(())
            return
        self.plot.outdate()
        ratios = [] if self._pair_controller.lagging else [part.ratio for part in slack.comparisons]
        self.plot.show_markers([Marker("slack", x, y, OTHER_BLUE) for y, x in enumerate(ratios) if x])

    def _remark(self, found: PairDifference, slack: Slack) -> tuple[str, str]:
        if broken := [part.source for part in slack.comparisons if part.violated]:
            return (
                f"A measurement is above the {slack.constants.status} bound of {' and '.join(broken)}.",
                "bad",
            )
        if exception := exception_in(found, slack.constants):
            return exception
        if slack.transport is None:
            return self._transport.problem or (
                "Measuring was stopped." if self._transport.stopped else "Measuring the bounces' norm ‖T‖…"
            ), ""
        factors = {key: factor for key, factor in slack.factors.items() if factor and key != "total"}
        if "chain" not in factors:
            return "The image does not change between these lights.", ""
        return f"Most is lost in {_FACTORS[max(factors, key=factors.__getitem__)][2]}.", ""


def _times(factor: float) -> str:
    return f"× {factor:,.0f}" if 999 <= factor < 1e7 else f"× {number(factor, 3)}"


def _projection(renderer: Renderer) -> float:
    from explorer.bounds.slack import projection_norm

    return projection_norm(renderer)


def _transport(renderer: Renderer, progress: Progress) -> float:
    from explorer.bounds.slack import transport_norm

    return transport_norm(renderer, progress)


def _mean_length(found: PairDifference, progress: Progress) -> float:
    from explorer.bounds.slack import mean_length

    return mean_length(found.renderer.mesh, np.array(found.main.light), np.array(found.other.light), progress)
