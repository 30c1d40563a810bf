"""The probe's answer in words: the cause of a dark spot, and what follows from it."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from explorer.app.study.picking import point_at
from explorer.app.study.probe import ProbeReading
from explorer.app.study.settings import Clip, Settings
from explorer.app.study.view import View
from explorer.mesh.mesh import Mesh
from explorer.shadows.causes import DARK, DarkCause, side_seen


class Explanation(NamedTuple):
    cause: DarkCause | None
    """None if the point is lit and looks it."""
    headline: str
    detail: str = ""


def explained(reading: ProbeReading, settings: Settings, view: View) -> Explanation:
    """Under several lights the headline is about them all, and the detail about u."""
    if _shows_its_back(reading, settings, view):
        return Explanation("back_face", "A back face", "You see the side of it that takes no light.")
    of_u = _under_one_light(reading)
    whole = reading.whole
    if whole is None:
        return of_u
    sentence = of_u.headline.replace(" from the light", "")
    detail = f"From light u: {sentence[0].lower()}{sentence[1:]}"
    if whole.direct and reading.albedo < min(DARK, 1 - whole.blocked_share):
        return Explanation("albedo", f"Light reaches it, but its albedo is only {reading.albedo:.2g}", detail)
    cause: DarkCause | None = "blocker" if whole.direct < 0.9 * whole.faced else None
    return Explanation(cause if whole.faced else "facing_away", whole.sentence, detail)


def _under_one_light(reading: ProbeReading) -> Explanation:
    cause = reading.cause
    if cause == "albedo":
        return Explanation(
            cause, "Lit, but its paint is dark", f"It reflects {reading.albedo:.1%} of the light."
        )
    if cause == "grazing":
        angle = math.degrees(math.asin(reading.cosine))
        return Explanation(
            cause, "Lit, but the light grazes it", f"It arrives {angle:.2g}° above the surface."
        )
    if cause == "terminator":
        return Explanation(cause, reading.sentence, "Smooth shading would light it: the terminator artefact.")
    return Explanation(cause, reading.sentence)


def _shows_its_back(reading: ProbeReading, settings: Settings, view: View) -> bool:
    """In the viewport, or, if it is out of sight there, in the camera's image."""
    mesh = settings.scene.mesh
    seen = _side_seen(mesh, reading, view, settings.clip)
    return (seen or _side_seen(mesh, reading, View(settings.scene.camera), None)) < 0


def _side_seen(mesh: Mesh, reading: ProbeReading, view: View, clip: Clip | None) -> int:
    on_screen = view.project(reading.position)
    if not np.isfinite(on_screen).all():
        return 0
    return side_seen(mesh, reading.position, point_at(mesh, view, on_screen, clip), view.ray(on_screen)[1])
