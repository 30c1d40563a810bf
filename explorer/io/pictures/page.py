"""What the reader of every format hands over."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array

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


@dataclass(frozen=True, eq=False)
class PicturePage:
    """One image of a file, known by its header until it is read."""

    stored_shape: tuple[int, int]
    read: Callable[[], PixelValues]
    orientation: int = 1
    has_gamma: bool = False
    """Whether a profile or a tag says that the values are not linear."""

    @property
    def shape(self) -> tuple[int, int]:
        """(H, W) once upright."""
        return turned_shape(self.stored_shape, self.orientation)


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
