"""A calibrated camera in OpenCV's convention: x right, y down, z forward, and the first pixel at 0,0."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array, lengths, read_only
from explorer.base.errors import InputError
from explorer.scene.camera import Camera, as_vector

if TYPE_CHECKING:
    from explorer.mesh.mesh import Mesh

Shape = tuple[int, int]

ROTATION_TOLERANCE = 0.02
"""Of RRᵀ − I. Published poses are off by up to 0.01, and so is a rotation that is typed with two decimals."""
_OPENCV_FROM_CAMERA = np.diag([1.0, -1.0, -1.0])


@dataclass(frozen=True, eq=False)
class Pinhole:
    """A point X in the mesh file's coordinates is seen at K (R X + t). R is made exactly a rotation."""

    K: Array
    R: Array
    t: Array

    def __post_init__(self) -> None:
        object.__setattr__(self, "K", read_only(_intrinsics(_numbers("K", self.K, (3, 3)))))
        object.__setattr__(self, "R", read_only(_rotation(_numbers("R", self.R, (3, 3)))))
        object.__setattr__(self, "t", read_only(_numbers("t", self.t, (3,))))

    @staticmethod
    def of(camera: Camera, shape: Shape) -> Pinhole:
        """`camera` taking a picture of any (H, W), with the same vertical field of view."""
        focal = shape[0] / (camera.pixel_side * camera.height)
        rotation = _OPENCV_FROM_CAMERA @ camera.axes
        return Pinhole(centred_lens(focal, shape), rotation, -rotation @ camera.eye)

    @staticmethod
    def from_numbers(numbers: Sequence[float]) -> Pinhole:
        return Pinhole(*np.split(np.array(numbers), (9, 18)))

    @property
    def numbers(self) -> tuple[float, ...]:
        """K, R and t, row by row: a value that can be compared and saved."""
        return tuple(np.concatenate([self.K.ravel(), self.R.ravel(), self.t]).tolist())

    @property
    def eye(self) -> Array:
        return -self.R.T @ self.t

    @property
    def focal(self) -> float:
        """In pixels."""
        return math.sqrt(self.K[0, 0] * self.K[1, 1])

    def is_centred(self, shape: Shape) -> bool:
        """Whether the pixels are square and the axis passes through the middle, as a `Camera`'s do."""
        return bool(np.allclose(self.K, centred_lens(self.focal, shape), rtol=1e-5, atol=1e-3))

    def camera(self, shape: Shape, mesh: Mesh) -> Camera:
        """The inverse of `of`, for a centred lens. The target is as far away as the mesh."""
        target = self.eye + self.R[2] * max(float(lengths(mesh.centre - self.eye)), mesh.radius)
        fov = math.degrees(2 * math.atan(shape[0] / 2 / self.focal))
        return Camera(as_vector(self.eye), as_vector(target), as_vector(-self.R[1]), fov, *shape[::-1])

    def from_file(self, positions: Array) -> Array:
        """(..., 3) in the camera's frame."""
        return positions @ self.R.T + self.t

    def project(self, positions: Array) -> Array:
        """(..., 2): the column and the row of positions that are before the camera."""
        seen = self.from_file(positions) @ self.K.T
        return seen[..., :2] / seen[..., 2:]

    def rays(self, columns: Array, rows: Array) -> Array:
        """(..., 3) at unit depth, in the camera's frame."""
        return np.stack(np.broadcast_arrays(columns, rows, 1.0), axis=-1) @ np.linalg.inv(self.K).T

    def turned(self, rotation: Array, lens: Array) -> Pinhole:
        """Another camera at the same eye."""
        return Pinhole(lens, rotation @ self.R, rotation @ self.t)

    def as_json(self) -> dict[str, Any]:
        """What a camera file holds."""
        return {"K": self.K.tolist(), "R": self.R.tolist(), "t": self.t.tolist()}


def centred_lens(focal: float, shape: Shape) -> Array:
    return np.array([[focal, 0, (shape[1] - 1) / 2], [0, focal, (shape[0] - 1) / 2], [0, 0, 1]])


def check_in_view(pinhole: Pinhole, mesh: Mesh, shape: Shape, name: str = "the camera") -> None:
    """Refuse a camera that cannot have taken a picture (H, W) of the whole mesh, or of some of it."""
    ahead = pinhole.from_file(mesh.vertices)[:, 2] > 1e-3 * mesh.radius
    if not ahead.any():
        raise InputError(f"{name}: it puts {mesh.name} behind the camera; z must point forward, as in OpenCV")
    if not ahead.all():
        raise InputError(
            f"{name}: it puts part of {mesh.name} behind the camera, which is "
            f"{lengths(mesh.centre - pinhole.eye):.3g} from the centre of a mesh of radius "
            f"{mesh.radius:.3g}; are both in the same units?"
        )
    corners = pinhole.project(mesh.vertices)[mesh.faces]
    low = corners.min(axis=1)
    high = corners.max(axis=1)
    if not ((high > -0.5) & (low < np.array(shape[::-1]) - 0.5)).all(axis=1).any():
        column, row = pinhole.project(mesh.centre)
        raise InputError(
            f"{name}: it puts {mesh.name} outside the picture of {shape[1]}x{shape[0]}, "
            f"at column {column:.5g} and row {row:.5g}"
        )


def _numbers(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Array:
    """Nested or flat. A vector may be a row or a column."""
    count = math.prod(shape)
    try:
        array = np.array(values)
    except ValueError:
        array = np.array(None)
    if array.dtype.kind not in "iuf" or array.squeeze().shape not in (shape, (count,)):
        raise InputError(f"{name} must be {count} numbers" + ", flat or in three rows" * (count == 9))
    if not (abs(array) < 1e30).all():
        raise InputError(f"{name} holds a number that is infinite, far too large or NaN")
    return array.astype(float).reshape(shape)


def _intrinsics(lens: Array) -> Array:
    if lens[1, 0] or lens[2, :2].any() or not lens[2, 2] > 0:
        transposed = lens[2, :2].any() and not lens[:2, 2].any()
        raise InputError(
            "K must have the rows fx s cx, 0 fy cy and 0 0 1" + "; this one is transposed" * bool(transposed)
        )
    lens = lens / lens[2, 2]
    if not min(lens[0, 0], lens[1, 1]) > 1e-3:
        raise InputError(f"K's focal lengths must be positive, not {lens[0, 0]:g} and {lens[1, 1]:g}")
    return lens


def _rotation(matrix: Array) -> Array:
    error = abs(matrix @ matrix.T - np.eye(3)).max()
    if error > ROTATION_TOLERANCE:
        raise InputError(
            f"R is no rotation: its rows are not perpendicular unit vectors (off by {error:.2g})"
        )
    if np.linalg.det(matrix) < 0:
        raise InputError("R is no rotation: it is a reflection, with determinant -1")
    if error < 1e-14:  # So that a saved camera is read back to the bit.
        return matrix
    left, _, right = np.linalg.svd(matrix)
    return left @ right
