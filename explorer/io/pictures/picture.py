"""One picture file as linear grey images."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.pictures.formats import PICTURE_SUFFIXES, open_pages
from explorer.io.pictures.grey import grey_bands
from explorer.io.pictures.page import PicturePage, upright
from explorer.io.text import check_regular

__all__ = [
    "LARGEST_PICTURE",
    "PICTURE_SUFFIXES",
    "grey_image",
    "opened_picture",
    "picture_shapes",
    "read_levels",
    "read_picture",
]

LARGEST_PICTURE = 120_000_000
"""Pixels."""


@contextmanager
def opened_picture(path: Path) -> Iterator[list[PicturePage]]:
    """Only a TIFF file has more than one page."""
    check_regular(path)
    try:
        with path.open("rb") as file, open_pages(file, str(path), LARGEST_PICTURE) as pages:
            yield pages
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error


def picture_shapes(path: Path) -> dict[int, tuple[int, int]]:
    """The upright (H, W) by page, from the headers."""
    with opened_picture(path) as pages:
        return {number: page.shape for number, page in enumerate(pages)}


def read_picture(path: Path, srgb: bool | None = None, page: int = 0) -> tuple[Array, bool]:
    """(H, W) linear luminance, upright and with white at 1, and whether it was decoded from sRGB.

    With `srgb` None, HEIC and 8-bit files are decoded, and others taken as linear. Transparency is black.
    """
    with opened_picture(path) as pages:
        return grey_image(pages[page], srgb, str(path))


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


def grey_image(page: PicturePage, srgb: bool | None, name: str) -> tuple[Array, bool]:
    """As `read_picture`, for a page of a file that is open."""
    samples = page.read()
    decode = samples.encoded if srgb is None else srgb
    grey = np.empty(samples.values.shape[:2])
    rows = 256
    for index, band in enumerate(grey_bands(samples, decode, name, rows)):
        grey[index * rows : (index + 1) * rows] = band
    return upright(grey, page.orientation), decode
