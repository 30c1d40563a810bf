"""Mitsuba's path-traced images of a matt mesh under distant lights, with every bounce.

Under a light from behind, a few pixels hold nearly all the noise. So a short trial measures each tile's
noise, and the samples are shared out in proportion to it, which is Neyman allocation.
"""

from __future__ import annotations

from pathlib import Path

import mitsuba as mi
import numpy as np

from explorer.cones.light_sets import random_lights
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera
from explorer.verification.roc import LIGHTINGS
from tests.support.mitsuba_scene import mitsuba_shape

ALBEDO = 0.8
AMBIENT = 0.1
_NOISE = np.radians(0.4)
_TILE = 4
_TRIALS = 4
_TRIAL_SAMPLES = 64


def path_traced_images(mesh: Mesh, camera: Camera, count: int, kept: Path | None = None) -> np.ndarray:
    """(3 · count, H, W): so many each under uniform lights, extreme lights, and mixtures of three of those.

    All have ambient light, which is path traced too. They are slow to make, so they can be `kept` in a file.
    """
    if kept is not None and kept.exists():
        return np.load(kept)
    rng = np.random.default_rng(0)
    lights = np.concatenate([random_lights(count, rng, band) for band in LIGHTINGS.values()]) @ camera.axes
    lamps = [{"type": "directional", "direction": (-light).tolist(), "irradiance": 1.0} for light in lights]
    sky = {"type": "constant", "radiance": AMBIENT / (4 * np.pi)}
    mi.set_variant("scalar_rgb")
    shape = mitsuba_shape(mesh, ALBEDO)
    fill = _converged(shape, sky, mesh, camera, np.zeros(camera.shape))
    single = np.stack([_converged(shape, lamp, mesh, camera, fill) for lamp in lamps])
    chosen = single[rng.integers(len(single), size=(count, 3))]
    mixed = np.einsum("nk,nkhw->nhw", rng.dirichlet(np.ones(3), count), chosen)
    images = np.concatenate([single, mixed])
    if kept is not None:
        np.save(kept, images)
    return images


def _converged(shape: mi.Mesh, emitter: dict, mesh: Mesh, camera: Camera, fill: np.ndarray) -> np.ndarray:
    """(H, W): the emitter's image plus `fill`, with noise that turns it by about `_NOISE` radians."""
    tracer = {"type": "path", "max_depth": -1, "hide_emitters": True}
    scene = mi.load_dict({"type": "scene", "shape": shape, "light": emitter, "integrator": tracer})
    falloff = _falloff(camera)
    trials = [falloff * _radiance(scene, mesh, camera, _TRIAL_SAMPLES, seed) for seed in range(_TRIALS)]
    image = np.mean(trials, axis=0)
    variances = _TRIAL_SAMPLES * np.var(trials, axis=0, ddof=1)
    spreads = np.sqrt(variances.reshape(-1, _TILE, camera.width // _TILE, _TILE).sum(axis=(1, 3)))
    needed = spreads * spreads.sum() / (_NOISE * np.linalg.norm(image + fill)) ** 2
    for row, column in np.argwhere(needed > _TRIALS * _TRIAL_SAMPLES).tolist():
        top = row * _TILE
        left = column * _TILE
        crop = {"crop_offset_y": top, "crop_offset_x": left, "crop_height": _TILE, "crop_width": _TILE}
        samples = int(np.ceil(np.sqrt(needed[row, column]))) ** 2
        tile = np.s_[top : top + _TILE, left : left + _TILE]
        image[tile] = falloff[tile] * _radiance(scene, mesh, camera, samples, _TRIALS, **crop)
    return image + fill


def _radiance(
    scene: mi.Scene, mesh: Mesh, camera: Camera, samples: int, seed: int, **crop: int
) -> np.ndarray:
    eye, target = (mesh.unit_from_file(np.array(point)).tolist() for point in (camera.eye, camera.target))
    film = {"type": "hdrfilm", "width": camera.width, "height": camera.height, "rfilter": {"type": "box"}}
    sensor = {
        "type": "perspective",
        "fov": camera.fov,
        "fov_axis": "y",
        "to_world": mi.ScalarTransform4f().look_at(eye, target, list(camera.up)),
        "film": {**film, **crop},
        "sampler": {"type": "multijitter", "sample_count": samples},
    }
    return np.array(mi.render(scene, sensor=mi.load_dict(sensor), seed=seed))[..., 0]


def _falloff(camera: Camera) -> np.ndarray:
    """(H, W): cos⁴θ. The constant factors of a pixel are left out, since no verdict depends on the scale."""
    side = 2 * np.tan(np.radians(camera.fov) / 2) / camera.height
    rows, columns = np.indices(camera.shape) + 0.5
    off_axis = ((columns - camera.width / 2) ** 2 + (rows - camera.height / 2) ** 2) * side**2
    return 1 / (1 + off_axis) ** 2
