"""The sweep behind the paper's Table 1. It is slow, so it runs when asked, and then goes on while hidden."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtWidgets import QWidget

from explorer.app.controller.controller import OPTICS, Controller
from explorer.app.controller.task import Task
from explorer.app.results.constants_provider import ConstantsProvider
from explorer.app.results.searches import SWEEP
from explorer.app.study.changes import Change
from explorer.app.study.sky_maps import SkyMap
from explorer.app.study.stored_results import StampedResult
from explorer.base.progress import Progress
from explorer.gui.bounds.page import WAITING, BoundsPage, sentence
from explorer.gui.kit.bindings import Binding, check, choice, setting
from explorer.gui.kit.chart_view import Marker
from explorer.gui.kit.controls import button, label, number, row
from explorer.gui.kit.task_bar import TaskBar
from explorer.plots.palette import OTHER_BLUE

if TYPE_CHECKING:
    from explorer.bounds.constants import Constants
    from explorer.bounds.sweep import Pair, Sweep
    from explorer.rendering.renderer import Renderer

_STEPS = {float(step): f"{step}°" for step in (30, 20, 15, 10, 5, 2, 1)}
_INVITATION = (
    "Press Run to test Theorem 5.6 on every pair of neighbouring lights on a grid, as in the paper's "
    "Table 1.\nThe largest ratio of measured to bound is r."
)


class SweepPage(BoundsPage):
    title = "Sweep"
    tip = "The bound against every pair on a grid of lights."
    what = "the bound on a grid of lights"

    def __init__(self, controller: Controller, constants_provider: ConstantsProvider) -> None:
        super().__init__(controller, constants_provider, Change.light | Change.other)
        self._task = Task(controller, "Sweeping")
        self._asked = False
        self.sweep: Sweep | None = None
        """The study's, while that is of this mesh and this camera."""
        self._chosen: Pair | None = None
        self.plot = self.new_plot("Click a dot or the map to move the lights to that pair.")
        self.plot.clicked.connect(self._choose)
        self.progress = TaskBar(self._task, resumes=False)
        self.worst = button(
            "Worst pair", "Move the lights to the pair that comes nearest to its bound.", self._go, "link"
        )
        self._add_tools()
        self.fill(self.plot, None, self.worst, self.on_picker, self.progress)
        self._task.changed.connect(self._take)
        self._stamp = ""
        controller.watch(OPTICS, self._follow_optics)
        controller.watch(Change.results, self._follow_results)
        self._follow_optics()

    def _add_tools(self) -> None:
        controller = self.controller
        study = self.controller.study
        tip = "The angle between neighbouring lights of the grid."
        self.step = choice(setting(controller, "sweep_step"), _STEPS, tip, lambda step: f"{step:g}°")
        self.run = button("Run", "Measure every pair of neighbouring lights.", self.start, "primary")
        shown = Binding(
            controller,
            Change.picker_map,
            lambda: study.settings.picker_map == "ratio",
            lambda on: study.update(picker_map="ratio" if on else "none"),
        )
        self.on_picker = check(shown, "Map on the sphere", "Show the ratios on the light's sphere.")
        self.tools = QWidget()
        self.tools.setLayout(row(None, label("Step", "faint", tip), self.step, self.run, gap=8))

    def start(self) -> None:
        """At once, or as soon as the image and the first constants are ready."""
        self._task.aim(None)
        self._asked = True
        self.react()

    def refresh(self) -> None:
        renderer = self.controller.renderer
        constants = self.constants_provider.constants
        obstacle = renderer and constants and constants.obstacle(renderer.bounces != 0)
        refusal = self.controller.camera_problem or (
            obstacle and sentence(f"there is nothing to sweep: {obstacle}")
        )
        self.run.setEnabled(not refusal)
        self._asked = self._asked and not refusal
        if self._asked and renderer and constants:
            self._asked = False
            step = self.controller.study.settings.sweep_step
            self._task.aim(step)
            self._task.run(lambda progress: _measured(renderer, step, constants, progress))
        shown = self._shown()
        if shown is None:
            self.plot.clear(refusal or self._task.problem or self._excuse())
        else:
            self.plot.plot("sweep.sweep_chart", shown)
        self.worst.setVisible(bool(shown and shown.final and shown.worst))
        self.on_picker.setVisible(self.sweep is not None)
        self._describe(shown)

    def _shown(self) -> Sweep | None:
        return self._task.result if self._task.worker.active else self.sweep

    def _excuse(self) -> str:
        if self._asked:
            return WAITING if self.controller.renderer else self.without_image()
        return "Screening the first pairs…" if self._task.worker.active else _INVITATION

    def _describe(self, sweep: Sweep | None) -> None:
        settings = self.controller.study.settings
        pair = self._chosen
        self.plot.show_markers(())
        if sweep is None or self._task.problem:
            self.say(self._task.problem if sweep else "", "warn")
        elif not sweep.final:
            self.say(
                "These ratios are provisional; the worst ratio r comes last, from pairs that are integrated."
            )
        elif pair and math.dist(pair.light + pair.other, settings.light + settings.other) < 1e-12:
            azimuth, elevation = map(float, sweep.grid.angles(*pair.place[1:]))
            places = ("scatter", pair.bound, pair.measured), ("map", azimuth, elevation)
            self.plot.show_markers([Marker(*place, OTHER_BLUE) for place in places])
            figures = f"{number(pair.measured, 3)} over a bound of {number(pair.bound, 3)}"
            self.say(f"This pair: {figures} is {number(pair.ratio, 3)}, estimated.", "bad" * (pair.ratio > 1))
        elif sweep.violations:
            self.say(f"{sweep.violations:,} pairs are above the bound.", "bad")
        else:
            self.say(
                f"At a step of {sweep.grid.step:.3g}°, no pair is above the bound. Click one to select it."
            )

    def _take(self) -> None:
        if self._task.done:
            sweep = self._task.result
            self._task.aim(None)
            self.study.keep(SWEEP.of(StampedResult(sweep, self._stamp)))
        self.react()

    def _follow_optics(self) -> None:
        settings = self.study.settings
        self._stamp = settings.scene.fingerprint.stamp()
        self.sweep = None
        self._task.aim(None)
        self.controller.set_map("ratio", None)
        self._follow_results()

    def _follow_results(self) -> None:
        kept = self.study.result(SWEEP)
        if kept and kept.stamp == self._stamp and kept.value is not self.sweep:
            sweep = kept.value
            self.sweep = sweep
            largest = float(np.nan_to_num(sweep.ratio_map).max())
            self.controller.set_map(
                "ratio", SkyMap("Measured over bound, estimated", sweep.ratios_at, largest)
            )
        self._chosen = None
        self.react()

    def _choose(self, axes: str, x: float, y: float) -> None:
        from explorer.plots.sweep import pair_at

        if sweep := self._shown():
            self._select(pair_at(sweep, axes, x, y))

    def _go(self) -> None:
        self._select(self.sweep.worst if self.sweep else None)

    def _select(self, pair: Pair | None) -> None:
        if pair is not None:
            self._chosen = pair
            self.controller.study.update(light=pair.light, other=pair.other)
            self.react()


def _measured(renderer: Renderer, step: float, early: Constants, progress: Progress) -> Sweep:
    from explorer.bounds.sweep import measure_sweep

    return measure_sweep(renderer, step, progress, early=early)
