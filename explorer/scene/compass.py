"""East, north and up in a mesh's coordinates, and directions as a bearing and an altitude."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array
from explorer.base.cached import cached
from explorer.base.errors import InputError
from explorer.scene.directions import UP_AXES, angles_of, from_angles, upright_axes


@dataclass(frozen=True)
class Compass:
    """East is +x until `north` turns it. If x is up, east is to the right as seen from the front."""

    up: str = "y"
    north: float = 0.0
    """Degrees by which north is turned clockwise, seen from above."""

    def __post_init__(self) -> None:
        if self.up not in UP_AXES:
            raise InputError(f"up must be one of {', '.join(UP_AXES)}, not {self.up!r}")
        if not math.isfinite(self.north):
            raise InputError(f"north must be a finite angle, not {self.north}")

    @cached
    def axes(self) -> Array:
        """(3, 3) rows: east, north and up."""
        right, up, _ = upright_axes(self.up)
        east = right if up[0] else np.array([1.0, 0.0, 0.0])
        turned = from_angles([self.north + 90, self.north], 0) @ np.stack([east, up, np.cross(up, east)])
        return np.vstack([turned, up])

    def light(self, bearing: ArrayLike, altitude: ArrayLike) -> Array:
        """(..., 3) unit vectors, from degrees clockwise from north and above the horizon."""
        return from_angles(bearing, altitude) @ self.axes[[0, 2, 1]]

    def angles(self, lights: ArrayLike) -> tuple[Array, Array]:
        """The inverse of `light`, with bearings from 0 up to 360."""
        bearing, altitude = angles_of(np.asarray(lights) @ self.axes[[0, 2, 1]].T)
        return bearing.round(12) % 360, altitude
