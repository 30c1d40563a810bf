"""Sums of the images of many point lights."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.parallel import chunks, cores, stream
from explorer.base.progress import SILENT, Progress
from explorer.rendering.bounced import BouncedLight
from explorer.rendering.direct import DirectLight
from explorer.rendering.interreflection import PATCHES
from explorer.scene.point_lights import PointLights

_STRONG = 0.05
"""A light with this share of a sum gets the second pass at the edges of its shadows."""
_VALUES_AT_ONCE = 1 << 22


class FirstBounce(NamedTuple):
    """Light that has reached the surface and has not bounced on. It is linear in the lighting."""

    image: Array
    """(C, H·W)"""
    radiosity: Array
    """(C, PATCHES), as a grey albedo would give it. In a scene without bounces, (C, 0)."""

    def plus(self, other: FirstBounce) -> FirstBounce:
        return FirstBounce(self.image + other.image, self.radiosity + other.radiosity)


class ManyLights:
    """With `colour`, results have C = 3 channels, and else one."""

    def __init__(self, direct: DirectLight, bounced: BouncedLight, is_coloured: bool) -> None:
        self.direct = direct
        self.bounced = bounced
        self.is_coloured = is_coloured
        """Whether the albedo is."""
        self.tiles = len(direct.gains)
        self.patches = PATCHES if bounced.bounces else 0

    def traced(
        self, lights: Array, tinted: bool, progress: Progress = SILENT
    ) -> Iterator[tuple[slice, Array, Array]]:
        """Batches of `lights`: their places, their first pass (n, C, tiles), and their radiosity."""
        size = min(_VALUES_AT_ONCE // self.tiles // (3 if tinted else 1), -(-len(lights) // cores()), 32)

        def trace(part: slice) -> tuple[slice, Array, Array]:
            return part, self.direct.first_pass(lights[part], tinted), self.bounced.direct(lights[part])

        return stream(trace, chunks(len(lights), max(size, 1)), progress)

    def sum(
        self, lights: PointLights, colour: bool, progress: Progress = SILENT, refined: bool = True
    ) -> FirstBounce:
        """Unless it is `refined`, even the strongest lights get only the first pass."""
        tinted = colour and self.is_coloured
        factors = factors_of(lights, colour)
        shares = lights.colours.sum(axis=1)
        strong = (shares > _STRONG * shares.sum()) & refined
        weak = np.flatnonzero(~strong & (shares > 0))
        lit = np.zeros((factors.shape[1], self.tiles))
        radiosity = np.zeros((factors.shape[1], self.patches))
        for part, tiles, patches in self.traced(lights.directions[weak], tinted, progress.part(0, 0.9)):
            lit += weighted(factors[weak[part]], tiles)
            radiosity += factors[weak[part]].T @ patches

        def alone(index: int) -> FirstBounce:
            light = lights.directions[index]
            factor = factors[index, :, None]
            image = self.direct.image(light, tinted)
            return FirstBounce(factor * image, factor * self.bounced.direct(light[None]))

        total = FirstBounce(self.direct.exposed(lit), radiosity)
        for one in stream(alone, np.flatnonzero(strong).tolist(), progress.part(0.9, 1)):
            total = total.plus(one)
        return total

    def finished(self, light: FirstBounce) -> Array:
        """(C, H·W): the image, with the scene's bounces."""
        if not light.radiosity.any():
            return light.image
        return light.image + self.bounced.image(light.radiosity)


def factors_of(lights: PointLights, colour: bool) -> Array:
    """(n, C)"""
    return lights.colours if colour else lights.weights[:, None]


def weighted(factors: Array, values: Array) -> Array:
    """(C, m): the sum over n of `factors` (n, C) times `values` (n, C, m), or grey `values` (n, 1, m)."""
    columns = factors.T.astype(np.float32, order="C")
    if values.shape[1] == 1:
        return columns @ values[:, 0]
    return np.stack([column @ values[:, channel] for channel, column in enumerate(columns)])
