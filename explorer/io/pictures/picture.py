"""One picture file as linear images, in grey or in colour."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.pictures.formats import PICTURE_SUFFIXES, open_pages
from explorer.io.pictures.grey import grey_of, linear_colour
from explorer.io.pictures.page import PicturePage, turned_shape, upright
from explorer.io.pictures.resample import resample_bands
from explorer.io.pictures.transfer import TransferFunction
from explorer.io.text import check_regular

__all__ = [
    "LARGEST_PICTURE",
    "PICTURE_SUFFIXES",
    "linear_image",
    "opened_picture",
    "picture_shapes",
    "read_levels",
]

LARGEST_PICTURE = 120_000_000
"""Pixels."""


@contextmanager
def opened_picture(path: Path, most_pixels: int = LARGEST_PICTURE) -> Iterator[list[PicturePage]]:
    """Only a TIFF file has more than one page."""
    check_regular(path)
    try:
        with path.open("rb") as file, open_pages(file, str(path), most_pixels) as pages:
            yield pages
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error


def picture_shapes(path: Path) -> dict[int, tuple[int, int]]:
    """The upright (H, W) by page, from the headers."""
    with opened_picture(path) as pages:
        return {number: page.shape for number, page in enumerate(pages)}


def read_levels(path: Path, page: int = 0) -> Array:
    """(H, W) or (H, W, 3): the samples as stored, upright. Unsigned ones have white at their type's top."""
    with opened_picture(path) as pages:
        samples = pages[page].read()
        values = upright(samples.values, pages[page].orientation)
    if values.ndim == 3:
        values = values[..., :3] if values.shape[2] > 2 else values[..., 0]
    if values.dtype.kind == "u" and samples.white != (top := np.iinfo(values.dtype).max):
        return (np.minimum(values / samples.white, 1) * top).round().astype(values.dtype)
    return values


def linear_image(
    page: PicturePage,
    srgb: bool | None,
    name: str,
    shape: tuple[int, int] | None = None,
    colour: bool = False,
) -> tuple[Array, TransferFunction]:
    """Upright float64 luminance (H, W), or with `colour` RGB (H, W, 3), and the curve that decoded it.

    White is 1, and transparency is black. With `srgb` None, the curve is the one that the file states, or
    else the usual one for its kind.
    With a `shape`, it is resampled as it is read, which spares the memory of the full size.
    """
    bands = page.bands()
    first = next(bands)
    curve = first.curve(srgb)
    linear = (linear_colour(band, curve, name) for band in chain([first], bands))
    if not colour:
        linear = (grey_of(band)[..., None] for band in linear)
    stored = resample_bands(linear, page.stored_shape, turned_shape(shape or page.shape, page.orientation))
    image = upright(stored, page.orientation)
    if not colour:
        return image[..., 0], curve
    return image if image.shape[2] == 3 else image.repeat(3, axis=2), curve
