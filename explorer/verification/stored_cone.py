"""An image against the images that a cone stores."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from explorer.base.arrays import Array
from explorer.base.cached import cached
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.base.srgb import luminance
from explorer.cones.angles import ACCURACY, angles_between
from explorer.cones.cone import Cone
from explorer.cones.interval import degrees_of, sine_of
from explorer.io.pictures.photos import Photos, is_stack, read_photos
from explorer.io.pictures.resample import check_proportions, resample
from explorer.scene.calibration import Shape
from explorer.scene.lighting import Lighting


@dataclass(frozen=True, eq=False)
class ConeFit:
    """The nearest mix of a cone's stored images. Images are (H, W), in the test image's scale."""

    cone: Cone
    image: Array
    nearest: Array
    weights: Array
    """(n,): `nearest` is the cone's columns times these."""

    @staticmethod
    def of(cone: Cone, image: Array) -> ConeFit:
        nearest, weights = cone.solver.project(image.reshape(1, -1))
        return ConeFit(cone, image, nearest.reshape(cone.shape), weights[0])

    @cached
    def angle(self) -> float:
        """Degrees, exact."""
        return angle_between(self.image, self.nearest)

    @cached
    def bounds(self) -> tuple[float, float] | None:
        """Certified degrees to the cone of all lights, if the cone has a certified δ."""
        cone = self.cone
        if cone.delta_certified is None:
            return None
        least = cone.solver.sine_at_least(self.image.ravel(), self.nearest.ravel())
        most = sine_of(self.angle) + ACCURACY + cone.excess + (cone.gamma or 0.0)
        return degrees_of(least - cone.delta_certified), degrees_of(most)

    @property
    def angle_outside(self) -> float:
        """Degrees that are due to light outside the subject's outline, which no interreflection can explain.

        From inside a building, a pixel that is always black may yet show a wall. So this is 0 unless the
        camera is outside the mesh's bounding ball, and the cone has such pixels on all four sides.
        """
        record = self.cone.record
        camera = self.cone.camera
        if (
            camera
            and record
            and record.centre
            and math.dist(camera.eye, record.centre) < (record.radius or 0)
        ):
            return 0.0
        total = self.cone.solver.dictionary.combine(csr_array(np.ones((1, self.cone.columns))))
        black = (abs(total) <= 1e-9 * abs(total).max()).reshape(self.cone.shape)
        if not (black[[0, -1]].any(axis=1).all() and black[:, [0, -1]].any(axis=0).all()):
            return 0.0
        return angle_between(self.image, self.image * ~black)

    @property
    def shares(self) -> Array:
        """(n,): each column's part in the nearest image's brightness. They sum to 1, unless it is black."""
        parts = self.weights * self.cone.solver.dictionary.lengths
        return parts / (parts.sum() or 1.0)

    @property
    def lights(self) -> tuple[Array, Array]:
        """The lights (k, 3) that explain the image and their shares (k,), the largest first."""
        order = self._brightest
        return self.cone.lights[order], self.shares[order]

    @property
    def lighting(self) -> Lighting:
        count = len(self.cone.lights)
        ambient = self.cone.ambient * self.weights[:count].sum() + self.weights[count:].sum()
        order = self._brightest
        return Lighting.of(self.cone.lights[order], self.weights[order], float(ambient))

    @property
    def _brightest(self) -> Array:
        shares = self.shares[: len(self.cone.lights)]
        return np.argsort(-shares)[: np.count_nonzero(shares > 1e-6)]


def angle_between(image: Array, nearest: Array) -> float:
    """Degrees from an image of any brightness to its projection on a cone."""
    peak = abs(image).max()
    return float(angles_between(image.reshape(1, -1) / peak, nearest.reshape(1, -1) / peak)[0])


def checked_image(image: ArrayLike, shape: Shape, name: str = "the image") -> Array:
    """(H, W) at the cone's size, `shape`."""
    image = np.asarray(image)
    in_colour = image.shape[2:] == (3,)
    if not (image.ndim == 2 or in_colour) or not image.size or image.dtype.kind not in "buif":
        raise InputError(f"{name}: an image must be an H×W array of numbers, or H×W×3")
    if in_colour:
        image = luminance(image.astype(float))
    check_proportions(image.shape, shape, name, "the cone's")
    if not np.isfinite(image).all():
        raise InputError(f"{name}: it holds NaN or infinite values")
    image = resample(image[None], shape)[0]
    if not image.any():
        raise InputError(f"{name}: the image is all black, so it has no angle to a cone")
    return image


def read_test_images(
    cone: Cone, path: str | Path, srgb: bool | None = None, progress: Progress = SILENT
) -> Photos:
    """A file or folder at the cone's size. Unless `srgb` says, it is decoded as the cone's own images were,
    if both are arrays or both are picture files."""
    if srgb is None and is_stack(path) == _from_stack(cone):
        srgb = cone.srgb
    return read_photos(path, cone.shape, srgb, progress)


def _from_stack(cone: Cone) -> bool:
    return bool(cone.labels) and is_stack(cone.labels[0].removesuffix("[0]"))
