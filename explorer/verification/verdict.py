"""Testing images against cones."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array
from explorer.base.cached import cached
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.cones.angles import ACCURACY, angles_between
from explorer.cones.cone import Cone
from explorer.cones.detector import Detector, Zone, detector_for
from explorer.cones.interval import Outcome, degrees_of, outcome_between, sine_of
from explorer.io.pictures.photos import Photos, is_stack, read_photos
from explorer.io.pictures.resample import check_proportions, resample

if TYPE_CHECKING:
    from explorer.cones.proof.proof import Proof

_BY_ZONE: dict[Zone, Outcome] = {"must accept": "accept", "buffer": "undecided", "must reject": "reject"}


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
    proof: Proof | None = None
    """Against the cone of all lights."""
    unproven: str = ""
    """Why there is none, if one was sought."""

    @cached
    def bounds(self) -> tuple[float, float] | None:
        """Certified degrees to the cone of all lights: from the proof, or else from the cone's own δ."""
        if self.proof is not None:
            return self.proof.low, self.proof.high
        if (delta := self.cone.delta_certified) is None:
            return None
        least = self.cone.solver.sine_at_least(self.image.ravel(), self.nearest.ravel())
        most = sine_of(self.angle) + ACCURACY + self.cone.excess + (self.cone.gamma or 0.0)
        return degrees_of(least - delta), degrees_of(most)

    @property
    def angle_low(self) -> float | None:
        return self.bounds[0] if self.bounds else None

    @property
    def angle_high(self) -> float | None:
        return self.bounds[1] if self.bounds else None

    @property
    def proven(self) -> bool:
        """Whether the `verdict` follows from the `bounds`."""
        return self.proof is not None or self._bounded != "undecided"

    @property
    def verdict(self) -> Outcome:
        # Where the lemma's condition fails, its zones must not contradict certified bounds.
        by_bounds = self.proven or (self.bounds is not None and not self.detector.holds)
        return self._bounded if by_bounds else _BY_ZONE[self.zone]

    @property
    def accept(self) -> bool:
        """A proven verdict, or else the threshold ξ, which also decides within the buffer."""
        return self.verdict == "accept" if self.proven else self.detector.accepts(self.angle)

    @property
    def _bounded(self) -> Outcome:
        return outcome_between(*self.bounds, self.detector.tau) if self.bounds else "undecided"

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
    row = checked_image(cone, image, name).reshape(1, -1)
    peak = abs(row).max()
    nearest, weights = cone.solver.project(row)
    angle = float(angles_between(row / peak, nearest / peak)[0])
    images = row.reshape(cone.shape), nearest.reshape(cone.shape)
    return Verdict(cone, detector or detector_for(cone), angle, *images, weights[0])


def checked_image(cone: Cone, image: ArrayLike, name: str = "the image") -> Array:
    """(H, W) at the cone's size."""
    image = np.asarray(image)
    if image.ndim != 2 or not image.size or image.dtype.kind not in "buif":
        raise InputError(f"{name}: an image must be an H×W array of numbers")
    check_proportions(image.shape, cone.shape, name, "the cone's")
    if not np.isfinite(image).all():
        raise InputError(f"{name}: it holds NaN or infinite values")
    image = resample(image[None], cone.shape)[0]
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
