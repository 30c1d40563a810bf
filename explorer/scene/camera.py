"""The paper's perspective camera, with γc = fc = dc = 1."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array, unit
from explorer.base.cached import cached
from explorer.base.errors import InputError
from explorer.mesh.mesh import Mesh
from explorer.scene.directions import UP_AXES, angles_of, as_light, from_angles, upright_axes

Vector = tuple[float, float, float]

BETA = 0.25
DEFAULT_FOV = math.degrees(2 * math.atan(0.3))
LARGEST_SIDE = 4096


def as_vector(values: ArrayLike) -> Vector:
    x, y, z = np.asarray(values, dtype=float).tolist()
    return x, y, z


@dataclass(frozen=True)
class Camera:
    """A pose in the mesh file's coordinates, a vertical field of view in degrees, and a size in pixels."""

    eye: Vector
    target: Vector
    up: Vector = (0.0, 1.0, 0.0)
    fov: float = DEFAULT_FOV
    width: int = 200
    height: int = 200

    def __post_init__(self) -> None:
        for name in ("eye", "target", "up"):
            values = np.asarray(getattr(self, name), dtype=float)
            if values.shape != (3,) or not np.isfinite(values).all():
                raise InputError(f"the camera's {name} must be three finite numbers")
            object.__setattr__(self, name, as_vector(values))
        if self.eye == self.target:
            raise InputError("the camera's eye and target are the same point")
        if not any(self.up):
            raise InputError("the camera's up direction is zero")
        if not 0 < self.fov < 180:
            raise InputError(f"the field of view must be between 0 and 180 degrees, not {self.fov}")
        if not all(1 <= side <= LARGEST_SIDE and side == int(side) for side in self.shape):
            raise InputError(f"an image's side must be 1 to {LARGEST_SIDE}, not {self.width}x{self.height}")
        for name, kind in (("fov", float), ("width", int), ("height", int)):
            object.__setattr__(self, name, kind(getattr(self, name)))  # JSON takes none of NumPy's numbers.

    @staticmethod
    def framing(
        mesh: Mesh,
        view: tuple[float, float] = (0.0, 0.0),
        up: str = "y",
        fov: float = DEFAULT_FOV,
        size: int | tuple[int, int] = 200,
    ) -> Camera:
        """The camera that fits `mesh` in its image, from azimuth and elevation `view` about `up`."""
        mesh = mesh.subject
        if up not in UP_AXES:
            raise InputError(f"up must be one of {', '.join(UP_AXES)}, not {up!r}")
        width, height = np.broadcast_to(size, 2)
        frame = upright_axes(up)
        back = from_angles(*view) @ frame
        # At a pole, the image's top is where it would be just short of the pole.
        top = frame[1] if abs(view[1]) < 90 else from_angles(view[0], view[1] + 90) @ frame
        trial = Camera(as_vector(back), (0, 0, 0), as_vector(top), fov, width, height)
        x, y, z = trial.axes @ mesh.points.T
        # The frame is that of a square image, so that a change of size never moves the camera.
        reach = 1.08 * np.maximum(abs(x), abs(y)) / math.tan(math.radians(fov) / 2)
        distance = max(float((z + reach).max()), float(z.max()) + 0.1)
        return replace(
            trial, eye=as_vector(mesh.file_from_unit(distance * back)), target=as_vector(mesh.centre)
        )

    def resized(self, size: int | tuple[int, int]) -> Camera:
        width, height = np.broadcast_to(size, 2)
        return replace(self, width=width, height=height)

    @property
    def shape(self) -> tuple[int, int]:
        return self.height, self.width

    @property
    def pixel_side(self) -> float:
        """sc, on the sensor at unit distance."""
        return 2 * math.tan(math.radians(self.fov) / 2) / self.height

    @property
    def white(self) -> float:
        """The central pixel's value for a radiosity of 1: the fixed exposure."""
        return BETA * self.pixel_side**2

    @cached
    def axes(self) -> Array:
        """(3, 3) rows: the image's right, the image's up, and toward the camera."""
        back = unit(np.subtract(self.eye, self.target))
        up = unit(self.up)
        # Looking along `up` leaves the roll open: settle it as a view tilted from the front would.
        spare = np.array([0.0, 0.0, -1.0] if abs(up[1]) > 0.5 else [0.0, 1.0, 0.0]) * np.sign(up @ back)
        right = unit(np.cross(up if np.linalg.norm(np.cross(up, back)) > 1e-9 else spare, back))
        return np.stack([right, np.cross(back, right), back])

    def light(self, azimuth: ArrayLike, elevation: ArrayLike) -> Array:
        """(..., 3) unit vectors toward the lights at these angles from the camera, in degrees."""
        return from_angles(azimuth, elevation) @ self.axes

    def toward(self, light: Sequence[float]) -> Array:
        """The unit vector for a light that is given as two angles or as a vector."""
        if len(light) != 2:
            return as_light(light)
        if not (math.isfinite(light[0]) and abs(light[1]) <= 90):
            raise InputError(
                f"a light's angles must be finite, with an elevation from -90 to 90: got {light}"
            )
        return self.light(light[0], light[1])

    def angles(self, lights: ArrayLike) -> tuple[Array, Array]:
        """Azimuth and elevation in degrees: the inverse of `light`."""
        return angles_of(np.asarray(lights) @ self.axes.T)

    def sensor_rays(self, columns: Array, rows: Array) -> Array:
        """(N, 3) rays at unit depth through image positions, in pixels from the top left corner."""
        x = (columns - self.width / 2) * self.pixel_side
        y = (self.height / 2 - rows) * self.pixel_side
        return x[..., None] * self.axes[0] + y[..., None] * self.axes[1] - self.axes[2]

    def project(self, positions: Array) -> tuple[Array, Array, Array]:
        """The column, the row and the depth of each position (N, 3): the inverse of `sensor_rays`."""
        x, y, z = self.axes @ (positions - np.array(self.eye)).T
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.width / 2 - x / z / self.pixel_side, self.height / 2 + y / z / self.pixel_side, -z
