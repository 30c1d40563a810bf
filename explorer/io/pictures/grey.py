"""From a file's samples to linear luminance."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.srgb import linear_from_srgb, luminance
from explorer.io.pictures.page import PixelValues


def grey_bands(
    samples: PixelValues, decode: bool, name: str, rows: int, opaque: bool = False
) -> Iterator[Array]:
    """(rows, W) at a time, since a whole colour photograph in floats would take gigabytes.

    Transparency is black, unless `opaque` says to ignore it.
    """
    values = samples.values.reshape(*samples.values.shape[:2], -1)
    colours = 3 if values.shape[2] > 2 else 1
    for top in range(0, len(values), rows):
        colour, alpha = np.split(values[top : top + rows], [colours], axis=2)
        opacity = linear_values(alpha, False, name, samples.white) if alpha.size else 1.0
        if alpha.size and samples.premultiplied and (decode or opaque):
            own = np.minimum(colour / np.maximum(opacity, 1e-9), samples.white)
            linear = linear_values(own, decode, name, samples.white) * (1.0 if opaque else opacity)
        else:
            linear = linear_values(colour, decode, name, samples.white)
            linear = linear * opacity if alpha.size and not (opaque or samples.premultiplied) else linear
        yield luminance(linear) if colours == 3 else linear[..., 0]


def linear_values(values: Array, decode: bool, name: str, white: float | None = None) -> Array:
    """As float64 with white at 1. Unless given, `white` is the top of 8 or 16 unsigned bits, or else 1."""
    if values.dtype.kind == "u" and values.itemsize <= 2:
        return _levels(256**values.itemsize, white, decode).take(values)
    values = values.astype(float) / (white or 1)
    if not np.isfinite(values).all():
        raise InputError(f"{name}: it holds NaN or infinite values")
    if decode and values.max(initial=0) > 1:
        raise InputError(f"{name}: its values go above 1, so they cannot be decoded from sRGB")
    return linear_from_srgb(values) if decode else values


@lru_cache(8)
def _levels(count: int, white: float | None, decode: bool) -> Array:
    levels = np.minimum(np.arange(count) / (white or count - 1), 1)
    return linear_from_srgb(levels) if decode else levels
