"""The proof of a test image's verdict: the skies that it needs, why there may be none, and keeping it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from explorer.app.controller.controller import Controller
from explorer.app.controller.task import Task
from explorer.app.results.verdict_record import TEST_IMAGE_VERDICT
from explorer.app.study.changes import Change
from explorer.app.study.stored_results import StampedResult
from explorer.base.progress import Progress
from explorer.cones.cone import Cone
from explorer.cones.interval import obstacle_to_proof
from explorer.cones.provenance import differing_facts, fingerprint_of
from explorer.scene.scene import Scene
from explorer.verification.options import VerifyOptions
from explorer.verification.verdict import Verdict
from explorer.verification.verifier import NOT_ASKED, Verifier, allowing_for_bounces


class Prover:
    """The latest proof is in the study, and is handed out only for the very image that it is about."""

    def __init__(self, controller: Controller, new_task: Callable[[str], Task]) -> None:
        self._study = controller.study
        self.skies = new_task("Preparing the proof")
        self.proving = new_task("Proving the verdict")
        self._cone: Cone | None = None
        self._needs_bounces: object = None
        """The scene in which direct light has failed to explain an image. Only that is prepared for more."""
        controller.watch(Change.afresh, lambda: self.aim(None))

    def aim(self, cone: Cone | None) -> None:
        """Cones of one mesh, camera and α share their cone of all lights, whatever lights they store."""
        self._cone = cone if self._study.settings.cone_options.prove else None
        scene = self._cone and own_scene(self._cone, self._study.scene)
        self.skies.aim(
            self._cone and (_scene_of(self._cone), scene is None and self._cone.record, self.is_bouncing)
        )
        if self._cone is None:
            self.proving.aim(None)

    @property
    def is_bouncing(self) -> bool:
        """Whether interreflection is tried, though the cone has none."""
        return self._cone is not None and self._may_bounce and self._needs_bounces == _scene_of(self._cone)

    @property
    def _may_bounce(self) -> bool:
        return self._study.settings.cone_options.try_bounces and not (self._cone and self._cone.bounces)

    @property
    def stopped(self) -> bool:
        return self.skies.stopped or self.proving.stopped

    @property
    def unproven(self) -> str:
        """Why no proof is to come, or nothing."""
        if (cone := self._cone) is None:
            return NOT_ASKED
        obstacle = obstacle_to_proof(cone.ambient, cone.source)
        return obstacle or self.skies.problem or ("it was stopped" if self.skies.stopped else "")

    @property
    def failure(self) -> str:
        """Why the image that was last sought has none, though others may."""
        return self.proving.problem or ("it was stopped" if self.proving.stopped else "")

    def proved(self, verdict: Verdict) -> Verdict | None:
        """The one that was kept for the image of this `verdict` by the stored cone."""
        kept = self._study.result(TEST_IMAGE_VERDICT)
        if self._cone is None or kept is None or kept.stamp != self._stamp(verdict):
            return None
        return kept.value if np.array_equal(kept.value.image, verdict.image) else None

    def without_proof(self, verdict: Verdict) -> Verdict:
        """A certified δ is about direct light, so it does not settle all that a proof would."""
        if verdict.assumptions.bounces or not self._study.settings.cone_options.try_bounces:
            return verdict
        return allowing_for_bounces(verdict, self.unproven or self.failure or "its proof is still to come")

    def seek(self, verdict: Verdict, resting: bool) -> None:
        """The skies are traced at once, and the proof waits until the light is `resting`."""
        stamp = self._stamp(verdict)
        self.proving.aim((stamp, verdict.image.tobytes(), self.is_bouncing))
        cone = self._cone
        if cone is None or cone is not verdict.cone or self.unproven or self.proved(verdict):
            return
        if self.proving.done and self._may_bounce and not (self.is_bouncing or self.proving.result.accept):
            # This set-up is a task of its own, so that moving the light does not cancel it.
            self._needs_bounces = _scene_of(cone)
            self.aim(cone)
            self.seek(verdict, resting)
        elif self.proving.done:
            self._study.keep(TEST_IMAGE_VERDICT.of(StampedResult(self.proving.result, stamp)))
        elif not self.skies.done:
            self.skies.run(partial(_prepared, at_hand(cone, self._study.scene), self.is_bouncing))
        elif resting:
            precision = self._study.settings.cone_options.precision
            bounces = None if self.is_bouncing else cone.bounces
            options = VerifyOptions(cone.ambient, verdict.tau, precision=precision, bounces=bounces)
            verifier = replace(self.skies.result, options=options)
            self.proving.run(partial(verifier.verify, verdict.image, verdict.name))

    def resume(self) -> None:
        self.skies.resume()
        self.proving.resume()

    def _stamp(self, verdict: Verdict) -> str:
        precision = self._study.settings.cone_options.precision
        question = verdict.cone and _scene_of(verdict.cone), float(verdict.tau), float(precision)
        return repr(question) + " or with bounces" * self._may_bounce


def own_scene(cone: Cone, open_scene: Scene) -> Scene | None:
    """The cone's scene, if it is in memory. One from a file or a study may be that of the open mesh."""
    if cone.scene is not None or cone.camera is None:
        return cone.scene
    scene = replace(open_scene, camera=cone.camera, bounces=cone.bounces)
    return None if differing_facts(cone, scene) else scene


def at_hand(cone: Cone, open_scene: Scene) -> Cone:
    """So that its mesh is not read again, and need not have a file at all."""
    return cone if cone.scene else replace(cone, scene=own_scene(cone, open_scene))


def _scene_of(cone: Cone) -> tuple[object, ...]:
    """Studies store this in a stamp, so the first five keep their order."""
    scene = fingerprint_of(cone)
    return cone.source, scene.mesh, scene.camera, float(cone.ambient), scene.bounces, *scene.others


def _prepared(cone: Cone, for_bounces: bool, progress: Progress) -> Verifier:
    verifier = Verifier(cone.found_scene, VerifyOptions(cone.ambient))
    prover = verifier.prepare(progress.part(0, 0 if for_bounces else 1)).prover
    if prover is not None and for_bounces:
        prover.prepare("all", progress)
    return verifier
