"""Step 1: a cone from the mesh or from photographs, and how good it is."""

from __future__ import annotations

import math
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from explorer.app.results.certifying import layer_of, proved_share, shortfall
from explorer.app.results.cone_controller import STATE, ConeController
from explorer.app.results.cone_requests import ConeRequest
from explorer.app.results.cone_results import AGAINST_EVEN
from explorer.app.study.changes import Change
from explorer.app.study.settings import Staged
from explorer.base.progress import Progress
from explorer.cones.cone import Cone
from explorer.cones.interval import PROOFS_REST_ON, obstacle_to_delta, rounded_up
from explorer.gui.cones.build_card import BuildCard
from explorer.gui.cones.page import ConePage
from explorer.gui.kit.chart_view import Marker
from explorer.gui.kit.controls import Card, Figures, button, number
from explorer.gui.kit.image_strip import exposed
from explorer.gui.kit.image_view import ImageView
from explorer.gui.kit.page import Derived
from explorer.gui.kit.widgets import job_button, megabytes, paragraph
from explorer.plots.palette import LIGHT_RED

if TYPE_CHECKING:
    from explorer.base.arrays import Array
    from explorer.cones.adaptive import Growth, GrowthComparison
    from explorer.cones.proof.cover import Cover
    from explorer.cones.proof.delta import CertifiedCone
    from explorer.cones.proven import LemmaBound

_DECODED = {None: "decoded by their bit depth", True: "decoded from sRGB", False: "taken as linear"}
_IMAGES_TIP = "One for each light, and the ambient image if α > 0."
_MEMORY_TIP = "Of its images or factors, in memory and in a file."
_PROVING = "Each cell is proved, or split, or gets a new light."
_WELCOME = (
    "A cone holds every mix of an object's images under many lights. "
    "An image is verified by its angle to that cone."
)


