"""Which pixels count, and whether they show enough for a small angle to mean anything.

Without its outline, an object under soft light is near a blank wall. So lying within τ of the cone is not
enough for a photograph: the fit must also follow its contrast, and the slopes of its shading.

Dropping the worst pixels helps another shape too, since its smooth shading then fits what is left. So where
pixels may be dropped, the fit must match the finest detail, and the picture must show the mesh's outline.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from explorer.base.arrays import Array, lengths, unit
from explorer.mesh.mesh import Mesh
from explorer.verification.options import Background
from explorer.verification.photographs.gbuffer import gbuffer_of
from explorer.verification.photographs.rim import Rim
from explorer.verification.photographs.rough_fit import WHOLE, interior
from explorer.verification.photographs.shading import stand_in
from explorer.verification.photographs.view import RectifiedView

LEAST_PIXELS = 200
"""Some 20 lights and the pose's six parameters can be bent to fit fewer."""
LEAST_EXPLAINED = 0.7
LEAST_DETAIL = 0.6
LEAST_LIKENESS = 0.48
"""They lie between the figures of genuine photographs and others': see docs/explanations/photographs.md."""


@dataclass(frozen=True)
class PixelCounts:
    """The object's pixels in a view: those in use, and those left out, by cause."""

    used: int
    overexposed: int
    masked: int
    outside: int
    dropped: int = 0
    """As the worst. On black, they may be the background's."""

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
    fine_detail: float | None = None
    """How well their finest detail matches, up to 1. Only in clutter, and where pixels may be dropped."""
    outline: float | None = None
    """With that, the share of the outline that the picture shows as an edge. None if none is in view."""

    @staticmethod
    def of(
        image: Array,
        fit: Array,
        used: Array,
        tally: PixelCounts,
        background: Background,
        rim: Rim | None = None,
    ) -> Evidence:
        """Images are (H, W) or (H, W, C). With a `rim`, the `likeness` decides in place of the `detail`."""
        explained = explained_share(image, fit, used)
        if background == "black":
            return Evidence(tally, explained, None)
        compared = *one_channel(image, fit, used), used
        if rim is None:
            return Evidence(tally, explained, detail_match(*compared))
        fine_detail = fine_detail_match(*compared)
        return Evidence(tally, explained, detail_match(*compared), fine_detail, rim.support(used))

    @property
    def likeness(self) -> float | None:
        """One figure, so that a sharp picture needs no outline, and a soft one can lean on it."""
        if self.fine_detail is None:
            return None
        outline = self.fine_detail if self.outline is None else self.outline
        return self.explained * (2 * self.fine_detail + outline) / 3

    @property
    def doubt(self) -> str:
        """Why a photograph within τ is still not accepted, or nothing."""
        tally = self.tally
        if tally.used >= LEAST_PIXELS:
            return self.mismatch
        rest = f" ({tally.left_out})" * bool(tally.left_out)
        few = f"only {tally.used} pixels of the object can be used{rest}, and {LEAST_PIXELS} are needed"
        # With no fit at all, nothing has been compared.
        return f"{self.mismatch}. Also, {few}" if self.explained and self.mismatch else few

    @property
    def mismatch(self) -> str:
        """Which check of the fit fails, however many pixels there are, or nothing."""
        if self.explained < LEAST_EXPLAINED:
            return (
                f"the fit explains {self.explained:.0%} of the picture's contrast, and under "
                f"{LEAST_EXPLAINED:.0%} it could be a blank wall"
            )
        if (likeness := self.likeness) is not None:
            return (
                f"its likeness to the shape's fine detail and outline is {likeness:.2f}, and under "
                f"{LEAST_LIKENESS:g} it could be another shape"
            ) * (likeness < LEAST_LIKENESS)
        if self.detail is not None and self.detail < LEAST_DETAIL:
            return (
                f"the shape's detail matches the picture's by {self.detail:.2f}, and under "
                f"{LEAST_DETAIL:g} it could be any smooth surface"
            )
        return ""


def pixels_in_use(mesh: Mesh, view: RectifiedView, background: Background) -> tuple[Array, PixelCounts]:
    """(H, W) bool. On black the background counts too, and with it the outline."""
    cover = gbuffer_of(stand_in(mesh), view.camera, 6).cover
    own = object_pixels(cover, background)
    inside = own & ~view.outside
    causes = own & view.usable, inside & ~view.masked & view.overexposed, inside & view.masked, own & ~inside
    used = view.usable if background == "black" else own & view.usable
    return used, PixelCounts(*(int(cause.sum()) for cause in causes))


def object_pixels(cover: Array, background: Background) -> Array:
    """(H, W) bool, from the share of each pixel that the object covers."""
    return cover > 0 if background == "black" else interior(cover) > WHOLE


def one_channel(image: Array, fit: Array, used: Array) -> tuple[Array, Array]:
    """(H, W) each, from (H, W) or (H, W, C): as through a filter of the image's mean colour."""
    if image.ndim == 2:
        return image, fit
    mix = unit(abs(image[used]).sum(axis=0) / (abs(image).max() or 1.0))
    return image @ mix, fit @ mix


def explained_share(image: Array, fit: Array, used: Array) -> float:
    """It is 0 where each channel's mean alone fits as well or better."""
    if not image[used].any():
        return 0.0
    values = image[used] / abs(image[used]).max()
    fit = fit / abs(image[used]).max()
    error = np.square(values - fit[used]).sum()
    variation = np.square(values - values.mean(axis=0)).sum()
    return float(1 - error / variation) if variation > error + 1e-12 else 0.0


def detail_match(image: Array, fit: Array, used: Array) -> float:
    """The correlation of the two images' slopes. Steep ones are flattened, so that no one edge decides."""
    inner = ndimage.binary_erosion(used)
    if inner.sum() < 2:
        return 0.0
    ours = _slopes(image, inner)
    theirs = _slopes(fit, inner)
    return float(ours @ theirs / (lengths(ours) * lengths(theirs) or 1.0))


def fine_detail_match(image: Array, fit: Array, used: Array) -> float:
    """The correlation of what a blur of one pixel takes from each image, flattened like the slopes."""
    if used.sum() < 2:
        return 0.0
    ours = _fine_detail(image, used)
    theirs = _fine_detail(fit, used)
    return float(ours @ theirs / (lengths(ours) * lengths(theirs) or 1.0))


def _fine_detail(image: Array, used: Array) -> Array:
    image = image * used / (abs(image[used]).max() or 1.0)
    blurred = (
        ndimage.gaussian_filter(image, 1.0)[used] / ndimage.gaussian_filter(used.astype(float), 1.0)[used]
    )
    detail = image[used] - blurred
    detail /= np.hypot(detail, abs(detail).mean() + 1e-9)
    return detail - detail.mean()


def _slopes(image: Array, inner: Array) -> Array:
    slopes = np.array(np.gradient(image / (abs(image).max() or 1.0)))[:, inner].T
    steepness = lengths(slopes)
    # The floor keeps the rounding in a flat image from counting as detail.
    slopes /= np.hypot(steepness, steepness.mean() + 1e-9)[:, None]
    return (slopes - slopes.mean(axis=0)).ravel()
