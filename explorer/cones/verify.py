"""Testing images against cones."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.angles import angles_between
from explorer.cones.cone import Cone
from explorer.cones.detector import Detector, Zone, detector_for
from explorer.imaging.photos import Photos, is_stack, read_photos
from explorer.imaging.resample import check_proportions, resample


@dataclass(frozen=True, eq=False)
class Verdict:
    """One image against one cone, with what explains it. Images are (H, W), in the test image's scale."""

    cone: Cone
    detector: Detector
    angle: float
    """Degrees, exact for the stored cone."""
    image: Array
    nearest: Array
    weights: Array
    """(n,): `nearest` is the cone's columns times these."""

    @property
    def accept(self) -> bool:
        return self.detector.accepts(self.angle)

    @property
    def zone(self) -> Zone:
        return self.detector.zone(self.angle)

    @property
    def residual(self) -> Array:
        return self.image - self.nearest

    @property
    def shares(self) -> Array:
        """(n,): each column's part in the nearest image's brightness. They sum to 1, unless it is black."""
        parts = self.weights * self.cone.solver.dictionary.lengths
        return parts / (parts.sum() or 1.0)

    @property
    def lights(self) -> tuple[Array, Array]:
        """The lights (k, 3) that explain the image and their shares (k,), the largest first."""
        shares = self.shares[: len(self.cone.lights)]
        order = np.argsort(-shares)[: np.count_nonzero(shares > 1e-6)]
        return self.cone.lights[order], shares[order]


def verify(
    cone: Cone, image: ArrayLike, detector: Detector | None = None, name: str = "the image"
) -> Verdict:
    """For one linear grey image (H, W), of the cone's size or its proportions."""
    row = _rows(cone, np.asarray(image)[None], [name])
    peak = abs(row).max()
    nearest, weights = cone.solver.project(row)
    angle = float(angles_between(row / peak, nearest / peak)[0])
    images = row.reshape(cone.shape), nearest.reshape(cone.shape)
    return Verdict(cone, detector or detector_for(cone), angle, *images, weights[0])


def angles_to(cone: Cone, images: ArrayLike, names: Sequence[str] = (), progress: Progress = SILENT) -> Array:
    """(K,) degrees for images (K, H, W), which are checked and resampled as by `verify`."""
    stack = np.asarray(images)
    return cone.solver.angles(
        _rows(cone, stack, names or [f"image {k}" for k in range(len(stack))]), progress
    )


def read_test_images(
    cone: Cone, path: str | Path, srgb: bool | None = None, progress: Progress = SILENT
) -> Photos:
    """A file or folder at the cone's size. Unless `srgb` says, it is decoded as the cone's own images were,
    if both are arrays or both are picture files."""
    if srgb is None and is_stack(path) == _from_stack(cone):
        srgb = cone.srgb
    return read_photos(path, cone.shape, srgb, progress)


def angles_of_files(
    cone: Cone, paths: Sequence[str | Path], srgb: bool | None = None, progress: Progress = SILENT
) -> tuple[list[tuple[str, float]], list[str]]:
    """Each image's path and angle in degrees, in order, and notes on what was done to the files."""
    found: list[tuple[str, float]] = []
    notes: list[str] = []
    for k, path in enumerate(paths):
        step = progress.part(k / len(paths), (k + 1) / len(paths))
        photos = read_test_images(cone, path, srgb, step.part(0, 0.5))
        angles = angles_to(cone, photos.images, photos.paths, step.part(0.5, 1))
        found += zip(photos.paths, angles.tolist(), strict=True)
        notes += photos.notes
    return found, list(dict.fromkeys(notes))


def _from_stack(cone: Cone) -> bool:
    return bool(cone.labels) and is_stack(cone.labels[0].removesuffix("[0]"))


def _rows(cone: Cone, images: Array, names: Sequence[str]) -> Array:
    if images.ndim != 3 or not images.size or images.dtype.kind not in "buif":
        raise InputError(f"{names[0] if names else 'the images'}: an image must be an H×W array of numbers")
    check_proportions(images.shape[1:], cone.shape, names[0], "the cone's")
    if not (finite := np.isfinite(images).all(axis=(1, 2))).all():
        raise InputError(f"{names[int(finite.argmin())]}: it holds NaN or infinite values")
    rows = resample(images, cone.shape).reshape(len(images), -1)
    if not (lit := rows.any(axis=1)).all():
        raise InputError(f"{names[int(lit.argmin())]}: the image is all black, so it has no angle to a cone")
    return rows
