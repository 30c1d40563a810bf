"""From a file's samples to linear colour and luminance."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.srgb import luminance
from explorer.io.pictures.page import PixelValues
from explorer.io.pictures.transfer import LINEAR, SRGB, TransferFunction


def colour_bands(
    samples: PixelValues, srgb: bool | None, name: str, rows: int, opaque: bool = False
) -> Iterator[Array]:
    """`linear_colour` of some rows at a time, since a whole photograph in floats would take gigabytes."""
    return (linear_colour(band, samples.curve(srgb), name, opaque) for band in samples.bands(rows))


def grey_of(linear: Array) -> Array:
    """(H, W) luminance, from one channel or three."""
    return luminance(linear) if linear.shape[2] == 3 else linear[..., 0]


def linear_colour(samples: PixelValues, curve: TransferFunction, name: str, opaque: bool = False) -> Array:
    """(H, W, 3) float64 linear RGB, or (H, W, 1) for a grey file.

    Transparency is black, unless `opaque` says to ignore it.
    """
    values = np.atleast_3d(samples.values)
    colour, alpha = np.split(values, [3 if values.shape[2] > 2 else 1], axis=2)
    if not alpha.size:
        return _decoded(colour, curve, name, samples.white)
    opacity = _decoded(alpha, LINEAR, name, samples.white)
    if samples.premultiplied and (opaque or not curve.is_linear):
        colour = np.minimum(colour / np.maximum(opacity, 1e-9), samples.white)
    elif samples.premultiplied:
        return _decoded(colour, curve, name, samples.white)
    linear = _decoded(colour, curve, name, samples.white)
    return linear if opaque else linear * opacity


def linear_values(values: Array, decode: bool, name: str, white: float | None = None) -> Array:
    """As float64 with white at 1. Unless given, `white` is the top of 8 or 16 unsigned bits, or else 1."""
    return _decoded(values, SRGB if decode else LINEAR, name, white)


def _decoded(values: Array, curve: TransferFunction, name: str, white: float | None) -> Array:
    if values.dtype.kind == "u" and values.itemsize <= 2:
        return _levels(256**values.itemsize, white, curve).take(values)
    values = values.astype(float) / (white or 1)
    if not np.isfinite(values).all():
        raise InputError(f"{name}: it holds NaN or infinite values")
    if not curve.is_linear and values.max(initial=0) > 1:
        raise InputError(f"{name}: its values go above 1, so they cannot be {curve.note}")
    return curve.to_linear(values)


@lru_cache(8)
def _levels(count: int, white: float | None, curve: TransferFunction) -> Array:
    return curve.to_linear(np.minimum(np.arange(count) / (white or count - 1), 1))
