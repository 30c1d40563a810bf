"""Moving the mesh over a photograph, as the mouse does. It never leaves the picture or reaches the camera."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from explorer.base.arrays import Array, lengths, unit
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera

_NEAREST = 1.05
"""Radii from the camera to the mesh's centre, along the axis."""
_SMALLEST = 3.0
"""Pixels of radius."""


@dataclass(frozen=True, eq=False)
class PoseHandle:
    """Each move gives the new camera."""

    camera: Camera
    mesh: Mesh

    @property
    def middle(self) -> Array:
        """(2,): the column and the row of the mesh's centre."""
        return self.camera.pixels_of(self.mesh.centre)

    @property
    def radius(self) -> float:
        """In pixels."""
        return self.camera.focal * self.mesh.radius / self._depth

    def shifted(self, pixels: ArrayLike) -> Camera:
        """The mesh swings about the eye, so that it goes on showing the same side."""
        camera = self.camera
        middle = self._inside(self.middle + pixels)
        was = camera.from_file(self.mesh.centre)
        now = unit(camera.pixel_rays(*middle))
        swing = Rotation.align_vectors(now, unit(was))[0].as_matrix()
        return self._placed(
            camera.with_pose(swing @ camera.R, swing @ camera.t), middle, float(lengths(was) * now[2])
        )

    def enlarged(self, factor: float) -> Camera:
        return self._placed(self.camera, self.middle, self._depth / factor)

    def turned(self, radians: ArrayLike) -> Camera:
        """By a rotation vector about the mesh's centre, in the camera's frame."""
        rotation = Rotation.from_rotvec(radians).as_matrix() @ self.camera.R
        turned = self.camera.with_pose(rotation, self.camera.t)
        return self._placed(turned, self.middle, self._depth)

    def with_fov(self, degrees: float) -> Camera:
        """The mesh keeps its place and size in the picture."""
        factor = math.tan(math.radians(self.camera.fov) / 2) / math.tan(math.radians(degrees) / 2)
        lens = self.camera.K.copy()
        lens[:2, :2] *= factor
        return self.with_lens(self.camera.turned(np.eye(3), lens))

    def with_lens(self, lens: Camera) -> Camera:
        """That of another camera. The mesh keeps its place and size in the picture."""
        depth = self._depth * lens.focal / self.camera.focal
        return self._placed(lens.with_pose(self.camera.R, self.camera.t), self.middle, depth)

    @property
    def _depth(self) -> float:
        return float(self.camera.from_file(self.mesh.centre)[2])

    def _inside(self, place: Array) -> Array:
        return np.clip(place, 0, np.array(self.camera.shape[::-1]) - 1)

    def _placed(self, camera: Camera, middle: Array, depth: float) -> Camera:
        radii = max(min(depth / self.mesh.radius, camera.focal / _SMALLEST), _NEAREST)
        ray = camera.pixel_rays(*self._inside(middle))
        translation = radii * self.mesh.radius * ray - camera.R @ self.mesh.centre
        return camera.with_pose(camera.R, translation)
