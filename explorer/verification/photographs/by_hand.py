"""Moving the mesh over a photograph, as the mouse does. It never leaves the picture or reaches the camera."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from explorer.base.arrays import Array, lengths, unit
from explorer.mesh.mesh import Mesh
from explorer.scene.pinhole import Pinhole, Shape

_NEAREST = 1.05
"""Radii from the camera to the mesh's centre, along the axis."""
_SMALLEST = 3.0
"""Pixels of radius."""


@dataclass(frozen=True, eq=False)
class PoseHandle:
    """Each move gives the new camera."""

    pinhole: Pinhole
    mesh: Mesh
    shape: Shape

    @property
    def middle(self) -> Array:
        """(2,): the column and the row of the mesh's centre."""
        return self.pinhole.project(self.mesh.centre)

    @property
    def radius(self) -> float:
        """In pixels."""
        return self.pinhole.focal * self.mesh.radius / self._depth

    @property
    def fov(self) -> float:
        """Vertical, in degrees."""
        return math.degrees(2 * math.atan(self.shape[0] / 2 / self.pinhole.K[1, 1]))

    def shifted(self, pixels: ArrayLike) -> Pinhole:
        """The mesh swings about the eye, so that it goes on showing the same side."""
        pinhole = self.pinhole
        middle = self._inside(self.middle + pixels)
        was = pinhole.from_file(self.mesh.centre)
        now = unit(pinhole.rays(*middle))
        swing = Rotation.align_vectors(now, unit(was))[0].as_matrix()
        return self._placed(pinhole.turned(swing, pinhole.K), middle, float(lengths(was) * now[2]))

    def enlarged(self, factor: float) -> Pinhole:
        return self._placed(self.pinhole, self.middle, self._depth / factor)

    def turned(self, radians: ArrayLike) -> Pinhole:
        """By a rotation vector about the mesh's centre, in the camera's frame."""
        rotation = Rotation.from_rotvec(radians).as_matrix() @ self.pinhole.R
        return self._placed(Pinhole(self.pinhole.K, rotation, self.pinhole.t), self.middle, self._depth)

    def with_fov(self, degrees: float) -> Pinhole:
        """The mesh keeps its place and size in the picture."""
        factor = math.tan(math.radians(self.fov) / 2) / math.tan(math.radians(degrees) / 2)
        lens = self.pinhole.K.copy()
        lens[:2, :2] *= factor
        return self._placed(self.pinhole.turned(np.eye(3), lens), self.middle, self._depth * factor)

    @property
    def _depth(self) -> float:
        return float(self.pinhole.from_file(self.mesh.centre)[2])

    def _inside(self, place: Array) -> Array:
        return np.clip(place, 0, np.array(self.shape[::-1]) - 1)

    def _placed(self, pinhole: Pinhole, middle: Array, depth: float) -> Pinhole:
        radii = max(min(depth / self.mesh.radius, pinhole.focal / _SMALLEST), _NEAREST)
        ray = pinhole.rays(*self._inside(middle))
        return Pinhole(pinhole.K, pinhole.R, radii * self.mesh.radius * ray - pinhole.R @ self.mesh.centre)
