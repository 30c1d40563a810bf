"""Step 3: one image against the cone. Its stored angle follows a drag, and its proof follows a rest."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from explorer.app.results.cone_controller import STATE, ConeController
from explorer.app.results.cone_requests import ConeRequest
from explorer.app.results.own_photograph import remark_if_own
from explorer.app.results.prover import Prover
from explorer.app.results.verdict_overlay import VerdictOverlay
from explorer.app.study.changes import Change
from explorer.app.study.cone_options import ConeOptions
from explorer.app.study.settings import Settings
from explorer.base.progress import Progress
from explorer.cones.cone import Cone
from explorer.cones.detector import Detector
from explorer.cones.interval import PROOFS_REST_ON
from explorer.gui.cones.page import ConePage
from explorer.gui.cones.trial_card import TrialCard
from explorer.gui.cones.verdict_panel import VerdictPanel, VerdictView
from explorer.gui.kit import dialogs
from explorer.gui.kit.chart_export import save_chart
from explorer.gui.kit.controls import Card, button
from explorer.gui.kit.image_strip import ImageStrip, Pictures, pictures
from explorer.gui.kit.page import Derived
from explorer.gui.kit.task_bar import TaskBar
from explorer.plots.palette import Palette
from explorer.plots.witness import evidence_of
from explorer.scene.scene import Scene
from explorer.verification.wording import remark_on_subject, remark_on_width

if TYPE_CHECKING:
    from explorer.app.results.trial import Source
    from explorer.plots.chart import Chart
    from explorer.verification.verdict import Verdict

_IMAGES = {
    "Test image": "The image that is tested, with its brightest pixel white.",
    "Nearest": "The nearest image that was found in the cone; its lights are marked on the sphere.",
    "Residual": "What the cone cannot explain: the test image less the nearest one.",
}
_WITNESS = (
    "Weights for the pixels, whose sum is positive for the test image and for no lighting of the subject."
)
_MOST_RANKED = 12


@dataclass(frozen=True, eq=False)
class TrialResult:
    """All of it is about one image."""

    cone: Cone
    verdict: Verdict
    remark: str
    pictures: Pictures


class VerifyPage(ConePage):
    """Announces `Change.verdict` when that changes."""

    title = "3  Verify"
    tip = "Accept or reject an image, with a proof against every lighting."

    def __init__(self, cone_controller: ConeController) -> None:
        super().__init__(cone_controller)
        self._source: Derived[Source] = Derived(self, self._request, "Preparing the test image")
        self._stored: Derived[TrialResult] = Derived(self, self._show)
        self._proven: tuple[TrialResult, TrialResult] | None = None
        """The last one that had a proof: without it, and with it."""
        self._ranking = self.controller.jobs.worker("Ranking the cones", cancellable=True)
        self.prover = Prover(self.controller, self.task)
        self.overlay = VerdictOverlay(self.controller)
        self.detector: Detector | None = None
        self.trial = TrialCard(self, lambda: self.detector, lambda: not self.prover.unproven)
        self.lay_out((self.trial, 25), (self._result_card(), 75))
        self.controller.watch(Change.afresh, self._ranking.cancel)
        self.controller.displays.relit.connect(self._show_lighting)
        self.follow(STATE | Change.lighting | Change.appearance | Change.moving, self._request)
        self.follow(Change.colouring | Change.picker_map, self._show)

    @property
    def finding(self) -> TrialResult | None:
        """With its proof, once there is one."""
        stored = self._stored.value
        if stored is None:
            return None
        if (proved := self.prover.proved(stored.verdict)) is None:
            verdict = self.prover.without_proof(stored.verdict)
            return stored if verdict is stored.verdict else replace(stored, verdict=verdict)
        last = self._proven
        if last is None or last[0] is not stored or last[1].verdict.proof is not proved.proof:
            verdict = proved.beside(stored.verdict)
            shown = _pictures(verdict, self.controller.appearance.palette)
            self._proven = stored, replace(stored, verdict=verdict, pictures=shown)
        assert self._proven is not None
        return self._proven[1]

    def set_open(self, is_open: bool) -> None:
        super().set_open(is_open)
        if not is_open:
            self.overlay.put_away()

    def recognize(self) -> None:
        """Rank a folder's cones by their angle to the test image."""
        if (found := self.finding) and (folder := dialogs.folder_to_open(self, "A folder of cone files")):
            work = partial(_ranked, folder, found, self.study.scene, self.cone_controller.options)
            self._ranking.submit(work, self.controller.tell)

    def forget(self) -> None:
        super().forget()
        self._proven = None

    def _result_card(self) -> Card:
        card = self.subject_card("pictures", "the verdict")
        self.strip = ImageStrip(_IMAGES, "% of white")
        tip = (
            "Rank a folder of cone files by their angle to this image, with proofs where they can have them."
        )
        self.rank = button("Recognize…", tip, self.recognize, "flat")
        tip = "Save all that is needed to check this verdict, as an .npz that NumPy opens."
        self.save_proof = button("Save the proof…", tip, self._save_proof, "flat")
        self.save = button("Save…", "Save this as a picture, or its weights as CSV.", self._save, "flat")
        card.add_tools(self.rank, self.save_proof, self.save)
        tip = "Light the viewport with the lighting that comes nearest to the test image."
        self.relight = button("Show this lighting", tip, self._relight)
        self.relight.setCheckable(True)
        tip = "Add lights where the cone is worst, which lowers ε and narrows the buffer."
        self.add_lights = button(
            "", tip, lambda: self.cone_controller.improve(self.cone_controller.next_target)
        )
        self.prove = button("Prove it", "Start the proof that you stopped.", self.prover.resume)
        progress = TaskBar(self.prover.skies, resumes=False)
        self.panel = VerdictPanel(self.controller, progress, self.relight, self.add_lights, self.prove)
        card.body.addWidget(VerdictView(self.controller, self.strip, self.panel), 1)
        return card

    def _request(self) -> None:
        cone = self.study.cone
        options = self.cone_controller.options
        draft = self.cone_controller.draft
        if not self.cone_controller.current and draft is not None and options.lights != "adaptive":
            cone = draft.cone  # Neither the angle nor the proof need wait for ε; only the zones do.
        self.prover.aim(cone)
        if cone is None:
            self._source.clear()
        else:
            request = replace(self.cone_controller.request(cone), ambient=0.0)
            keys = {
                "mesh": (options.other_mesh, options.align_impostors),
                "file": (options.test_file, options.test_srgb),
            }
            key = cone, keys.get(options.test, request), self.cone_controller.files_taken
            self._source.want(key, partial(_prepared, cone, request, options))
        self._judge(cone, self._source.value)

    def _judge(self, cone: Cone | None, source: Source | None) -> None:
        settings = self.study.settings
        palette = self.controller.appearance.palette
        proving = not self.prover.unproven
        if cone is None or source is None:
            self._stored.clear()
        else:
            request = settings.lighting, settings.scene.camera, settings.cone_options
            work = partial(_found, cone, self.cone_controller.dense, source, settings, proving, palette)
            self._stored.want((cone, source, request, proving, palette), work, keep=True)
        self._show()

    def _show(self) -> None:
        if stored := self._stored.value:
            self.prover.seek(stored.verdict, not (self.controller.moving or self._stored.worker.active))
        found = self.finding
        self._show_pictures(found)
        settled = self._show_verdict(found)
        self._show_buttons(found, settled)
        pending = found and not (found.verdict.proof or self.prover.unproven or self.prover.failure)
        self.overlay.show(found.verdict if found else None, self._is_of_open_mesh(found), bool(pending))
        if found and found.verdict.detector != self.detector:
            self.detector = found.verdict.detector
            self.controller.announce(Change.detector)
        self.controller.announce(Change.verdict)

    def _show_pictures(self, found: TrialResult | None) -> None:
        self.strip.show_pictures(found.pictures if found else None)
        signed = self.strip.views[-1]
        signed.setToolTip(_IMAGES.get(signed.caption, _WITNESS))
        words = (found.cone.name, f"its cone against {found.verdict.name}") if found else ("", "the verdict")
        self.cards["pictures"].credit(*words)

    def _show_verdict(self, found: TrialResult | None) -> bool:
        """Whether it is settled."""
        if found is None:
            headline, note = self._without_image()
            self.panel.show_waiting(headline, "", None)
            self.panel.remark(note)
            return False
        verdict = found.verdict
        unproven = self.prover.unproven or self.prover.failure
        is_final = bool(unproven) and found.cone is self.study.cone
        settled = verdict.proof is not None or verdict.proven or is_final
        if settled:
            self.panel.show_verdict(verdict)
        elif unproven:
            self.panel.show_waiting(
                "Measuring error ε…", "The angle is known, and the verdict needs the cone's error ε.", verdict
            )
        else:
            self.panel.show_waiting("Proving…", self._awaited(), verdict, proving=True)
        self._remark(found, unproven if settled else "")
        return settled

    def _without_image(self) -> tuple[str, str]:
        if self.cone_controller.building.active and self.study.cone is None:
            return "Building the cone…", "The verdict follows as soon as it has its images."
        if self.study.cone is None:
            return "No cone yet", "Press Build and verify, then drag the light: the verdict follows it."
        problem = self._source.problem or self._stored.problem
        return "No verdict" if problem else "Testing…", problem

    def _awaited(self) -> str:
        if not self.prover.skies.done and self.prover.is_bouncing:
            return "Direct light does not explain it. Interreflection is prepared once, and tried next."
        if not self.prover.skies.done:
            return "Each point's sky is traced once. From then on, a proof takes a moment."
        return (
            "The proof follows when the light rests."
            if self.controller.moving
            else "Searching every lighting."
        )

    def _remark(self, found: TrialResult, unproven: str) -> None:
        verdict = found.verdict
        changed = self.cone_controller.differences(found.cone)
        remarks = [
            found.remark,
            remark_on_subject(verdict.assumptions),
            f"No proof: {unproven}." * bool(unproven and self.cone_controller.options.prove),
        ]
        if self.cone_controller.building.active and found.cone is self.study.cone:
            remarks.append("A new cone is being built; this verdict is the last one's.")
        elif changed:
            remarks.append(
                f"This cone was built for another {' and '.join(changed)}, and speaks only of that."
            )
        elif verdict.proof is not None:
            remarks += self._about_proof(verdict)
        elif unproven:
            left_out = verdict.detector.tau_source == "leave-one-out"
            remarks += [
                verdict.detector.remark,
                "The tolerance τ comes from leaving out one image at a time." * left_out,
            ]
        self.panel.remark(" ".join(filter(None, remarks)), "warn" if changed else "")

    def _about_proof(self, verdict: Verdict) -> list[str]:
        assert verdict.proof is not None
        options = self.cone_controller.options

        own = options.test in ("live", "mix") and not options.noise and verdict.outcome != "accept"

        return [
            remark_on_width(verdict, options.precision),
            "This is the subject's own image, sampled more finely: the tolerance τ is too small for that."
            * own,
        ]

    def _show_buttons(self, found: TrialResult | None, settled: bool) -> None:
        cone_controller = self.cone_controller
        proof = found and found.verdict.proof
        for tool in (self.rank, self.save_proof, self.save):
            tool.setVisible(found is not None and (tool is not self.save_proof or not self.prover.unproven))
        self.save.setEnabled(settled)
        self.save_proof.setEnabled(proof is not None)
        tools = found is not None and not self.controller.appearance.bare
        stopped = self.prover.stopped
        self.relight.setVisible(tools and self._is_of_open_mesh(found))
        self.relight.setEnabled(settled)
        self.prove.setVisible(found is not None and stopped and proof is None)
        buffered = tools and bool(self.prover.unproven) and not (stopped or cone_controller.building.active)
        self.add_lights.setText(f"Add lights until error ε < {cone_controller.next_target or 0:g}")
        self.add_lights.setVisible(buffered and cone_controller.next_target is not None)

    def _is_of_open_mesh(self, found: TrialResult | None) -> bool:
        cone = found.cone if found else None
        return (
            cone is not None
            and cone.source == "mesh"
            and "mesh" not in self.cone_controller.differences(cone)
        )

    def _relight(self) -> None:
        self.overlay.light_as_found(self.relight.isChecked())

    def _show_lighting(self) -> None:
        self.relight.setChecked(self.overlay.lit_as_found)

    def _save(self) -> None:
        if found := self.finding:
            save_chart(self, self.controller, "Verification", partial(_chart, found))

    def _save_proof(self) -> None:
        proof = self.finding.verdict.proof if self.finding else None
        if proof and (path := dialogs.file_to_save(self, "Save the proof", "proof", {"Proofs": (".npz",)})):
            self.controller.write(path, lambda _: proof.save(path))


