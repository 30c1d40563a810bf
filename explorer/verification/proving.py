"""An image against every lighting of a scene. All verdicts that have a proof are made here."""

from __future__ import annotations

from explorer.base.arrays import Array
from explorer.base.progress import SILENT, Progress
from explorer.cones.detector import Detector
from explorer.cones.proof.full_cone import FullCone
from explorer.cones.proof.sampled_camera import sampled_camera_of
from explorer.scene.scene import Scene
from explorer.verification.assumptions import Assumptions
from explorer.verification.options import VerifyOptions
from explorer.verification.verdict import Verdict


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
        sampled = sampled_camera_of(scene.mesh, scene.camera, used, progress, coarse) if coarse else None
        self.full = FullCone(scene, ambient, used, progress, sampled)

    def verdict(
        self, image: Array, name: str, detector: Detector, options: VerifyOptions, progress: Progress = SILENT
    ) -> Verdict:
        proof = self.full.prove(image, detector.tau, options.precision, progress)
        assumptions = Assumptions.of_scene(self.scene, self.ambient)
        return Verdict(name, image, self.scene.camera, detector, assumptions, proof)
