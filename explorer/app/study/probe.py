"""Why is this point dark?"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import SurfacePoint, first_point
from explorer.scene.camera import Camera
from explorer.scene.compass import Compass
from explorer.scene.environment import MOST_LIGHTS
from explorer.scene.lighting import Lighting
from explorer.shadows.causes import DarkCause, dark_cause
from explorer.shadows.parts import part_of
from explorer.shadows.points import State

if TYPE_CHECKING:
    from explorer.shadows.shadow import Shadow
    from explorer.shadows.skies.point import PointSky

OPEN = 0
BLOCKED = 1
BELOW = 2


@dataclass(frozen=True)
class LightingReading:
    """A point under all the lamps and the map. It is grey, and estimated with a ray to each point light."""

    direct: float
    """The direct light that it sends back, without the ambient light's."""
    faced: float
    """The same, if nothing were in the way."""

    @property
    def blocked_share(self) -> float:
        return 1 - self.direct / self.faced if self.faced else 0.0

    @property
    def sentence(self) -> str:
        if not self.faced:
            return "No light shines on its side"
        if self.direct in (0, self.faced):
            return f"{'None' if self.direct else 'All'} of the light that it faces is blocked"
        percent = min(max(round(100 * self.blocked_share), 1), 99)
        return f"{percent}% of the light that it faces is blocked"


@dataclass(frozen=True, eq=False)
class ProbeReading:
    """A point under one light, in the file's coordinates. Faces are numbered as in the file, from 0."""

    point: SurfacePoint
    position: Array
    face: int
    """−1 on a ground that was added."""
    part: str | None
    """None if the mesh is all one part."""
    normal: Array
    cosine: float
    albedo: float
    state: State
    blocker: int | None
    """None in the Earth's shadow too."""
    blocking_part: str | None
    distance: float | None
    """To the blocker."""
    visibility: float
    """ν̃, estimated."""
    bounced: float | None
    """Estimated. None while interreflection is off."""
    cause: DarkCause | None
    """Why its front looks dark under this light, if it does."""
    whole: LightingReading | None = None
    """None if u is the only direct light."""

    @property
    def direct(self) -> float:
        """D[u] at the point."""
        return self.albedo * self.cosine if self.state == "lit" else 0.0

    @property
    def in_all(self) -> LightingReading:
        return self.whole or LightingReading(self.direct, self.albedo * max(self.cosine, 0))

    @property
    def sentence(self) -> str:
        if self.state != "cast":
            return "Lit" if self.state == "lit" else "Facing away from the light"
        if self.blocker is None:
            return "Dark: the sun is down"
        return f"Shadowed by {face_name(self.blocker, self.blocking_part)} at distance {self.distance:.4g}"


def face_name(face: int, part: str | None) -> str:
    if part is None:
        return f"face {face}"
    return short_name(part) if face < 0 else f"{short_name(part)} (face {face})"


def short_name(part: str) -> str:
    """On one line, and short enough for a label."""
    part = " ".join(part.split())
    return part if len(part) <= 28 else f"{part[:17]}…{part[-10:]}"


def read_point(
    shadow: Shadow, point: SurfacePoint, visibility: float, arriving: float | None
) -> ProbeReading:
    """`arriving` is the irradiance that bounces bring there."""
    mesh = shadow.mesh
    state, blocker, distance = shadow.why(point)
    albedo = float(mesh.albedo.at(*point.arrays())[0])

    def named(face: int) -> tuple[int, str | None]:
        return int(mesh.origin.file_faces[face]), part_of(mesh, face) if len(
            mesh.origin.part_names
        ) > 1 else None

    face, part = named(point.face)
    blocking_face, blocking_part = (None, None) if blocker is None else named(blocker)
    return ProbeReading(
        point,
        point.position(mesh),
        face,
        part,
        mesh.normals[point.face],
        float(shadow.cosines[point.face]),
        albedo,
        state,
        blocking_face,
        blocking_part,
        distance,
        visibility,
        None if arriving is None else albedo * arriving,
        dark_cause(shadow, point, state),
    )


def read_lighting(mesh: Mesh, point: SurfacePoint, lighting: Lighting, compass: Compass) -> LightingReading:
    """It is about the map itself, however few lights stand in for that in the image."""
    if lighting.environment:
        lighting = replace(lighting, environment=replace(lighting.environment, light_count=MOST_LIGHTS))
    lights = lighting.point_lights(compass)
    albedo = float(mesh.albedo.at(*point.arrays())[0])
    shares = albedo * lights.weights * np.maximum(lights.directions @ mesh.normals[point.face], 0)
    if not shares.any():
        return LightingReading(0.0, 0.0)
    is_open = sky_of(mesh, point, lights.directions) == OPEN
    return LightingReading(float((shares * is_open).sum()), float(shares.sum()))


def sky_of(mesh: Mesh, point: SurfacePoint, directions: Array) -> Array:
    """`OPEN`, `BLOCKED`, or `BELOW` the point's horizon, for each of the unit `directions` (N, 3)."""
    above = directions @ mesh.normals[point.face] > 0
    states = np.full(len(directions), BELOW)
    states[above] = mesh.rays.blocked(mesh.ray_origins(*point.arrays()), directions[above])
    return states


def sky_within(sky: PointSky, directions: Array) -> Array:
    """The same, from the exact outline."""
    return np.where(sky.is_open(directions), OPEN, np.where(directions @ sky.normal > 0, BLOCKED, BELOW))


def point_in_image(mesh: Mesh, camera: Camera, column: float, row: float) -> SurfacePoint | None:
    """What the centre of the pixel at this position sees, or failing that the position itself."""
    eye = mesh.unit_from_file(np.array(camera.eye))
    for x, y in ((np.floor(column) + 0.5, np.floor(row) + 0.5), (column, row)):
        if point := first_point(mesh, eye, camera.sensor_rays(np.array(x), np.array(y))):
            return point
    return None
