"""Verdicts with a proof where there can be one, and by Lemma 2.3 where not."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.cone import Cone
from explorer.cones.detector import DEFAULT_TAU, Detector, detector_for
from explorer.cones.interval import DEFAULT_PRECISION, obstacle_to_proof
from explorer.cones.mesh_record import find_scene
from explorer.scene.scene import Scene
from explorer.verification.verdict import Verdict, checked_image, read_test_images, verify

if TYPE_CHECKING:
    from explorer.cones.proof.full_cone import FullCone


@dataclass(frozen=True, eq=False)
class Verifier:
    cone: Cone
    detector: Detector
    full: FullCone | None = None
    unproven: str = ""
    """Why there is no `full` cone."""
    stored: bool = True
    """If not, there is only a mesh, and `cone` holds its ambient image alone."""
    precision: float = DEFAULT_PRECISION

    def verify(self, image: ArrayLike, name: str = "the image", progress: Progress = SILENT) -> Verdict:
        if self.full is None:
            return replace(verify(self.cone, image, self.detector, name), unproven=self.unproven)
        proof = self.full.prove(
            checked_image(self.cone, image, name), self.detector.tau, self.precision, progress
        )
        cone = self.cone if self.stored else self.full.cone_of(proof.lights)
        return replace(verify(cone, image, self.detector, name), proof=proof)

    def verify_files(
        self, paths: Sequence[str | Path], srgb: bool | None, notes: list[str], progress: Progress = SILENT
    ) -> Iterator[tuple[str, Verdict]]:
        """Each image's path and verdict, in order. What was done to the files is added to `notes`."""
        for k, path in enumerate(paths):
            step = progress.part(k / len(paths), (k + 1) / len(paths), "Verifying")
            photos = read_test_images(self.cone, path, srgb, step.part(0, 0.1))
            notes += [note for note in photos.notes if note not in notes]
            marks = np.linspace(0.1, 1, len(photos.paths) + 1)
            for j, (name, image) in enumerate(zip(photos.paths, photos.images, strict=True)):
                step(marks[j])
                yield name, self.verify(image, name, step.part(marks[j], marks[j + 1]))


def full_cone_of(cone: Cone, progress: Progress = SILENT) -> FullCone:
    """The cone of all lights that `cone` was sampled from. If there is none, `InputError` says why."""
    from explorer.cones.proof.full_cone import FullCone

    if obstacle := obstacle_to_proof(cone.ambient, cone.bounces, cone.source):
        raise InputError(obstacle)
    return FullCone(cone.found_scene, cone.ambient, progress=progress)


def verifier_of_cone(
    cone: Cone,
    tau: float | None = None,
    eta: float | None = None,
    mesh: Any = None,
    proof: bool = True,
    precision: float = DEFAULT_PRECISION,
    progress: Progress = SILENT,
) -> Verifier:
    """`mesh` is where the cone's mesh is now. A wrong one is refused; a missing one costs the proof."""
    detector = proving_detector(cone, tau, eta)
    if proof and mesh is not None and cone.source == "mesh":
        cone = replace(cone, scene=find_scene(cone, mesh))
    try:
        if proof:
            return Verifier(cone, detector, full_cone_of(cone, progress), precision=precision)
        unproven = "none was asked for"
    except InputError as error:
        unproven = str(error)
    return Verifier(cone, detector_for(cone, tau, eta), unproven=unproven)


def proving_detector(cone: Cone, tau: float | None = None, eta: float | None = None) -> Detector:
    """A proof knows every light, so its default τ owes nothing to the gaps between the stored ones."""
    detector = detector_for(cone, DEFAULT_TAU if tau is None else tau, eta)
    return replace(detector, tau_source="default") if tau is None else detector


def verifier_of_scene(
    scene: Scene,
    ambient: float,
    tau: float | None = None,
    eta: float | None = None,
    proof: bool = True,
    precision: float = DEFAULT_PRECISION,
    progress: Progress = SILENT,
) -> Verifier:
    """Where there can be no proof, this builds the default cone."""
    from explorer.cones.build import build_cone
    from explorer.cones.proof.full_cone import FullCone
    from explorer.cones.subject import ConeRenderer
    from explorer.rendering.renderer import Renderer

    Detector(DEFAULT_TAU if tau is None else tau, eta or 0.0)  # Bad ones are refused before the work.
    if obstacle := obstacle_to_proof(ambient, scene.bounces) if proof else "none was asked for":
        subject = ConeRenderer(Renderer(scene, progress.part(0, 0)), ambient)
        cone = build_cone(subject, progress=progress, bound=False).cone
        return Verifier(cone, detector_for(cone, tau, eta), unproven=obstacle)
    full = FullCone(scene, ambient, progress=progress)
    cone = full.cone_of(np.zeros((0, 3)))
    return Verifier(cone, proving_detector(cone, tau, eta), full, stored=False, precision=precision)
