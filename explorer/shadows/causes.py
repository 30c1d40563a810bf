"""Why a point looks dark under one light."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from explorer.mesh.points import SurfacePoint
from explorer.shadows.points import State
from explorer.shadows.terminator import is_cut_off

if TYPE_CHECKING:
    from explorer.shadows.shadow import Shadow

DarkCause = Literal["back_face", "blocker", "night", "facing_away", "terminator", "grazing", "albedo"]

DARK = 0.1
"""A lit point that sends back less than this, ρ n·u, looks dark."""


def dark_cause(shadow: Shadow, point: SurfacePoint, state: State) -> DarkCause | None:
    """For somebody who sees the face's front. None if the point is lit and looks it."""
    if state == "cast":
        return "blocker" if shadow.shines else "night"
    if state == "attached":
        return "terminator" if is_cut_off(shadow, point) else "facing_away"
    albedo = float(shadow.mesh.albedo.at(*point.arrays())[0])
    cosine = float(shadow.cosines[point.face])
    if albedo * cosine >= DARK:
        return None
    return "albedo" if albedo <= cosine else "grazing"
