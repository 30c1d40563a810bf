"""Step 3: one image against the cone, live."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from explorer.base.arrays import Array
from explorer.base.progress import Progress
from explorer.cones.cone import Cone
from explorer.cones.detector import Detector
from explorer.gui.cones.gauge import Gauge
from explorer.gui.cones.page import ConePage
from explorer.gui.cones.trial_card import TrialCard
from explorer.gui.kit import dialogs
from explorer.gui.kit.beside import Beside
from explorer.gui.kit.chart_view import save_chart
from explorer.gui.kit.controls import Card, Figures, boxed, button, column, plain_tip, restyle
from explorer.gui.kit.page import Derived
from explorer.gui.kit.strip import Pictures, Strip, pictures
from explorer.gui.kit.widgets import Line, paragraph
from explorer.plots.palette import Palette
from explorer.results.bench import STATE, Bench
from explorer.results.cone_scene import Scene
from explorer.results.own_photograph import remark_if_own
from explorer.study.changes import Change
from explorer.study.cone_options import ConeOptions
from explorer.study.settings import Settings

if TYPE_CHECKING:
    from explorer.cones.verify import Verdict
    from explorer.plots.chart import Chart
    from explorer.results.trial import Source

_IMAGES = {
    "Test image": "The image that is tested, with its brightest pixel white.",
    "Nearest": "The nearest mix of the cone's images; its lights are marked on the picker.",
    "Residual": "What the cone cannot explain: the test image less the nearest one.",
}
_ZONES = {
    "must accept": ("Within τ of the cone", ""),
    "buffer": ("In the buffer: either is allowed", "warn"),
    "must reject": ("Beyond (1+η)τ from the cone", ""),
}


@dataclass(frozen=True, eq=False)
class Finding:
    verdict: Verdict
    name: str
    remark: str
    pictures: Pictures
    lights: tuple[Array, Array]


class VerifyPage(ConePage):
    """Announces `Change.verdict` when that changes."""

    title = "3  Verify"
    tip = "Accept or reject an image by its angle to the cone."

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._source: Derived[Source] = Derived(self, self._request, "Preparing the test image")
        self._finding: Derived[Finding] = Derived(self, self._show)
        self._ranking = self.live.jobs.lane("Ranking the cones", cancellable=True)
        self.detector: Detector | None = None
        self.trial = TrialCard(self, lambda: self.detector)
        self.lay_out((self.trial, 25), (self._result_card(), 75))
        self.live.watch(Change.afresh, self._ranking.cancel)
        self.follow(STATE | Change.light | Change.look, self._request)

    @property
    def finding(self) -> Finding | None:
        return self._finding.value

    def recognize(self) -> None:
        """Rank a folder's cones by their angle to the test image."""
        if (found := self.finding) and (folder := dialogs.folder_to_open(self, "A folder of cone files")):
            self._ranking.submit(partial(_ranked, folder, found), self.live.tell)

    def _result_card(self) -> Card:
        card, self.strip = (
            self.subject_card("pictures", "the verdict"),
            Strip(_IMAGES, "Residual, % of white"),
        )
        self.rank = button(
            "Recognize…", "Rank a folder of cone files by their angle to this image.", self.recognize, "flat"
        )
        self.save = button(
            "Save…", "Save these images and the gauge, or the weights as CSV.", self._save, "flat"
        )
        card.add_tools(self.rank, self.save)
        card.body.addWidget(Beside(self.strip, self._verdict()), 1)
        return card

    def _verdict(self) -> QWidget:
        self.headline, self.gauge, self.note = Line("headline"), Gauge(self.live), paragraph()
        self.zone, self.figures = Line(), Figures()
        self.figures.add(
            "angle", "Angle to the cone", "exact", "For the cone as it is stored, within 0.0001°."
        )
        tip = "Add lights where the cone is worst, which narrows the buffer."
        self.add_lights = button("", tip, lambda: self.bench.improve(self.bench.next_target))
        self.note.setMinimumHeight(3 * self.note.fontMetrics().lineSpacing())
        return boxed(column(self.headline, self.zone, self.figures, self.gauge, self.note, self.add_lights))

    def _request(self) -> None:
        cone, options, draft = self.study.cone, self.bench.options, self.bench.draft
        if cone is None and draft is not None and options.lights != "adaptive":
            cone = draft.cone  # The angle need not wait for ε; only the zones do.
        if cone is None:
            self._source.clear()
        else:
            scene = replace(self.bench.scene(cone), ambient=0.0)
            keys = {"mesh": (options.other_mesh,), "file": (options.test_file, options.test_srgb)}
            key = cone, keys.get(options.test, scene), self.bench.files_taken
            self._source.want(key, partial(_prepared, cone, scene, options))
        self._judge(cone, self._source.value)

    def _judge(self, cone: Cone | None, source: Source | None) -> None:
        settings, palette = self.study.settings, self.live.look.palette
        if cone is None or source is None:
            self._finding.clear()
        else:
            key = (
                cone,
                source,
                settings.light,
                settings.ambient,
                settings.camera,
                settings.cone_options,
                palette,
            )
            work = partial(_found, cone, self.bench.dense, source, settings, palette)
            self._finding.want(key, work, keep=True)
        self._show()

    def _show(self) -> None:
        found, bench = self.finding, self.bench
        self.strip.show_pictures(found.pictures if found else None)
        words = (found.verdict.cone.name, f"its cone against {found.name}") if found else ("", "the verdict")
        self.cards["pictures"].credit(*words)
        self.figures.setVisible(found is not None)
        self.add_lights.setText(f"Add lights to ε < {bench.next_target or 0:g}")
        self.add_lights.setVisible(bool(found and bench.next_target) and not bench.building.active)
        self.figures.put("angle", f"{found.verdict.angle:.2f}°" if found else None)
        found = found if found and found.verdict.cone is self.study.cone else None
        self._show_verdict(found) if found else self._show_waiting()
        self.rank.setVisible(found is not None)
        self.save.setVisible(found is not None)
        stale = found is not None and bench.differences(found.verdict.cone)
        restyle(self.note, tone="warn" if stale else "")
        self.note.setToolTip(plain_tip(self.note.text()) if self.note.text() else "")
        if found and found.verdict.detector != self.detector:
            self.detector = found.verdict.detector
            self.live.announce(Change.detector)
        self.live.announce(Change.verdict)

    def _show_verdict(self, found: Finding) -> None:
        verdict = found.verdict
        self.headline.say(*(("Accepted", "good") if verdict.accept else ("Rejected", "bad")))
        self.zone.say(*_ZONES[verdict.zone])
        self.gauge.show_angle(verdict.detector, verdict.angle)
        doubtful = verdict.accept and verdict.zone == "buffer"
        remarks = [
            found.remark or ("An impostor can pass here." if doubtful else ""),
            verdict.detector.remark,
        ]
        if self.bench.building.active:
            remarks = ["A new cone is being built; this verdict is the last one's."]
        elif changed := self.bench.differences(verdict.cone):
            remarks = [f"This cone was built for another {' and '.join(changed)}, and promises nothing here."]
        elif verdict.detector.tau_source == "leave-one-out":
            remarks.append("τ comes from leaving out one image at a time.")
        self.note.setText(" ".join(remarks).strip())

    def _show_waiting(self) -> None:
        problem = self._source.problem or self._finding.problem
        if self.bench.building.active and self.finding:
            headline, note = "Measuring ε…", "The angle is known already; the zones and the verdict need ε."
        elif self.bench.building.active:
            headline, note = (
                "Building the cone…",
                "Its images are rendered, and then its error ε is measured.",
            )
        elif self.study.cone is None:
            headline, note = (
                "No cone yet",
                "Press Build and verify, then drag the light: the verdict follows it.",
            )
        else:
            headline, note = "No verdict" if problem else "Testing…", problem
        self.headline.say(headline)
        self.zone.say("")
        self.note.setText(note)
        self.gauge.show_angle(None)

    def _save(self) -> None:
        if found := self.finding:
            save_chart(self, self.live, "Verification", partial(_chart, found))


def _prepared(cone: Cone, scene: Scene, options: ConeOptions, progress: Progress) -> Source:
    from explorer.results.trial import prepare_source

    return prepare_source(cone, scene, options, progress)


def _ranked(folder: Path, found: Finding, progress: Progress) -> str:
    from explorer.results.trial import rank_cones

    return "\n".join([f"Nearest to {found.name}:", *rank_cones(folder, found.verdict.image, progress)[:12]])


def _found(
    cone: Cone, full: Cone | None, source: Source, settings: Settings, palette: Palette, progress: Progress
) -> Finding:
    from explorer.results.trial import judge

    verdict, name = judge(cone, source, settings)
    test, nearest, residual = _IMAGES
    shown = pictures({test: verdict.image, nearest: verdict.nearest}, {residual: verdict.residual}, palette)
    remark = remark_if_own(full, verdict.image, progress) if full else ""
    return Finding(verdict, name, remark, shown, verdict.lights)


def _chart(found: Finding) -> Chart:
    from explorer.plots.verdict import verdict_chart

    return verdict_chart(found.verdict, found.name)
