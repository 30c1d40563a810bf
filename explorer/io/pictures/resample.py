"""Changing an image's size as a sensor with other pixels would."""

import numpy as np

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


def _resample_rows(rows: Array, size: int) -> Array:
    old = rows.shape[-1]
    # In units of 1/size of an old pixel, the edges of both grids are whole numbers.
    edges = np.union1d(np.arange(old + 1) * size, np.arange(size + 1) * old)
    pieces = rows[..., edges[:-1] // size] * (np.diff(edges) / old)
    return np.add.reduceat(pieces, np.searchsorted(edges, np.arange(size) * old), axis=-1)
