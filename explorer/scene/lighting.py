"""The paper's lighting f: any number of distant lamps, an environment, and an ambient level."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.srgb import linear_from_srgb, luminance, srgb_from_linear
from explorer.scene.camera import Vector, as_vector
from explorer.scene.compass import Compass
from explorer.scene.directions import as_light
from explorer.scene.environment import Environment
from explorer.scene.harmonics import MOST_ORDER, basis
from explorer.scene.point_lights import PointLights, disc_points
from explorer.scene.scene import Scene
from explorer.scene.sun import Sun

GivenLight = Sequence[float] | Sun
"""A light as users give it: two angles, a vector toward it, or the sun."""
LightFrame = Literal["camera", "view", "world"]
"""What a light's two angles are measured from."""
WHITE: Vector = (1.0, 1.0, 1.0)
LARGEST_SIZE = 180.0


@dataclass(frozen=True)
class Lamp:
    """A distant light. As a white point of strength 1, its image is the paper's ȳ[u].

    Attributes
    ----------
    direction : three floats
        u: toward its centre, in the mesh's coordinates. It is scaled to length 1.
    strength : float
        The factor of its image.
    shines : bool
        False for a sun that is below the horizon.
    size : float
        The diameter of a uniform disc in degrees, up to 180. Its image is the mean of its points' images.
    colour : three floats
        Linear red, green and blue. Text such as "ff8800" is read as sRGB. A grey image takes the luminance.
    """

    direction: Vector
    strength: float = 1.0
    shines: bool = True
    size: float = 0.0
    colour: Vector = WHITE

    def __post_init__(self) -> None:
        object.__setattr__(self, "direction", unit_direction(self.direction))
        object.__setattr__(self, "colour", _checked_colour(self.colour))
        if not 0 <= self.strength < math.inf:
            raise InputError(f"a light's strength must be 0 or more, not {self.strength}")
        if not 0 <= self.size <= LARGEST_SIZE:
            raise InputError(f"a light's size must be from 0 to {LARGEST_SIZE:g} degrees, not {self.size}")

    @staticmethod
    def of(given: GivenLight, scene: Scene, frame: str = "camera") -> Lamp:
        """Two angles are from the camera, or in the `frame` "world" a bearing and an altitude."""
        if frame not in ("camera", "world"):
            raise InputError(f"the frame must be camera or world, not {frame!r}")
        if isinstance(given, Sun):
            return Lamp(as_vector(given.light(scene.compass)), shines=given.is_up)
        if frame == "camera" or len(given) != 2:
            return Lamp(as_vector(scene.camera.toward(given)))
        bearing, altitude = given
        if not (math.isfinite(bearing) and abs(altitude) <= 90):
            raise InputError(
                f"a light's bearing must be finite, and its altitude from -90 to 90: got {given}"
            )
        return Lamp(as_vector(scene.compass.light(bearing, altitude)))

    @property
    def is_point(self) -> bool:
        """Whether its shadows are hard."""
        return not self.size

    @property
    def plain(self) -> Lamp:
        """The same shape in white, at a strength of 1. This lamp's image is a multiple of that one's."""
        return replace(self, strength=1.0, shines=True, colour=WHITE)

    @property
    def weight(self) -> float:
        """The factor of ȳ[u] in a grey image."""
        grey = 1.0 if self.colour == WHITE else float(luminance(np.array(self.colour)))
        return self.strength * grey if self.shines else 0.0

    @property
    def rgb(self) -> Array:
        """(3,): the factor of ȳ[u] in red, green and blue."""
        return np.array(self.colour) * (self.strength if self.shines else 0.0)

    def points(self, count: int | None = None) -> Array:
        """(n, 3): the directions that stand in for its disc, in equal shares. A wider disc needs more."""
        centre = np.array(self.direction)
        if self.is_point:
            return centre[None]
        return disc_points(centre, self.size, count or max(round(24 * math.sqrt(self.size)), 16))

    def point_lights(self, count: int | None = None) -> PointLights:
        points = self.points(count)
        return PointLights(points, np.tile(self.rgb / len(points), (len(points), 1)))


