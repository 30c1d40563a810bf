"""Why a point looks dark under one light."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import SurfacePoint, first_point
from explorer.scene.camera import Vector
from explorer.shadows.points import State

if TYPE_CHECKING:
    from explorer.shadows.shadow import Shadow

DarkCause = Literal["back_face", "blocker", "night", "facing_away", "terminator", "grazing", "albedo"]

DARK = 0.1
"""A lit point that sends back less than this, ρ n·u, looks dark."""
# In radii: a ray that ends this near to a point has reached it.
_REACHED = 1e-4


def cause_seen_from(shadow: Shadow, point: SurfacePoint, eye: Vector | None) -> DarkCause | None:
    """Only with an `eye` can a back face be the cause."""
    mesh = shadow.mesh
    if eye is not None:
        position = point.position(mesh)
        hit = first_point(mesh, mesh.unit_from_file(np.array(eye)), position - eye)
        if side_seen(mesh, position, hit, position - eye) < 0:
            return "back_face"
    return dark_cause(shadow, point, shadow.why(point)[0])


def side_seen(mesh: Mesh, position: Array, hit: SurfacePoint | None, direction: Array) -> int:
    """For a ray toward `position` and its first `hit`: 1 for a front, −1 for a back, 0 if it is hidden."""
    if hit is None or lengths(hit.position(mesh) - position) > _REACHED * mesh.radius:
        return 0
    return 1 if mesh.normals[hit.face] @ direction <= 0 else -1


def dark_cause(shadow: Shadow, point: SurfacePoint, state: State) -> DarkCause | None:
    """For somebody who sees the face's front. None if the point is lit and looks it."""
    from explorer.shadows.terminator import is_cut_off  # Late, since the window starts without Numba.

    if state == "cast":
        return "blocker" if shadow.shines else "night"
    if state == "attached":
        return "terminator" if is_cut_off(shadow, point) else "facing_away"
    albedo = float(shadow.mesh.albedo.at(*point.arrays())[0])
    cosine = float(shadow.cosines[point.face])
    if albedo * cosine >= DARK:
        return None
    return "albedo" if albedo <= cosine else "grazing"
