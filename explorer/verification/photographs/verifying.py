"""A photograph is brought into one of the model's small cameras, and then proved like any image."""

from __future__ import annotations

import math
from dataclasses import replace

from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.detector import Detector
from explorer.cones.interval import NO_AMBIENT
from explorer.scene.camera import check_in_view
from explorer.scene.scene import Scene
from explorer.verification.assumptions import Assumptions
from explorer.verification.options import VerifyOptions
from explorer.verification.photographs.alignment import align, rough_angle
from explorer.verification.photographs.evidence import Evidence, pixels_in_use
from explorer.verification.photographs.fit import PhotoFit
from explorer.verification.photographs.photograph import Photograph
from explorer.verification.photographs.view import tau_for, view_of
from explorer.verification.proving import SceneProver
from explorer.verification.verdict import Verdict

_COARSE_FROM = 5.0
"""With so wide a τ, and no outline in use, a quarter of the samples will do."""


def verdict_on_photograph(
    scene: Scene, photograph: Photograph, options: VerifyOptions, progress: Progress = SILENT
) -> Verdict:
    """The scene's camera took it. An alignment previews the `Camera`s that it passes through."""
    mesh = scene.mesh
    background = options.background_for(scene.camera)
    pose = scene.camera.for_picture(photograph.shape)
    if not 0 < options.ambient < math.inf:
        raise InputError(f"a photograph needs an ambient level above 0: {NO_AMBIENT}")
    check_in_view(pose, mesh)
    if not photograph.grey.any():
        raise InputError(f"{photograph.name}: the image is all black, so it has no angle to a cone")

    move = None
    angle_before = None
    if options.align:
        start = mesh, photograph, pose, background, options.ambient, options.size
        aligned = align(*start, progress.part(0, 0.3, on_preview=progress.on_preview))
        progress.preview(aligned.camera)
        progress = progress.part(0.3, 1)
        angle_before = rough_angle(*start)
        pose = aligned.camera
        move = aligned.move

    view = view_of(photograph, pose, mesh, background, options.size)
    used, counts = pixels_in_use(mesh, view, background)
    rectified = replace(scene, camera=view.camera.uncalibrated(mesh))
    tau = tau_for(mesh, pose, background, options)
    detector = Detector(tau, 0.0, tau_source="default" if options.tau is None else "given")
    if counts.used and view.image[used].any():
        coarse = background == "any" and tau >= _COARSE_FROM
        prover = SceneProver(rectified, options.ambient, used, coarse, progress.part(0, 0.8))
        verdict = prover.verdict(
            view.image, photograph.name, detector, options, progress.part(0.8, 1, "Proving")
        )
    else:
        assumptions = Assumptions.of_scene(scene, options.ambient)
        verdict = Verdict(photograph.name, view.image, rectified.camera, detector, assumptions)

    evidence = Evidence.of(view.image, verdict.nearest, used, counts, background)
    unproven = "" if verdict.proof else evidence.doubt
    is_at_bound = move is not None and move.is_at_bound
    fit = PhotoFit(pose, used, evidence, move, angle_before, options.camera_doubt, is_at_bound)
    return replace(verdict, photograph=fit, unproven=unproven)
