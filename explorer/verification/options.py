"""How an image is to be verified, and the defaults for what is left open."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, get_args

from explorer.base.errors import InputError
from explorer.cones.detector import DEFAULT_TAU, Detector
from explorer.cones.interval import DEFAULT_PRECISION
from explorer.scene.camera import Camera
from explorer.scene.scene import Bounces
from explorer.verification.ignore import DEFAULT_IGNORE, LARGEST_IGNORE

Background = Literal["black", "any"]
Placing = Literal["points", "hand"]

DEFAULT_SIZE = 40


@dataclass(frozen=True)
class VerifyOptions:
    """Angles are in degrees."""

    ambient: float = 0.1
    """α. A stored cone has its own."""
    tau: float | None = None
    eta: float | None = None
    precision: float = DEFAULT_PRECISION
    proof: bool = True
    """If not, the angle to stored images decides, by Lemma 2.3."""
    bounces: Bounces | None = None
    """If None, the subject's own. Where that is 0, interreflection is still tried before any rejection."""

    # For photographs alone.
    background: Background | None = None
    align: bool = False
    size: float = DEFAULT_SIZE
    """The object is resampled to about this many pixels a side."""
    grey: bool = False
    """Whether colour is left out, even where the photograph and the mesh have it."""
    ignore: float | None = None
    """The largest share of the object's pixels that may be dropped. If None, it depends on the background."""
    camera_doubts: tuple[str, ...] = ()
    """Clauses on why the camera may be wrong. With any, nothing is rejected."""
    placed_by: Placing | None = None
    """How the user found the pose, if no file gave it."""
    wide_search: bool = False
    """Whether an alignment that ends at its bound starts again from there."""

    def __post_init__(self) -> None:
        Detector(DEFAULT_TAU if self.tau is None else self.tau, self.eta or 0.0)  # It refuses bad ones.
        if self.background not in (None, *get_args(Background)):
            raise InputError(f"the background must be black or any, not {self.background!r}")
        if not 1 <= self.size < math.inf:
            raise InputError(f"the size must be at least 1, not {self.size:g}")
        if self.ignore is not None and not 0 <= self.ignore <= LARGEST_IGNORE:
            raise InputError(f"the share to ignore must be from 0 to {LARGEST_IGNORE:g}, not {self.ignore:g}")

    def background_for(self, camera: Camera) -> Background:
        return self.background or default_background(camera.is_calibrated)

    def ignore_for(self, background: Background) -> float:
        """On black, τ is narrow enough to tell like shapes apart, and those differ in only a few pixels."""
        if self.ignore is not None:
            return self.ignore
        return DEFAULT_IGNORE if background == "any" else 0.0


def default_background(is_calibrated: bool) -> Background:
    """A calibrated camera takes real photographs, and any other is the model's own."""
    return "any" if is_calibrated else "black"
