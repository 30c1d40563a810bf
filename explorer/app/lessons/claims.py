"""What a lesson's step can claim: a named quantity of the model, and the values that it may have."""

import math
from typing import Annotated, NamedTuple

from msgspec import Meta, Struct


class Quantity(NamedTuple):
    title: str
    panel: str = ""
    """The tab or page that measures it, if it is not always measured."""
    unit: str = ""
    view: str = ""
    """What the image must show on the stage for it."""


QUANTITIES = {
    "gnomon_length": Quantity("Length of the edges χ[u]"),
    "lit_area": Quantity("Lit area"),
    "cast_area": Quantity("Area in cast shadow"),
    "attached_area": Quantity("Area in attached shadow"),
    "cast_share": Quantity("Share in cast shadow", unit="%"),
    "attached_share": Quantity("Share in attached shadow", unit="%"),
    "probe_direct": Quantity("Direct light at the probe"),
    "probe_bounced": Quantity("Bounced light at the probe"),
    "probe_visibility": Quantity("Visibility ν̃ at the probe"),
    "probe_distance": Quantity("Distance to the blocker"),
    "probe_light": Quantity("Direct light there, in all"),
    "probe_blocked": Quantity("Blocked there", unit="%"),
    "selected_share": Quantity("This lamp's share", unit="%", view="sum"),
    "light_count_error": Quantity("Error of the image", unit="%"),
    "harmonics_error": Quantity("Error with shadows", unit="%", view="harmonics"),
    "unshadowed_error": Quantity("Error without them", unit="%", view="harmonics"),
    "negative_share": Quantity("Negative lighting", unit="%"),
    "false_shadow_area": Quantity("Falsely dark area"),
    "false_light_area": Quantity("Falsely lit area"),
    "strip_area": Quantity("Swept strip's area", "bounds/pair"),
    "difference": Quantity("Change on the surface", "bounds/pair"),
    "slope": Quantity("Slope on the surface", "bounds/curve"),
    "image_slack": Quantity("Slack of the image's bound", "bounds/slack"),
    "demanded_images": Quantity("Lemma 3.3 demands", "bounds/count"),
    "certified_images": Quantity("Our images", "bounds/count"),
    "halving_cost": Quantity("Cost of halving the error", "bounds/count"),
    "widest_angle": Quantity("Widest angle", "cones/shape", "°"),
    "light_angle": Quantity("Angle of the light", "cones/shape", "°"),
    "cone_error": Quantity("Cone error ε", "cones"),
    "cone_images": Quantity("Images n", "cones/build"),
    "certified_delta": Quantity("Certified error δ", "cones/build"),
    "rank": Quantity("Rank of L", "cones/reduce"),
    "complexity": Quantity("Complexity", "cones/reduce"),
    "certified_gamma": Quantity("Certified distance γ", "cones/reduce"),
    "test_angle": Quantity("Angle to the cone", "cones/verify", "°"),
    "proven_low": Quantity("Lower bound", "cones/verify", "°"),
    "proven_high": Quantity("Upper bound", "cones/verify", "°"),
    "proven_width": Quantity("Gap between the bounds", "cones/verify", "°"),
    "lamp_share": Quantity("Found within 15° of a lamp", "cones/verify", "%"),
    "buffer_end": Quantity("End of the buffer", "cones/verify", "°"),
    "full_roc_area": Quantity("Area for C, in both", "cones/compare"),
    "subspace_roc_area_uniform": Quantity("Area for S, uniform", "cones/compare"),
    "cone_roc_area": Quantity("Area for C1, extreme", "cones/compare"),
    "subspace_roc_area": Quantity("Area for S, extreme", "cones/compare"),
}


class Claim(Struct, frozen=True, forbid_unknown_fields=True):
    equals: float | None = None
    within: Annotated[float, Meta(ge=0)] = 0.001
    at_least: float | None = None
    at_most: float | None = None

    def __post_init__(self) -> None:
        limits = [limit for limit in (self.at_least, self.at_most) if limit is not None]
        if (self.equals is None) == (not limits):
            raise ValueError("give either equals, or at_least, at_most or both")
        if not all(map(math.isfinite, [*limits, self.equals or 0, self.within])):
            raise ValueError("its numbers must be finite")
        if limits != sorted(limits):
            raise ValueError("at_least is above at_most")

    def holds(self, value: float) -> bool:
        if self.equals is not None:
            return abs(value - self.equals) <= self.within
        above = self.at_least is None or value >= self.at_least
        return above and (self.at_most is None or value <= self.at_most)

    def wording(self, unit: str = "") -> str:
        if self.equals is not None:
            return f"= {self.equals:g}{unit}"
        if self.at_least is None or self.at_most is None:
            return f"≤ {self.at_most:g}{unit}" if self.at_least is None else f"≥ {self.at_least:g}{unit}"
        return f"{self.at_least:g} to {self.at_most:g}{unit}"
