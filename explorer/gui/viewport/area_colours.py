"""The colours of lit surface, cast shadow and attached shadow, which the viewport and its keys share."""

from typing import NamedTuple

from explorer.app.study.changes import Change
from explorer.app.study.fault_settings import FAULTS_PAGE
from explorer.app.study.settings import Settings

RECOLOURING = Change.colouring | Change.colour | Change.lighting | Change.mesh | Change.albedo | Change.panel
"""What can change `area_colours`."""


class AreaColours(NamedTuple):
    lit: str
    cast: str
    attached: str


FLAT = AreaColours("#f6eedc", "#4a6fe0", "#565b68")
"""Of the colouring that shows nothing else."""
CLAY = AreaColours("#e6e2d8", "#7f97d8", "#9a9ca2")
TINTED = AreaColours("#dcdad4", "#34477f", "#47484c")
_UNTINTED = AreaColours("#dcdad4", "#0e0f11", "#47484c")


def _is_in_colour(settings: Settings) -> bool:
    return settings.colour and (settings.scene.mesh.albedo.is_coloured or settings.lighting.is_coloured)


def tints_cast_shadows(settings: Settings) -> bool:
    """Only a grey picture under one plain lamp, where blue can mean nothing else."""
    is_plain = settings.has_one_plain_lamp and not settings.lighting.is_approximated
    return settings.colouring == "shading" and is_plain and not _is_in_colour(settings)


def shows_clay(settings: Settings) -> bool:
    """Faults are in the shape, which dark paint or a shadow would hide."""
    return settings.panel == FAULTS_PAGE and settings.colouring in ("shading", "shadow_map")


def area_colours(settings: Settings) -> AreaColours:
    """As the viewport has them with these settings."""
    if settings.colouring == "states":
        return FLAT
    if shows_clay(settings):
        return CLAY
    return TINTED if tints_cast_shadows(settings) else _UNTINTED
