"""Images to try against a cone: any mesh in its camera, under a mix of lights, with noise."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from explorer.base.arrays import Array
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


def mixed_image(subject: ConeRenderer, lighting: Lighting, progress: Progress = SILENT) -> Array:
    """(H, W), in grey. As in C_α, the lamps and the map are scaled to sum to 1, and α is the subject's."""
    renderer = subject.renderer
    total = float(lighting.point_lights(renderer.scene.compass).weights.sum()) or 1.0
    return renderer.render(replace(lighting, ambient=subject.ambient * total), progress) / total


def with_noise(image: Array, level: float, seed: int = 0) -> Array:
    """Plus Gaussian noise whose norm is `level` times the image's. One seed keeps a slider steady."""
    noise = np.random.default_rng(seed).normal(size=image.shape)
    return image + noise * (level * np.linalg.norm(image) / np.linalg.norm(noise))
