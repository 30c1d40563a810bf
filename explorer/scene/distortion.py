"""A lens's distortion, by OpenCV's two models: Brown and Conrady's, and Kannala and Brandt's for fisheyes."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError

COEFFICIENTS = ("k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6", "s1", "s2", "s3", "s4")
FISHEYE_COEFFICIENTS = ("k1", "k2", "k3", "k4")
_WIDEST = math.radians(89)
_NEWTON_STEPS = 30


@dataclass(frozen=True)
class Distortion:
    """It acts on positions (x/z, y/z) in the camera's frame, before K does."""

    coefficients: tuple[float, ...]
    """In OpenCV's order, which is that of `COEFFICIENTS` or `FISHEYE_COEFFICIENTS`. Missing ones are 0."""
    fisheye: bool = False

    def __post_init__(self) -> None:
        count = len(FISHEYE_COEFFICIENTS if self.fisheye else COEFFICIENTS)
        values = [float(value) for value in self.coefficients]
        if not all(abs(value) < 1e9 for value in values):
            raise InputError("the distortion holds a number that is infinite, far too large or NaN")
        if any(values[count:]):
            raise InputError(
                "a fisheye lens has four coefficients of distortion, and this one has more"
                if self.fisheye
                else "a tilted sensor (the distortion's numbers after the twelfth) is not modelled; "
                "undistort the picture first"
            )
        object.__setattr__(self, "coefficients", (*values, *[0.0] * count)[:count])

    def apply(self, ideal: Array) -> Array:
        """(..., 2): where the lens puts what a pinhole would put at `ideal` (..., 2).

        A polynomial folds back beyond the field that it was fitted on, which would bring what lies outside
        the picture into it. So from the fold on, positions go outward in proportion.
        """
        beyond = np.maximum(np.hypot(ideal[..., :1], ideal[..., 1:]) / self._fold, 1)
        return self._modelled(ideal / beyond) * beyond

    def remove(self, seen: Array) -> Array:
        """The inverse of `apply`, by Newton's method from the inverse of the radial part."""
        radii = np.hypot(seen[..., :1], seen[..., 1:])
        ideal_radii, seen_radii = self._radial_table
        within = np.clip(radii, 1e-12, seen_radii[-1])
        ideal = seen * np.interp(within, seen_radii, ideal_radii) / within
        for _ in range(_NEWTON_STEPS):
            here = self.apply(ideal)
            if not abs(seen - here).max(initial=0) > 1e-12:
                break
            slopes = [(self.apply(ideal + step) - here) / 1e-7 for step in 1e-7 * np.eye(2)]
            ideal = ideal + (np.linalg.pinv(np.stack(slopes, axis=-1)) @ (seen - here)[..., None])[..., 0]
        return ideal

    def rolled(self, rotation: Array) -> Distortion:
        """The same lens in a frame that is turned about its axis by `rotation` (2, 2)."""
        if self.fisheye:
            return self
        values = np.array(self.coefficients)
        # These pairs are vectors in the image's plane: (p2, p1), (s1, s3) and (s2, s4).
        for pair in ([3, 2], [8, 10], [9, 11]):
            values[pair] = rotation @ values[pair]
        return replace(self, coefficients=tuple(values))

    def as_json(self) -> dict[str, object]:
        """The keys of a camera file, with as few coefficients as OpenCV takes."""
        if self.fisheye:
            return {"distortion_model": "fisheye", "dist": list(self.coefficients)}
        count = next(count for count in (5, 8, 12) if not any(self.coefficients[count:]))
        return {"dist": list(self.coefficients[:count])}

    def _modelled(self, ideal: Array) -> Array:
        x = ideal[..., 0]
        y = ideal[..., 1]
        square = x * x + y * y
        radial = ideal * self._gain(square)[..., None]
        if self.fisheye:
            return radial
        p1, p2 = self.coefficients[2:4]
        s1, s2, s3, s4 = self.coefficients[8:]
        right = 2 * p1 * x * y + p2 * (square + 2 * x * x) + square * (s1 + s2 * square)
        down = 2 * p2 * x * y + p1 * (square + 2 * y * y) + square * (s3 + s4 * square)
        return radial + np.stack([right, down], axis=-1)

    def _gain(self, square: Array) -> Array:
        """The radial factor, at this squared distance from the axis."""
        if self.fisheye:
            radius = np.maximum(np.sqrt(square), 1e-12)
            angle = np.arctan(radius)
            return angle / radius * np.polyval([*self.coefficients[::-1], 1], angle**2)
        k1, k2, _, _, k3, k4, k5, k6 = self.coefficients[:8]
        return np.polyval([k3, k2, k1, 1], square) / np.polyval([k6, k5, k4, 1], square)

    @cached_property
    def _radial_table(self) -> tuple[Array, Array]:
        """Ideal radii and those that are seen, as far as the second grows with the first."""
        ideal = np.tan(np.linspace(0, _WIDEST, 4000))
        with np.errstate(all="ignore"):
            seen = ideal * self._gain(ideal**2)
        falls = np.flatnonzero(~(np.diff(seen) > 0))
        end = max(falls[0], 2) if len(falls) else len(ideal)
        return ideal[:end], seen[:end]

    @property
    def _fold(self) -> float:
        return float(self._radial_table[0][-1])
