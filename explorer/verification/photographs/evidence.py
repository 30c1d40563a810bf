"""Which pixels count, and whether they show enough for a small angle to mean anything.

Without its outline, an object under soft light is near a blank wall. So lying within τ of the cone is not
enough for a photograph: the fit must also follow its contrast, and the slopes of its shading.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from explorer.base.arrays import Array, lengths
from explorer.mesh.mesh import Mesh
from explorer.verification.options import Background
from explorer.verification.photographs.gbuffer import gbuffer_of
from explorer.verification.photographs.rough_fit import WHOLE, interior
from explorer.verification.photographs.shading import stand_in
from explorer.verification.photographs.view import RectifiedView

LEAST_PIXELS = 200
"""Some 20 lights and the pose's six parameters can be bent to fit fewer."""
LEAST_EXPLAINED = 0.7
LEAST_DETAIL = 0.6
"""Both lie between the figures of genuine photographs and of others: see docs/guides/photographs.md."""


@dataclass(frozen=True)
class PixelCounts:
    """The object's pixels in a view: those in use, and those left out, by cause."""

    used: int
    overexposed: int
    masked: int
    outside: int

    @property
    def left_out(self) -> str:
        causes = {"overexposed": self.overexposed, "masked": self.masked, "off the picture": self.outside}
        return ", ".join(f"{count:,} {cause}" for cause, count in causes.items() if count)


@dataclass(frozen=True)
class Evidence:
    tally: PixelCounts
    explained: float
    """The share of the image's variation about its mean that the fit explains."""
    detail: float | None
    """How well their slopes match, up to 1. None on black, where the outline is evidence enough."""

    @staticmethod
    def of(image: Array, fit: Array, used: Array, tally: PixelCounts, background: Background) -> Evidence:
        detail = detail_match(image, fit, used) if background == "any" else None
        return Evidence(tally, explained_share(image, fit, used), detail)

    @property
    def doubt(self) -> str:
        """Why a photograph within τ is still not accepted, or nothing."""
        tally = self.tally
        if tally.used < LEAST_PIXELS:
            rest = f" ({tally.left_out})" * bool(tally.left_out)
            return f"only {tally.used} pixels of the object can be used{rest}, and {LEAST_PIXELS} are needed"
        if self.explained < LEAST_EXPLAINED:
            return (
                f"the fit explains {self.explained:.0%} of the picture's contrast, and under "
                f"{LEAST_EXPLAINED:.0%} it could be a blank wall"
            )
        if self.detail is not None and self.detail < LEAST_DETAIL:
            return (
                f"the shape's detail matches the picture's by {self.detail:.2f}, and under "
                f"{LEAST_DETAIL:g} it could be any smooth surface"
            )
        return ""


def pixels_in_use(mesh: Mesh, view: RectifiedView, background: Background) -> tuple[Array, PixelCounts]:
    """(H, W) bool. On black the background counts too, and with it the outline."""
    cover = gbuffer_of(stand_in(mesh), view.camera, 6).cover
    own = cover > 0 if background == "black" else interior(cover) > WHOLE
    inside = own & ~view.outside
    causes = own & view.usable, inside & ~view.masked & view.overexposed, inside & view.masked, own & ~inside
    used = view.usable if background == "black" else own & view.usable
    return used, PixelCounts(*(int(cause.sum()) for cause in causes))


def explained_share(image: Array, fit: Array, used: Array) -> float:
    """It is 0 where the mean alone fits as well or better."""
    if not image[used].any():
        return 0.0
    values = image[used] / abs(image[used]).max()
    fit = fit / abs(image[used]).max()
    error = np.square(values - fit[used]).sum()
    variation = np.square(values - values.mean()).sum()
    return float(1 - error / variation) if variation > error + 1e-12 else 0.0


def detail_match(image: Array, fit: Array, used: Array) -> float:
    """The correlation of the two images' slopes. Steep ones are flattened, so that no one edge decides."""
    inner = ndimage.binary_erosion(used)
    if inner.sum() < 2:
        return 0.0
    ours = _slopes(image, inner)
    theirs = _slopes(fit, inner)
    return float(ours @ theirs / (lengths(ours) * lengths(theirs) or 1.0))


def _slopes(image: Array, inner: Array) -> Array:
    slopes = np.array(np.gradient(image / (abs(image).max() or 1.0)))[:, inner].T
    steepness = lengths(slopes)
    # The floor keeps the rounding in a flat image from counting as detail.
    slopes /= np.hypot(steepness, steepness.mean() + 1e-9)[:, None]
    return (slopes - slopes.mean(axis=0)).ravel()
