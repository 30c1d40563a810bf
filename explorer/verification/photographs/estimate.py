"""A photograph at one pose, before any proof: the pixels to keep, and how well rough images fit them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from explorer.base.arrays import Array, unit
from explorer.base.cached import cached
from explorer.cones.angles import angles_between
from explorer.cones.interval import sine_of
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera
from explorer.verification.ignore import DEFAULT_OWN_COLOUR_IGNORE
from explorer.verification.options import Background, VerifyOptions
from explorer.verification.photographs.colour_gate import gate_for
from explorer.verification.photographs.evidence import Evidence, PixelCounts, object_pixels, pixels_in_use
from explorer.verification.photographs.gbuffer import GBuffer, gbuffer_of
from explorer.verification.photographs.main_light import MainLight, main_light_of
from explorer.verification.photographs.outliers import ChannelModel, DropLimits, Trimmed, trimmed
from explorer.verification.photographs.photograph import Photograph
from explorer.verification.photographs.rim import BORDER, Rim
from explorer.verification.photographs.rough_fit import FitProblem
from explorer.verification.photographs.shading import Shading
from explorer.verification.photographs.view import CLUTTER_TAU, RectifiedView, tau_for, view_of

_OUTLIER = 1.44
"""Times sin τ, which is the RMS error that is allowed. In clutter that makes a quarter of the brightness."""


@dataclass(frozen=True, eq=False)
class Question:
    """What is asked of a photograph, whatever the pose."""

    mesh: Mesh
    photograph: Photograph
    options: VerifyOptions
    background: Background

    @property
    def in_colour(self) -> bool:
        return self._has_colour and self.mesh.albedo.is_coloured

    @property
    def ignore(self) -> float:
        return self.options.ignore_for(self.background)

    @property
    def is_gated(self) -> bool:
        """Whether the photograph's colour helps to tell other things from the object. A grey mesh will do."""
        return self._has_colour and self.ignore > 0 and self.background == "any"

    def view(self, pose: Camera, border: int = 0) -> RectifiedView:
        in_colour = self.in_colour or self.is_gated
        size = self.options.size
        return view_of(self.photograph, pose, self.mesh, self.background, size, 1.0, in_colour, border)

    @property
    def _has_colour(self) -> bool:
        return self.photograph.colour is not None and not self.options.grey


@dataclass(frozen=True, eq=False)
class PoseEstimate:
    """Its figures are estimates, and are found when they are first asked for."""

    question: Question
    pose: Camera
    shading: Shading

    def with_options(self, **changes: Any) -> PoseEstimate:
        options = replace(self.question.options, **changes)
        return replace(self, question=replace(self.question, options=options))

    @cached
    def view(self) -> RectifiedView:
        return self.question.view(self.pose)

    @cached
    def tau(self) -> float:
        return tau_for(self.question.mesh, self.pose, self.question.background, self.question.options)

    @property
    def image(self) -> Array:
        """(H, W), or (H, W, 3) in colour: what is tested."""
        view = self.view
        return view.colour if self.question.in_colour and view.colour is not None else view.image

    @property
    def usable(self) -> Array:
        """(H, W) bool: the m pixels that count, before any is dropped."""
        return self._pixels[0]

    @property
    def is_testable(self) -> bool:
        """Whether some of the object is in view, with some light on it."""
        return bool(self._pixels[1].used and self.image[self.usable].any())

    @property
    def problem(self) -> FitProblem:
        return FitProblem(self.shading, self.view, self.question.background, self.question.options.ambient)

    @cached
    def gbuffer(self) -> GBuffer:
        return gbuffer_of(self.shading.mesh, self.view.camera, 6)

    @cached
    def model(self) -> ChannelModel:
        image = np.atleast_3d(self.image)[self.usable]
        tints = self._tints[self.usable] if self.question.in_colour else np.ones(image.shape)
        columns = self.problem.columns(self.gbuffer, self.usable.astype(float))
        return ChannelModel(columns, tints, image / abs(image).max())

    @cached
    def limits(self) -> DropLimits:
        question = self.question
        own_colour = DEFAULT_OWN_COLOUR_IGNORE if question.options.ignore is None else 1.0
        return DropLimits(_OUTLIER * sine_of(min(self.tau, CLUTTER_TAU)), question.ignore, own_colour)

    @cached
    def fit(self) -> Trimmed:
        return self.trimmed(self.limits)

    def trimmed(self, limits: DropLimits) -> Trimmed:
        return trimmed(self.model, self.own[self.usable], self._foreign, limits)

    @cached
    def own(self) -> Array:
        """(H, W) bool: the object's pixels."""
        return object_pixels(self.gbuffer.cover, self.question.background)

    @cached
    def kept(self) -> Array:
        """(H, W) bool: the pixels that a proof is about."""
        return self.whole(self.fit.kept) if self.question.ignore and self.is_testable else self.usable

    @cached
    def angle(self) -> float:
        """In degrees, over the pixels that are kept."""
        if not self.is_testable:
            return 90.0
        kept = self.fit.kept
        return float(angles_between(self.model.image[kept].ravel(), self.fit.nearest[kept].ravel()))

    def would_pass(self, slack: float = 0.0) -> bool:
        """Whether a proof is likely to accept it, if the angle is up to `slack` degrees too large."""
        return self.is_testable and self.angle <= self.tau + slack and not self.rough_evidence.doubt

    @cached
    def rough_evidence(self) -> Evidence:
        return self.evidence(self.whole(self.model.image), self.whole(self.fit.nearest))

    @cached
    def tally(self) -> PixelCounts:
        tally = self._pixels[1]
        dropped = self.usable & ~self.kept
        return replace(tally, used=tally.used - int((dropped & self.own).sum()), dropped=int(dropped.sum()))

    @property
    def main_light(self) -> MainLight | None:
        """The channels count by their brightness, since a dim one is mostly gloss and noise."""
        model = self.model
        kept = self.kept[self.usable]
        mix = unit(abs(model.image[kept]).mean(axis=0))
        columns = model.columns[kept] * (model.tints[kept] @ mix)[:, None]
        return main_light_of(self.shading.lights, columns, model.image[kept] @ mix, np.argwhere(self.kept))

    def evidence(self, image: Array, nearest: Array) -> Evidence:
        """For the pixels that are kept of these two, which are (H, W) or (H, W, C)."""
        background = self.question.background
        rim = self.rim if self.question.ignore and background == "any" else None
        return Evidence.of(image, nearest, self.kept, self.tally, background, rim)

    @cached
    def rim(self) -> Rim:
        return Rim.of(self.shading.mesh, self.question.view(self.pose, BORDER), self.usable)

    def whole(self, values: Array) -> Array:
        """(H, W, ...) from the values (m, ...) of the `usable` pixels."""
        whole = np.zeros(self.usable.shape + values.shape[1:], values.dtype)
        whole[self.usable] = values
        return whole

    @cached
    def _pixels(self) -> tuple[Array, PixelCounts]:
        return pixels_in_use(self.question.mesh, self.view, self.question.background)

    @cached
    def _tints(self) -> Array:
        return self.gbuffer.tints(self.shading)

    @cached
    def _foreign(self) -> Array:
        """(m,) bool: the pixels that do not have the object's colour."""
        if not self.question.is_gated:
            return np.zeros(len(self.model.image), bool)
        return gate_for(self.view, self._tints, self.usable).agreement(self._tints)[self.usable] < 0.5
