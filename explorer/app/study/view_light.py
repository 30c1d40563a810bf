"""Soft light, traced for each pixel of the viewport from the same point lights as the camera's image."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from explorer.app.study.surface_light import SoftLight
from explorer.app.study.view_gbuffer import ScreenView, ViewportGBuffer, viewport_gbuffer
from explorer.base.arrays import Array
from explorer.base.progress import Progress
from explorer.scene.point_lights import PointLights

MOST_PIXELS = 700_000
"""Soft light is smooth, so on a larger screen it is traced for fewer pixels than are drawn."""
_TILE = 4
"""Shadow rays are traced in packets of 16, which are quickest if they are squares."""


@dataclass(frozen=True, eq=False)
class ViewLight:
    soft: SoftLight
    gbuffer: ViewportGBuffer
    irradiance: Array
    """(pixels, 4) float32 for the G-buffer's points: red, green, blue and 1. All are 0 off the mesh."""
    planes: Array
    """(pixels, 4) float32: the normal and the offset of the plane on which each point lies."""

    def fits(self, soft: SoftLight | None, screen: ScreenView) -> bool:
        return soft is self.soft and screen == self.gbuffer.screen


def view_light(
    soft: SoftLight, screen: ScreenView, progress: Progress, gbuffer: ViewportGBuffer | None = None
) -> ViewLight:
    """An earlier `gbuffer` is used again if it is of this screen."""
    from explorer.rendering.surface_irradiance import SurfaceIrradiance

    if (
        gbuffer is None
        or gbuffer.screen != screen
        or (gbuffer.scale == 1 and len(gbuffer.points) > MOST_PIXELS)
    ):
        gbuffer = viewport_gbuffer(screen, progress.part(0, 0.1), MOST_PIXELS)
    seen = np.flatnonzero(gbuffer.points[:, 3] >= 0)
    irradiance = np.zeros((len(gbuffer.points), 4), np.float32)
    planes = np.zeros_like(irradiance)
    if len(seen):
        width = int(gbuffer.box[2])
        rows, columns = np.divmod(seen, width)
        order = np.argsort((rows // _TILE * width + columns) * _TILE + rows % _TILE)
        faces = gbuffer.points[seen, 3].astype(np.int64)
        weights = gbuffer.weights[seen].astype(np.float64)
        points = SurfaceIrradiance(soft.mesh, faces, weights, order, not soft.lighting.unshadowed)
        irradiance[seen, :3] = points.traced(soft.lights, progress.part(0.1, 1))
        irradiance[seen, 3] = 1
        normals = soft.mesh.normals[faces]
        planes[seen] = np.column_stack([normals, -np.einsum("ij,ij->i", normals, gbuffer.points[seen, :3])])
    return ViewLight(soft, gbuffer, irradiance, planes)


def traced_nodes(soft: SoftLight, progress: Progress) -> Array:
    """(nodes, 3): what `SoftLight.nodes` approximates. It is for a view that moves under a fixed lighting."""
    from explorer.rendering.surface_irradiance import node_irradiance

    lights = PointLights.joined([soft.parts.smooth, *(disc.point_lights() for disc in soft.parts.discs)])
    return node_irradiance(soft.mesh, not soft.lighting.unshadowed).traced(lights, progress)
