"""The imaging operator ȳ[u] = P (I − T)⁻¹ D[u], for one mesh and one camera."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array, even_spread, unit
from explorer.base.cached import Cache
from explorer.base.errors import InputError
from explorer.base.parallel import chunks, stream, together
from explorer.base.progress import SILENT, Progress
from explorer.mesh.mesh import Mesh
from explorer.rendering.direct import DirectLight
from explorer.rendering.interreflection import Bounces, Interreflection
from explorer.rendering.sensor import sensor_of
from explorer.scene.camera import Camera
from explorer.scene.directions import as_light
from explorer.shadows.sky import open_shares

if TYPE_CHECKING:
    from scipy.sparse import csr_array

__all__ = ["Bounces", "Renderer"]

_SAMPLES_AT_ONCE = 1_000_000
_TILES_AT_ONCE = 1 << 17


class Renderer:
    """Images are upright and linear, in the model's units. Safe to use from many threads."""

    def __init__(self, mesh: Mesh, camera: Camera, bounces: Bounces = 0, progress: Progress = SILENT) -> None:
        if bounces != "all" and not (isinstance(bounces, int) and bounces >= 0):
            raise InputError(f"bounces must be 'all' or a count of 0 or more, not {bounces!r}")
        self.mesh = mesh
        self.camera = camera
        self.bounces = bounces
        self.sensor = sensor_of(mesh, camera, progress)
        self.direct = DirectLight(mesh, self.sensor)
        self.cache = Cache()

    def image(self, light: ArrayLike, ambient: float = 0.0) -> Array:
        """(H, W): ȳ[u] + α y_a, for a vector toward the light."""
        light = as_light(light)
        parts = [partial(self.direct.images, light[None])]
        if self.bounces:
            parts.append(partial(self._bounced_from, light))
        image = np.add.reduce([part.ravel() for part in together(*parts)]).reshape(self.camera.shape)
        return image + ambient * self.ambient_image() if ambient else image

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