class BuildPage(ConePage):
    title = "1  Build"
    tip = "Make a cone from the mesh or from photographs, and measure or certify its error."

    def __init__(self, cone_controller: ConeController) -> None:
        super().__init__(cone_controller)
        self.controls = BuildCard(self)
        self._bound: Derived[LemmaBound | None] = Derived(
            self, self._refresh, "Measuring Lemma 3.3's constants"
        )
        self._pixels: Derived[tuple[Array, str]] = Derived(self, self._show_image)
        self._pictured: Cone | None = None
        self._comparing = self.controller.jobs.worker("Comparing with even spreads", cancellable=True)
        self._growth: Growth | None = None
        self._covered: Cover | None = None
        self.lay_out(
            (self.controls, 23),
            (self._figures_card(), 25),
            (self._map_card(), 33),
            (self._picture_card(), 19),
        )
        self.controller.watch(Change.cone, self._stop_comparing)
        self.follow(STATE | Change.stage, self._refresh)
        self.follow(STATE | Change.light, self._request_image)
        self.follow(STATE | Change.light, self._mark_light)

    @property
    def comparison(self) -> GrowthComparison | None:
        return self.study.result(AGAINST_EVEN)

    def set_open(self, is_open: bool) -> None:
        super().set_open(is_open)
        self._show_cover()

    def compare_with_even(self) -> None:
        if growth := self.cone_controller.built and self.cone_controller.built.growth:
            self._growth = growth
            self._comparing.submit(partial(_compared, growth), self._take_comparison)

    def forget(self) -> None:
        super().forget()
        self._pictured = None
        self._growth = None

    def _figures_card(self) -> Card:
        card = Card("The cone")
        self.figures = Figures()
        self.note = paragraph()
        add = self.figures.add
        add("images", "Images n", "exact", _IMAGES_TIP)
        add("memory", "Size, MB", "exact", _MEMORY_TIP)
        tip = "The largest sine of the angle from a light's image to the cone; click to go to that light."
        add("epsilon", "Error ε", "estimated", tip, self._go_to_worst)
        tip = "The lemma's formula for the error δ, with estimated constants; from 1 up it says nothing."
        add("bound", "Lemma 3.3's bound", "estimated", tip)
        add("demand", "Lights it needs", "estimated", "How many lights the lemma needs to prove this ε.")
        self.certificate = _certificate_figures()
        tip = "Add lights where the cone is worst. That lowers ε and δ, and narrows Lemma 2.3's buffer."
        self.add_lights = button("", tip, self._add_lights)
        tip = "Prove how far any lighting at all can be from the cone of these lights."
        self.certify = button("Certify error δ", tip, lambda: self.cone_controller.certify(None), "link")
        tip = "Estimate the error ε from unseen lights, and map it on the sphere."
        self.measure = button("Measure", tip, lambda: self.cone_controller.improve(None), "link")
        tip = "Measure even spreads until they are as good, and plot ε against the number of lights."
        self.versus = job_button(self._comparing, "Plot the error", tip, self.compare_with_even, "link")
        for link in (self.measure, self.versus, self.certify):
            card.header.addWidget(link)
        card.add(self.figures, self.certificate, self.note, self.add_lights)
        return card

    def _map_card(self) -> Card:
        card = self.subject_card("plot", "where the cone is worst")
        self.chart = self.new_plot(
            "How far each light's image is from the cone; click the map to go there.", saves_left=True
        )
        self.chart.clicked.connect(self._aim)
        card.add(self.chart)
        return card

    def _picture_card(self) -> Card:
        card = self.subject_card("pictures", "one image")
        self.image = ImageView(
            " ", "The cone's image under the light nearest to u; click a dot on the sphere."
        )
        self.photograph = self.count_box("photograph", 10**6, 1, "Which photograph is shown.")
        card.add(self.image, self.photograph)
        return card

    @property
    def leading(self) -> Staged:
        """A proof's cells are on the sphere. Photographs have no ε, and stand in the viewport's place."""
        if self.cone_controller.cover is not None:
            return "sphere"
        return "viewport" if self._cone and self._cone.source == "photographs" else "plot"

    @property
    def _cone(self) -> Cone | None:
        return self.cone_controller.draft.cone if self.cone_controller.draft else self.study.cone

    def _refresh(self) -> None:
        cone_controller = self.cone_controller
        cone = self._cone
        certified = cone_controller.proving is not None or (cone is not None and cone.certified is not None)
        self._request_bound()
        self.figures.setVisible(not certified)
        self.certificate.setVisible(certified)
        self._show_certificate(cone) if certified else self._show_figures(cone)
        self._show_cover()
        self._show_chart(cone)
        self.note.setText(self._remark(cone))
        self._show_buttons(cone, certified)

    def _show_buttons(self, cone: Cone | None, certified: bool) -> None:
        cone_controller = self.cone_controller
        built = self.cone_controller.built
        idle = not self.cone_controller.building.active
        target = cone_controller.next_delta or cone_controller.next_target
        ready = idle and cone_controller.current
        self.add_lights.setText(f"Add lights until error {'δ ≤' if certified else 'ε <'} {target or 0:g}")
        self.add_lights.setVisible(idle and target is not None)
        self.measure.setVisible(ready and not certified and not (built and built.estimate))
        self.versus.setVisible(idle and bool(built and built.growth) and self.comparison is None)
        provable = cone is not None and not obstacle_to_delta(cone.ambient, cone.bounces, cone.source)
        self.certify.setVisible(ready and provable and cone_controller.cover is None)
        self.photograph.setVisible(cone is not None and not len(cone.lights))

    def _add_lights(self) -> None:
        cone_controller = self.cone_controller
        cone_controller.certify(
            cone_controller.next_delta
        ) if cone_controller.next_delta else cone_controller.improve(cone_controller.next_target)

    def _show_cover(self) -> None:
        cover = self.cone_controller.cover if self.is_open else None
        last = self._covered
        if cover is not last:
            growing = cover is self.cone_controller.proving and last is not None
            known = len(last.lights) if last and growing else len(cover.lights) if cover else 0
            self._covered = cover
            self.controller.displays.show_on_sphere("cover", layer_of(cover, known) if cover else None)

    def _show_certificate(self, cone: Cone | None) -> None:
        cone_controller = self.cone_controller
        put = self.certificate.put
        bound = self._bound.value
        self.certificate.clear()
        if (cover := cone_controller.proving) is not None:
            put("images", f"{len(cover.lights) + 1:,}…" if len(cover.lights) else "…")
            put("delta", "…")
            put("cells", f"{math.floor(100 * proved_share(cover))}% proved")
        elif cone is not None and (delta := cone.delta_certified) is not None:
            put("images", f"{cone.columns:,}")
            put("memory", megabytes(cone.nbytes))
            put("delta", f"≤ {rounded_up(delta)}")
            put(
                "cells",
                f"{cone_controller.built.certified.cells:,}"
                if cone_controller.built and cone_controller.built.certified
                else None,
            )
            waiting = "…" if self._bound.worker.active else None
            put("demand", number(bound.demand.count(max(delta, 1e-12)), 2) if bound else waiting)

    def _request_bound(self) -> None:
        cone_controller = self.cone_controller
        cone = self.cone_controller.dense or self.study.cone
        if (
            cone
            and cone.delta is not None
            and cone.ambient
            and cone_controller.current
            and not cone_controller.building.active
        ):
            self._bound.want(cone, partial(_bound, cone_controller.request(cone), cone))
        else:
            self._bound.clear()

    def _show_figures(self, cone: Cone | None) -> None:
        self.figures.clear()
        if cone is None:
            return
        put = self.figures.put
        draft = self.cone_controller.draft
        bound = self._bound.value
        put("images", f"{cone.columns:,}")
        put("memory", megabytes(cone.nbytes))
        if cone.epsilon is not None:
            put("epsilon", number(cone.epsilon, 3))
        elif draft:
            put("epsilon", f"≥ {draft.estimate.epsilon:.3g}" if draft.estimate else "…")
        if bound is not None:
            put("bound", number(bound.delta, 3))
            put("demand", number(bound.demand.count(max(cone.epsilon or 0, 1e-12)), 2))
        elif cone.epsilon is not None and (self._bound.worker.active or not cone.ambient):
            for key in ("bound", "demand"):
                put(key, "…" if cone.ambient else "∞")

    def _remark(self, cone: Cone | None) -> str:
        if (cover := self.cone_controller.proving) is not None:
            return _PROVING if len(cover.lights) else "Tracing each point's sky, on which the proof rests…"
        if self.cone_controller.building.active or cone is None:
            return "Building the cone…" if self.cone_controller.building.active else _WELCOME
        if cone.source == "photographs":
            how = self.cone_controller.work.notes or _DECODED[cone.srgb]
            return f"The photographs were {how}. No guarantee is claimed for their cone."
        if not self.cone_controller.current:
            return "This cone is not of the scene as it is now. Build again for one that is."
        if (delta := cone.delta_certified) is not None:
            return _promise(
                delta, self.cone_controller.built.certified if self.cone_controller.built else None
            )
        if cone.epsilon is None:
            return "With no error measured, a verdict with no proof is a plain test of the angle."
        obstacle = self._bound.value.demand.obstacle if self._bound.value else self._bound.problem
        if obstacle or not cone.ambient:
            return f"No bound: {obstacle or 'the lemma needs ambient light'}."
        degrees = math.degrees(math.asin(cone.epsilon))
        return f"The worst light that a search found is {degrees:.1f}° from the cone; a worse one may exist."

    def _show_chart(self, cone: Cone | None) -> None:
        shown = self.cone_controller.draft or self.cone_controller.built
        bound = self._bound.value
        if self.comparison is not None and not self.cone_controller.draft:
            self.chart.plot("epsilon.epsilon_chart", self.comparison, bound and bound.demand.count)
        elif shown and shown.estimate:
            self.chart.plot("epsilon.epsilon_map_chart", shown.estimate, shown.cone.camera)
        elif self.cone_controller.cover is not None:
            self.chart.clear(
                "A certified cone has no estimated error ε. The cells of its proof are on the light sphere."
            )
        elif cone is not None and cone.certified is not None:
            self.chart.clear(
                "This cone keeps its certified error δ, but not the proof's cells: certify it to see them."
            )
        elif cone is not None and cone.source == "photographs":
            self.chart.clear("Photographs have no error ε: there are no unseen lights to try.")
        elif cone is not None and cone.epsilon is not None:
            how = (
                "Measure draws it again"
                if self.cone_controller.current
                else "build a cone of this scene to get one"
            )
            self.chart.clear(f"A cone file keeps its error ε, but not its map: {how}.")
        else:
            self.chart.clear(
                "Press Build, and this maps the cone's error ε: the lights under which it is worst."
            )
        plotted = (
            "the error ε against the number of lights"
            if self.comparison and not self.cone_controller.draft
            else "where the cone is worst"
        )
        self.cards["plot"].credit(cone.name if cone else "", plotted)
        self.cards["pictures"].credit(cone.name if cone else "")
        mapped = (cone is None or cone.source == "mesh") and self.cone_controller.cover is None
        self.cards["plot"].subject.home.setVisible(mapped or self.study.settings.stage == "plot")

    def _request_image(self) -> None:
        cone = self._cone
        kept = self._pictured
        self._pictured = self._cone
        if cone is None:
            self._pixels.clear()
        else:
            index = self.cone_controller.column(cone)
            name = Path(cone.labels[index]).name if cone.labels else f"Image {index + 1:,}"
            keep = cone is kept or self.cone_controller.draft is not None
            self._pixels.want((cone, index), lambda _: (exposed(cone.image(index)), name), keep)
        self._show_image()

    def _show_image(self) -> None:
        pixels, caption = self._pixels.value or (None, "One image")
        self.image.show_pixels(pixels, "", caption)

    def _aim(self, axes: str, azimuth: float, elevation: float) -> None:
        if axes == "map" and (cone := self._cone) is not None and cone.camera is not None:
            self.study.update(light=cone.camera.light(azimuth, elevation))

    def _mark_light(self) -> None:
        camera = self._cone.camera if self._cone else None
        azimuth, elevation = camera.angles(self.study.settings.light) if camera else (0, 0)
        self.chart.show_markers([Marker("map", float(azimuth), float(elevation), LIGHT_RED)])

    def _go_to_worst(self) -> None:
        if (
            self.cone_controller.built
            and self.cone_controller.built.estimate
            and self.cone_controller.current
        ):
            self.study.update(light=self.cone_controller.built.estimate.worst_light, picker_map="epsilon")

    def _take_comparison(self, comparison: GrowthComparison) -> None:
        self.study.keep(AGAINST_EVEN.of(comparison))

    def _stop_comparing(self) -> None:
        if self._growth is not (self.cone_controller.built and self.cone_controller.built.growth):
            self._comparing.cancel()
            self._growth = None


