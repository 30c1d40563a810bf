"""A photograph at its own size, and which of its pixels cannot be used."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.imaging.photos import is_stack, picture_files, read_photos
from explorer.imaging.picture import picture_shapes, read_levels, read_picture
from explorer.imaging.resample import check_proportions, resample

FULL_SCALE = 0.995
"""A channel this near the top of its range is clipped: 254 of 255, since JPEG does not keep 255 exactly."""


@dataclass(frozen=True, eq=False)
class Photograph:
    grey: Array
    """(H, W) linear luminance."""
    name: str = "the photograph"
    overexposed: Array | None = None
    """(H, W) bool."""
    masked: Array | None = None
    """(H, W) bool: what the user leaves out."""
    decoded: bool = False
    """Whether it was decoded from sRGB."""

    @staticmethod
    def of(image: ArrayLike, name: str = "the photograph") -> Photograph:
        """From linear values (H, W). Only whole numbers have a top at which they are clipped."""
        values = np.asarray(image)
        if values.ndim != 2 or not values.size or values.dtype.kind not in "buif":
            raise InputError(f"{name}: an image must be an H×W array of numbers")
        if not np.isfinite(values).all():
            raise InputError(f"{name}: it holds NaN or infinite values")
        return Photograph(values.astype(float), name, _clipped(values))

    @property
    def shape(self) -> tuple[int, int]:
        return self.grey.shape[0], self.grey.shape[1]

    def with_mask(self, mask: str | Path | ArrayLike | None) -> Photograph:
        """`mask` is a picture or an array of these proportions. What is black or 0 in it is left out."""
        if mask is None:
            return self
        if isinstance(mask, str | Path):
            found = read_photograph(mask, srgb=False)
        else:
            found = Photograph.of(mask, "the mask")
        check_proportions(found.shape, self.shape, found.name, self.name)
        if not found.grey.max() > 0:
            raise InputError(f"{found.name}: the mask is all black, so it leaves out every pixel")
        return replace(self, masked=resample(found.grey <= found.grey.max() / 2, self.shape) > 0)


def read_photographs(path: str | Path, srgb: bool | None = None) -> Iterator[Photograph]:
    """Those of a picture file, a folder or a NumPy stack, one at a time. They may differ in size."""
    if is_stack(path):
        stack = read_photos(path, None, srgb)
        for image, name in zip(stack.images, stack.paths, strict=True):
            yield Photograph(image, name, decoded=bool(stack.decoded))
        return
    for file in picture_files(Path(path)):
        pages = picture_shapes(file)
        for page in pages:
            grey, decoded = read_picture(file, srgb, page)
            name = f"{file}[{page}]" if len(pages) > 1 else str(file)
            yield Photograph(grey, name, _clipped(read_levels(file, page)), decoded=decoded)


def read_photograph(path: str | Path, srgb: bool | None = None) -> Photograph:
    found = read_photographs(path, srgb)
    first = next(found)
    if next(found, None) is not None:
        raise InputError(f"{path}: it holds several images, and one is needed")
    return first


def _clipped(levels: Array) -> Array | None:
    """One clipped channel is enough to make the luminance wrong."""
    if levels.dtype.kind != "u" or levels.itemsize > 2:
        return None
    peaks = levels if levels.ndim == 2 else levels[..., :3].max(axis=2)
    return peaks >= FULL_SCALE * np.iinfo(levels.dtype).max
