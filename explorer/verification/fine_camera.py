"""Direct light as an ideal camera sees it, nearly: from far more points than a proof's, and other ones."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace
from functools import partial

import numpy as np

from explorer.base.arrays import Array, even_spread, lengths, unit
from explorer.base.cached import cached
from explorer.base.parallel import each
from explorer.base.srgb import luminance
from explorer.cones.proof.colour_proof import LEAST_TINT
from explorer.mesh.rays import LIFT
from explorer.rendering.renderer import Renderer
from explorer.rendering.sensor import LEAST_TILES
from explorer.scene.scene import Scene
from explorer.shadows.skies.chart import FRAME
from explorer.shadows.skies.crossings import IN_PLANE, crossings
from explorer.shadows.skies.occluders import occluders_of

_SKY_RAYS = 8
_HARMLESS_LIFT = 0.005
"""Of a pixel's footprint. Under a light that is 3° high, it moves a shadow by a tenth of a pixel."""


class FineCamera:
    """Safe to use from many threads."""

    def __init__(self, scene: Scene, tiles_a_side: int) -> None:
        """It has at least twice as many tiles along a pixel's side as the proof's `tiles_a_side`."""
        height, width = scene.camera.shape
        factor = 2 * tiles_a_side
        self._factor = factor if factor * max(height, width) > LEAST_TILES else 1
        self._shape = height, width
        camera = scene.camera.resized((width * self._factor, height * self._factor))
        self._renderer = Renderer(replace(scene, camera=camera, bounces=0))
        sensor = self._renderer.sensor
        distances = lengths(sensor.origins[:, 0] - sensor.projection.eye)
        footprint = float(np.quantile(distances, 0.1)) * scene.camera.pixel_side
        self._is_lifted = _HARMLESS_LIFT * footprint < LIFT
        self.resolves_pixels = footprint > LIFT
        """If not, even the depth buffer may confuse the faces in view, and no image of it can be trusted."""

    def images(self, lights: Array, channel: int | None = None) -> Array:
        """(n, H·W): ȳ[u] without bounces, for unit `lights` (n, 3), in grey or in one channel."""
        if self._is_lifted:
            large = np.array(each(partial(self._from_the_surface, channel=channel), list(lights)))
        elif channel is None:
            large = self._renderer.images(lights)
        else:
            colours = np.array(each(partial(self._renderer.direct.image, tinted=True), list(lights)))
            large = colours[:, channel] + LEAST_TINT * luminance(colours.swapaxes(1, 2))
        return self._shrunk(large)

    def ambient_image(self, channel: int | None = None) -> Array | None:
        """(H·W,): y_a without bounces. None unless points are lifted, since a proof's skies are exact."""
        if not self._is_lifted:
            return None
        _, responses, pixels = self._samples(channel)
        values = lengths(responses) * self._open_shares / 4
        return self._shrunk(np.bincount(pixels, values, math.prod(self._renderer.camera.shape))[None])[0]

    @cached
    def _open_shares(self) -> Array:
        renderer = self._renderer
        origins, responses, _ = self._samples(None)
        normals = unit(responses)
        spread = even_spread(len(origins))
        rng = np.random.default_rng(0)
        open_shares = np.zeros(len(origins))
        for _ in range(_SKY_RAYS):
            # A normal plus a uniform unit vector is distributed as the cosine.
            directions = unit(normals + rng.permutation(spread)) @ FRAME.T
            open_shares += (crossings(occluders_of(renderer.mesh), origins, directions) == 0) / _SKY_RAYS
        return open_shares

    def _shrunk(self, large: Array) -> Array:
        height, width = self._shape
        blocks = large.reshape(len(large), height, self._factor, width, self._factor)
        return blocks.sum(axis=(2, 4)).reshape(len(large), height * width)

    def _from_the_surface(self, light: Array, channel: int | None) -> Array:
        """By rays in float64 that start on the surface itself.

        The renderer's rays, like a proof's, start above it by a share of the whole scene's size. For a small
        subject on a huge floor, that moves the shadows.
        """
        renderer = self._renderer
        origins, responses, pixels = self._samples(channel)
        values = responses @ light
        facing = np.flatnonzero(values > 0)
        directions = np.tile(FRAME @ light, (len(facing), 1))
        lit = facing[crossings(occluders_of(renderer.mesh), origins[facing], directions) == 0]
        return np.bincount(pixels[lit], values[lit], math.prod(renderer.camera.shape))

    def _samples(self, channel: int | None) -> tuple[Array, Array, Array]:
        return self._renderer.cache.get(("surface samples", channel), lambda: self._surface_samples(channel))

    def _surface_samples(self, channel: int | None) -> tuple[Array, Array, Array]:
        """Their places along the chart's axes, their normals times their gains, and their pixels."""
        mesh = self._renderer.mesh
        sensor = self._renderer.sensor
        gains = self._renderer.direct.gains
        tiles, samples = np.nonzero(gains)
        faces = sensor.faces[tiles, samples]
        weights = sensor.weights[tiles, samples].astype(float)
        weights /= weights.sum(axis=1, keepdims=True)
        origins = mesh.points_at(faces, weights) + 2 * IN_PLANE * mesh.normals[faces]
        responses = sensor.normals[tiles, :, samples] * gains[tiles, samples, None].astype(float)
        if channel is not None:
            responses *= self._renderer.direct.tints[tiles, channel, samples, None] + LEAST_TINT
        return origins @ FRAME.T, responses, sensor.pixels[tiles]


def fine_camera_of(scene: Scene, tiles_a_side: int) -> FineCamera:
    """The last one is kept with its mesh, and goes with it."""
    mesh = scene.mesh
    latest: dict[Hashable, FineCamera] = mesh.cache.get("fine camera", dict)
    key = mesh.albedo, scene.camera, tiles_a_side
    if (found := latest.get(key)) is None:
        found = FineCamera(scene, tiles_a_side)
        latest.clear()
        latest[key] = found
    return found
