"""Mitsuba's path-traced images of a matt mesh under distant lights, with every bounce."""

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
_SAMPLES = 1024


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
    # The sky is a part of every image, and the noisiest.
    fill = _traced(shape, mesh, camera, sky, 4 * _SAMPLES)
    single = np.stack([_traced(shape, mesh, camera, lamp, _SAMPLES) + fill for lamp in lamps])
    chosen = single[rng.integers(len(single), size=(count, 3))]
    mixed = np.einsum("nk,nkhw->nhw", rng.dirichlet(np.ones(3), count), chosen)
    images = np.concatenate([single, mixed])
    if kept is not None:
        np.save(kept, images)
    return images


def _traced(shape: mi.Mesh, mesh: Mesh, camera: Camera, emitter: dict, samples: int) -> np.ndarray:
    """(H, W): the radiance times cos⁴θ, on black. A verdict does not depend on the scale."""
    eye, target = (mesh.unit_from_file(np.array(point)).tolist() for point in (camera.eye, camera.target))
    sensor = {
        "type": "perspective",
        "fov": camera.fov,
        "fov_axis": "y",
        "near_clip": 1e-6,
        "to_world": mi.ScalarTransform4f().look_at(eye, target, list(camera.up)),
        "film": {
            "type": "hdrfilm",
            "width": camera.width,
            "height": camera.height,
            "rfilter": {"type": "box"},
        },
        "sampler": {"type": "multijitter", "sample_count": samples},
    }
    tracer = {"type": "path", "max_depth": -1, "hide_emitters": True}
    scene = mi.load_dict(
        {"type": "scene", "shape": shape, "light": emitter, "sensor": sensor, "integrator": tracer}
    )
    radiance = np.array(mi.render(scene, seed=1))[..., 0]
    side = 2 * np.tan(np.radians(camera.fov) / 2) / camera.height
    rows, columns = np.indices(camera.shape) + 0.5
    off_axis = ((columns - camera.width / 2) ** 2 + (rows - camera.height / 2) ** 2) * side**2
    return radiance / (1 + off_axis) ** 2
