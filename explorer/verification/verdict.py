"""The answer to "is this image that object, under some lighting?", and what it rests on."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from explorer.base.arrays import Array
from explorer.base.srgb import luminance
from explorer.cones.detector import Detector, Zone
from explorer.cones.interval import Outcome, outcome_between
from explorer.scene.camera import Camera
from explorer.scene.lighting import Lighting
from explorer.verification.assumptions import Assumptions
from explorer.verification.sampling_error import SamplingError, lighting_of
from explorer.verification.stored_cone import ConeFit, angle_between
from explorer.verification.wording import basis_of, next_step_for, reason_for

if TYPE_CHECKING:
    from explorer.cones.cone import Cone
    from explorer.cones.proof.proof import Proof
    from explorer.verification.photographs.fit import Cause, PhotoFit

_OUTCOMES: dict[Zone, Outcome] = {"must accept": "accept", "buffer": "undecided", "must reject": "reject"}
_ZONES = {outcome: zone for zone, outcome in _OUTCOMES.items()}


@dataclass(frozen=True)
class BounceTrial:
    """What came of trying interreflection unasked, on an image that direct light did not explain."""

    direct_low: float | None = None
    bounced_low: float | None = None
    """Certified degrees: no lighting comes nearer with no bounces, and with all."""
    problem: str = ""
    """Why it could not be tried."""


@dataclass(frozen=True, eq=False, repr=False)
class Verdict:
    """Images are (H, W), at the size at which they were tested and in the test image's scale.

    For a photograph that was tested in colour they are the luminance, and the `proof` has the colour images.
    """

    name: str
    """The image's."""
    image: Array
    camera: Camera | None
    """The one that takes `image`. A cone of photographs has none."""
    detector: Detector
    """τ, and for a stored cone the rest of Lemma 2.3."""
    assumptions: Assumptions
    proof: Proof | None = None
    """Against the cone of all lights."""
    unproven: str = ""
    """Why there is none."""
    stored: ConeFit | None = None
    """If the subject is a stored cone."""
    photograph: PhotoFit | None = None
    """If the image is a photograph."""
    sampling_error: SamplingError | None = None
    """Of the proof's samples, for this image."""
    bounce_trial: BounceTrial | None = None

    def __repr__(self) -> str:
        return f"<Verdict on {self.name}: {self.outcome}. {self.reason}>"

    def beside(self, other: Verdict) -> Verdict:
        """With what `other` found out about the same image from a stored cone."""
        return replace(
            self, name=other.name, camera=other.camera, detector=other.detector, stored=other.stored
        )

    def with_camera_doubts(self, *doubts: str) -> Verdict:
        """A photograph's, with clauses that lay the fault on its camera. A rejection becomes undecided."""
        fit = self.photograph
        assert fit is not None
        fit = replace(fit, camera_doubts=fit.camera_doubts + doubts, causes=("pose",))
        return replace(self, photograph=fit)

    @property
    def outcome(self) -> Outcome:
        if self.is_by_lemma:
            return "undecided" if self.is_too_coarse else _OUTCOMES[self.zone]
        outcome = self.outcome_of_bounds
        if outcome == "accept" and self.photograph and self.photograph.evidence.doubt:
            return "undecided"
        if outcome == "reject" and self.photograph and self.photograph.pose_doubt:
            return "undecided"
        if outcome == "reject" and (self.is_within_sampling_error or self.bounce_problem):
            return "undecided"
        return outcome

    @property
    def outcome_of_bounds(self) -> Outcome:
        """What the bounds alone would say."""
        return outcome_between(*self.bounds, self.tau) if self.bounds else "undecided"

    @property
    def is_too_coarse(self) -> bool:
        """Whether only Lemma 2.3 could decide, and its condition fails.

        An image within τ of the stored cone needs no lemma, unless certified bounds leave it open.
        """
        is_near = self.zone == "must accept" and self.bounds is None
        return self.is_by_lemma and self.detector.holds is False and not is_near

    @property
    def reject_beyond(self) -> float:
        """The degrees that a proof's lower bound must exceed: τ, and an allowance for the sampling error."""
        return self.sampling_error.to_clear(self.tau) if self.sampling_error else self.tau

    @property
    def is_within_sampling_error(self) -> bool:
        """Whether the lower bound is too small for a rejection to stand."""
        return self.proof is not None and self.proof.low <= self.reject_beyond

    @property
    def bounce_problem(self) -> str:
        """Why interreflection was not tried though it should have been, or nothing."""
        return self.bounce_trial.problem if self.bounce_trial else ""

    @property
    def rests_on(self) -> str:
        """The `assumptions` in words."""
        return basis_of(self)

    @property
    def reason(self) -> str:
        """What the verdict does and does not say, in a sentence or two."""
        return reason_for(self)

    @property
    def proven(self) -> bool:
        """Whether the image is accepted or rejected, and that follows from the `bounds`."""
        return self.outcome != "undecided" and self.outcome == self.outcome_of_bounds

    @property
    def is_by_lemma(self) -> bool:
        """Whether nothing but the angle to the stored cone decides, by Lemma 2.3."""
        return self.stored is not None and self.proof is None and self.outcome_of_bounds == "undecided"

    @property
    def accept(self) -> bool:
        """By the lemma, this is the test against the threshold ξ, which also decides within the buffer."""
        if self.stored and self.is_by_lemma:
            return self.detector.accepts(self.stored.angle)
        return self.outcome == "accept"

    @property
    def zone(self) -> Zone:
        return self.detector.zone(self.stored.angle) if self.stored else _ZONES[self.outcome]

    @property
    def tau(self) -> float:
        return self.detector.tau

    @property
    def cone(self) -> Cone | None:
        return self.stored.cone if self.stored else None

    @property
    def bounds(self) -> tuple[float, float] | None:
        """Certified degrees to the cone of all lights: from the proof, or else from the cone's own δ."""
        if self.proof is not None:
            return self.proof.low, self.proof.high
        return self.stored.bounds if self.stored else None

    @property
    def angle_low(self) -> float | None:
        return self.bounds[0] if self.bounds else None

    @property
    def angle_high(self) -> float | None:
        return self.bounds[1] if self.bounds else None

    @property
    def angle(self) -> float | None:
        """Degrees to `nearest`, exact. None if no pixel in use holds any light."""
        if self.stored:
            return self.stored.angle
        return angle_between(self.proof.image, self.proof.nearest) if self.proof else None

    @property
    def nearest(self) -> Array:
        """In the stored cone if there is one, and else under the lighting that the proof found."""
        fit = self.stored or self.proof
        if fit is None:
            return np.zeros(self.image.shape)
        return fit.nearest if fit.nearest.ndim == 2 else luminance(fit.nearest)

    @property
    def residual(self) -> Array:
        return (self.image - self.nearest) * self.used

    @property
    def used(self) -> Array:
        """(H, W) bool: the pixels that were tested."""
        return self.photograph.used if self.photograph else np.ones(self.image.shape, bool)

    @property
    def lighting(self) -> Lighting:
        """The nearest that was found, brightest lamp first: the proof's, or else a mix of stored lights."""
        if self.proof is not None:
            return lighting_of(self.proof)
        return self.stored.lighting if self.stored else Lighting()

    @property
    def lights(self) -> tuple[Array, Array]:
        """The directions (k, 3) of its lamps, and each one's share (k,) of the image's brightness."""
        if self.proof is not None:
            return self.proof.lights, self.proof.shares
        return self.stored.lights if self.stored else (np.zeros((0, 3)), np.zeros(0))

    @property
    def pixels(self) -> int:
        return int(self.used.sum())

    @property
    def pose(self) -> Camera | None:
        """The camera of the picture as it was given, at the pose that the verdict is about.

        It keeps any `doubts` about itself, so it leads to no rejection when it is passed back or saved.
        """
        return self.photograph.pose_with_doubts if self.photograph else self.camera

    @property
    def angle_before(self) -> float | None:
        """Degrees before a photograph was aligned, estimated."""
        return self.photograph.angle_before if self.photograph else None

    @property
    def explained(self) -> float | None:
        """The share of a photograph's contrast that the fit reproduces."""
        return self.photograph.evidence.explained if self.photograph else None

    @property
    def dropped(self) -> Array:
        """(H, W) bool: a photograph's worst pixels, which were left out. The proof is about the rest."""
        dropped = self.photograph.dropped if self.photograph else None
        return np.zeros(self.image.shape, bool) if dropped is None else dropped

    @property
    def possible_causes(self) -> tuple[Cause, ...]:
        """Why a photograph may not have been accepted, estimated. One, if the evidence singles it out."""
        return self.photograph.causes if self.photograph and not self.accept else ()

    @property
    def cause(self) -> Cause | Literal["unclear"] | None:
        """The likeliest reason why a photograph was not accepted, or "unclear" if several are possible."""
        causes = self.possible_causes
        return "unclear" if len(causes) > 1 else next(iter(causes), None)

    @property
    def next_step(self) -> str:
        """What to try about the `cause`, in a sentence, or nothing."""
        return next_step_for(self)

    @property
    def main_light(self) -> Array | None:
        """(3,): toward a photograph's main light, in the mesh's coordinates. None if it has none."""
        light = self.photograph.main_light if self.photograph else None
        return None if light is None else np.array(light.direction)

    @property
    def main_light_error(self) -> float | None:
        """Degrees by which the `main_light` may be off, estimated."""
        light = self.photograph.main_light if self.photograph else None
        return None if light is None else light.error

    # The API has these names too.
    verdict = outcome
    low = angle_low
    high = angle_high
