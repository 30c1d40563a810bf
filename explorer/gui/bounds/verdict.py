"""One line on a pair of lights."""

from __future__ import annotations

from typing import TYPE_CHECKING

from explorer.app.results.pair_controller import PairDifference
from explorer.gui.bounds.page import sentence

if TYPE_CHECKING:
    from explorer.bounds.constants import Constants


def exception_in(found: PairDifference, constants: Constants | None) -> tuple[str, str] | None:
    """A sentence and its tone, unless this is a plain case of two bounds that hold."""
    reading = found.reading
    if reading.distance == 0:
        return "The two lights are the same, so nothing differs. Drag the blue one away on the sphere.", ""
    if constants:
        if broken := [part.source for part in found.against(constants) if part.violated]:
            return f"The measurement is above the {constants.status} bound of {' and '.join(broken)}.", "bad"
        if obstacle := constants.obstacle(found.renderer.bounces != 0, reading.distance):
            return sentence(obstacle), "warn"
    if not reading.image.resolved:
        what = "The image's difference is" if reading.direct.resolved else "Both differences are"
        return f"{what} below the method's resolution.", "warn"
    return None
