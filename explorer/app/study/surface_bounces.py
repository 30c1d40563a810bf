"""The bounces of the viewport's lighting, in colour, and quickly enough to follow a drag."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from explorer.app.study.surface_light import SurfaceLight
from explorer.base.arrays import Array
from explorer.base.srgb import luminance
from explorer.scene.point_lights import PointLights

if TYPE_CHECKING:
    from explorer.rendering.renderer import Renderer
    from explorer.rendering.surface_irradiance import SurfaceIrradiance

_POINTS_A_PATCH = 2
_POINTS_A_DISC = 8
"""A bounce blurs a penumbra, so a few points do."""


def arriving_light(renderer: Renderer, light: SurfaceLight, colour: bool) -> Array:
    """(PATCHES, 3), or (PATCHES, 1) in grey: the irradiance that the scene's bounces bring."""
    points, albedo = renderer.cache.get("patch irradiance", lambda: _patch_points(renderer))
    soft = light.soft
    soft_lamps = soft.lighting.lamps if soft else ()
    sharp = [lamp.point_lights() for lamp in light.lighting.lamps if lamp.weight and lamp not in soft_lamps]
    if soft:
        sharp += [sun.point_lights(1) for sun in soft.parts.suns]
        sharp += [disc.point_lights(_POINTS_A_DISC) for disc in soft.parts.discs]
    direct = points.traced(PointLights.joined(sharp))
    if soft and len(soft.parts.smooth.directions):
        direct += points.smooth(soft.parts.smooth)
    direct += light.ambient / 4 * renderer.interreflection().sky.repeat(_POINTS_A_PATCH)[:, None]
    emitted = albedo * direct if colour else (luminance(albedo) * luminance(direct))[:, None]
    by_patch = np.einsum("pkc->cp", emitted.reshape(-1, _POINTS_A_PATCH, emitted.shape[1])) / _POINTS_A_PATCH
    return renderer.arriving(by_patch).T


def _patch_points(renderer: Renderer) -> tuple[SurfaceIrradiance, Array]:
    """Some points of each patch, and their albedo (N, 3)."""
    from explorer.rendering.interreflection import POINTS
    from explorer.rendering.surface_irradiance import SurfaceIrradiance

    mesh = renderer.mesh
    patches = renderer.interreflection().patches
    faces = patches.faces.ravel()
    weights = patches.weights.reshape(-1, 3)
    run = POINTS // _POINTS_A_PATCH
    albedo = mesh.albedo.colour_at(faces, weights).reshape(-1, run, 3).mean(axis=1).astype(np.float32)
    return SurfaceIrradiance(mesh, faces[::run], weights[::run], np.arange(len(albedo))), albedo
