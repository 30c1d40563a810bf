"""A camera and a light that show a mesh's shape, when nothing is known about it."""

import numpy as np

from explorer.base.arrays import Array, unit
from explorer.mesh.creases import is_faceted
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import toward_ball
from explorer.scene.camera import Camera
from explorer.scene.directions import from_angles, upright_axes

THREE_QUARTER = (32.0, 26.0)
"""Azimuth and elevation about the up axis."""
_CORNERS = (32.0, -32.0, 148.0, -148.0)
# Degrees around the up axis from the camera, and above the horizon. The first is the painter's usual light.
_TRIALS = np.array([(-55, 42), (-80, 38), (-105, 40), (-65, 62), (50, 45), (85, 38), (-40, 24), (110, 45)])
_RAYS_ACROSS = 40
_MOST_TRIED = 300_000
"""Faces. Preparing rays on more would hold up the first picture."""


def telling_view(mesh: Mesh, up: str) -> tuple[float, float]:
    """The three-quarter view from the front, unless another shows clearly more of a faceted mesh's detail."""
    if len(mesh.faces) > _MOST_TRIED or not is_faceted(mesh):
        return THREE_QUARTER
    views = [(azimuth, elevation) for elevation in (THREE_QUARTER[1], 42.0) for azimuth in _CORNERS]
    details = [_detail(mesh, Camera.framing(mesh, view, up, size=_RAYS_ACROSS)) for view in views]
    return views[int(np.argmax(details))] if max(details) > 1.3 * details[0] else THREE_QUARTER


def _detail(mesh: Mesh, camera: Camera) -> float:
    """How many faces show, allowing for those that barely do: the exponential of the picture's entropy."""
    shares = np.unique(_seen(mesh, camera)[0], return_counts=True)[1]
    shares = shares / max(shares.sum(), 1)
    return float(np.exp(-shares @ np.log(shares)))


def telling_light(mesh: Mesh, camera: Camera, up: str) -> Array:
    """A light from above and aside that casts a shadow in sight, and leaves most of what is seen lit."""
    frame = upright_axes(up)
    right = frame @ camera.axes[0]
    lights = from_angles(np.degrees(np.arctan2(-right[2], right[0])) + _TRIALS[:, 0], _TRIALS[:, 1]) @ frame
    if len(mesh.faces) > _MOST_TRIED:
        return lights[0]
    faces, weights = _seen(mesh, camera.resized(_RAYS_ACROSS))
    if not len(faces):
        return lights[0]
    origins = mesh.ray_origins(faces, weights)
    normals = mesh.normals[faces]
    merits = [_merit(normals @ light, mesh.rays.blocked(origins, light)) for light in lights]
    return lights[np.argmax(merits - 0.01 * np.arange(len(lights)))]


def _merit(cosines: Array, blocked: Array) -> float:
    cast, lit = (float(np.mean((cosines > 0.15) & which)) for which in (blocked, ~blocked))
    return float(np.sqrt(min(cast, 0.15)) + min(lit, 0.65))


def _seen(mesh: Mesh, camera: Camera) -> tuple[Array, Array]:
    """The faces and weights of the points at which pixels see a front."""
    rows, columns = np.indices(camera.shape).reshape(2, -1) + 0.5
    rays = unit(camera.sensor_rays(columns, rows))
    hits = mesh.rays.first_hits(toward_ball(mesh.unit_from_file(np.array(camera.eye)), rays), rays)
    seen = (hits.faces >= 0) & (np.einsum("ij,ij->i", mesh.normals[hits.faces], rays) < 0)
    return hits.faces[seen], hits.weights[seen]
