"""The difference and its bounds against Δ, along the arc from u through u′."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from explorer.app.controller.controller import Controller
from explorer.app.results.constants_provider import ConstantsProvider
from explorer.app.results.pair_controller import PairController, PairDifference
from explorer.app.study.changes import Change
from explorer.base.progress import Progress
from explorer.gui.bounds.distance_control import distance_of, move_along_arc
from explorer.gui.bounds.page import BoundsPage
from explorer.gui.bounds.verdict import exception_in
from explorer.gui.kit.chart_view import Marker
from explorer.gui.kit.task_bar import TaskBar
from explorer.plots.palette import OTHER_BLUE
from explorer.scene.camera import Vector, as_vector
from explorer.scene.directions import along_arc

if TYPE_CHECKING:
    from explorer.bounds.curve import DifferenceCurve
    from explorer.rendering.renderer import Renderer

_AXES = ("direct", "image")
# Two arcs from u are one if they end this close, which is far inside the exact shadows' tolerance.
_SAME_ARC = 1e-8
_PLOT_TIP = (
    "The dots are the measured change, which the thin lines split into its two causes. The thick line is the "
    "theorem's bound, and the dashed lines are its two terms. The arc bound takes the casting edges of these "
    "lights, in place of the longest under any light. In the grey band the lights are over 90° apart, where "
    "the theorems say nothing. Click or drag to move the second light."
)


class CurvePage(BoundsPage):
    title = "Curve"
    tip = "The change and its bounds against the distance between the lights."
    what = "the difference and its bounds against the distance Δ"

    def __init__(
        self, controller: Controller, constants_provider: ConstantsProvider, pair_controller: PairController
    ) -> None:
        super().__init__(controller, constants_provider, Change.frame | Change.light | Change.other)
        self._pair_controller = pair_controller
        self._task = self.task("Measuring the curve")
        self.plot = self.new_plot(_PLOT_TIP, drags=True)
        self.plot.clicked.connect(lambda _, x, y: move_along_arc(controller.study, x))
        self.progress = TaskBar(self._task)
        self.fill(self.plot, None, self.progress)
        pair_controller.changed.connect(self.react)
        constants_provider.give_way(lambda: self._task.worker.active, self._task.changed)

    @property
    def curve(self) -> DifferenceCurve | None:
        return self._task.result

    def refresh(self) -> None:
        renderer = self.controller.renderer
        found = self._pair_controller.newest()
        self._aim(renderer)
        if renderer is None:
            self.plot.clear(self.without_image())
            self.say("")
            return
        if not self.controller.moving:
            _, light, end = self._task.question
            self._task.run(lambda progress: _measured(renderer, light, end, progress))
        if self.curve:
            self.plot.plot("curve.curve_chart", self.curve, self.constants_provider.constants)
        elif self._task.problem or self._task.stopped:
            self.plot.clear(self._task.problem or "Stopped.")
        found = None if self._pair_controller.lagging else found
        self._mark(found)
        self.say(
            *((found and exception_in(found, self.constants_provider.constants)) or (self._lesson(), ""))
        )

    def _aim(self, renderer: Renderer | None) -> None:
        """The curve stays while u′ moves along its arc."""
        settings = self.controller.study.settings
        old = self._task.question
        end = as_vector(along_arc(np.array(settings.light), np.array(settings.other), math.sqrt(2)))
        if old and old[:2] == (renderer, settings.light) and math.dist(old[2], end) < _SAME_ARC:
            return
        self._task.aim((renderer, settings.light, end))
        if old and old[0] is renderer:
            self.plot.outdate()
        else:
            self.plot.clear("Measuring the curve…")

    def _mark(self, found: PairDifference | None) -> None:
        markers = [
            Marker(axes, distance_of(self.controller.study.settings), None, OTHER_BLUE, "second light")
            for axes in _AXES
        ]
        if found is not None and (distance := found.reading.distance):
            for axes in _AXES:
                norms = getattr(found.reading, axes)
                if norms.resolved and norms.measured:
                    markers.append(Marker(axes, distance, norms.measured, OTHER_BLUE))
        self.plot.show_markers(markers)

    def _lesson(self) -> str:
        if self.curve is None:
            return "" if self._task.stopped else "The curve of this arc follows when the lights rest."
        if not self.curve.final or (slope := self.curve.slope("direct")) is None:
            return "Click the plot to move the second light along the arc."
        if slope < 0.6:
            return "Moving shadows go as the root of the distance; in the image, once they move a pixel."
        if slope > 0.9:
            return "The change of shading leads on this arc, and it goes as the distance."
        return "The slope is between that of moving shadows, 1/2, and that of smooth shading, 1."


def _measured(renderer: Renderer, light: Vector, other: Vector, progress: Progress) -> DifferenceCurve:
    from explorer.bounds.curve import measure_curve

    due = 0.0

    def now_and_then(curve: DifferenceCurve) -> None:
        """A redraw costs as much as several points, so showing each would double the wait."""
        nonlocal due
        if len(curve.readings) > 1 and time.monotonic() > due:
            due = time.monotonic() + 2
            progress.preview(curve)

    return measure_curve(renderer, light, other, replace(progress, on_preview=now_and_then))
