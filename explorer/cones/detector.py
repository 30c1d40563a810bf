"""The approximate angular detector of Lemma 2.3. Angles are in degrees, and δ is a sine."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from explorer.base.errors import InputError
from explorer.cones.cone import Cone
from explorer.cones.interval import rounded_up

DEFAULT_TAU = 2.0
"""Above what 8-bit files and resampling add to an image."""
_WIDEST_DEFAULT = 45.0
_MARGIN_FOR_OTHERS = 10.0
"""Other faces commonly come this near to a face's cone."""
_ROUNDING = 1e-12

Zone = Literal["must accept", "buffer", "must reject"]


def _sin(degrees: float) -> float:
    return math.sin(math.radians(degrees))


def smallest_eta(tau: float, delta: float) -> float | None:
    """The least η for which the lemma holds. None if δ is too large for any."""
    sine = _sin(tau) + 2 * delta
    if sine >= 1:
        return None
    return math.degrees(math.asin(sine)) / tau - 1 if delta else 0.0


@dataclass(frozen=True)
class Detector:
    tau: float
    eta: float
    delta: float | None = None
    """The distance from the cone in hand to the true one, if it is known."""
    tau_source: Literal["given", "default", "leave-one-out"] = "given"
    certified: bool = False
    """Whether `delta` is certified, and not only estimated."""

    def __post_init__(self) -> None:
        if not 0 < self.tau < 90:
            raise InputError(f"tau must be between 0 and 90 degrees, not {self.tau:g}")
        if not self.eta >= 0:
            raise InputError(f"eta must be 0 or more, not {self.eta:g}")
        if not self.reject_beyond < 90:
            raise InputError(f"(1 + eta) tau must be under 90 degrees, not {self.reject_beyond:g}")

    @property
    def reject_beyond(self) -> float:
        return (1 + self.eta) * self.tau

    @property
    def threshold(self) -> float:
        """ξ"""
        return math.degrees(math.asin((_sin(self.tau) + _sin(self.reject_beyond)) / 2))

    @property
    def delta_allowed(self) -> float:
        """The largest δ that would do for this τ and η."""
        return (_sin(self.reject_beyond) - _sin(self.tau)) / 2

    @property
    def holds(self) -> bool | None:
        """Whether the lemma's condition is met. None where δ is unknown."""
        return None if self.delta is None else self.delta <= self.delta_allowed + _ROUNDING

    def accepts(self, angle: float) -> bool:
        return bool(angle <= self.threshold)

    def zone(self, angle: float) -> Zone:
        return (
            "must accept" if angle <= self.tau else "buffer" if angle <= self.reject_beyond else "must reject"
        )

    @property
    def remark(self) -> str:
        """What the verdicts are worth."""
        if self.delta is None and self.tau_source == "leave-one-out" and self.tau > _MARGIN_FOR_OTHERS:
            return (
                "The error δ is unknown, so there is no guarantee, and the images lie so far apart that the "
                "tolerance τ is wide: a similar object can pass. Add images, or set τ."
            )
        if self.delta is None:
            return "The error δ is unknown, so this is a plain test of the angle, with no guarantee."
        if self.holds and self.certified:
            return f"Lemma 2.3 holds for every lighting: error δ ≤ {rounded_up(self.delta)} is certified."
        if self.holds:
            return f"Lemma 2.3 holds for the estimated error δ = {self.delta:.3g}, and is as sure as that."
        eta = smallest_eta(self.tau, self.delta)
        remedy = "and no η would" if eta is None else f"as would η ≥ {math.ceil(100 * eta) / 100:g}"
        known = (
            f"δ ≤ {rounded_up(self.delta)} is certified"
            if self.certified
            else f"δ is an estimated {self.delta:.3g}"
        )
        return (
            f"The cone is too coarse for this tolerance τ and slack η: its error {known}; "
            f"δ ≤ {self.delta_allowed:.3g} would do, {remedy}."
        )


def detector_for(cone: Cone, tau: float | None = None, eta: float | None = None) -> Detector:
    """With no η, the smallest that the lemma allows for what is known of δ.

    With no τ and no δ, τ is how far the cone's own images are from the cone of the others.
    """
    source: Literal["given", "default", "leave-one-out"] = "given"
    if tau is None:
        typical = _left_out_angle(cone) if cone.delta is None else 0.0
        tau, source = (typical, "leave-one-out") if typical > DEFAULT_TAU else (DEFAULT_TAU, "default")
    if eta is None and 0 < tau < 90:
        eta = smallest_eta(tau, (cone.gamma or 0.0) if cone.delta is None else cone.delta)
        if eta is None:
            eta = min(1.0, (90 / tau - 1) / 2)
    return Detector(tau, eta or 0.0, cone.delta, source, cone.certified is not None)


def _left_out_angle(cone: Cone) -> float:
    """The 95th percentile, which is the largest of up to 20."""
    angles = cone.left_out_angles
    return min(float(np.quantile(angles, 0.95, method="higher")), _WIDEST_DEFAULT) if len(angles) else 0.0
