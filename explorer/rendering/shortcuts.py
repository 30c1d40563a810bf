"""Images under the two shortcuts of real-time rendering: spherical harmonics, and no cast shadows.

The image under one harmonic Y is ∫ Y(u) ȳ[u] du. With cast shadows it is a sum over evenly spread lights.
Without them it has a closed form in the normal (Basri and Jacobs, 2003; Ramamoorthi and Hanrahan, 2001).
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, even_spread, lengths, unit
from explorer.base.cached import Cache
from explorer.base.parallel import chunks, stream
from explorer.base.progress import SILENT, Progress
from explorer.rendering.many_lights import FirstBounce, ManyLights, factors_of, weighted
from explorer.rendering.sensor import Sensor
from explorer.scene import harmonics
from explorer.scene.kept_results import kept
from explorer.scene.point_lights import PointLights
from explorer.scene.scene import Scene

_SHARED_ORDER = 8
"""Lower orders use this one's images, so that a slider over the orders waits only once."""
_MOST_VALUES = 48_000_000
_FEWEST_LIGHTS = 1024
_LIGHTS_PER_HARMONIC = 12
_SAMPLES_AT_ONCE = 1 << 13


class _Transfer(NamedTuple):
    """The direct light under each of J lightings."""

    lit: Array
    """(J, C, tiles)"""
    radiosity: Array
    """(J, PATCHES), or (J, 0) if nothing bounces."""


class ShortcutImages:
    """Images are (C, H·W), and are not clamped. With `colour`, C = 3."""

    def __init__(self, many: ManyLights, sensor: Sensor, scene: Scene) -> None:
        self._many = many
        self._sensor = sensor
        self._scene = scene
        self._compass = scene.compass
        self._cache = Cache()

    def is_ready(self, order: int, unshadowed: bool, colour: bool) -> bool:
        """Whether an image under harmonics needs only a weighted sum."""
        tinted = colour and self._many.is_coloured
        return (self._kept_order(order, tinted), unshadowed, tinted) in self._cache

    def under_harmonics(self, coefficients: Array, unshadowed: bool, progress: Progress = SILENT) -> Array:
        """For `coefficients` (K, C)."""
        channels = coefficients.shape[1]
        tinted = channels == 3 and self._many.is_coloured
        order = harmonics.order_of(coefficients)
        if self._kept_order(order, tinted) is None:
            return self._image(self._transfer(coefficients, unshadowed, tinted, progress), np.eye(channels))
        return self._image(self._basis(order, unshadowed, tinted, progress), coefficients)

    def basis_images(self, order: int, unshadowed: bool, progress: Progress = SILENT) -> Array:
        """(K, H·W): in grey, under each harmonic."""
        transfer = self._basis(order, unshadowed, False, progress)
        return np.concatenate([self._image(transfer, one[:, None]) for one in np.eye(len(transfer.lit))])

    def unshadowed(self, lights: PointLights, colour: bool, progress: Progress = SILENT) -> Array:
        directions = lights.directions.T.astype(np.float32)
        factors = factors_of(lights, colour).astype(np.float32)
        tinted = colour and self._many.is_coloured
        lit = self._open(lambda normals: np.maximum(normals @ directions, 0) @ factors, tinted, progress)
        return self._many.direct.exposed(weighted(np.eye(len(lit)), lit))

    def _kept_order(self, order: int, tinted: bool) -> int | None:
        """The order up to which each harmonic's image is kept, or None if they would fill the memory."""
        most = _MOST_VALUES // self._many.tiles // (3 if tinted else 1)
        return next((one for one in (_SHARED_ORDER, 2) if order <= one and (one + 1) ** 2 <= most), None)

    def _basis(self, order: int, unshadowed: bool, tinted: bool, progress: Progress) -> _Transfer:
        most = self._kept_order(order, tinted)
        count = (order + 1) ** 2
        if most is None:
            return self._transfer(np.eye(count), unshadowed, tinted, progress)
        key = most, unshadowed, tinted
        trace = partial(self._transfer, np.eye((most + 1) ** 2), unshadowed, tinted, progress)
        lit, radiosity = self._cache.get(key, lambda: kept(self._scene, "harmonics", key, _Transfer, trace))
        return _Transfer(lit[:count], radiosity[:count])

    def _image(self, transfer: _Transfer, factors: Array) -> Array:
        image = self._many.direct.exposed(weighted(factors, transfer.lit))
        return self._many.finished(FirstBounce(image, factors.T @ transfer.radiosity))

    def _transfer(self, coefficients: Array, unshadowed: bool, tinted: bool, progress: Progress) -> _Transfer:
        """For J lightings, which are the columns of `coefficients` (K, J)."""
        count = coefficients.shape[1]
        if unshadowed:
            convolved = harmonics.irradiance_coefficients(coefficients)

            def irradiance(normals: Array) -> Array:
                # A sample's normal is the mean of several, and is shorter where they differ.
                return lengths(normals)[:, None] * harmonics.evaluate(convolved, unit(normals), self._compass)

            return _Transfer(self._open(irradiance, tinted, progress), np.empty((count, 0)))
        lights = even_spread(max(_LIGHTS_PER_HARMONIC * len(coefficients), _FEWEST_LIGHTS))
        radiance = harmonics.evaluate(coefficients, lights, self._compass)
        factors = (radiance.T * 4 * np.pi / len(lights)).astype(np.float32)
        lit = np.zeros((count, 3 if tinted else 1, self._many.tiles), np.float32)
        radiosity = np.zeros((count, self._many.patches), np.float32)
        for part, tiles, patches in self._many.traced(lights, tinted, progress):
            lit += np.tensordot(factors[:, part], tiles, 1)
            radiosity += factors[:, part] @ patches
        return _Transfer(lit, radiosity)

    def _open(self, irradiance: Callable[[Array], Array], tinted: bool, progress: Progress) -> Array:
        """(J, C, tiles), from a function that gives J irradiances (N, J) by the normals (N, 3)."""
        normals = self._sensor.normals
        samples = normals.shape[2]

        def shade(tiles: slice) -> Array:
            values = irradiance(normals[tiles].swapaxes(1, 2).reshape(-1, 3)).astype(np.float32)
            return self._many.direct.responses(tiles, tinted) @ values.reshape(-1, samples, values.shape[1])

        parts = stream(shade, chunks(len(normals), _SAMPLES_AT_ONCE // samples), progress)
        return np.ascontiguousarray(np.concatenate(list(parts)).T, np.float32)