def _certificate_figures() -> Figures:
    figures = Figures()
    figures.add("images", "Images n", "exact", _IMAGES_TIP)
    figures.add("memory", "Size, MB", "exact", _MEMORY_TIP)
    tip = f"The largest sine of the angle from any lighting's image to the cone. {PROOFS_REST_ON}"
    figures.add("delta", "Whole error δ", "certified", tip)
    figures.add("cells", "Cells", "exact", "The patches of the sphere of lights that were proved one by one.")
    figures.add("demand", "Lemma 3.3 needs", "estimated", "How many lights the lemma needs for this δ.")
    return figures


def _promise(delta: float, proof: CertifiedCone | None) -> str:
    if proof is not None and not proof.reached:
        return shortfall(proof)
    if delta >= 1:
        return "An error δ ≤ 1 says nothing: add lights, or raise the ambient level α."
    degrees = math.ceil(10 * math.degrees(math.asin(delta))) / 10
    click = " Click a cell to go to its light." * (proof is not None)
    return f"No light or mixture of lights is more than {degrees:g}° from this cone.{click}"


def _bound(request: ConeRequest, cone: Cone, progress: Progress) -> LemmaBound | None:
    from explorer.cones.proven import lemma_bound

    return lemma_bound(request.subject(progress.part(0, 0)), cone, progress)


def _compared(growth: Growth, progress: Progress) -> GrowthComparison:
    from explorer.cones.adaptive import compare_with_even

    return compare_with_even(growth, progress=progress)
