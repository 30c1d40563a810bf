"""What the reader of every format hands over."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from explorer.base.arrays import Array
from explorer.io.pictures.transfer import LINEAR, SRGB, TransferFunction

_BAND_PIXELS = 1 << 18
_LARGEST_WHOLE = 1 << 22
"""Pixels. A larger picture is read some rows at a time, where its format allows."""

# For each EXIF orientation: whether rows and columns swap, and then the step along each.
_ORIENTATIONS = {
    1: (False, 1, 1), 2: (False, 1, -1), 3: (False, -1, -1), 4: (False, -1, 1),
    5: (True, 1, 1), 6: (True, 1, -1), 7: (True, -1, -1), 8: (True, -1, 1),
}  # fmt: skip


class Unreadable(Exception):
    """A reader's own reason to refuse, as a clause that follows the file's name."""


@dataclass(frozen=True, eq=False)
class PixelValues:
    values: Array
    """(H, W) or (H, W, C) as stored: grey or RGB, then perhaps alpha."""
    white: float
    """The value of white, and of full opacity. It is 1 for floats and for signed counts."""
    encoded: bool
    """Whether photographs of this kind are usually stored as sRGB."""
    premultiplied: bool = False
    stated: TransferFunction | None = None
    """The curve that the file itself names."""

    def curve(self, srgb: bool | None) -> TransferFunction:
        """The user's choice, else the file's, else what is usual for its kind."""
        if srgb is None:
            return self.stated or (SRGB if self.encoded else LINEAR)
        return SRGB if srgb else LINEAR

    def bands(self, rows: int) -> Iterator[PixelValues]:
        for top in range(0, len(self.values), rows):
            yield replace(self, values=self.values[top : top + rows])


@dataclass(frozen=True, eq=False)
class PicturePage:
    """One image of a file, known by its header until it is read."""

    stored_shape: tuple[int, int]
    read: Callable[[], PixelValues]
    orientation: int = 1
    has_gamma: bool = False
    """Whether a profile or a tag says that values of over 8 bits are not linear."""
    stream: Callable[[], Iterator[PixelValues]] | None = None
    """Some rows at a time, where that takes less memory than `read`."""
    notes: tuple[str, ...] = ()
    """Clauses on what the reader chose or changed."""

    def bands(self) -> Iterator[PixelValues]:
        """The stored rows from the top, few enough at a time to be turned into floats."""
        height, width = self.stored_shape
        for piece in self.stream() if self.stream and height * width > _LARGEST_WHOLE else [self.read()]:
            yield from piece.bands(band_rows(width))

    @property
    def shape(self) -> tuple[int, int]:
        """(H, W) once upright."""
        return turned_shape(self.stored_shape, self.orientation)


def band_rows(width: int) -> int:
    return max(_BAND_PIXELS // width, 1)


def joined(stream: Callable[[], Iterator[PixelValues]], height: int) -> PixelValues:
    """A whole picture from its bands."""
    top = 0
    for band in stream():
        if not top:
            values = np.empty((height, *band.values.shape[1:]), band.values.dtype)
        values[top : top + len(band.values)] = band.values
        top += len(band.values)
    return replace(band, values=values)


def known_orientation(tag: object) -> int:
    """Some cameras write 0, which means no more than no tag at all."""
    return int(tag) if isinstance(tag, int) and tag in _ORIENTATIONS else 1


def turned_shape(shape: tuple[int, int], orientation: int) -> tuple[int, int]:
    return shape[::-1] if _ORIENTATIONS[orientation][0] else shape


def upright(stored: Array, orientation: int) -> Array:
    swap, down, across = _ORIENTATIONS[orientation]
    return (np.swapaxes(stored, 0, 1) if swap else stored)[::down, ::across]


def as_stored(image: Array, orientation: int) -> Array:
    """The inverse of `upright`."""
    swap, down, across = _ORIENTATIONS[orientation]
    return np.swapaxes(image[::down, ::across], 0, 1) if swap else image[::down, ::across]
