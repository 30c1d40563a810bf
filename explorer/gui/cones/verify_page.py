"""Step 3: one image against the cone, live."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from explorer.base.arrays import Array
from explorer.cones.cone import Cone
from explorer.cones.detector import Detector
from explorer.gui import dialogs
from explorer.gui.chart_view import save_chart
from explorer.gui.cones.bench import STATE, Bench
from explorer.gui.cones.gauge import Gauge
from explorer.gui.cones.page import Derived, Page
from explorer.gui.cones.strip import Pictures, Strip, pictures
from explorer.gui.cones.trial_card import TrialCard
from explorer.gui.cones.widgets import Line, paragraph
from explorer.gui.controls import Card, button, label, plain_tip, row
from explorer.plots.palette import Palette
from explorer.study.settings import Settings

if TYPE_CHECKING:
    from explorer.cones.verify import Verdict
    from explorer.plots.chart import Chart
    from explorer.study.trial import Source

_IMAGES = {
    "Test image": "The image that is tested, with its brightest pixel white.",
    "Nearest in cone": "The nearest mix of the cone's images; its lights are marked on the picker.",
    "Residual": "What the cone cannot explain: the test image less the nearest one.",
}
_TONES = {"must accept": "good", "buffer": "warn", "must reject": "bad"}


@dataclass(frozen=True, eq=False)
class Finding:
    verdict: Verdict
    name: str
    outcome: str
    pictures: Pictures
    lights: tuple[Array, Array]


class VerifyPage(Page):
    """Announces "verdict" when that changes."""

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._source: Derived[Source] = Derived(self, self._request, "Preparing the test image")
        self._finding: Derived[Finding] = Derived(self, self._show)
        self._ranking = self.live.jobs.lane("Ranking the cones", cancellable=True)
        self._judged: tuple[Cone, Source] | None = None
        self.detector: Detector | None = None
        self.trial = TrialCard(self, lambda: self.detector)
        self.lay_out((self.trial, 24), (self._images_card(), 38), (self._verdict_card(), 38))
        self.live.watch("afresh", self._ranking.cancel)
        self.follow(STATE | {"light", "look"}, self._request)

    @property
    def finding(self) -> Finding | None:
        return self._finding.value

    def recognize(self) -> None:
        """Rank a folder's cones by their angle to the test image."""
        if (found := self.finding) and (folder := dialogs.folder_to_open(self, "A folder of cone files")):
            self._ranking.submit(
                lambda progress: _trial().rank_cones(folder, found.verdict.image, progress),
                lambda lines: self.live.tell("\n".join([f"Nearest to {found.name}:", *lines[:12]])),
            )

    def _images_card(self) -> Card:
        card, self.strip, self.subject = Card(), Strip(_IMAGES, "Residual, % of white"), Line("title")
        self.rank = button(
            "Recognize…", "Rank a folder of cone files by their angle to this image.", self.recognize, "flat"
        )
        self.save = button(
            "Save…", "Save these images and the gauge, or the weights as CSV.", self._save, "flat"
        )
        card.header.insertWidget(0, self.subject, 100)
        card.header.addWidget(self.rank)
        card.header.addWidget(self.save)
        card.add(self.strip)
        return card

    def _verdict_card(self) -> Card:
        card, self.headline, self.gauge, self.note = Card(), Line("headline"), Gauge(self.live), paragraph()
        self.angle = label(role="headline", tip="The angle from the test image to the cone that is stored.")
        self._kind = label("exact", "kind", "Exact for the stored cone, within 0.0001°.")
        card.header.insertWidget(0, self.headline, 100)
        card.header.addWidget(self.angle)
        card.header.addWidget(self._kind)
        tip = "Add lights where the cone is worst, which narrows the buffer."
        self.add_lights = button("", tip, lambda: self.bench.improve(self.bench.next_target))
        self.impostor = button(
            "Try an impostor", "Test another mesh under the same light.", self._try_impostor
        )
        card.add(self.gauge, self.note, row(self.impostor, None, self.add_lights))
        return card

    def _request(self) -> None:
        cone, options = self.study.cone, self.bench.options
        if cone is None:
            self._source.clear()
        else:
            scene = self.bench.scene(cone)
            keys = {"mesh": (options.other_mesh,), "file": (options.test_file, options.test_srgb)}
            # Within one drag of α the scene's renderer is the same, and the last verdict may stand.
            near = self._judged is not None and self._judged[0] is cone and options.test in ("live", "mix")
            self._source.want(
                (cone, keys.get(options.test, scene), self.bench.drops),
                lambda progress: _trial().prepare_source(cone, scene, options, progress),
                keep=near and self.live.moving and "renderer" in scene.cache,
            )
        self._judge(cone, self._source.value)

    def _judge(self, cone: Cone | None, source: Source | None) -> None:
        settings, palette = self.study.settings, self.live.look.palette
        if cone is None or source is None:
            self._finding.clear()
            self._judged = None
        else:
            self._judged = cone, source
            key = cone, source, settings.light, settings.cone_options, palette
            self._finding.want(key, lambda _: _found(cone, source, settings, palette), keep=True)
        self._show()

    def _show(self) -> None:
        found, bench = self.finding, self.bench
        self.strip.show_pictures(found and found.pictures)
        self.subject.say(found.name if found else "")
        for widget in (self.rank, self.save, self.angle, self._kind):
            widget.setVisible(found is not None)
        self.add_lights.setText(f"Add lights until ε < {bench.next_target or 0:g}")
        self.add_lights.setVisible(bool(found and bench.next_target) and not bench.building.active)
        self.impostor.setVisible(bool(found and found.verdict.cone.camera) and bench.options.test == "live")
        self._show_verdict(found) if found else self._show_waiting()
        self.note.setToolTip(plain_tip(self.note.text()))
        if found and found.verdict.detector != self.detector:
            self.detector = found.verdict.detector
            self.live.announce("detector")
        self.live.announce("verdict")

    def _show_verdict(self, found: Finding) -> None:
        verdict = found.verdict
        self.headline.say(found.outcome, _TONES[verdict.zone])
        self.angle.setText(f"{verdict.angle:.2f}°")
        self.gauge.show_angle(verdict.detector, verdict.angle)
        remarks = [verdict.detector.remark]
        if self.bench.building.active:
            remarks = ["A new cone is being built; this verdict is the last one's."]
        elif changed := self.bench.differences(verdict.cone):
            remarks = [f"This cone was built for another {' and '.join(changed)}, and promises nothing here."]
        elif verdict.zone == "buffer" and verdict.detector.holds is not False:
            remarks.insert(0, "In the buffer either verdict is allowed, so an impostor can pass.")
        elif verdict.detector.tau_source == "leave-one-out":
            remarks.append("τ comes from leaving out one image at a time.")
        self.note.setText(" ".join(remarks))

    def _show_waiting(self) -> None:
        problem = self._source.problem or self._finding.problem
        if self.bench.building.active:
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
        self.note.setText(note)
        self.gauge.show_angle(None)

    def _try_impostor(self) -> None:
        other = self.bench.options.other_mesh
        self.bench.set(test="mesh", other_mesh="face1" if other == self.study.opened.source.sample else other)

    def _save(self) -> None:
        if found := self.finding:
            save_chart(self, self.live, "Verification", partial(_chart, found))


def _trial() -> ModuleType:
    """Imported by the first job that needs it, since it brings in the solver."""
    return import_module("explorer.study.trial")


def _found(cone: Cone, source: Source, settings: Settings, palette: Palette) -> Finding:
    from explorer.study.trial import judge, outcome

    verdict, name = judge(cone, source, settings)
    test, nearest, residual = _IMAGES
    shown = pictures({test: verdict.image, nearest: verdict.nearest}, {residual: verdict.residual}, palette)
    return Finding(verdict, name, outcome(verdict), shown, verdict.lights)


def _chart(found: Finding) -> Chart:
    from explorer.plots.verdict import verdict_chart

    return verdict_chart(found.verdict, found.name)
