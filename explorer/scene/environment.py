"""Light from all directions: a map of radiance, and how it stands in a scene."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import lru_cache
from numbers import Integral
from pathlib import Path

import numpy as np

from explorer.base.arrays import Array, even_spread
from explorer.base.cached import Cache, cached
from explorer.base.errors import InputError
from explorer.scene import harmonics
from explorer.scene.compass import Compass
from explorer.scene.equirectangular import look_up, pixel_directions, solid_angles
from explorer.scene.light_tree import light_tree
from explorer.scene.point_lights import PointLights

MOST_LIGHTS = 1024
DEFAULT_LIGHTS = 256
CONVERGED_LIGHTS = 4096
"""The count against which the error of fewer lights is measured."""
WORKING_WIDTH = 1024
"""Pixels: the width at which a map is cut into lights. A pixel is then smaller than the sun."""


_compass = lru_cache(8)(Compass)
"""Every panel asks for the same axes at each step of a turn."""


@dataclass(frozen=True)
class MapSource:
    """A bundled sky, a file, or neither for pixels that a program handed over."""

    name: str | None = None
    path: Path | None = None
    digest: str = ""
    """SHA-256 of the file as it was read, or of the pixels that were handed over."""

    @property
    def argument(self) -> str | None:
        """What names it on the command line."""
        return self.name or (str(self.path) if self.path else None)

    @property
    def label(self) -> str:
        return self.name or (self.path.name if self.path else "an array")


@dataclass(frozen=True)
class EnvironmentMap:
    """Equirectangular radiance, and all that follows from it. Two are equal if their sources are."""

    radiance: Array = field(compare=False, repr=False)
    """(H, 2H, 3) float32 linear RGB. Its width is `WORKING_WIDTH` times a power of two."""
    source: MapSource
    notes: tuple[str, ...] = field(default=(), compare=False)
    """A sentence for each way in which the file's values were changed."""
    cache: Cache = field(default_factory=Cache, compare=False, repr=False, init=False)

    def pixels(self, width: int | None = None) -> Array:
        """The `radiance`, averaged down until it is at most `width` wide."""
        if width is None or width >= self.radiance.shape[1]:
            return self.radiance
        width = 1 << max(width.bit_length() - 1, 1)
        return self.cache.get(("pixels", width), lambda: _halved(self.pixels(2 * width)))

    def lights(self, count: int) -> PointLights:
        """The point lights that stand in for it, in its own frame and strongest first."""
        most = max(count, MOST_LIGHTS)
        tree = self.cache.get(("tree", most), lambda: light_tree(self.pixels(WORKING_WIDTH), most))
        return tree.lights(count)

    def coefficients(self, order: int) -> Array:
        """((order + 1)², 3): ∫ L(u) Y(u) du in its own frame."""
        most = 8 if order <= 8 else harmonics.MOST_ORDER
        return self.cache.get(("harmonics", most), lambda: self._projected(most))[: (order + 1) ** 2]

    @cached
    def peak_irradiance(self) -> float:
        """The grey irradiance of an open surface that faces the best way."""
        lights = self.lights(MOST_LIGHTS)
        return float((np.maximum(even_spread(1024) @ lights.directions.T, 0) @ lights.weights).max())

    @cached
    def sun(self) -> Array | None:
        """(3,): its strongest light, in its own frame, if a fifth of all light is within 15° of it."""
        lights = self.lights(32)
        if not len(lights.directions):
            return None
        is_near = lights.directions @ lights.directions[0] > math.cos(math.radians(15))
        return lights.directions[0] if lights.weights[is_near].sum() > lights.weights.sum() / 5 else None

    def _projected(self, order: int) -> Array:
        """A harmonic is a function of the row times a wave along it, so each row needs only a few sums."""
        pixels = self.pixels(WORKING_WIDTH)
        height = len(pixels)
        directions = pixel_directions(height)
        degree = harmonics.degrees(order)
        centres = degree * (degree + 1)
        m = np.arange(len(degree)) - centres
        meridian = np.stack([np.hypot(*directions[:, 0, :2].T), np.zeros(height), directions[:, 0, 2]], 1)
        by_row = harmonics.basis(meridian, order)[:, centres + abs(m)]
        angles = np.arctan2(directions[0, :, 1], directions[0, :, 0])
        steps = np.arange(-order, order + 1)[:, None]
        waves = np.where(steps < 0, np.sin(-steps * angles), np.cos(steps * angles))
        sums = waves @ (pixels * solid_angles(height))
        return np.einsum("rk,rkc->kc", by_row, sums[:, m + order])


@dataclass(frozen=True)
class Environment:
    """A map of radiance L around the scene. Its image is strength · ∫ L(u) ȳ[u] du.

    The map's top row is up, its left edge is north, and the bearing grows to the right.
    `load_environment` makes one, and `dataclasses.replace` a changed copy.

    Attributes
    ----------
    map : EnvironmentMap
        The pixels, which copies share.
    turn : float
        Degrees by which it is turned clockwise, seen from above.
    strength : float
        A factor of the radiance.
    light_count : int
        How many point lights stand in for it in an image, from 1 to 1,024.
    """

    map: EnvironmentMap
    turn: float = 0.0
    strength: float = 1.0
    light_count: int = DEFAULT_LIGHTS

    def __post_init__(self) -> None:
        if not math.isfinite(self.turn):
            raise InputError(f"a map's turn must be a finite angle, not {self.turn}")
        if not 0 <= self.strength < math.inf:
            raise InputError(f"a map's strength must be 0 or more, not {self.strength}")
        if not (isinstance(self.light_count, Integral) and 1 <= self.light_count <= MOST_LIGHTS):
            raise InputError(f"from 1 to {MOST_LIGHTS:,} lights stand in for a map, not {self.light_count}")

    @property
    def source(self) -> MapSource:
        return self.map.source

    def axes(self, compass: Compass) -> Array:
        """(3, 3) rows: the map's own east, north and up, in the mesh's coordinates."""
        return _compass(compass.up, compass.north + self.turn).axes

    def radiance(self, directions: Array, compass: Compass, width: int | None = None) -> Array:
        """(..., 3): what arrives from unit `directions` (..., 3), by the map at most `width` wide."""
        return self.strength * look_up(self.map.pixels(width), directions @ self.axes(compass).T)

    def lights(self, compass: Compass, count: int | None = None) -> PointLights:
        """The point lights that stand in for it, strongest first."""
        directions, colours = self.map.lights(count or self.light_count)
        return PointLights(directions @ self.axes(compass), self.strength * colours)

    def coefficients(self, order: int) -> Array:
        """((order + 1)², 3): its spherical harmonics, which are in the compass's frame."""
        return self.strength * harmonics.turned(self.map.coefficients(order), self.turn)


def _halved(pixels: Array) -> Array:
    """Rows count by their solid angles, so that the map's energy is kept."""
    areas = solid_angles(len(pixels))
    upper = (areas[::2] / (areas[::2] + areas[1::2]) / 2).astype(np.float32)
    rows = pixels[::2] * upper + pixels[1::2] * (0.5 - upper)
    return rows[:, ::2] + rows[:, 1::2]