def _prepared(cone: Cone, request: ConeRequest, options: ConeOptions, progress: Progress) -> Source:
    from explorer.app.results.trial import prepare_source

    return prepare_source(cone, request, options, progress)


def _ranked(folder: Path, found: TrialResult, scene: Scene, options: ConeOptions, progress: Progress) -> str:
    from explorer.app.results.trial import rank_cones

    lines = rank_cones(folder, found.verdict.image, scene, options, progress)
    more = [f"and {len(lines) - _MOST_RANKED:,} more"] * (len(lines) > _MOST_RANKED)
    return "\n".join(
        [f"Nearest to {found.verdict.name}:", *lines[:_MOST_RANKED], *more, *[PROOFS_REST_ON] * options.prove]
    )


def _found(
    cone: Cone,
    dense: Cone | None,
    source: Source,
    settings: Settings,
    proving: bool,
    palette: Palette,
    progress: Progress,
) -> TrialResult:
    from explorer.app.results.trial import judge, remark_on

    verdict = judge(cone, source, settings, proving)
    remark = remark_if_own(dense, verdict.image, progress) if dense else ""
    return TrialResult(
        cone, verdict, remark or remark_on(source, settings.cone_options), _pictures(verdict, palette)
    )


def _pictures(verdict: Verdict, palette: Palette) -> Pictures:
    nearest, caption, signed = evidence_of(verdict)
    return pictures({"Test image": verdict.image, "Nearest": nearest}, {caption: signed}, palette)


def _chart(found: TrialResult) -> Chart:
    from explorer.plots.verdict import verdict_chart

    return verdict_chart(found.verdict)
