"""The words of a proof, which are quick to import. Angles are in degrees."""

import math
from typing import Literal

from explorer.base.errors import InputError

Outcome = Literal["accept", "reject", "undecided"]
HEADLINES: dict[Outcome, str] = {"accept": "Accepted", "reject": "Rejected", "undecided": "Undecided"}
NO_AMBIENT = "with no ambient light, α = 0, a light can leave the image black, so there is no guarantee"
PROOFS_REST_ON = (
    "Proofs assume matt surfaces, distant lights and at least α of ambient light, "
    "and take the camera as fixed samples of the mesh as it was loaded."
)
"""Shown beside every verdict and every δ that is called proven or certified."""
DEFAULT_PRECISION = 1.0
FINEST_PRECISION = 0.02
"""Where τ lies between the bounds, they are refined until they are this close."""
FINEST_COLOUR_PRECISION = 0.1
"""The same for a proof in colour, which costs three times as much at each step."""


class NoLightError(InputError):
    """No light reaches what the camera sees, so the cone is empty. With more bounces, some may."""


def obstacle_to_delta(ambient: float, bounces: int | str, source: str = "mesh") -> str:
    """Why such a cone can have no certified δ, or nothing."""
    if bounces:
        return "its proof covers direct light alone, and this has interreflection"
    return obstacle_to_proof(ambient, source)


def obstacle_to_proof(ambient: float, source: str = "mesh") -> str:
    """Why such a cone can have no proof, or nothing."""
    if source != "mesh":
        return "a cone of photographs has no mesh, so its other lights are unknown"
    return "" if ambient else NO_AMBIENT


def outcome_between(low: float, high: float, tau: float) -> Outcome:
    return "accept" if high <= tau else "reject" if low > tau else "undecided"


def interval_text(low: float, high: float) -> str:
    """Rounded outward, so that what is printed is certified too."""
    return f"{math.floor(100 * low) / 100:.2f}° to {math.ceil(100 * high) / 100:.2f}°"


def rounded_up(bound: float, digits: int = 3) -> str:
    """An upper bound in so many digits."""
    if bound <= 0:
        return "0"
    step = 10.0 ** (math.floor(math.log10(bound)) + 1 - digits)
    return f"{math.ceil(bound / step - 1e-12) * step:.{digits}g}"


def degrees_of(sine: float) -> float:
    """Every certified angle comes through here, so one that is not finite never passes as a number."""
    if not math.isfinite(sine):
        raise InputError("a bound on the angle is not a finite number, so nothing is proved")
    return math.degrees(math.asin(min(max(sine, 0.0), 1.0)))


def sine_of(degrees: float) -> float:
    return math.sin(math.radians(degrees))
