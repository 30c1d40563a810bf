"""Images to try against a cone: any mesh in its camera, under a mix of lights, with noise."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.cone import Cone
from explorer.cones.subject import ConeRenderer
from explorer.scene.lighting import Lighting
from explorer.verification.impostors import impostor_scene

if TYPE_CHECKING:
    from explorer.mesh.mesh import Mesh


def seen_as(cone: Cone, mesh: Mesh, progress: Progress = SILENT, align: bool = False) -> ConeRenderer:
    """`mesh` as an impostor in the cone's scene. Keep it while only the lights change."""
    from explorer.rendering.renderer import Renderer

    scene = impostor_scene(mesh, cone, align, progress.part(0, 0.6))
    return ConeRenderer(Renderer(scene, progress.part(0.6, 1)), cone.ambient)


def mixed_image(
    subject: ConeRenderer, lights: ArrayLike, strengths: ArrayLike | None = None, progress: Progress = SILENT
) -> Array:
    """(H, W) under one light or several (k, 3). Their `strengths` are scaled to sum to 1, as in C_α."""
    directions = np.atleast_2d(np.asarray(lights, dtype=float))
    weights = np.ones(len(directions)) if strengths is None else np.asarray(strengths, dtype=float)
    if weights.shape != (len(directions),) or not ((weights >= 0).all() and 0 < weights.sum() < np.inf):
        raise InputError("a mix needs one strength for each light, none negative and not all 0")
    return subject.renderer.render(
        Lighting.of(directions, weights / weights.sum(), subject.ambient), progress
    )


def with_noise(image: Array, level: float, seed: int = 0) -> Array:
    """Plus Gaussian noise whose norm is `level` times the image's. One seed keeps a slider steady."""
    noise = np.random.default_rng(seed).normal(size=image.shape)
    return image + noise * (level * np.linalg.norm(image) / np.linalg.norm(noise))
