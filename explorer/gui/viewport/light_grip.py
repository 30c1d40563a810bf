"""Taking hold of a light by its arrow, and moving it over a sphere about the subject."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from explorer.app.study.picking import point_at
from explorer.app.study.study import Study
from explorer.app.study.view import View
from explorer.base.arrays import Array, unit
from explorer.gui.viewport import shapes
from explorer.mesh.mesh import Mesh

Held = Literal["light", "other"]


@dataclass(frozen=True, eq=False)
class LightGrip:
    """A point on an arrow's axis, which is to stay under the mouse."""

    setting: Held
    lamp: int
    """Which lamp is to be selected."""
    tip: float
    radius: float
    """From the subject's centre to the arrow's tip and to the point, in the subject's radii."""
    offset: Array
    """On the screen, from the mouse to the point."""
    in_front: bool
    """Whether the point is on the viewer's side of the sphere."""

    def light_at(self, mesh: Mesh, view: View, position: Array) -> Array:
        """Beyond the sphere's outline, the light goes on round to the other side."""
        subject = mesh.subject
        origin, direction = view.ray(position + self.offset)
        start = (origin - subject.centre) / (self.radius * subject.radius)
        nearest = start - (start @ direction) * direction
        miss = float(np.linalg.norm(nearest))
        angle = math.asin(miss) if miss <= 1 else min(math.pi / 2 + miss - 1, math.pi)
        toward_side = -direction if self.in_front else direction
        return math.cos(angle) * toward_side + math.sin(angle) * unit(nearest)


def grip_at(study: Study, view: View, position: Array, reach: float, compares: bool) -> LightGrip | None:
    """On the nearest arrow in sight that is within `reach` of a screen position."""
    settings = study.settings
    if "light" not in settings.layers or settings.viewpoint == "light":
        return None
    lamps = settings.lighting.lamps
    strongest = max((lamp.strength for lamp in lamps), default=0.0)
    arrows: list[tuple[Held, int, Array, float]] = [
        ("light", settings.selected, np.array(settings.light), shapes.ARROW_LENGTH)
    ] * (bool(lamps) and settings.lamp.shines)
    if compares:
        arrows.append(("other", settings.selected, np.array(settings.other), shapes.ARROW_LENGTH))
    for index, lamp in shapes.arrowed_lamps(lamps, settings.selected).items():
        arrows.append(("light", index, np.array(lamp.direction), shapes.arrow_length(lamp, strongest)))
    grips = [_grip_on(study, view, position, reach, *arrow) for arrow in arrows]
    return min(filter(None, grips), key=lambda grip: float(np.linalg.norm(grip.offset)), default=None)


def _grip_on(
    study: Study,
    view: View,
    position: Array,
    reach: float,
    held: Held,
    lamp: int,
    light: Array,
    length: float,
) -> LightGrip | None:
    subject = study.mesh.subject
    tip = shapes.arrow_tip(study.mesh, light, view, length)
    radii = tip + np.linspace(0, length, 48)
    axis = subject.file_from_unit(radii[:, None] * light)
    offsets = view.project(axis) - position
    distances = np.nan_to_num(np.linalg.norm(offsets, axis=1), nan=np.inf)
    nearest = int(distances.argmin())
    thickness = shapes.HEAD_RADIUS * length * subject.radius / view.half_height
    if distances[nearest] > max(reach, min(thickness, 4 * reach)):
        return None
    direction = view.ray(position + offsets[nearest])[1]
    surface = point_at(study.mesh, view, position, study.settings.clip)
    if surface is not None and (surface.position(study.mesh) - axis[nearest]) @ direction < 0:
        return None
    return LightGrip(held, lamp, tip, float(radii[nearest]), offsets[nearest], bool(light @ direction <= 0))