@dataclass(frozen=True)
class Lighting:
    """Light adds up, so the image under a lighting is Σ weight · ȳ[u] + ∫ L(u) ȳ[u] du + α y_a.

    Attributes
    ----------
    lamps : sequence of Lamp
        Any number, or none.
    ambient : float
        α: the factor of the ambient image y_a, which is the mean of ȳ[u] over all directions.
    environment : Environment, optional
        A map of radiance L.
    harmonics : int, optional
        Replaces all of it by its spherical harmonics up to this order, from 0 to 16. They are not clamped.
    unshadowed : bool
        Leaves out cast shadows and bounces, as an engine's irradiance map does.
    """

    lamps: tuple[Lamp, ...] = ()
    ambient: float = 0.0
    environment: Environment | None = None
    harmonics: int | None = None
    unshadowed: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "lamps", (self.lamps,) if isinstance(self.lamps, Lamp) else tuple(self.lamps)
        )
        if not all(isinstance(lamp, Lamp) for lamp in self.lamps):
            raise InputError("each of a lighting's lamps must be a Lamp, such as Lamp((0, 1, 1))")
        if not isinstance(self.environment, Environment | None):
            raise InputError("a lighting's environment must be an Environment, as load_environment gives")
        if not 0 <= self.ambient < math.inf:
            raise InputError(f"the ambient level must be 0 or more, not {self.ambient}")
        order = self.harmonics
        if order is not None and not (isinstance(order, Integral) and 0 <= order <= MOST_ORDER):
            raise InputError(f"the order of the harmonics must be from 0 to {MOST_ORDER}, not {order}")

    @staticmethod
    def of(directions: ArrayLike, strengths: ArrayLike = 1.0, ambient: float = 0.0) -> Lighting:
        """From `directions` (k, 3), or a single one, and one strength for each or for all."""
        vectors = np.reshape(directions, (-1, 3))
        amounts = np.broadcast_to(strengths, len(vectors))
        pairs = zip(vectors, amounts, strict=True)
        return Lighting(tuple(Lamp(as_vector(vector), float(amount)) for vector, amount in pairs), ambient)

    @property
    def directions(self) -> Array:
        """(k, 3)"""
        return np.reshape([lamp.direction for lamp in self.lamps], (-1, 3))

    @property
    def weights(self) -> Array:
        """(k,)"""
        return np.array([lamp.weight for lamp in self.lamps], float)

    @property
    def is_approximated(self) -> bool:
        return self.harmonics is not None or self.unshadowed

    @property
    def exact(self) -> Lighting:
        """Itself, with neither of the two shortcuts."""
        return replace(self, harmonics=None, unshadowed=False)

    @property
    def is_coloured(self) -> bool:
        return self.environment is not None or any(len(set(lamp.colour)) > 1 for lamp in self.lamps)

    @property
    def exposure(self) -> float:
        """The factor of an image that is shown to the eye, where `Camera.white` is white.

        A map's units are arbitrary, so white is a surface of albedo 1 that faces it in the best way.
        Strengths do not count, so that a dim light looks dim.
        """
        peak = self.environment.map.peak_irradiance if self.environment else 0.0
        if not peak:
            return 1.0
        return 1 / max(peak, 1.0) if self.weights.any() else 1 / peak

    def point_lights(self, compass: Compass, disc_points: int | None = None) -> PointLights:
        """What stands in for the lamps and the environment. The ambient light is not among them."""
        sets = [lamp.point_lights(disc_points) for lamp in self.lamps if lamp.weight]
        if self.environment:
            sets.append(self.environment.lights(compass))
        return PointLights.joined(sets)

    def coefficients(self, compass: Compass, order: int) -> Array:
        """((order + 1)², 3): the spherical harmonics of all of it, in red, green and blue."""
        lamps = replace(self, environment=None).point_lights(compass)
        coefficients = basis(lamps.directions @ compass.axes.T, order).T @ lamps.colours
        # The ambient light is a radiance of α / 4π.
        coefficients[0] += self.ambient / math.sqrt(4 * math.pi)
        if self.environment:
            coefficients += self.environment.coefficients(order)
        return coefficients


def colour_from_hex(text: str) -> Vector:
    """Linear RGB from sRGB such as "ff8800" or "#ff8800"."""
    digits = text.strip().removeprefix("#")
    if not re.fullmatch("[0-9a-fA-F]{6}", digits):
        raise InputError(f"a colour must be six hexadecimal digits, RRGGBB, such as ff8800: got {text!r}")
    return as_vector(linear_from_srgb(np.array(list(bytes.fromhex(digits))) / 255))


def hex_from_colour(colour: Vector) -> str:
    return np.rint(255 * srgb_from_linear(np.array(colour))).astype(np.uint8).tobytes().hex()


def _checked_colour(colour: Vector | str) -> Vector:
    if isinstance(colour, str):
        return colour_from_hex(colour)
    if np.shape(colour) != (3,) or not all(0 <= value < math.inf for value in colour):
        raise InputError(f"a light's colour must be three numbers of 0 or more, not {colour}")
    return as_vector(colour)


def unit_direction(vector: ArrayLike) -> Vector:
    """A unit vector is kept to the last bit, so that copying a lamp never changes it."""
    direction = as_light(vector)
    is_unit = abs(direction - np.asarray(vector)).max() <= 1e-14
    return as_vector(vector if is_unit else direction)
