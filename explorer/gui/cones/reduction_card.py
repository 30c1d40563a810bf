"""Six views of a reduction."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from explorer.app.results.cone_controller import STATE
from explorer.app.results.cone_requests import ComplexityRequest
from explorer.app.results.experiments import COMPLEXITY
from explorer.app.study.changes import Change
from explorer.app.study.stored_results import StampedResult
from explorer.base.progress import Progress
from explorer.cones.cone import Cone
from explorer.gui.cones.page import ConePage
from explorer.gui.kit.bindings import Binding, choice
from explorer.gui.kit.chart_export import save_chart
from explorer.gui.kit.controls import button
from explorer.gui.kit.image_strip import ImageStrip, Pictures, pictures
from explorer.gui.kit.page import Derived
from explorer.gui.kit.stage_panel import StageCard
from explorer.gui.kit.widgets import ElidedLabel, job_button
from explorer.plots.palette import Palette

if TYPE_CHECKING:
    from explorer.cones.reduction.curve import ComplexityCurve
    from explorer.cones.reduction.parts import Parts
    from explorer.cones.reduction.spectrum import Spectrum

_VIEWS = {
    "parts": "Low rank + sparse",
    "basis": "Basis images",
    "spectrum": "Singular values",
    "convergence": "Convergence",
    "worst": "Worst mixture",
    "curves": "Complexity by distance γ",
}
_HEADINGS = {"parts": "an image as low rank plus sparse", "worst": "the worst mixture"}
_CURVES = {"cone": "This cone", "ambient": "Ambient α = 0, 0.1, 1", "meshes": "Step 4's meshes"}
_PARTS = {
    "Image A": "The full cone's image under the light nearest to u.",
    "Low rank L": "The part that the basis images make: smooth shading.",
    "Sparse S": "The few pixels that are stored apart: mostly cast shadows.",
    "Error": "L + S − A, and its length as a share of the image's.",
}


class ReductionCard(StageCard):
    def __init__(self, page: ConePage) -> None:
        super().__init__(page.controller, "plot", "")
        page.cards["plot"] = self
        self._cone_controller = page.cone_controller
        self._controller = page.controller
        self._parts: Derived[Pictures] = Derived(page, self._show_parts)
        self._spectrum: Derived[Spectrum] = Derived(page, self._refresh, "Finding the singular values")
        self._tracing = page.controller.jobs.worker("Tracing complexity against distance γ", cancellable=True)
        self._pictured: Cone | None = None
        page.controller.watch(Change.afresh, self._forget)
        self._tracing_of = ""
        self._so_far: tuple[ComplexityCurve, ...] = ()
        shown = Binding(
            page.controller,
            Change.cone_options | Change.cone_controller,
            lambda: self._view,
            self._choose_view,
        )
        self.view = choice(shown, _VIEWS, "What is shown of the reduction.")
        self.over = choice(page.option("curves"), _CURVES, "The dictionaries that get a curve each.")
        self.trace = job_button(self._tracing, "Plot", "Reduce each at seven values of γ.", self.plot_curves)
        self.photograph = page.count_box("photograph", 10**6, 1, "Which photograph is shown.")
        tip = "Move the light to the one on the camera's side whose image has the most pixels in S."
        self.fullest = button("Most shadow", tip, self._go_to_fullest, "link")
        self.save = button("Save…", "Save these four as a picture, or as CSV.", self._save_parts, "flat")
        self.hint = ElidedLabel()
        self.strip = ImageStrip(_PARTS, "Sparse and error, % of white")
        self.chart = page.new_plot("The chosen view of the reduction.")
        self.add_tools(self.fullest, self.photograph, self.save, self.over, self.trace, self.view)
        self.add(self.strip, self.chart, self.hint)
        # Until the page is first shown, it would ask for space for all of these at once.
        for part in (self.strip, self.fullest, self.photograph, self.save, self.over, self.trace):
            part.hide()
        self._tracing.busy_changed.connect(lambda: page.controller.announce(Change.cone_controller))
        page.controller.watch(Change.afresh, self._tracing.cancel)
        page.follow(STATE, self._refresh)
        page.follow(STATE | Change.light | Change.appearance, self._request_parts)

    def plot_curves(self) -> None:
        wanted = self._wanted_curves()
        self._so_far = ()
        self._tracing_of = wanted.whose
        self._tracing.submit(wanted.run, partial(self._take_curves, wanted), self._preview_curves)

    def _forget(self) -> None:
        self._pictured = None

    def _wanted_curves(self) -> ComplexityRequest:
        return ComplexityRequest.of(
            self._cone_controller.study, self._cone_controller.request(), self._cone_controller.dense
        )

    @property
    def _view(self) -> str:
        """A running reduction has only its convergence to show. The chosen view waits for the result."""
        chosen = self._cone_controller.options.view
        return "convergence" if self._cone_controller.reducing.active and chosen != "curves" else chosen

    def _choose_view(self, view: str) -> None:
        self._cone_controller.set(view=view)
        self._controller.announce(Change.cone_controller)

    @property
    def _shows_parts(self) -> bool:
        return self._view == "parts" and self._cone_controller.reduced is not None

    def _refresh(self) -> None:
        cone_controller = self._cone_controller
        view = self._view
        parts = self._shows_parts
        # The one goes before the other comes, or the page would keep asking for space for both.
        (self.chart if parts else self.strip).hide()
        (self.strip if parts else self.chart).show()
        for control in (self.over, self.trace):
            control.setVisible(view == "curves")
        unlit = cone_controller.reduced is not None and not len(cone_controller.reduced.lights)
        self.photograph.setVisible(parts and unlit)
        self.save.setVisible(parts)
        self.fullest.setVisible(parts and not unlit)
        self.hint.say(
            "A lower distance γ puts more shadow in the sparse part." if parts and not unlit else ""
        )
        if view != cone_controller.options.view:
            self.hint.say(f"Then: {_VIEWS[cone_controller.options.view]}")
        cone = cone_controller.reduced or cone_controller.dense
        self.credit(cone.name if cone else "", _HEADINGS.get(view, _VIEWS[view].lower()))
        if view == "curves":
            self._show_curves()
        elif cone_controller.reducing.active:
            self.chart.plot("reduction.convergence_chart", cone_controller.steps)
        elif not parts:
            self._show_chart(view)

    def _show_chart(self, view: str) -> None:
        dense = self._cone_controller.dense
        reduced = self._cone_controller.reduced
        result = self._cone_controller.reduction
        plot = partial(self.chart.plot, keep=False)
        if view == "spectrum" and dense is not None:
            self._spectrum.want((dense, reduced), partial(_spectrum, dense, reduced))
            found = self._spectrum.value
            plot("reduction.spectrum_chart", found) if found else self.chart.clear(self._spectrum.problem)
        elif reduced is None and self._cone_controller.building.active:
            self.chart.clear("Waiting for the cone…")
        elif reduced is None:
            self.chart.clear("Reduce the cone to see each image split into shading and shadows.")
        elif view == "basis":
            plot("reduction.basis_chart", reduced.factors, reduced.shape)
        elif result is None:
            self.chart.clear("This view needs the full cone, which a reduced file does not hold.")
        elif view == "worst":
            plot("reduction.worst_mixture_chart", result, reduced.shape)
        else:
            self.chart.plot("reduction.convergence_chart", result.history)

    def _show_curves(self) -> None:
        kept = None if self._tracing.active else self._cone_controller.study.result(COMPLEXITY)
        self.credit(kept.whose if kept else self._tracing_of if self._tracing.active else "")
        if curves := (kept.value if kept else self._so_far if self._tracing.active else ()):
            self.chart.plot("reduction.complexity_chart", curves)
            if kept and kept.stamp != self._wanted_curves().stamp:
                self.hint.say("From earlier settings", "warn")
        else:
            invitation = "Press Plot to see how small a cone can be at each distance γ, beside two baselines."
            self.chart.clear("Reducing at the first distance γ…" if self._tracing.active else invitation)

    def _request_parts(self) -> None:
        dense = self._cone_controller.dense
        reduced = self._cone_controller.reduced
        palette = self._controller.appearance.palette
        if reduced is not None and self._shows_parts:
            index = self._cone_controller.column(reduced)
            keep = reduced is self._pictured
            self._pictured = reduced
            self._parts.want(
                (dense, reduced, index, palette), lambda _: _parts(dense, reduced, index, palette), keep
            )
            self._show_parts()

    def _show_parts(self) -> None:
        self.strip.show_pictures(self._parts.value)
        self.strip.views[3].setVisible(self._cone_controller.dense is not None)

    def _save_parts(self) -> None:
        from explorer.plots.reduction import parts_chart

        if (reduced := self._cone_controller.reduced) is not None:
            parts = _column(self._cone_controller.dense, reduced, self._cone_controller.column(reduced))
            save_chart(self, self._controller, "Low rank plus sparse", lambda: parts_chart(parts))

    def _go_to_fullest(self) -> None:
        cone_controller = self._cone_controller
        cone = self._cone_controller.reduced
        if cone is not None and cone.factors is not None:
            lights = cone_controller.directions(cone, cone.lights)
            counts = np.diff(cone.factors.sparse.indptr)[: len(lights)]
            in_front = lights @ cone_controller.study.scene.camera.axes[2] > 0
            cone_controller.study.update(light=lights[np.argmax(np.where(in_front, counts, -1))])

    def _preview_curves(self, curves: tuple[ComplexityCurve, ...]) -> None:
        self._so_far = curves
        self._controller.announce(Change.cone_controller)

    def _take_curves(self, traced: ComplexityRequest, curves: tuple[ComplexityCurve, ...]) -> None:
        self._cone_controller.study.keep(COMPLEXITY.of(StampedResult(curves, traced.stamp, traced.whose)))


def _column(dense: Cone | None, reduced: Cone, index: int) -> Parts:
    from explorer.cones.reduction.parts import column_parts

    assert reduced.factors is not None
    return column_parts(dense.images if dense else None, reduced.factors, index, reduced.shape)


def _parts(dense: Cone | None, reduced: Cone, index: int, palette: Palette) -> Pictures:
    parts = _column(dense, reduced, index)
    return pictures(
        {"Image A" if dense else "Their sum L + S": parts.original, "Low rank L": parts.low_rank},
        {
            "Sparse S": parts.sparse,
            f"Error {parts.relative_error:.1%}": parts.error,
        },
        palette,
    )


def _spectrum(dense: Cone, reduced: Cone | None, progress: Progress) -> Spectrum:
    from explorer.cones.reduction.spectrum import spectrum

    return spectrum(np.asarray(dense.images), reduced.factors if reduced else None)
