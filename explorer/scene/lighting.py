"""The paper's lighting f: any number of distant lamps, and an ambient level."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.scene.camera import Vector, as_vector
from explorer.scene.directions import as_light
from explorer.scene.scene import Scene
from explorer.scene.sun import Sun

GivenLight = Sequence[float] | Sun
"""A light as users give it: two angles, a vector toward it, or the sun."""
LightFrame = Literal["camera", "view", "world"]
"""What a light's two angles are measured from."""


@dataclass(frozen=True)
class Lamp:
    """A distant point light. With a strength of 1, its image is the paper's ȳ[u]."""

    direction: Vector
    """u: the unit vector toward it, in the mesh's coordinates."""
    strength: float = 1.0
    shines: bool = True
    """False for a sun that is below the horizon."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "direction", unit_direction(self.direction))
        if not 0 <= self.strength < math.inf:
            raise InputError(f"a light's strength must be 0 or more, not {self.strength}")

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
    def weight(self) -> float:
        """The factor of ȳ[u] in an image."""
        return self.strength if self.shines else 0.0


@dataclass(frozen=True)
class Lighting:
    """Light adds up, so the image under a lighting is Σ weight · ȳ[u] + α y_a."""

    lamps: tuple[Lamp, ...] = ()
    ambient: float = 0.0
    """α: the factor of the ambient image y_a, which is the mean of ȳ[u] over all directions."""

    def __post_init__(self) -> None:
        if not 0 <= self.ambient < math.inf:
            raise InputError(f"the ambient level must be 0 or more, not {self.ambient}")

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


def unit_direction(vector: ArrayLike) -> Vector:
    """A unit vector is kept to the last bit, so that copying a lamp never changes it."""
    direction = as_light(vector)
    is_unit = abs(direction - np.asarray(vector)).max() <= 1e-14
    return as_vector(vector if is_unit else direction)
