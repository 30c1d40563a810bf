"""How many images Lemma 3.3 and Theorem 5.6 demand, and how many a certified cone takes."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING

from explorer.app.controller.controller import Controller
from explorer.app.results.certified_counts import CertifiedCounts, CountPoint, Curves, LemmaInputs, point_for
from explorer.app.results.constants_provider import ConstantsProvider
from explorer.app.study.changes import Change
from explorer.base.progress import Progress
from explorer.cones.interval import PROOFS_REST_ON, rounded_up
from explorer.gui.bounds.page import WAITING, BoundsPage, sentence
from explorer.gui.kit.bindings import setting, spin
from explorer.gui.kit.chart_view import Marker
from explorer.gui.kit.controls import Figures, boxed, button, column, label, number, restyle, row
from explorer.gui.kit.task_bar import TaskBar
from explorer.gui.kit.widgets import job_button
from explorer.plots.palette import OTHER_BLUE

if TYPE_CHECKING:
    from explorer.bounds.counts import LemmaCounts
    from explorer.rendering.renderer import Renderer

_LEAST = 0.001
_MOST = 0.99
_YEAR = 365.25 * 24 * 3600
_UNITS = ((_YEAR, "years"), (24 * 3600, "days"), (3600, "hours"), (60, "min"), (1, "s"))
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_NO_AMBIENT = "The lemma needs ambient light. Raise the ambient level α."


class CountPage(BoundsPage):
    title = "How many"
    tip = "The number of images that the theorems demand, and the number that a proof of δ takes."
    what = "how many images a guarantee takes"

    def __init__(self, controller: Controller, constants_provider: ConstantsProvider) -> None:
        super().__init__(
            controller,
            constants_provider,
            Change.ambient | Change.epsilon | Change.results | Change.cone_options,
        )
        self.counts = CertifiedCounts(controller)
        self._lemma = self.task("Finding the spread η⋆")
        self.counts.changed.connect(self.react)
        self.compared: tuple[CountPoint, float] | None = None
        """The certified cone that is shown, and the lemma's count for its δ and α."""
        self._task = self.task("Finding the spread η⋆")
        self._sliding = False
        """Whether the present drag changes η⋆, as one of α does and one of the light does not."""
        self.demand: LemmaCounts | None = None
        self.plot = self.new_plot("Click or drag to choose the error ε.", drags=True)
        self.plot.clicked.connect(self._choose)
        self.headline = label(role="headline")
        self.figures = Figures()
        self.progress = TaskBar(self._task)
        add = self.figures.add
        add(
            "count",
            "Images",
            "estimated",
            "The lights of a hexagonal covering of the sphere at that spacing.",
        )
        add(
            "radius",
            "Lights' distance Δ",
            "estimated",
            "No direction may be farther than this from one of the lights.",
        )
        add(
            "eta",
            "Spread η⋆",
            "estimated",
            "The distance from the origin to the hull of the normalised images.",
        )
        add("time", "At 1000 a second", "estimated", "How long it would take to render them.")
        self._add_tools()
        self._add_certified()
        self.fill(self.plot, column(None, self.headline, self.figures, self.certified, None), self.progress)

    def count(self) -> None:
        self.lemma_alone.setChecked(False)
        self.counts.count()

    def _add_certified(self) -> None:
        self.certified = Figures()
        add = self.certified.add
        add(
            "ambient",
            "Ambient level α",
            "exact",
            "Of the curves, the one that is nearest to the α that is set.",
        )
        add("delta", "Whole error δ", "certified", f"Proved for every lighting. {PROOFS_REST_ON}")
        add("images", "Our images", "exact", "Lights were added where the proof failed, until it held.")
        add("count", "Lemma 3.3's", "estimated", "What the lemma demands for the same δ, α and camera.")
        tip = "Build certified cones for α = 0.1, 0.3 and 1, and plot their sizes; it takes a minute or two."
        self.run = job_button(self.counts.worker, "Count with proofs", tip, self.count, "link")
        tip = "Plot only the lemma's demand, down to a smaller ε."
        self.lemma_alone = button("Lemma alone", tip, self.react, "page")
        self.lemma_alone.setCheckable(True)
        self.card.add_tools(self.lemma_alone, self.run)

    def _add_tools(self) -> None:
        tip = "The error that the cone may have."
        self.epsilon = spin(setting(self.controller, "epsilon"), _LEAST, _MOST, 0.01, 4, tip)
        self.epsilon.setStepType(self.epsilon.StepType.AdaptiveDecimalStepType)
        level = "How much light comes evenly from all directions."
        self.ambient = spin(setting(self.controller, "ambient"), 0, 100, 0.05, 2, level)
        names = label("Ambient level α", "faint", level), label("Error ε", "faint", tip)
        self.tools = boxed(row(None, names[0], self.ambient, names[1], self.epsilon))

    def refresh(self) -> None:
        curves = self.counts.curves
        self.compared = None
        self.lemma_alone.setVisible(bool(curves))
        proven = bool(curves) and not self.lemma_alone.isChecked()
        widest = "At 1000 a second 0.0e00 years estimated"
        for figures, shown in ((self.figures, not proven), (self.certified, proven)):
            figures.setFixedWidth(self.note.fontMetrics().horizontalAdvance(widest) + 8)
            figures.setVisible(shown)
            figures.clear()
        self._compare(curves) if proven else self._refresh_lemma()

    def _compare(self, curves: Curves) -> None:
        request = self.counts.request
        settings = self.study.settings
        put = self.certified.put
        self._lemma.aim(request)
        self._lemma.run(partial(LemmaInputs.of, request))
        demands = (
            self._lemma.result.demands(self.constants_provider.peak, self.controller.visibility)
            if self._lemma.done
            else {}
        )
        point = point_for(curves, settings.lighting.ambient, settings.epsilon)
        count = demands[point.ambient].count(point.delta) if point.ambient in demands else None
        self.compared = None if count is None else (point, count)
        put("ambient", point.ambient)
        put("delta", f"≤ {rounded_up(point.delta)}")
        put("images", f"{point.images:,}")
        put("count", "…" if count is None else number(count, 3))
        instead = f", not {_roughly(count)}" if count and count < math.inf else ""
        self._head(f"{point.images:,} images{instead}")
        self.plot.plot("certified.certified_chart", curves, demands)
        marks = (point.images, count) if instead else (point.images,)
        self.plot.show_markers(
            [Marker("certified", point.delta, mark, self.controller.appearance.palette.ink) for mark in marks]
        )
        more = "More are being certified. " * self.counts.worker.active
        self.say(
            f"{more}Each dot is a cone of {request.size[0]}×{request.size[1]} images, "
            "proved for every lighting."
        )

    def _refresh_lemma(self) -> None:
        renderer = self.controller.renderer
        settings = self.controller.study.settings
        old = self._task.question
        self._task.aim((renderer, settings.lighting.ambient))
        self._sliding = self.controller.moving and (self._sliding or old not in (None, self._task.question))
        if renderer and settings.lighting.ambient and not self._sliding:
            self._task.run(lambda progress: _spread(renderer, settings.lighting.ambient, progress))
        self.figures.put("eta", self._task.result[0] if self._task.done else None)
        self.plot.show_markers(())
        self.demand = self._demand()
        if not settings.lighting.ambient:
            self._refuse(_NO_AMBIENT)
        elif self.demand is None:
            self._wait(old is not None and old[0] is renderer)
        elif self.demand.obstacle:
            self._refuse(sentence(self.demand.obstacle))
        else:
            self._count(self.demand, settings.epsilon)

    def _demand(self) -> LemmaCounts | None:
        if (constants := self.constants_provider.constants) is None or not self._task.done:
            return None
        from explorer.bounds.counts import LemmaCounts

        renderer, ambient = self._task.question
        return LemmaCounts(constants, renderer.bounces != 0, ambient, *self._task.result)

    def _refuse(self, reason: str) -> None:
        self._head("No finite guarantee", "warn")
        self.plot.clear(f"No finite guarantee.\n{reason}")
        self.say("")

    def _wait(self, same_optics: bool) -> None:
        task = self._task
        if self.controller.renderer is None:
            text = self.without_image()
        else:
            text = task.problem or (
                "Stopped." if task.stopped else WAITING if task.done else "Finding the spread η⋆…"
            )
        self._head("")
        fades = same_optics and self.plot.figure is not None
        self.plot.outdate() if fades else self.plot.clear(text)
        self.say(text if fades else "")

    def _count(self, demand: LemmaCounts, epsilon: float) -> None:
        count = demand.count(epsilon)
        more = "" if demand.constants.final else "…"
        self._head(f"About {_roughly(count)} images" if count < math.inf else "Too many to count")
        self.figures.put("count", number(count) + more)
        self.figures.put("radius", number(demand.covering_radius(epsilon), 3) + more)
        self.figures.put("time", _duration(count / 1000))
        self.plot.show_markers([Marker("count", epsilon, count, OTHER_BLUE)])
        if not self.controller.moving or self.plot.chart is None:
            self.plot.plot("counts.count_chart", demand, epsilon)
        law = "is linear in" if demand.constants.convex else "goes as the root of"
        times = 4 if demand.constants.convex else 16
        paper = "The paper has 10²⁵ at error 0.01, ambient 1."
        last = "Our own counts are being proved…" if self.counts.worker.active else paper
        self.say(f"Half the error takes {times} times the images: the bound {law} distance. {last}")

    def _head(self, text: str, tone: str = "") -> None:
        self.headline.setText(text)
        restyle(self.headline, tone=tone)

    def _choose(self, _: str, x: float, y: float) -> None:
        self.controller.study.update(epsilon=min(max(float(f"{x:.2g}"), _LEAST), _MOST))


def _roughly(count: float) -> str:
    digits, power = f"{count:.1e}".split("e")
    return f"{count:,.0f}" if count < 1e6 else f"{digits} × 10{str(int(power)).translate(_RAISED)}"


def _duration(seconds: float) -> str:
    size, name = next((unit for unit in _UNITS if seconds >= 2 * unit[0]), _UNITS[-1])
    return f"{number(seconds / size, 2)} {name}"


def _spread(renderer: Renderer, ambient: float, progress: Progress) -> tuple[float, float]:
    from explorer.bounds.counts import measure_spread

    return measure_spread(renderer, ambient, progress)
