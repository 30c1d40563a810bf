"""Why is this point dark?"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.imaging.camera import Camera
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import SurfacePoint, first_point

if TYPE_CHECKING:
    from explorer.shadows.shadow import Shadow

OPEN, BLOCKED, BELOW = 0, 1, 2


@dataclass(frozen=True, eq=False)
class Reading:
    """A point under one light, in the file's coordinates. Faces are numbered as in the file, from 0."""

    point: SurfacePoint
    position: Array
    face: int
    normal: Array
    cosine: float
    albedo: float
    state: Literal["lit", "cast", "attached"]
    blocker: int | None
    distance: float | None
    """To the blocker."""
    visibility: float
    """ν̃, estimated."""
    bounced: float | None
    """Estimated. None while interreflection is off."""

    @property
    def direct(self) -> float:
        """D[u] at the point."""
        return self.albedo * self.cosine if self.state == "lit" else 0.0

    @property
    def sentence(self) -> str:
        if self.state == "cast":
            return f"Shadowed by face {self.blocker} at distance {self.distance:.4g}"
        return "Lit" if self.state == "lit" else "Facing away from the light"


def read_point(shadow: Shadow, point: SurfacePoint, visibility: float, arriving: float | None) -> Reading:
    """`arriving` is the irradiance that bounces bring there."""
    mesh, numbers = shadow.mesh, shadow.mesh.origin.file_faces
    (blocker,), (distance,) = shadow.blockers(*point.arrays())
    front = bool(shadow.front[point.face])
    cast = front and blocker >= 0
    albedo = float(mesh.albedo.at(*point.arrays())[0])
    return Reading(
        point, point.position(mesh), int(numbers[point.face]), mesh.normals[point.face],
        float(shadow.cosines[point.face]), albedo, "cast" if cast else "lit" if front else "attached",
        int(numbers[blocker]) if cast else None, float(distance) if cast else None,
        visibility, None if arriving is None else albedo * arriving,
    )  # fmt: skip


def sky_of(mesh: Mesh, point: SurfacePoint, directions: Array) -> Array:
    """`OPEN`, `BLOCKED`, or `BELOW` the point's horizon, for each of the unit `directions` (N, 3)."""
    above = directions @ mesh.normals[point.face] > 0
    states = np.full(len(directions), BELOW)
    states[above] = mesh.rays.blocked(mesh.ray_origins(*point.arrays()), directions[above])
    return states


def point_in_image(mesh: Mesh, camera: Camera, column: float, row: float) -> SurfacePoint | None:
    """What the centre of the pixel at this position sees, or failing that the position itself."""
    eye = mesh.unit_from_file(np.array(camera.eye))
    for x, y in ((np.floor(column) + 0.5, np.floor(row) + 0.5), (column, row)):
        if point := first_point(mesh, eye, camera.sensor_rays(np.array(x), np.array(y))):
            return point
    return None


def in_sight(mesh: Mesh, positions: Array, eyes: Array, slack: float = 1e-3) -> Array:
    """(N,) bool: whether nothing but the last `slack` radii lies between each position and its eye."""
    starts = mesh.unit_from_file(positions)
    toward = mesh.unit_from_file(eyes) - starts
    reach = lengths(toward)
    toward /= reach[:, None]
    hits = mesh.rays.first_hits(starts + slack * toward, toward)
    return (hits.faces < 0) | (hits.distances > reach - slack)
