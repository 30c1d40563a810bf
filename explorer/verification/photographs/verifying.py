"""A photograph is brought into one of the model's small cameras, and then proved like any image."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from explorer.base.blas import one_blas_thread
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.detector import Detector
from explorer.cones.interval import NO_AMBIENT
from explorer.scene.camera import Camera, check_in_view
from explorer.scene.scene import Scene
from explorer.verification.assumptions import Assumptions
from explorer.verification.colour_prover import ColourProver
from explorer.verification.options import VerifyOptions
from explorer.verification.photographs.causes import possible_causes
from explorer.verification.photographs.estimate import PoseEstimate, Question
from explorer.verification.photographs.fit import Cause, PhotoFit
from explorer.verification.photographs.move import PoseChange
from explorer.verification.photographs.photograph import Photograph
from explorer.verification.photographs.poses import ROUGHNESS, as_given, searched_from, would_alignment_help
from explorer.verification.proving import SceneProver
from explorer.verification.verdict import Verdict

_COARSE_FROM = 5.0
"""With so wide a τ, and no outline in use, a quarter of the samples will do."""
_AMBIENT_STEPS = 2
_AMBIENT_FACTOR = 10
_LEAST_GAIN = 0.1
"""Of τ, in quadrature."""
_GAIN_MARGIN = 2.0
"""On the fall of the squared angle, which is estimated from rough images."""


def verdict_on_photograph(
    scene: Scene, photograph: Photograph, options: VerifyOptions, progress: Progress = SILENT
) -> Verdict:
    """The scene's camera took it. An alignment previews the `Camera`s that it passes through."""
    pose = scene.camera.for_picture(photograph.shape)
    if not 0 < options.ambient < math.inf:
        raise InputError(f"a photograph needs an ambient level above 0: {NO_AMBIENT}")
    check_in_view(pose, scene.mesh)
    if not photograph.grey.any():
        raise InputError(f"{photograph.name}: the image is all black, so it has no angle to a cone")
    question = Question(scene.mesh, photograph, options, options.background_for(scene.camera))
    if options.align:
        return _with_alignment(scene, question, pose, progress)

    estimate = as_given(question, pose, progress.part(0, 0.1))
    verdict = _proved(scene, estimate, progress.part(0.1, 0.95))
    return _explained(verdict, estimate, partial(would_alignment_help, estimate, progress.part(0.95, 1)))


def _with_alignment(scene: Scene, question: Question, pose: Camera, progress: Progress) -> Verdict:
    found = searched_from(question, pose, progress.part(0, 0.3, on_preview=progress.on_preview))
    chosen, other = found.in_order
    progress.preview(chosen.pose)
    verdict = _proved(scene, chosen, progress.part(0.3, 0.95))
    # On black, τ is narrower than what rough images can tell, above all for thin parts.
    slack = ROUGHNESS if question.background == "any" else 2 * other.tau
    if not verdict.accept and other.would_pass(slack):
        second = _proved(scene, other, progress.part(0.95, 1))
        if _rank(second) < _rank(verdict):
            verdict = second
            chosen = other
    assert verdict.photograph is not None
    is_kept = chosen is found.start
    fit = replace(
        verdict.photograph,
        move=PoseChange() if is_kept else found.alignment.move,
        angle_before=found.angle_before,
        is_at_bound=found.alignment.is_at_bound and not (is_kept and verdict.accept),
    )
    return _explained(replace(verdict, photograph=fit), chosen, lambda: fit.is_at_bound)


def _rank(verdict: Verdict) -> tuple[bool, float]:
    return not verdict.accept, math.inf if verdict.angle_high is None else verdict.angle_high


def _proved(scene: Scene, estimate: PoseEstimate, progress: Progress) -> Verdict:
    """A lighting with α of ambient light can have far less in one channel, as under a blue sky.

    So a colour verdict is made again with a smaller α, wherever that might bring it within τ.
    """
    verdict = _proved_at_its_ambient(scene, estimate, progress)
    for _ in range(_AMBIENT_STEPS * estimate.question.in_colour):
        if verdict.proof is None or verdict.proof.verdict == "accept":
            break
        darker = estimate.with_options(ambient=estimate.question.options.ambient / _AMBIENT_FACTOR)
        gain = estimate.angle**2 - darker.angle**2
        reach = min(verdict.reject_beyond, 2 * verdict.tau)
        if gain < (_LEAST_GAIN * verdict.tau) ** 2 or verdict.proof.low**2 - _GAIN_MARGIN * gain > reach**2:
            break
        estimate = darker
        verdict = _proved_at_its_ambient(scene, estimate, progress.part(1, 1))
    return verdict


def _proved_at_its_ambient(scene: Scene, estimate: PoseEstimate, progress: Progress) -> Verdict:
    question = estimate.question
    options = question.options
    name = question.photograph.name
    image = estimate.image
    kept = estimate.kept
    rectified = replace(scene, camera=estimate.view.camera.uncalibrated(scene.mesh))
    detector = Detector(estimate.tau, 0.0, tau_source="default" if options.tau is None else "given")
    if estimate.is_testable and image[kept].any() and (kept & estimate.own).any():
        coarse = question.background == "any" and estimate.tau >= _COARSE_FROM
        kind = ColourProver if question.in_colour else SceneProver
        prover = kind(rectified, options.ambient, kept, coarse, progress.part(0, 0.8))
        verdict = prover.verdict(image, name, detector, options, progress.part(0.8, 1, "Proving"))
    else:
        verdict = Verdict(
            name, image, rectified.camera, detector, Assumptions.of_scene(scene, options.ambient)
        )

    evidence = estimate.evidence(image, verdict.proof.nearest if verdict.proof else np.zeros(image.shape))
    fit = PhotoFit(
        estimate.pose,
        kept,
        evidence,
        camera_doubts=options.camera_doubts,
        placed_by=options.placed_by,
        dropped=estimate.usable & ~kept if question.ignore else None,
        colour=image if question.in_colour else None,
    )
    unproven = "" if verdict.proof else evidence.doubt
    return replace(verdict, image=estimate.view.image, photograph=fit, unproven=unproven)


def _explained(verdict: Verdict, estimate: PoseEstimate, is_pose: Callable[[], bool]) -> Verdict:
    """With its main light, and the possible causes if it is not accepted."""
    fit = verdict.photograph
    assert fit is not None
    with one_blas_thread():
        causes = () if verdict.accept else _causes(fit, estimate, is_pose)
        light = estimate.main_light if verdict.proof else None
    return replace(verdict, photograph=replace(fit, causes=causes, main_light=light))


def _causes(fit: PhotoFit, estimate: PoseEstimate, is_pose: Callable[[], bool]) -> tuple[Cause, ...]:
    """A pose beyond the search's reach looks like another shape, so a rough start keeps it a candidate."""
    if fit.camera_doubts and fit.move is None:
        return ("pose",)
    causes = possible_causes(estimate, is_pose)
    is_suspect = "shape" in causes if fit.placed_by else bool(fit.camera_doubts)
    return ("pose", *causes) if is_suspect and "pose" not in causes else causes
