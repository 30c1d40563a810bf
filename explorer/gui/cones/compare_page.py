"""Step 4: the paper's ROC experiment."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from explorer.app.results.cone_controller import STATE, ConeController
from explorer.app.results.cone_requests import RocRequest
from explorer.app.results.experiments import ROC
from explorer.app.study.changes import Change
from explorer.app.study.stored_results import StampedResult
from explorer.gui.cones.page import ConePage
from explorer.gui.kit.bindings import Binding, check, choice
from explorer.gui.kit.chart_view import Marker
from explorer.gui.kit.controls import Card, button, form, row
from explorer.gui.kit.widgets import NAMED_LIGHTS, ElidedLabel, job_button, mesh_button, yielding
from explorer.io.meshes.samples import FACES

if TYPE_CHECKING:
    from explorer.verification.roc import OperatingPoint, Roc, RocCurve

_INVITATION = (
    "Models of one subject are tested on its own images and on impostors': the cone C of all lights, a "
    "stored cone C1, its reduction C2, the cones C3 and C4 of 19 and 64 lights, and a subspace S of nine "
    "dimensions."
)
_SUBJECTS = {True: "This mesh", False: "Faces"}
_NO_IMPOSTOR = "Add an impostor to test {} against, or choose the sample faces as the subject."
_NO_PHOTOGRAPHS = "This experiment renders meshes, so it cannot test the cone of photographs."
_KEY = "C all lights · C1 stored · C2 reduced · C3 19 lights · C4 64 lights · S 9 dimensions"


class ComparePage(ConePage):
    title = "4  Compare"
    tip = "Set the cone against simpler models, in the paper's experiment."

    def __init__(self, cone_controller: ConeController) -> None:
        super().__init__(cone_controller)
        self.worker = self.controller.jobs.worker("Comparing the models", cancellable=True)
        self.chosen: tuple[RocCurve, OperatingPoint] | None = None
        self._so_far: Roc | None = None
        self._chose_own: bool | None = None
        """Whether the user chose the open mesh as the subject. Once it has impostors, the settings say so."""
        self.lay_out((self._controls_card(), 23), (self._curves_card(), 50), (self._failures_card(), 27))
        self.worker.busy_changed.connect(lambda: self.controller.announce(Change.cone_controller))
        self.controller.watch(Change.afresh, self._forget)
        self.follow(STATE | Change.appearance, self._refresh)

    @property
    def roc(self) -> Roc | None:
        return kept.value if (kept := self.study.result(ROC)) else None

    @property
    def _wants_own(self) -> bool:
        """Whoever has built a cone means its object. An open sample face is the subject in any case."""
        if self._chose_own is not None:
            return self._chose_own
        return self.study.cone is not None and self.study.opened.source.sample not in FACES

    @property
    def subject_name(self) -> str:
        return (self.study.mesh if self._lacks_impostors else self._experiment().request).name

    def compare(self) -> None:
        if self._lacks_impostors:
            self.controller.complain(_NO_IMPOSTOR.format(self.subject_name))
            return
        experiment = self._experiment()
        self._so_far = None
        self.worker.submit(experiment.run, lambda roc: self._take(experiment, roc), self._preview)

    def add_impostor(self, name: str) -> None:
        self.cone_controller.set(
            impostors=tuple(dict.fromkeys([*self.cone_controller.options.impostors, name]))
        )

    @property
    def _lacks_impostors(self) -> bool:
        return self._wants_own and not self.cone_controller.options.impostors

    def _choose_subject(self, own: bool) -> None:
        self._chose_own = own
        self.cone_controller.set(impostors=())
        self.controller.announce(Change.cone_controller)

    def _controls_card(self) -> Card:
        card = Card("Compare")
        self.line_up = ElidedLabel("")
        own = Binding(
            self.controller,
            Change.cone_options | Change.cone | Change.cone_controller,
            lambda: self._wants_own or bool(self.cone_controller.options.impostors),
            self._choose_subject,
        )
        tip = "The open mesh against impostors that you add, or one sample face against the rest."
        self.subject = yielding(choice(own, _SUBJECTS, tip))
        tip = "Test the open mesh against another, which is brought to its place; you can also drop one here."
        self.add = mesh_button("Add…", tip, self.add_impostor)
        tip = "First fit each impostor's pose to the subject, which gives it its best chance."
        self.align = check(self.option("align_impostors"), "Align", tip)
        self.clear = button("Clear", "Remove the impostors.", lambda: self._choose_subject(True), "flat")
        card.header.addWidget(self.clear)
        lights = {name: NAMED_LIGHTS[name] for name in ("grid2592", "grid648")}
        self.lights = yielding(choice(self.option("roc_lights"), lights, "The lights of the stored cone C1."))
        self.positives = self.count_box("positives", 10**5, 100, "Images of the subject, for each lighting.")
        self.negatives = self.count_box("negatives", 10**5, 100, "Images of impostors, for each lighting.")
        tip = "Also test C1 reduced at step 2's γ, which takes the longest."
        self.reduced = check(self.option("roc_reduced"), "With C2", tip)
        self.run = job_button(self.worker, "Compare", "Run the experiment.", self.compare, "primary")
        card.add(
            self.line_up,
            form(
                ("Subject", self.subject),
                ("Impostors", row(self.add, self.align)),
                ("C1's lights", self.lights),
                ("Positives", self.positives),
                ("Negatives", self.negatives),
            ),
            None,
            row(self.reduced, None, self.run),
        )
        return card

    def _curves_card(self) -> Card:
        card = self.subject_card("plot", "ROC curves")
        self.caption = ElidedLabel("small")
        self.chart = self.new_plot(
            "Click a curve to see images that fail there; the areas are estimates.", saves_left=True
        )
        self.chart.clicked.connect(self._choose)
        self.placed = ElidedLabel("small")
        card.add(self.chart, self.caption, self.placed)
        return card

    def _failures_card(self) -> Card:
        card = self.subject_card("pictures", "images that fail")
        self.point = ElidedLabel("")
        self.rates = ElidedLabel()
        self.failures = self.new_plot(
            "Images that get the wrong verdict at this threshold, with their angles."
        )
        self.failures.setMinimumWidth(180)
        card.add(self.point, self.rates, self.failures)
        return card

    def _experiment(self) -> RocRequest:
        return RocRequest.of(self.study, self.cone_controller.request())

    @property
    def _shown(self) -> Roc | None:
        return self._so_far if self.worker.active else self.roc

    def _refresh(self) -> None:
        wanted = self._experiment()
        roc = self._shown
        self.placed.say(" ".join(roc.notes) if roc else "", "warn")
        self.placed.setVisible(bool(self.placed.text()))
        others = ", ".join(Path(name).name for name in wanted.impostors)
        lacking = self._lacks_impostors
        self.line_up.say(
            *(("Add an impostor", "warn") if lacking else (f"{self.subject_name} against {others}",))
        )
        self.clear.setVisible(bool(self.cone_controller.options.impostors))
        if roc is None:
            idle = _NO_IMPOSTOR.format(self.subject_name) if lacking else _INVITATION
            if self.study.cone is not None and self.study.cone.source == "photographs":
                idle = f"{_NO_PHOTOGRAPHS}\n{idle}"
            self.chart.clear("Rendering the test images…" if self.worker.active else idle)
            self.caption.say("")
        else:
            self.chart.plot("roc.roc_chart", roc)
            kept = self.study.result(ROC)
            if self.worker.active or (kept and kept.stamp == wanted.stamp and not lacking):
                self.caption.say(_KEY)
            else:
                self.caption.say(
                    f"From earlier settings: {roc.names[0]} against {', '.join(roc.names[1:])}", "warn"
                )
        for card in self.cards.values():
            card.credit(roc.names[0] if roc else "")
        self._show_failures(roc)

    def _show_failures(self, roc: Roc | None) -> None:
        if roc is not None and self.chosen is None and not self.worker.active:
            subspace = roc.curve("S", "uniform")  # The paper's point is where that model fails.
            self.chosen = subspace, subspace.near(0, 1, 4)
        if roc is None or self.chosen is None or self.chosen[0] not in roc.curves:
            self.point.say("")
            self.rates.say("")
            self.failures.clear("Click a curve to see images that fail there.")
            self.chart.show_markers([])
            return
        curve, point = self.chosen
        self.point.say(f"{curve.model}, {curve.lighting}, threshold ξ = {max(point.threshold, 0):.3g}°")
        self.rates.say(f"Passes {point.true_rate:.0%} own, {point.false_rate:.0%} others")
        self.failures.plot("roc.failures_chart", roc, point, keep=False)
        ink = self.controller.appearance.palette.ink
        self.chart.show_markers([Marker(curve.lighting, point.false_rate, point.true_rate, ink)])

    def _choose(self, lighting: str, false_rate: float, true_rate: float) -> None:
        if (roc := self._shown) is not None:
            curve = roc.nearest_curve(lighting, false_rate, true_rate)
            self.chosen = curve, curve.near(false_rate, true_rate, 4)
            self._show_failures(roc)

    def _preview(self, roc: Roc) -> None:
        self._so_far = roc
        self.controller.announce(Change.cone_controller)

    def _take(self, experiment: RocRequest, roc: Roc) -> None:
        self.study.keep(ROC.of(StampedResult(roc, experiment.stamp)))

    def _forget(self) -> None:
        self.chosen = None
        self._so_far = None
        self._chose_own = None
        self.worker.cancel()
