"""A photograph's verdict: the proof over all lights at one pose, behind the guards that it needs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import get_args

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.detector import DEFAULT_TAU
from explorer.cones.interval import DEFAULT_PRECISION, NO_AMBIENT, Outcome
from explorer.cones.proof.full_cone import FullCone
from explorer.cones.proof.proof import Proof
from explorer.cones.proof.sampled_camera import sampled_camera_of
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera
from explorer.scene.pinhole import Pinhole, Shape, check_in_view
from explorer.scene.scene import Scene
from explorer.verification.photographs.alignment import align, rough_angle
from explorer.verification.photographs.evidence import Evidence, pixels_in_use
from explorer.verification.photographs.move import PoseChange
from explorer.verification.photographs.photograph import Photograph
from explorer.verification.photographs.view import DEFAULT_SIZE, Background, is_seen_whole, view_of

CLUTTER_TAU = 10.0
"""Degrees. Gloss, bounces, a lens's blur and a camera's tone curve put real matt objects at 4 to 9."""
RESAMPLED_TAU = 5.0
"""On black, interpolating the outline of a small, off-centre object adds up to 3.5."""
_COARSE_FROM = 5.0
"""With so wide a τ, and no outline in use, a quarter of the samples will do."""


@dataclass(frozen=True, eq=False)
class PhotoVerdict:
    """Images are (H, W) in the small `camera`, with the photograph's white at 1."""

    name: str
    pose: Pinhole
    """The photograph's camera, at the pose that the verdict is about."""
    camera: Camera
    image: Array
    used: Array
    tau: float
    proof: Proof | None
    """None where no pixel in use holds any light."""
    evidence: Evidence
    move: PoseChange | None = None
    """What the alignment did, if there was one."""
    angle_before: float | None = None
    """Degrees at the starting pose, estimated."""

    @property
    def verdict(self) -> Outcome:
        if self.proof is None or (self.proof.verdict == "accept" and self.evidence.doubt):
            return "undecided"
        return self.proof.verdict

    @property
    def accept(self) -> bool:
        return self.verdict == "accept"

    @property
    def low(self) -> float | None:
        """Degrees, certified: no lighting comes nearer at this pose."""
        return None if self.proof is None else self.proof.low

    @property
    def high(self) -> float | None:
        """Degrees, certified: the lighting in `proof` comes this near."""
        return None if self.proof is None else self.proof.high

    @property
    def pixels(self) -> int:
        return int(self.used.sum())

    @property
    def explained(self) -> float:
        return self.evidence.explained

    @property
    def reason(self) -> str:
        """What the verdict does and does not say, as one sentence."""
        within = f"within τ = {self.tau:g}°"
        if self.proof is None:
            return f"Nothing can be tested: {self.evidence.doubt}."
        if self.verdict == "accept":
            return f"The lighting that was found reproduces the pixels in use {within}."
        if self.verdict == "reject":
            pose = "the pose that was found" if self.move else "the pose that was given"
            return f"No lighting comes {within}. That is proven for {pose}, and not for all poses."
        if self.proof.verdict == "accept":
            return f"It is {within}, but {self.evidence.doubt}."
        return f"τ = {self.tau:g}° lies between the bounds."


@dataclass(frozen=True, eq=False)
class PhotoVerifier:
    """Verifies photographs against one mesh."""

    mesh: Mesh
    background: Background = "any"
    ambient: float = 0.1
    size: float = DEFAULT_SIZE
    tau: float | None = None
    precision: float = DEFAULT_PRECISION

    def __post_init__(self) -> None:
        if self.background not in get_args(Background):
            raise InputError(f"the background must be black or any, not {self.background!r}")
        if not 0 < self.ambient < np.inf:
            raise InputError(f"a photograph needs an ambient level above 0: {NO_AMBIENT}")
        if self.tau is not None and not 0 < self.tau < 90:
            raise InputError(f"τ must be between 0 and 90 degrees, not {self.tau:g}")
        if not 1 <= self.size < np.inf:
            raise InputError(f"the size must be at least 1, not {self.size:g}")

    def verify(
        self,
        photograph: Photograph,
        pinhole: Pinhole,
        aligning: bool = False,
        progress: Progress = SILENT,
        camera_name: str = "the camera",
    ) -> PhotoVerdict:
        """An alignment previews the `Pinhole`s that it passes through, and last the one that it found."""
        check_in_view(pinhole, self.mesh, photograph.shape, camera_name)
        if not photograph.grey.any():
            raise InputError(f"{photograph.name}: the image is all black, so it has no angle to a cone")
        if not aligning:
            return self._at(photograph, pinhole, None, None, progress)
        scene = self.mesh, photograph, pinhole, self.background, self.ambient, self.size
        found = align(*scene, progress.part(0, 0.3, on_preview=progress.on_preview))
        progress.preview(found.pinhole)
        return self._at(photograph, found.pinhole, found.move, rough_angle(*scene), progress.part(0.3, 1))

    def tau_for(self, pinhole: Pinhole, shape: Shape) -> float:
        """The one that was given, or the default for a picture (H, W) from this camera."""
        if self.tau is not None or self.background == "any":
            return self.tau or CLUTTER_TAU
        return DEFAULT_TAU if is_seen_whole(shape, pinhole, self.mesh, "black", self.size) else RESAMPLED_TAU

    def _at(
        self,
        photograph: Photograph,
        pose: Pinhole,
        move: PoseChange | None,
        before: float | None,
        progress: Progress,
    ) -> PhotoVerdict:
        view = view_of(photograph, pose, self.mesh, self.background, self.size)
        camera = view.pinhole.camera(view.shape, self.mesh)
        tau = self.tau_for(pose, photograph.shape)
        used, tally = pixels_in_use(self.mesh, view, self.background)
        proof = None
        if tally.used and view.image[used].any():
            coarse = self.background == "any" and tau >= _COARSE_FROM
            sampled = sampled_camera_of(self.mesh, camera, used, progress.part(0, 0.8), coarse)
            full = FullCone(Scene(self.mesh, camera), self.ambient, used, sampled=sampled)
            proof = full.prove(view.image, tau, self.precision, progress.part(0.8, 1, "Proving"))
        fit = np.zeros(view.shape) if proof is None else proof.nearest
        evidence = Evidence.of(view.image, fit, used, tally, self.background)
        return PhotoVerdict(
            photograph.name, pose, camera, view.image, used, tau, proof, evidence, move, before
        )
