"""Photographs that our own cameras cannot take, made by tracing rays as OpenCV's convention says."""

import numpy as np
from scipy import ndimage
from scipy.spatial.transform import Rotation

from explorer.base.arrays import even_spread, unit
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
