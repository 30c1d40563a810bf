"""A camera's calibration in OpenCV's convention: x right, y down, z forward, and the first pixel at 0,0."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array
from explorer.base.errors import InputError

Shape = tuple[int, int]
"""(H, W)"""

ROTATION_TOLERANCE = 0.02
"""Of RRᵀ − I. Published poses are off by up to 0.01, and so is a rotation that is typed with two decimals."""


@dataclass(frozen=True)
class Lens:
    """What K says beside the vertical field of view. None of it depends on the number of pixels."""

    aspect: float = 1.0
    """fx / fy"""
    skew: float = 0.0
    """s / fy"""
    shift: tuple[float, float] = (0.0, 0.0)
    """From the image's middle to the principal point, right and down, in units of fy."""

    @staticmethod
    def of(intrinsics: Array, shape: Shape) -> Lens:
        (across, skew, column), (_, focal, row), _ = intrinsics.tolist()
        right = (column - (shape[1] - 1) / 2) / focal
        down = (row - (shape[0] - 1) / 2) / focal
        return Lens(across / focal, skew / focal, (right, down))

    def intrinsics(self, focal: float, shape: Shape) -> Array:
        """K, for the vertical focal length in pixels."""
        column = (shape[1] - 1) / 2 + focal * self.shift[0]
        row = (shape[0] - 1) / 2 + focal * self.shift[1]
        return np.array([[focal * self.aspect, focal * self.skew, column], [0, focal, row], [0, 0, 1]])


def centred_intrinsics(focal: float, shape: Shape) -> Array:
    """K for square pixels, with the axis through the image's middle."""
    return Lens().intrinsics(focal, shape)


def checked_calibration(K: ArrayLike, R: ArrayLike, t: ArrayLike) -> tuple[Array, Array, Array]:
    """From nested or flat numbers. R is made exactly a rotation."""
    return checked_intrinsics(K), checked_rotation(R), checked_numbers("t", t, (3,))


def checked_numbers(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Array:
    """Nested or flat. A vector may be a row or a column."""
    count = math.prod(shape)
    try:
        array = np.array(values)
    except ValueError:
        array = np.array(None)
    if array.dtype.kind not in "iuf" or np.atleast_1d(array.squeeze()).shape not in (shape, (count,)):
        wanted = "a number" if count == 1 else f"{count} numbers"
        raise InputError(f"{name} must be {wanted}" + ", flat or in three rows" * (count == 9))
    if not (abs(array) < 1e30).all():
        raise InputError(f"{name} holds a number that is infinite, far too large or NaN")
    return array.astype(float).reshape(shape)


def checked_intrinsics(K: ArrayLike) -> Array:
    lens = checked_numbers("K", K, (3, 3))
    if lens[1, 0] or lens[2, :2].any() or not lens[2, 2] > 0:
        transposed = lens[2, :2].any() and not lens[:2, 2].any()
        raise InputError(
            "K must have the rows fx s cx, 0 fy cy and 0 0 1" + "; this one is transposed" * bool(transposed)
        )
    lens = lens / lens[2, 2]
    if not min(lens[0, 0], lens[1, 1]) > 1e-3:
        raise InputError(f"K's focal lengths must be positive, not {lens[0, 0]:g} and {lens[1, 1]:g}")
    return lens


def checked_rotation(R: ArrayLike) -> Array:
    matrix = checked_numbers("R", R, (3, 3))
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
