"""Photographs that our own cameras cannot take, made by tracing rays as OpenCV's convention says."""

from dataclasses import replace

import numpy as np
from scipy import ndimage
from scipy.spatial.transform import Rotation

from explorer.base.arrays import even_spread, unit
from explorer.base.srgb import luminance
from explorer.mesh.albedo import Albedo
from explorer.scene.camera import Camera

SHAPE = (150, 220)
LENS = [[300, 0, 101.3], [0, 310, 80.6], [0, 0, 1]]


def off_centre(mesh, column=165, row=50, radii=10.0, shape=SHAPE):
    """A camera with oblong pixels, which sees the mesh a little from the side and above, at this place."""
    rotation = np.diag([1, -1, -1]) @ Rotation.from_euler("yxz", [-25, 12, 8], degrees=True).as_matrix()
    centre = radii * mesh.radius * np.linalg.solve(LENS, [column, row, 1])
    return Camera.calibrated(LENS, rotation, centre - rotation @ mesh.centre, shape)


def traced(mesh, camera, shape=SHAPE, lamps=((0.5, 0.6, 0.8),), sky=0.3, clutter=True, fine=3):
    """(H, W) linear with white at 1, and no falloff. The lamps are in the mesh's coordinates."""
    rows, columns = (np.indices((shape[0] * fine, shape[1] * fine)).reshape(2, -1) + 0.5) / fine - 0.5
    rays = unit(np.stack([columns, rows, np.ones_like(rows)], axis=1) @ np.linalg.inv(camera.K).T @ camera.R)
    hits = mesh.rays.first_hits(mesh.unit_from_file(-camera.R.T @ camera.t), rays)
    met = hits.faces >= 0
    faces = hits.faces[met]
    weights = hits.weights[met]
    origins = mesh.ray_origins(faces, weights)
    lit = np.zeros(len(faces))
    lights = [(light, 0.6 / len(lamps)) for light in unit(lamps)]
    for light, strength in lights + [(light, sky / 6) for light in even_spread(24)]:
        lit += strength * np.maximum(mesh.normals[faces] @ light, 0) * ~mesh.rays.blocked(origins, light)
    behind = ndimage.gaussian_filter(np.random.default_rng(0).random(shape), 2.0)
    values = np.kron(np.clip(0.3 + 4 * (behind - 0.5), 0, 0.9) * clutter, np.ones((fine, fine))).ravel()
    values[met] = lit * mesh.albedo.at(faces, weights)
    return values.reshape(shape[0], fine, shape[1], fine).mean(axis=(1, 3))


def apart(mesh, one, other):
    """How far two cameras' images of the vertices lie from each other, in pixels (RMS)."""
    return np.sqrt(
        np.square(one.pixels_of(mesh.vertices) - other.pixels_of(mesh.vertices)).sum(axis=1).mean()
    )


def save_obj(mesh, path):
    lines = [f"v {x} {y} {z}" for x, y, z in mesh.vertices] + [f"f {a} {b} {c}" for a, b, c in mesh.faces + 1]
    path.write_text("\n".join(lines))


def painted(mesh, colours):
    """With a linear colour (3,) all over, or one (F, 3) for each face."""
    corners = np.broadcast_to(np.reshape(colours, (-1, 1, 3)), (len(mesh.faces), 3, 3))
    return replace(mesh, albedo=Albedo(luminance(corners), colours=corners.astype(np.float32)))


class Studio:
    """Colour pictures of one mesh in clutter, with any lamps, gloss and paint."""

    def __init__(self, mesh, camera):
        self.mesh = mesh
        self.camera = camera
        rows, columns = (np.indices(np.multiply(camera.shape, 2)).reshape(2, -1) + 0.5) / 2 - 0.5
        rays = unit(
            np.stack([columns, rows, np.ones_like(rows)], axis=1) @ np.linalg.inv(camera.K).T @ camera.R
        )
        hits = mesh.rays.first_hits(mesh.unit_from_file(-camera.R.T @ camera.t), rays)
        self._met = hits.faces >= 0
        self._faces = hits.faces[self._met]
        self._rays = rays[self._met]
        self._origins = mesh.ray_origins(self._faces, hits.weights[self._met])
        self._sky = np.mean([self._irradiance(light) for light in even_spread(48)], axis=0)

    def picture(self, lamps, paint=(0.8, 0.8, 0.8), sky=0.6, gloss=0.0):
        """(H, W, 3) linear. `lamps` pairs directions with colours, and `paint` is as for `painted`."""
        albedo = np.broadcast_to(paint, (len(self.mesh.faces), 3))[self._faces]
        radiance = sky * self._sky[:, None] * albedo
        for direction, colour in lamps:
            irradiance = self._irradiance(unit(direction))
            mirrored = np.einsum(
                "nx,nx->n", self.mesh.normals[self._faces], unit(unit(direction) - self._rays)
            )
            highlight = gloss * np.maximum(mirrored, 0) ** 25 * (irradiance > 0)
            radiance = radiance + (irradiance[:, None] * albedo + highlight[:, None]) * colour
        height, width = self.camera.shape
        noise = ndimage.gaussian_filter(
            np.random.default_rng(0).random((2 * height, 2 * width, 3)), (4, 4, 0)
        )
        values = np.clip(0.3 + 8 * (noise - 0.5), 0.01, 0.9).reshape(-1, 3)
        values[self._met] = radiance
        return values.reshape(height, 2, width, 2, 3).mean(axis=(1, 3))

    def _irradiance(self, light):
        return np.maximum(self.mesh.normals[self._faces] @ light, 0) * ~self.mesh.rays.blocked(
            self._origins, light
        )
