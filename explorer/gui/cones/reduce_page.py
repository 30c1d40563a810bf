"""Step 2: the cone as low rank plus sparse, with a certificate."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from explorer.app.results.cone_controller import STATE, ConeController
from explorer.app.study.changes import Change
from explorer.base.arrays import Array
from explorer.base.progress import Progress
from explorer.base.writing import check_output, replacing
from explorer.cones.cone import Cone
from explorer.cones.interval import PROOFS_REST_ON, rounded_up
from explorer.gui.cones.page import ConePage
from explorer.gui.cones.reduction_card import ReductionCard
from explorer.gui.kit import dialogs
from explorer.gui.kit.bindings import Binding, check, choice, slider, spin
from explorer.gui.kit.controls import Card, Figures, button, form, row
from explorer.gui.kit.page import Derived
from explorer.gui.kit.widgets import job_button, megabytes, paragraph, yielding

if TYPE_CHECKING:
    from explorer.cones.cost import Cost

_METHODS = {"fast": "Fast", "convex": "Paper's convex"}
_PROMISE = "The certificate covers every mix of lights."
_FIGURES = (
    ("rank", "Rank r", "exact", "The number of basis images in the low-rank part L."),
    ("nonzeros", "Nonzeros", "exact", "The entries of the sparse part, which takes the cast shadows."),
    ("complexity", "Complexity", "exact", "The numbers stored, over those of the full cone."),
    ("size", "File, MB", "exact", "The full cone's arrays, then the reduced cone's."),
    ("gamma", "Distance γ", "certified", "The reduced cone is at most this far from the full one."),
    (
        "worst",
        "Worst mix",
        "exact",
        "No certificate can have a smaller γ: a search found this mixture.",
    ),
    (
        "delta",
        "Whole error δ",
        "estimated",
        f"To the true cone: the full cone's ε, or its certified δ, plus γ. {PROOFS_REST_ON}",
    ),
    ("time", "Test, ms", "estimated", "Measured just now, with the full cone and then the reduced one."),
    (
        "memory",
        "RAM, MB",
        "exact",
        "What verifying keeps in memory: the full cone's, then the reduced one's.",
    ),
)


class ReducePage(ConePage):
    title = "2  Reduce"
    tip = "Make the cone far smaller, with a certificate; this step can be skipped."

    def __init__(self, cone_controller: ConeController) -> None:
        super().__init__(cone_controller)
        self._costs: Derived[tuple[Cost, Cost]] = Derived(self, self._refresh, "Timing the cones")
        self.views = ReductionCard(self)
        self.lay_out((self._controls_card(), 22), (self._figures_card(), 25), (self.views, 53))
        self.follow(STATE, self._refresh)
        self.follow(Change.cone_options | Change.moving, self._reduce_again)

    def _controls_card(self) -> Card:
        cone_controller = self.cone_controller
        card = Card("Reduce")
        tip = "How far the cone may move; a larger γ makes it smaller."
        self.gamma = slider(self.option("gamma"), 0.01, 0.5, 0.01, tip)
        self.gamma_box = spin(self.option("gamma"), 0.001, 0.999, 0.01, 3, tip)
        tip = "Minimise the numbers stored, or solve the far slower program of Theorem 6.3."
        self.method = yielding(choice(self.option("method"), _METHODS, tip))
        in_use = Binding(
            self.controller,
            Change.cone,
            lambda: cone_controller.reduced is not None and self.study.cone is cone_controller.reduced,
            lambda on: self.study.set_cone(
                cone_controller.reduced if on else cone_controller.dense, same=True
            ),
        )
        self.use = check(in_use, "Use the reduced cone", "Verify with the reduced cone, and save that one.")
        tip = "Store the cone as low rank plus sparse, building it first if need be."
        self.reduce = job_button(cone_controller.reducing, "Reduce", tip, cone_controller.reduce, "primary")
        tip = "End the solver now, and repair its result until that is certified."
        self.enough = button("Finish now", tip, lambda: cone_controller.enough.set())
        self.note = paragraph()
        card.add(
            form(("Distance γ", self.gamma_box)),
            self.gamma,
            form(("Method", self.method)),
            self.note,
            self.use,
            row(self.enough, self.reduce),
        )
        return card

    def _figures_card(self) -> Card:
        card = Card("Result")
        self.figures = Figures()
        for key, name, kind, tip in _FIGURES:
            self.figures.add(key, name, kind, tip)  # type: ignore[arg-type]
        tip = "Save the certificate μ as an .npy, which NumPy alone can check."
        self.certificate = button("Save certificate…", tip, self._save_certificate, "flat")
        card.header.addWidget(self.certificate)
        card.add(self.figures, None)
        return card

    def _refresh(self) -> None:
        cone_controller = self.cone_controller
        running = self.cone_controller.reducing.active
        dense = cone_controller.dense
        reduced = cone_controller.reduced
        if dense is None or reduced is None:
            self._costs.clear()
        elif not running:
            self._costs.want(reduced, partial(_costs, dense, reduced))
        self._show_figures(dense, reduced)
        self.note.setText(self._remark())
        self.use.setVisible(dense is not None and reduced is not None)
        self.enough.setVisible(running and any(step.stage == "L-ADMM" for step in cone_controller.steps[-1:]))
        self.certificate.setVisible(cone_controller.reduction is not None)

    def _show_figures(self, dense: Cone | None, reduced: Cone | None) -> None:
        self.figures.clear()
        if reduced is None or (factors := reduced.factors) is None:
            return
        put = self.figures.put
        reduction = self.cone_controller.reduction
        put("rank", str(factors.rank))
        put("nonzeros", f"{factors.nonzeros:,}")
        put("complexity", f"{factors.complexity:.3g}")
        put("size", " → ".join(megabytes(cone.nbytes) for cone in (dense, reduced) if cone))
        put("gamma", reduced.gamma)
        put("worst", f"≥ {np.floor(1e4 * reduction.worst.gamma) / 1e4:g}" if reduction else None)
        if reduced.delta_certified is not None:
            put("delta", f"≤ {rounded_up(reduced.delta_certified)}", "certified")
        else:
            put("delta", None if reduced.delta is None else f"{reduced.delta:.3g}", "estimated")
        if costs := self._costs.value:
            put(
                "time",
                " → ".join(f"{1e3 * cost.seconds:.{2 if cost.seconds < 1e-3 else 1}f}" for cost in costs),
            )
            put("memory", " → ".join(megabytes(cost.memory_bytes) for cost in costs))

    def _remark(self) -> str:
        cone_controller = self.cone_controller
        result = self.cone_controller.reduction
        if cone_controller.building.active or cone_controller.reducing.active:
            return "Building the cone first…" if cone_controller.building.active else "Reducing…"
        if result is None and cone_controller.reduced is not None:
            return "This cone came reduced. Reduce builds a full one first."
        if result is None:
            return "Shading goes into a few basis images, and cast shadows into a sparse part."
        if (result.gamma, result.method) != (cone_controller.options.gamma, cone_controller.options.method):
            return f"The result is still that of the {result.method} method at distance γ = {result.gamma:g}."
        ending = "" if result.status == "solved" else ", then repaired"
        return f"{result.status.capitalize()} after {result.seconds:.1f} s{ending}. {_PROMISE}"

    def _reduce_again(self) -> None:
        """The fast method is quick enough to run whenever the slider rests."""
        cone_controller = self.cone_controller
        options = self.cone_controller.options
        started = cone_controller.reduction is not None or cone_controller.reducing.active
        moved = cone_controller.asked is not None and options.gamma != cone_controller.asked.gamma
        if started and moved and not self.controller.moving and options.method == "fast":
            cone_controller.reduce()

    def _save_certificate(self) -> None:
        kinds = {"NumPy array": (".npy",)}
        result = self.cone_controller.reduction
        if result and (path := dialogs.file_to_save(self, "Save the certificate", "mu", kinds)):
            self.controller.write(path, lambda _: _save_array(path, result.certificate))


def _save_array(path: Path, array: Array) -> None:
    with replacing(check_output(path, (".npy",))) as draft:
        np.save(draft, array)


def _costs(dense: Cone, reduced: Cone, progress: Progress) -> tuple[Cost, Cost]:
    from explorer.cones.cost import compare_costs

    return compare_costs(dense, reduced, progress)
