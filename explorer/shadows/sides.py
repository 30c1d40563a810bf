"""Which side of a two-sided face a position stands for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, even_spread, lengths, unit
from explorer.base.point_text import point_text
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import SurfacePoint, nearest_sides
from explorer.mesh.warning import announce
from explorer.scene.camera import Camera, Vector
from explorer.scene.directions import upright_axes
from explorer.scene.upright import upright_of

_SKY_RAYS = 2048
_AS_OPEN = 0.8
"""A side that sees this share of what the other sees of the sky is about as open."""
_MOST_NOTES = 3


class ChosenSide(NamedTuple):
    point: SurfacePoint
    reason: str | None
    """Why this side was taken. None on a face that has only one."""


@dataclass(frozen=True)
class SideRule:
    """The side that is open to the sky. If both or neither are, the one that is turned to the camera."""

    up: str | None = None
    """With None, that of the mesh's ground, its file or its shape."""
    eye: Vector | None = None
    """With None, that of a camera in front of the mesh."""
    camera_first: bool = False
    """For a point that is shown in a picture: the side that the camera sees, if it sees either."""

    def choose(self, mesh: Mesh, position: Array) -> ChosenSide:
        """A position that lies clearly off the face chooses its own side."""
        from explorer.shadows.sky import inner_origins  # Late, since the window starts without Numba.

        sides, is_on_face = nearest_sides(mesh, position)
        if len(sides) == 1:
            return ChosenSide(sides[0], None)
        if not is_on_face:
            return ChosenSide(sides[0], "the position lies on that side")
        up = self.up or mesh.origin.ground_axis or mesh.cache.get("up", lambda: upright_of(mesh.subject).up)
        eye = mesh.unit_from_file(np.array(self.eye or Camera.framing(mesh.subject, up=up).eye))
        origins = [inner_origins(mesh, *side.arrays()) for side in sides]
        normals = mesh.normals[[side.face for side in sides]]
        facing = int(np.argmax(normals @ (eye - origins[0][0])))
        skies = [_open_sky(mesh, *pair, up) for pair in zip(origins, normals, strict=True)]
        is_seen = self.camera_first and _sees(mesh, origins[facing], eye)
        if is_seen or min(skies) >= _AS_OPEN * max(skies):
            return ChosenSide(sides[facing], "it is turned to the camera")
        return ChosenSide(sides[int(np.argmax(skies))], "it is the more open to the sky")


def announce_sides(mesh: Mesh, chosen: Sequence[ChosenSide]) -> None:
    notes = [
        f"The point {point_text(point.position(mesh))} is on a two-sided face. The side that faces "
        f"{_direction_text(mesh.normals[point.face])} is taken, since {reason}."
        for point, reason in chosen
        if reason
    ]
    if len(notes) > _MOST_NOTES + 1:
        notes[_MOST_NOTES:] = [f"{len(notes) - _MOST_NOTES:,} more points are on two-sided faces."]
    announce(mesh.name, notes)


def _direction_text(normal: Array) -> str:
    axis = int(np.argmax(abs(normal)))
    if abs(normal[axis]) > 0.9999:
        return f"{'+' if normal[axis] > 0 else '-'}{'xyz'[axis]}"
    return point_text(normal.round(2))


def _open_sky(mesh: Mesh, origin: Array, normal: Array, up: str) -> int:
    """How many of an even spread of rays escape above the horizon."""
    directions = even_spread(_SKY_RAYS)
    directions = directions[(directions @ upright_axes(up)[1] > 0) & (directions @ normal > 0)]
    return int(np.count_nonzero(~mesh.rays.blocked(origin, directions))) if len(directions) else 0


def _sees(mesh: Mesh, origin: Array, eye: Array) -> bool:
    hits = mesh.rays.first_hits(origin, unit(eye - origin))
    return bool(hits.faces[0] < 0 or hits.distances[0] > lengths(eye - origin)[0])
