"""Light that has bounced, from the radiosity patches to the image, in grey or in each channel."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from explorer.base.arrays import Array
from explorer.base.cached import Cache, cached
from explorer.base.parallel import chunks, each
from explorer.base.progress import SILENT, Progress
from explorer.rendering.direct import DirectLight, tints_at
from explorer.rendering.interreflection import Interreflection
from explorer.rendering.sensor import Sensor
from explorer.scene.scene import Scene

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_TILES_AT_ONCE = 1 << 17


class BouncedLight:
    """Values on the patches are (C, PATCHES). With C = 3, each channel bounces by its own albedo."""

    def __init__(self, scene: Scene, sensor: Sensor, direct: DirectLight) -> None:
        self._mesh = scene.mesh
        self._sensor = sensor
        self._direct = direct
        self.bounces = scene.bounces
        self.cache = Cache()

    def interreflection(self, progress: Progress = SILENT) -> Interreflection:
        return self.cache.get("interreflection", lambda: Interreflection(self._mesh, progress))

    def direct(self, lights: Array) -> Array:
        """(n, PATCHES): the grey radiosity under each light, or (n, 0) in a scene without bounces."""
        if not self.bounces:
            return np.empty((len(lights), 0), np.float32)
        return np.stack([self.interreflection().direct(light) for light in lights])

    def arriving(self, emitted: Array) -> Array:
        """The irradiance that the scene's bounces bring from the radiosity `emitted`."""
        solvers = self._channels if self._is_tinted(emitted) else [self.interreflection()] * len(emitted)
        return np.stack(each(lambda c: solvers[c].irradiance(emitted[c], self.bounces), range(len(emitted))))

    def image(self, radiosity: Array) -> Array:
        """(C, H·W): what bounces add to the image, from the radiosity that a grey albedo would give."""
        tinted = self._is_tinted(radiosity)
        emitted = radiosity * self._patch_tints if tinted else radiosity
        image = np.stack([self._expose(channel) for channel in self.arriving(emitted)])
        return image * self._pixel_tints if tinted else image

    def _expose(self, irradiance: Array) -> Array:
        """(H·W,): the grey image of an irradiance (PATCHES,)."""
        camera = self._sensor.camera
        image = np.zeros(camera.width * camera.height)
        for pixels, gather in self._gathers:
            image[pixels] += gather @ irradiance
        return image * camera.white

    def _is_tinted(self, values: Array) -> bool:
        return len(values) == 3 and self._mesh.albedo.is_coloured

    @cached
    def _patch_tints(self) -> Array:
        grey = self.interreflection()
        tints = tints_at(self._mesh, grey.patches.faces.ravel(), grey.patches.weights.reshape(-1, 3))
        sums = np.einsum("np,npc->cn", grey.point_albedo, tints.reshape(*grey.point_albedo.shape, 3))
        return (sums / grey.point_albedo.sum(axis=1)).astype(np.float32)

    @cached
    def _pixel_tints(self) -> Array:
        direct = self._direct
        grey = self._sensor.expose(direct.gains.sum(axis=1))
        by_tile = np.einsum("ts,tcs->ct", direct.gains, direct.tints)
        return np.stack([self._sensor.expose(channel) for channel in by_tile]) / np.where(grey > 0, grey, 1)

    @cached
    def _channels(self) -> list[Interreflection]:
        """They share the form factors, which the mesh keeps."""
        channels = [Interreflection(self._mesh) for _ in range(3)]
        for channel, tint in zip(channels, self._patch_tints, strict=True):
            channel.albedo = channel.albedo * tint
        return channels

    @cached
    def _gathers(self) -> list[tuple[slice, csr_array]]:
        return [self._gather(part) for part in chunks(len(self._sensor.pixels), _TILES_AT_ONCE)]

    def _gather(self, part: slice) -> tuple[slice, csr_array]:
        """Some tiles' pixels, and (pixels, patches). Bounced light is smooth: two samples a tile do."""
        from scipy.sparse import csr_array

        sensor = self._sensor
        samples = self._direct.gains.shape[1]
        gains = self._direct.gains[part].reshape(-1, min(samples, 2), max(samples // 2, 1))
        tiles, half = np.nonzero(gains.any(axis=2))
        chosen = part.start + tiles, half * gains.shape[2] + gains[tiles, half].argmax(axis=1)
        blend = self.interreflection().patches.blend(self._mesh, sensor.faces[chosen], sensor.weights[chosen])
        amounts = (gains[tiles, half].sum(axis=1) / sensor.camera.white).astype(np.float32)
        pixels = sensor.pixels[chosen[0]]
        spread = csr_array((amounts, (pixels - pixels.min(), np.arange(len(tiles), dtype=np.int32))))
        return slice(pixels.min(), pixels.max() + 1), spread @ blend
