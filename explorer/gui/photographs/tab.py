"""A real photograph against the mesh: place it, align it, and see the fit and its lighting."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QMenu

from explorer.app.controller.controller import Controller
from explorer.app.results.photo_controller import PhotoController
from explorer.app.study.changes import Change
from explorer.app.study.settings import Staged
from explorer.app.study.sky_maps import Dots, SphereLayer
from explorer.cones.proof.proof import PROOF_SUFFIXES
from explorer.gui.cones.verdict_panel import VerdictPanel, VerdictView
from explorer.gui.kit import dialogs
from explorer.gui.kit.chart_export import save_chart
from explorer.gui.kit.controls import button, restyle
from explorer.gui.kit.image_strip import ImageStrip, pictures
from explorer.gui.kit.legend import Scale
from explorer.gui.kit.page import Page
from explorer.gui.kit.stage_panel import StageCard
from explorer.gui.photographs.controls_card import ALIGN_TIP, ControlsCard
from explorer.gui.photographs.placing import PlacingView
from explorer.plots.photograph import DROPPED_COLOUR, PHOTOGRAPH_TIP, shown_images
from explorer.plots.verdict import verdict_chart
from explorer.scene.placing import placing_note
from explorer.verification.verdict import Verdict
from explorer.verification.wording import remark_on_subject, remarks_on_photograph

NAME = "photograph"
_IMAGES = {
    "Photograph": PHOTOGRAPH_TIP,
    "Fit": "The mesh under the lighting that was found, and black where a pixel does not count.",
    "Residual": "What no lighting explains: the photograph less the fit.",
}
_KEY = Scale(classes=(("Dropped: the worst pixels", DROPPED_COLOUR),))
_NEXT = "Match points, load a camera file, or move the outline, and press Align."


class PhotographTab(Page):
    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        photo_controller = PhotoController(controller)
        self.photo_controller = photo_controller
        self.photo_controller.judged.connect(self._show_fit)
        self.controls = ControlsCard(photo_controller)
        self.verdict = VerdictPanel(controller)
        self.verdict.gauge.hide()  # A photograph has more figures, and its note needs the space.
        self._lit_for: Verdict | None = None
        self.first_action = button("Choose a photograph…", "", lambda: self._next_step()[2](), "primary")
        self.lay_out((self.controls, 29), (self._placing_card(), 25), (self._fit_card(), 46))
        photo_controller.changed.connect(self.react)
        self.follow(Change.appearance, self._refresh)

    @property
    def leading(self) -> Staged:
        return "pictures" if self.photo_controller.verdict else "plot"

    def take(self, picture: Path | None, camera: Path | None) -> None:
        """Files that were dropped: a photograph, its camera, or both."""
        self.controller.visit(NAME)
        self.study.update(stage="plot")
        if picture is not None:
            self.photo_controller.open(picture, camera)
        elif camera is not None:
            self.photo_controller.camera_file.load(camera)

    def choose(self) -> None:
        self.controller.visit(NAME)
        self.controls.choose_file.trigger()

    def set_open(self, is_open: bool) -> None:
        super().set_open(is_open)
        if not is_open:
            self._light(None)

    def _placing_card(self) -> StageCard:
        card = self.subject_card("plot", "the pose")
        self.placing = PlacingView(self, self.photo_controller)
        self.placing.tool_changed.connect(self._show_next_step)
        card.add_tools(self.placing.tools)
        card.body.addWidget(self.placing, 1)
        return card

    def _fit_card(self) -> StageCard:
        card = self.subject_card("pictures", "the fit")
        self.strip = ImageStrip(_IMAGES, "Residual, % of white")
        for view in self.strip.views:  # Off the stage, the verdict's figures need the width.
            view.setMinimumWidth(44)
        tip = "Light the viewport as the photograph was lit; moving the light ends that."
        self.relight = button(
            "Relight",
            tip,
            lambda: self.controller.displays.light_with(self.photo_controller.lighting),
            "flat",
        )
        self.save = button("Save   ", "Save these pictures, the lights as CSV, or the proof.", role="flat")
        self.save.setMenu(menu := QMenu(self.save))
        self.save_pictures = menu.addAction("The pictures or the lights…", self._save_pictures)
        self.save_proof = menu.addAction("The proof…", self._save_proof)
        self.controller.displays.relit.connect(self._offer_lighting)
        card.add_tools(self.relight, self.save)
        card.body.addWidget(VerdictView(self.controller, self.strip, self.verdict), 1)
        return card

    def _refresh(self) -> None:
        self.controls.refresh()
        self._show_verdict()
        self._show_placing()
        kept = self.photo_controller.verdict
        shown = None
        if kept:
            image, fit, residual = shown_images(kept.value)
            shown = pictures(
                {"Photograph": image, "Fit": fit}, {"Residual": residual}, self.controller.appearance.palette
            )
        self.strip.show_pictures(shown)
        self.strip.key.show_scale(_KEY if kept and kept.value.dropped.any() else Scale())
        self.strip.setVisible(shown is not None)
        self.cards["pictures"].credit(kept.whose if kept else "")
        self.save.setVisible(kept is not None)
        self.save_proof.setEnabled(bool(kept and kept.value.proof))
        self._light(kept.value if kept else None)
        if not (kept or self.study.in_gesture) and self.cards["pictures"].subject.staged:
            self.controller.jobs.post(self._leave_empty_stage)

    def _show_verdict(self) -> None:
        photo_controller = self.photo_controller
        remarks = []
        if photo_controller.judging.active:
            self.verdict.show_waiting("Verifying…", "The mesh is tested against every lighting.", None)
        elif kept := photo_controller.verdict:
            self.verdict.show_verdict(kept.value)
            remarks += [*remarks_on_photograph(kept.value), remark_on_subject(kept.value.assumptions)]
        else:
            next_step = _NEXT if photo_controller.options.file else "It starts with a photograph."
            self.verdict.show_waiting("No verdict yet", next_step, None)
            remarks.append(photo_controller.problem)
            remarks += [f"Note: {remark}." for remark in photo_controller.options.file_origin.remarks]
        if photo_controller.open_photo:
            remarks.append(placing_note(photo_controller.open_photo.mesh))
        self.verdict.remark("".join(f"\n{remark}" for remark in remarks if remark))

    def _show_fit(self) -> None:
        if self.is_open:
            self.study.update(stage="pictures")

    def _leave_empty_stage(self) -> None:
        if self.is_open and self.cards["pictures"].subject.staged and not self.photo_controller.verdict:
            self.study.update(stage="plot")

    def _show_placing(self) -> None:
        handle = self.photo_controller.handle
        self.cards["plot"].credit(
            handle.mesh.name if handle else "", "the pose" if handle else "the photograph"
        )
        self.placing.refresh()
        self._show_next_step()

    def _next_step(self) -> tuple[str, str, Callable[[], None]]:
        """The caption, the tooltip and the action of the tab's first button."""
        photo_controller = self.photo_controller
        options = photo_controller.options
        if photo_controller.handle is None or photo_controller.verdict:
            tip = "Open a picture of this object; you can also drop one on the window."
            return "Choose a photograph…", tip, self.choose
        is_placed = options.camera_file or options.points_origin or options.background == "black"
        if not is_placed and self.placing.tool == "outline":
            return "Match points", "Find the camera from points that you click.", self._match_points
        return "Align and verify", ALIGN_TIP, lambda: photo_controller.verify(True)

    def _show_next_step(self) -> None:
        assert self.first_action is not None
        photo_controller = self.photo_controller
        caption, tip, _ = self._next_step()
        lacks_points = self.placing.tool == "points" and not photo_controller.points.errors
        is_waiting = lacks_points and not (photo_controller.options.camera_file or photo_controller.verdict)
        self.first_action.setText(caption)
        self.first_action.setToolTip(tip)
        self.first_action.setEnabled(not (photo_controller.judging.active or is_waiting))
        restyle(self.first_action, role="" if photo_controller.verdict else "primary")

    def _match_points(self) -> None:
        self.study.update(stage="plot")
        self.placing.choose("points")

    def _light(self, found: Verdict | None) -> None:
        """The lighting of a verdict goes to the viewport and the sphere once, and leaves with it."""
        if found is not self._lit_for:
            self._lit_for = found
            layer = None
            if found and found.proof is not None:
                layer = SphereLayer("The photograph's lights", dots=Dots(np.empty((0, 3)), *found.lights))
            self.controller.displays.show_on_sphere(NAME, layer)
            self.controller.displays.light_with(self.photo_controller.lighting if found else None)
        self._offer_lighting()

    def _offer_lighting(self) -> None:
        self.relight.setVisible(
            self.controller.displays.shown_lighting is None and self.photo_controller.lighting is not None
        )

    def _save_proof(self) -> None:
        proof = self.photo_controller.verdict and self.photo_controller.verdict.value.proof
        kinds = {"Proofs": PROOF_SUFFIXES}
        if proof and (path := dialogs.file_to_save(self, "Save the proof", "proof", kinds)):
            self.controller.write(path, lambda _: proof.save(path))

    def _save_pictures(self) -> None:
        if kept := self.photo_controller.verdict:
            save_chart(self, self.controller, "Photograph", lambda: verdict_chart(kept.value))
