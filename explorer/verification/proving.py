"""An image against every lighting of a scene. All verdicts that have a proof are made here."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from explorer.base.arrays import Array, lengths
from explorer.base.cached import Cache
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.detector import Detector
from explorer.cones.interval import NoLightError, degrees_of
from explorer.cones.proof.full_cone import FullCone
from explorer.scene.scene import Bounces, Scene
from explorer.verification.assumptions import Assumptions
from explorer.verification.options import VerifyOptions
from explorer.verification.sampling_error import sampling_error
from explorer.verification.verdict import BounceTrial, Verdict

_MOST_COUNTED_BOUNCES = 12
_CLOSER_LOOK = 8
"""Times the paths, where the noise of the estimated error may be all that holds a rejection back."""
_MARGIN = 1.5
"""On the light of the later bounces, since the true lighting is not quite the one that was found."""


class SceneProver:
    """Making one takes seconds, and then it serves every image. Safe to use from many threads."""

    def __init__(
        self,
        scene: Scene,
        ambient: float,
        used: Array | None = None,
        coarse: bool = False,
        progress: Progress = SILENT,
    ) -> None:
        """Only the pixels that are `used` (H, W) count. If `coarse`, they get a quarter of the samples."""
        self.scene = scene
        self.ambient = ambient
        self._used = used
        self._coarse = coarse
        self._cones = Cache()
        self.prepare(scene.bounces, progress)

    def prepare(self, bounces: Bounces, progress: Progress = SILENT) -> FullCone | InputError:
        """The cone of all lights with so many bounces, or why there is none. Either is kept."""

        def make() -> FullCone | InputError:
            scene = replace(self.scene, bounces=bounces)
            try:
                return self._make_cone(scene, progress)
            except InputError as error:
                # Where no light arrives directly, some may yet arrive by bouncing.
                if bounces == self.scene.bounces and (bounces or not isinstance(error, NoLightError)):
                    raise
                return error

        return self._cones.get(bounces, make)

    def full_cone(self, bounces: Bounces, progress: Progress = SILENT) -> FullCone:
        found = self.prepare(bounces, progress)
        if isinstance(found, InputError):
            raise type(found)(str(found))
        return found

    def verdict(
        self, image: Array, name: str, detector: Detector, options: VerifyOptions, progress: Progress = SILENT
    ) -> Verdict:
        """With the scene's bounces. If it has none and none were asked for, others are tried too."""

        def judge(bounces: Bounces, step: Progress) -> Verdict:
            full = self.full_cone(bounces, step.part(0, 0.8, "Preparing for interreflection"))
            return self._verdict(full, image, name, detector, options.precision, step.part(0.8, 1))

        if options.bounces is not None or self.scene.bounces:
            return judge(self.scene.bounces, progress)
        if isinstance(self.prepare(0), NoLightError):
            self.prepare("all", progress.part(0, 0.9))
            return self._most_lenient(None, partial(judge, step=progress.part(0.9, 0.9)))
        direct = judge(0, progress.part(0, 0.1))
        if direct.accept:
            return direct
        if isinstance(problem := self.prepare("all", progress.part(0.1, 0.9)), InputError):
            return replace(direct, bounce_trial=BounceTrial(problem=str(problem)))
        return self._most_lenient(direct, partial(judge, step=progress.part(0.9, 0.9)))

    def _make_cone(self, scene: Scene, progress: Progress) -> FullCone:
        return FullCone(scene, self.ambient, self._used, progress, coarse=self._coarse)

    def _most_lenient(self, direct: Verdict | None, judge: Callable[[Bounces], Verdict]) -> Verdict:
        """Of any number of bounces. A rejection keeps the simplest proof: `direct`, if such light arrives."""
        every = judge("all")
        tried = [direct, every] if direct else [every]
        # A renderer may have stopped after a few bounces.
        for count in range(1, _MOST_COUNTED_BOUNCES + 1):
            if tried[-1].outcome != "reject":
                break
            if isinstance(self.prepare(count), NoLightError):
                continue
            if not self._could_have_stopped(every, count):
                break
            tried.append(judge(count))
        lenient = [verdict for verdict in tried if verdict.outcome != "reject"]
        best = min(lenient, key=lambda verdict: verdict.angle_high or 0.0, default=tried[0])
        return replace(best, bounce_trial=BounceTrial(direct.angle_low if direct else None, every.angle_low))

    def _could_have_stopped(self, verdict: Verdict, count: int) -> bool:
        """Whether the light beyond `count` bounces is enough to explain an image's angle with all of them."""
        proof = verdict.proof
        assert proof is not None
        fewer = self.full_cone(count).image_under(proof)
        scale = abs(proof.image).max()
        later = (proof.nearest - fewer).ravel() / scale
        beyond = lengths(later) / lengths(proof.image.ravel() / scale)
        return proof.low <= verdict.reject_beyond + _MARGIN * degrees_of(float(beyond))

    def _verdict(
        self,
        full: FullCone,
        image: Array,
        name: str,
        detector: Detector,
        precision: float,
        progress: Progress,
    ) -> Verdict:
        tau = detector.tau
        proof = full.prove(image, tau, precision, progress)
        error = sampling_error(full, proof)
        if proof.bounces and tau < proof.low <= error.to_clear(tau):
            error = sampling_error(full, proof, _CLOSER_LOOK)
        if tau < proof.low <= error.to_clear(tau) < proof.high:
            # Narrower bounds may clear it.
            proof = replace(full.prove(image, error.to_clear(tau), precision, progress.part(1, 1)), tau=tau)
            error = sampling_error(full, proof, _CLOSER_LOOK)
        assumptions = Assumptions.of_scene(full.scene, self.ambient)
        return Verdict(name, image, self.scene.camera, detector, assumptions, proof, sampling_error=error)
