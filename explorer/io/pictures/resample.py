"""Changing an image's size as a sensor with other pixels would."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import DTypeLike

from explorer.base.arrays import Array
from explorer.base.errors import InputError


def check_proportions(found: tuple[int, ...], wanted: tuple[int, ...], name: str, other: str) -> None:
    """Refuse an (H, W) that differs from `wanted` by more than scale and half a pixel of rounding."""
    if abs(found[0] * wanted[1] - found[1] * wanted[0]) > max(*found, *wanted) / 2:
        raise InputError(
            f"{name}: its size, {found[1]}x{found[0]}, has other proportions "
            f"than {other}, {wanted[1]}x{wanted[0]}"
        )


def resample(images: Array, shape: tuple[int, int]) -> Array:
    """(..., H, W) float64, each pixel the mean over its own square."""
    images = np.asarray(images, dtype=float)
    for axis, size in zip((-2, -1), shape, strict=True):
        if images.shape[axis] != size:
            images = np.swapaxes(_resample_rows(np.swapaxes(images, axis, -1), size), axis, -1)
    return images


class BandResampler:
    """As `resample`, for an (H, W, C) image that comes some rows at a time, and is never whole in memory."""

    image: Array
    """Complete once the last band is added."""

    def __init__(self, old: tuple[int, int], new: tuple[int, int], dtype: DTypeLike = float) -> None:
        self._old = old
        self._new = new
        self._dtype = dtype
        self._top = 0

    def add(self, band: Array) -> None:
        if not self._top:
            self.image = np.zeros((*self._new, band.shape[2]), self._dtype)
        if self._old == self._new:
            self.image[self._top : self._top + len(band)] = band
        else:
            first, rows = _shares_of_rows(band, self._top, self._old[0], self._new[0])
            rows = _resample_rows(rows.swapaxes(1, 2), self._new[1]).swapaxes(1, 2)
            self.image[first : first + len(rows)] += rows
        self._top += len(band)


def resample_bands(
    bands: Iterable[Array], old: tuple[int, int], new: tuple[int, int], dtype: DTypeLike = float
) -> Array:
    """What a `BandResampler` makes of all the `bands`."""
    resampler = BandResampler(old, new, dtype)
    for band in bands:
        resampler.add(band)
    return resampler.image


def _shares_of_rows(band: Array, top: int, old: int, new: int) -> tuple[int, Array]:
    """The first new row that the old rows from `top` reach, and what they add to it and to the next ones."""
    # In units of 1/new of an old row, the edges of both grids are whole numbers.
    edges = np.arange(top, top + len(band) + 1) * new
    first = int(edges[0] // old)
    starts = np.arange(first * old, edges[-1], old)
    cuts = np.union1d(edges, starts[1:])
    pieces = band[cuts[:-1] // new - top] * (np.diff(cuts) / old)[:, None, None]
    groups = np.split(pieces, np.searchsorted(cuts, starts[1:]))
    return first, np.stack([group.sum(axis=0) for group in groups])


def _resample_rows(rows: Array, size: int) -> Array:
    old = rows.shape[-1]
    # In units of 1/size of an old pixel, the edges of both grids are whole numbers.
    edges = np.union1d(np.arange(old + 1) * size, np.arange(size + 1) * old)
    pieces = rows[..., edges[:-1] // size] * (np.diff(edges) / old)
    return np.add.reduceat(pieces, np.searchsorted(edges, np.arange(size) * old), axis=-1)
