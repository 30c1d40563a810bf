"""The poses at which a photograph may be proved: the one that was given, and the one that a search finds."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from explorer.base.blas import one_blas_thread
from explorer.base.progress import SILENT, Progress
from explorer.scene.camera import Camera
from explorer.verification.photographs.alignment import Alignment, align, closely_lit, rough_angle
from explorer.verification.photographs.estimate import PoseEstimate, Question
from explorer.verification.photographs.shading import shading_of

ROUGHNESS = 1.0
"""Degrees by which rough images can be off."""
_MOST_RESTARTS = 2
_BETTER_POSE = 0.7
"""If an alignment brings the angle down to this share, the pose was at fault."""


class Candidates(NamedTuple):
    """The start stays one, so that a search which is misled by its rough images does no harm."""

    start: PoseEstimate
    end: PoseEstimate
    alignment: Alignment

    @property
    def in_order(self) -> tuple[PoseEstimate, PoseEstimate]:
        """The better first. The start wins unless the end gains more than the roughness, in quadrature."""
        start, end, _ = self
        is_better = end.angle**2 + ROUGHNESS**2 < start.angle**2
        if start.would_pass() != end.would_pass():
            is_better = end.would_pass()
        return (end, start) if is_better else (start, end)

    @property
    def angle_before(self) -> float | None:
        """Degrees at the start with no pixel dropped, estimated."""
        start = self.start
        question = start.question
        options = question.options
        if question.in_colour and start.is_testable:
            return start.with_options(ignore=0.0).angle
        where = question.mesh, question.photograph, start.pose
        return rough_angle(*where, question.background, options.ambient, options.size)


def as_given(question: Question, pose: Camera, progress: Progress = SILENT) -> PoseEstimate:
    shading = shading_of(question.mesh, progress.part(0, 0.5, "Lighting the mesh"), question.in_colour)
    with one_blas_thread():
        shading = closely_lit(PoseEstimate(question, pose, shading).problem, progress.part(0.5, 1))
    return PoseEstimate(question, pose, shading)


def searched_from(question: Question, pose: Camera, progress: Progress = SILENT) -> Candidates:
    """Previews the `Camera`s that it passes through."""
    options = question.options

    def search(start: Camera, step: Progress) -> Alignment:
        settings = question.background, options.ambient, options.size
        colour = question.in_colour, question.is_gated
        return align(question.mesh, question.photograph, start, *settings, step, *colour)

    found = search(pose, progress)
    for _ in range(_MOST_RESTARTS * options.wide_search):
        if not found.is_at_bound:
            break
        further = search(found.camera, progress.part(1, 1, on_preview=progress.on_preview))
        found = replace(further, start=pose, move=found.move.then(further.move))
    start, end = (PoseEstimate(question, camera, found.shading) for camera in (pose, found.camera))
    return Candidates(start, end, found)


def would_alignment_help(estimate: PoseEstimate, progress: Progress = SILENT) -> bool:
    better = searched_from(estimate.question, estimate.pose, progress).end
    if better.would_pass():
        return True
    return better.angle < _BETTER_POSE * estimate.angle and better.angle <= better.tau
