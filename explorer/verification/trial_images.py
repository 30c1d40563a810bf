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
from explorer.scene.scene import Scene

if TYPE_CHECKING:
    from explorer.mesh.mesh import Mesh


def seen_as(cone: Cone, mesh: Mesh, progress: Progress = SILENT, own: Mesh | None = None) -> ConeRenderer:
    """`mesh` with the cone's camera, ambient level and bounces. Keep it while only the lights change.

    A mesh in another frame is brought to the place of the cone's `own`, or of what its camera frames.
    """
    from explorer.rendering.renderer import Renderer
    from explorer.scene.placing import in_place_of

    if cone.camera is None:
        raise InputError(f"{cone.name}: a cone of photographs has no camera in which to render a mesh")
    placed = in_place_of(mesh, own or cone.camera)
    return ConeRenderer(Renderer(Scene(placed, cone.camera, cone.bounces), progress), cone.ambient)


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
