"""A rigid move of the mesh before its camera, in six parameters, and the bounds on it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from explorer.base.arrays import Array, lengths
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera

MOST_TURN = 20.0
"""Degrees."""
MOST_SHIFT = 0.3
"""Radii of the mesh."""
MOST_DISTANCE = 0.15
"""As a share of the distance."""
BOUNDS = (
    f"a turn of {MOST_TURN:g}°, a shift of {MOST_SHIFT / 2:.0%} of the mesh's size "
    f"and {MOST_DISTANCE:.0%} of its distance"
)
_RANGE = math.log(1 - MOST_DISTANCE), math.log(1 + MOST_DISTANCE)
REACH = np.array([*[math.radians(MOST_TURN)] * 3, MOST_SHIFT, MOST_SHIFT, MOST_DISTANCE])
"""Of each parameter."""


@dataclass(frozen=True)
class PoseChange:
    """In the camera's frame: x right, y down, z forward."""

    turn: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """A rotation vector about the mesh's centre, in radians."""
    shift: tuple[float, float] = (0.0, 0.0)
    """Across the view, in radii."""
    away: float = 0.0
    """The logarithm of the factor on the distance, which is applied after the shift."""

    @property
    def degrees(self) -> float:
        return math.degrees(math.hypot(*self.turn))

    @property
    def parameters(self) -> Array:
        return np.array([*self.turn, *self.shift, self.away])

    @property
    def is_at_bound(self) -> bool:
        shares = self.degrees / MOST_TURN, math.hypot(*self.shift) / MOST_SHIFT
        return max(*shares, self.away / _RANGE[0], self.away / _RANGE[1]) > 0.99

    @property
    def description(self) -> str:
        if not self.parameters.any():
            return "the starting pose was as good, and was kept"
        way = "farther" if self.away > 0 else "nearer"
        return (
            f"turned {self.degrees:.1f}°, shifted {math.hypot(*self.shift) / 2:.0%} of its size, "
            f"{abs(math.expm1(self.away)):.0%} {way}"
        )

    def applied(self, camera: Camera, mesh: Mesh) -> Camera:
        rotation = Rotation.from_rotvec(self.turn).as_matrix() @ camera.R
        centre = camera.from_file(mesh.centre) + mesh.radius * np.array([*self.shift, 0])
        translation = centre * math.exp(self.away) - rotation @ mesh.centre
        return camera.with_pose(rotation, translation)

    def then(self, other: PoseChange) -> PoseChange:
        """This move and the `other` after it, which together may pass the bounds."""
        x, y, z = (Rotation.from_rotvec(other.turn) * Rotation.from_rotvec(self.turn)).as_rotvec().tolist()
        right, down = (self.shift + np.multiply(other.shift, math.exp(-self.away))).tolist()
        return PoseChange((x, y, z), (right, down), self.away + other.away)

    def followed_by(self, step: Array) -> PoseChange:
        """With a small `step` (6,) from where this move ends, and held within the bounds."""
        turn = (Rotation.from_rotvec(step[:3]) * Rotation.from_rotvec(self.turn)).as_rotvec()
        x, y, z = _at_most(turn, math.radians(MOST_TURN))
        right, down = _at_most(self.shift + step[3:5] * math.exp(-self.away), MOST_SHIFT)
        return PoseChange((x, y, z), (right, down), float(np.clip(self.away + step[5], *_RANGE)))


def _at_most(vector: Array, length: float) -> list[float]:
    return (vector * (length / max(float(lengths(vector)), length))).tolist()
