"""The one way to a verdict: with a proof where there can be one, and by Lemma 2.3 where not."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.cached import Cache
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.cone import Cone
from explorer.cones.detector import DEFAULT_TAU, Detector, detector_for
from explorer.cones.interval import obstacle_to_proof
from explorer.cones.mesh_record import find_scene
from explorer.io.pictures.photos import Photos, read_photos
from explorer.scene.calibration import Shape
from explorer.scene.scene import Bounces, Scene
from explorer.verification.assumptions import Assumptions
from explorer.verification.options import VerifyOptions
from explorer.verification.photographs.photograph import Photograph
from explorer.verification.stored_cone import ConeFit, checked_image, read_test_images
from explorer.verification.verdict import BounceTrial, Verdict

if TYPE_CHECKING:
    from explorer.verification.proving import SceneProver

NOT_ASKED = "none was asked for"
_DEFAULTS = VerifyOptions()


def verify(
    subject: Scene | Cone,
    image: ArrayLike | Photograph,
    options: VerifyOptions = _DEFAULTS,
    progress: Progress = SILENT,
) -> Verdict:
    """Is `image` the scene under some lighting? For several images of one subject, keep a `Verifier`.

    An array is linear and grey, with the camera's proportions. A `Photograph` may have any size and pose.
    """
    return Verifier(subject, options).verify(image, progress=progress)


class VerifierSetup(NamedTuple):
    """At least one of the first two is there."""

    cone: Cone | None
    prover: SceneProver | None
    unproven: str = ""
    """Why there is no `prover`."""


@dataclass(frozen=True, eq=False)
class Verifier:
    """Quick to make. The first image waits for the set-up, which copies with other options share."""

    subject: Scene | Cone
    options: VerifyOptions = _DEFAULTS
    cache: Cache = field(default_factory=Cache)

    def verify(
        self, image: ArrayLike | Photograph, name: str = "the image", progress: Progress = SILENT
    ) -> Verdict:
        if isinstance(image, Photograph):
            from explorer.verification.photographs.verifying import verdict_on_photograph

            options = replace(self.options, ambient=self.ambient)
            return verdict_on_photograph(self.scene, image, options, progress)
        image = checked_image(image, self.shape, name)
        cone, prover, unproven = self.prepare(progress.part(0, 0))
        detector = self.detector
        stored = ConeFit.of(cone, image) if cone else None
        if prover is not None:
            return replace(prover.verdict(image, name, detector, self.options, progress), stored=stored)
        assert cone is not None and stored is not None
        assumptions = Assumptions.of_cone(cone)
        verdict = Verdict(name, image, cone.camera, detector, assumptions, unproven=unproven, stored=stored)
        return allowing_for_bounces(verdict, unproven) if self._would_try_bounces else verdict

    def verify_files(
        self, paths: Sequence[str | Path], srgb: bool | None, notes: list[str], progress: Progress = SILENT
    ) -> Iterator[Verdict]:
        """On each image, in order. What was done to the files is added to `notes`."""
        for k, path in enumerate(paths):
            step = progress.part(k / len(paths), (k + 1) / len(paths), "Verifying")
            photos = self._read(path, srgb, step.part(0, 0.1))
            notes += [note for note in photos.notes if note not in notes]
            marks = np.linspace(0.1, 1, len(photos.paths) + 1)
            for j, (name, image) in enumerate(zip(photos.paths, photos.images, strict=True)):
                step(marks[j])
                yield self.verify(image, name, step.part(marks[j], marks[j + 1]))

    def prepare(self, progress: Progress = SILENT) -> VerifierSetup:
        """For images that are no photographs. It takes seconds, once."""
        return self.cache.get(
            (self.ambient, self.bounces, self.options.proof), lambda: self._set_up(progress)
        )

    @property
    def scene(self) -> Scene:
        """The one that proofs are about. If a cone's mesh is gone or has changed, `InputError` says so."""
        scene = self.subject if isinstance(self.subject, Scene) else self.subject.found_scene
        return replace(scene, bounces=self.bounces)

    @property
    def bounces(self) -> Bounces:
        return self.subject.bounces if self.options.bounces is None else self.options.bounces

    @property
    def ambient(self) -> float:
        return self.options.ambient if isinstance(self.subject, Scene) else self.subject.ambient

    @property
    def shape(self) -> Shape:
        return self.subject.camera.shape if isinstance(self.subject, Scene) else self.subject.shape

    @property
    def obstacle(self) -> str:
        """Why there can be no proof, as far as that is plain without any work."""
        if not self.options.proof:
            return NOT_ASKED
        source = "mesh" if isinstance(self.subject, Scene) else self.subject.source
        return obstacle_to_proof(self.ambient, source)

    @property
    def detector(self) -> Detector:
        cone, prover, _ = self.prepare()
        tau = self.options.tau
        if cone is not None:
            return (_proving_detector if prover else detector_for)(cone, tau, self.options.eta)
        return Detector(tau or DEFAULT_TAU, self.options.eta or 0.0, None, "given" if tau else "default")

    @property
    def _would_try_bounces(self) -> bool:
        return self.options.bounces is None and not self.bounces

    def _set_up(self, progress: Progress) -> VerifierSetup:
        stored = self.subject if isinstance(self.subject, Cone) else None
        try:
            if not self.obstacle:
                return VerifierSetup(stored, self._prover(progress))
            unproven = self.obstacle
        except InputError as error:
            if stored is None:
                raise
            unproven = str(error)
        if stored is not None and stored.bounces != self.bounces:
            raise InputError(f"{stored.name}: other bounces than the cone's own need a proof, but {unproven}")
        return VerifierSetup(stored or self._default_cone(progress), None, unproven)

    def _prover(self, progress: Progress) -> SceneProver:
        from explorer.verification.proving import SceneProver

        return SceneProver(self.scene, self.ambient, progress=progress)

    def _default_cone(self, progress: Progress) -> Cone:
        from explorer.cones.build import build_cone
        from explorer.cones.subject import ConeRenderer
        from explorer.rendering.renderer import Renderer

        renderer = ConeRenderer(Renderer(self.scene, progress.part(0, 0)), self.ambient)
        return build_cone(renderer, progress=progress, bound=False).cone

    def _read(self, path: str | Path, srgb: bool | None, progress: Progress) -> Photos:
        if isinstance(self.subject, Cone):
            return read_test_images(self.subject, path, srgb, progress)
        return read_photos(path, self.shape, srgb, progress)


def allowing_for_bounces(verdict: Verdict, problem: str) -> Verdict:
    """For a stored cone with no proof, so that interreflection cannot be tried.

    A rejection by its certified δ stands only if the outline alone rules the image out.
    """
    stored = verdict.stored
    if stored is None or verdict.outcome_of_bounds != "reject" or stored.angle_outside > verdict.tau:
        return verdict
    problem = "no proof was asked for" if problem == NOT_ASKED else problem
    return replace(verdict, bounce_trial=BounceTrial(verdict.angle_low, problem=problem))


def with_mesh(cone: Cone, mesh: Any) -> Cone:
    """The cone, told where its mesh is now. A wrong one is refused."""
    return cone if mesh is None or cone.source != "mesh" else replace(cone, scene=find_scene(cone, mesh))


def _proving_detector(cone: Cone, tau: float | None = None, eta: float | None = None) -> Detector:
    """A proof knows every light, so its default τ owes nothing to the gaps between the stored ones."""
    detector = detector_for(cone, DEFAULT_TAU if tau is None else tau, eta)
    return replace(detector, tau_source="default") if tau is None else detector
