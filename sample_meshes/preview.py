"""Ray-cast pictures in plaster, for the gallery."""

import numpy as np
from PIL import Image

from explorer.base.arrays import Array, even_spread, unit
from explorer.base.srgb import srgb_from_linear
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera

PLASTER = np.array([0.86, 0.75, 0.61])
SUN = np.array([0.90, 0.86, 0.80])
SKY = np.array([0.19, 0.20, 0.23])
LIFT = 1e-4


def picture(
    mesh: Mesh, camera: Camera, light: tuple[float, float], fine: int = 3, sky: int = 48
) -> Image.Image:
    """RGBA, from `fine`² samples a pixel, each with `sky` rays for the ambient light."""
    large = camera.resized((camera.width * fine, camera.height * fine))
    rows, columns = np.indices(large.shape).reshape(2, -1) + 0.5
    hits = mesh.rays.first_hits(
        mesh.unit_from_file(np.array(camera.eye)), unit(large.sensor_rays(columns, rows))
    )
    seen = hits.faces >= 0
    normals = mesh.normals[hits.faces[seen]]
    points = mesh.points_at(hits.faces[seen], hits.weights[seen]) + LIFT * normals
    to_light = camera.light(*light)
    sun = np.maximum(normals @ to_light, 0) * ~mesh.rays.blocked(points, to_light)
    ambient = _open_sky(mesh, points, normals, sky) * (
        0.85 + 0.3 * normals @ unit(camera.axes[1] + camera.axes[2])
    )
    pixels = np.zeros((len(seen), 4))
    pixels[seen] = np.c_[
        srgb_from_linear(PLASTER * (sun[:, None] * SUN + ambient[:, None] * SKY)), np.ones(len(sun))
    ]
    return Image.fromarray(np.round(255 * pixels).astype(np.uint8).reshape(*large.shape, 4)).reduce(fine)


def _open_sky(mesh: Mesh, points: Array, normals: Array, count: int) -> Array:
    """A normal plus a point of the unit sphere is a cosine-weighted direction."""
    blocked = [mesh.rays.blocked(points, unit(normals + 0.999 * step)) for step in even_spread(count)]
    return 1 - 0.85 * np.mean(blocked, axis=0)
