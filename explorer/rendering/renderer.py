"""The imaging operator ȳ[u] = P (I − T)⁻¹ D[u], for one scene."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array, even_spread, unit
from explorer.base.cached import Cache
from explorer.base.parallel import chunks, stream, together
from explorer.base.progress import SILENT, Progress
from explorer.rendering.direct import DirectLight
from explorer.rendering.interreflection import Interreflection
from explorer.rendering.sensor import sensor_of
from explorer.scene.directions import as_light
from explorer.scene.lighting import Lighting
from explorer.scene.scene import Scene
from explorer.shadows.sky import open_shares

if TYPE_CHECKING:
    from scipy.sparse import csr_array


_SAMPLES_AT_ONCE = 1_000_000
_TILES_AT_ONCE = 1 << 17


def render(scene: Scene, lighting: Lighting, progress: Progress = SILENT) -> Array:
    """(H, W): the image of a scene. For several images of one scene, keep a `Renderer`."""
    return Renderer(scene, progress.part(0, 0.3)).render(lighting, progress.part(0.3, 1))


class Renderer:
    """Images are upright and linear, in the model's units. Safe to use from many threads."""

    def __init__(self, scene: Scene, progress: Progress = SILENT) -> None:
        self.scene = scene
        self.mesh = scene.mesh
        self.camera = scene.camera
        self.bounces = scene.bounces
        self.sensor = sensor_of(self.mesh, self.camera, progress)
        self.direct = DirectLight(self.mesh, self.sensor)
        self.cache = Cache()

    def render(self, lighting: Lighting, progress: Progress = SILENT) -> Array:
        """(H, W): Σ weight · ȳ[u] + α y_a. Every image of a lighting is made here."""
        weights = lighting.weights
        lit = weights > 0
        if self.bounces:
            self.interreflection(progress.part(0, 0.5))
        if lit.sum() == 1:
            image = weights[lit][0] * self._point_image(lighting.directions[lit][0])
        else:
            image = weights[lit] @ self.images(lighting.directions[lit], progress.part(0.5, 0.7))
        image = image.reshape(self.camera.shape)
        if lighting.ambient:
            image += lighting.ambient * self.ambient_image(progress.part(0.7, 1))
        return image

    def image(self, light: ArrayLike, ambient: float = 0.0) -> Array:
        """(H, W): ȳ[u] + α y_a, for a vector toward one lamp."""
        return self.render(Lighting.of(as_light(light), ambient=ambient))

    def images(self, lights: Array, progress: Progress = SILENT) -> Array:
        """(n, H·W): ȳ[u] for each row of `lights`, on all cores."""
        lights = unit(lights)
        images = np.empty((len(lights), self.camera.width * self.camera.height))
        batches = chunks(len(lights), int(np.clip(_SAMPLES_AT_ONCE / self.direct.gains.size, 1, 32)))
        done = stream(lambda part: self._point_images(lights[part]), batches, progress)
        for part, batch in zip(batches, done, strict=True):
            images[part] = batch
        return images

    def ambient_image(self, progress: Progress = SILENT) -> Array:
        """(H, W): y_a, the mean of ȳ[u] over all lights."""
        return self.cache.get("ambient", lambda: self._ambient(progress))

    def interreflection(self, progress: Progress = SILENT) -> Interreflection:
        return self.cache.get("interreflection", lambda: Interreflection(self.mesh, progress))

    def bounced(self, emitted: Array) -> Array:
        """(H·W,): the image of the light that the patches' radiosity `emitted` gives by bouncing."""
        return self.expose_patches(self.interreflection().irradiance(emitted, self.bounces))

    def expose_patches(self, irradiance: Array) -> Array:
        """(H·W,): the image of an irradiance that is given on the patches."""
        image = np.zeros(self.camera.width * self.camera.height)
        for pixels, gather in self.cache.get("gathers", self._gathers):
            image[pixels] += gather @ irradiance
        return image * self.camera.white

    def _point_image(self, light: Array) -> Array:
        """(H·W,): a single lamp cannot fill the cores, so its direct and its bounced light share them."""
        parts = [partial(self.direct.images, light[None])]
        if self.bounces:
            parts.append(partial(self._bounced_from, light))
        return np.add.reduce([part.ravel() for part in together(*parts)])

    def _point_images(self, lights: Array) -> Array:
        images = self.direct.images(lights)
        if self.bounces:
            for image, light in zip(images, lights, strict=True):
                image += self._bounced_from(light)
        return images

    def _bounced_from(self, light: Array) -> Array:
        return self.bounced(self.interreflection().direct(light))

    def _ambient(self, progress: Progress) -> Array:
        gains = self.direct.gains
        lights = even_spread(int(np.clip(1e8 / gains.size, 160, 640)))
        visibility = open_shares(self.direct.receivers, lights, progress).reshape(gains.shape)
        image = self.sensor.expose(np.einsum("ts,ts->t", gains, visibility) / 4)
        if self.bounces:
            image += self.bounced(self.interreflection().ambient())
        return image.reshape(self.camera.shape)

    def _gathers(self) -> list[tuple[slice, csr_array]]:
        return [self._gather(part) for part in chunks(len(self.sensor.pixels), _TILES_AT_ONCE)]

    def _gather(self, part: slice) -> tuple[slice, csr_array]:
        """Some tiles' pixels, and (pixels, patches). Bounced light is smooth: two samples a tile do."""
        from scipy.sparse import csr_array

        sensor = self.sensor
        samples = self.direct.gains.shape[1]
        gains = self.direct.gains[part].reshape(-1, min(samples, 2), max(samples // 2, 1))
        tiles, half = np.nonzero(gains.any(axis=2))
        chosen = part.start + tiles, half * gains.shape[2] + gains[tiles, half].argmax(axis=1)
        blend = self.interreflection().patches.blend(self.mesh, sensor.faces[chosen], sensor.weights[chosen])
        amounts = (gains[tiles, half].sum(axis=1) / self.camera.white).astype(np.float32)
        pixels = sensor.pixels[chosen[0]]
        spread = csr_array((amounts, (pixels - pixels.min(), np.arange(len(tiles), dtype=np.int32))))
        return slice(pixels.min(), pixels.max() + 1), spread @ blend
