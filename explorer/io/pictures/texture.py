"""A picture as a mesh's texture."""

from __future__ import annotations

import io
from dataclasses import replace
from typing import Literal

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.pictures.formats import open_pages
from explorer.io.pictures.grey import grey_of, linear_colour
from explorer.io.pictures.page import PixelValues
from explorer.io.pictures.transfer import LINEAR, SRGB
from explorer.mesh.texture import Texture, srgb_bytes

AlphaChannel = Literal["alpha", "alpha or grey", "alpha or inverse grey", "grey", "red", "green", "blue"]
_COLOUR_CHANNELS = ("red", "green", "blue")
LARGEST_TEXTURE = 4096
"""Texels along a side. Larger textures are averaged down."""
MOST_TEXELS = 2**30
_ROWS = 8
"""Of texels, decoded at a time: the whole of a large picture in floats would take gigabytes."""


def read_texture(data: bytes, name: str, heed_curve: bool = True) -> Texture:
    """EXIF does not turn it, nor its texture coordinates. glTF says not to heed the curve that it states."""
    with open_pages(io.BytesIO(data), name, MOST_TEXELS) as pages:
        samples = pages[0].read()
    return texture_of(samples if heed_curve else replace(samples, stated=None), name)


def texture_of(samples: PixelValues, name: str) -> Texture:
    """Unless they state a curve, whole numbers are sRGB and floats are linear. Transparency is ignored."""
    values = samples.values
    if values.dtype.kind == "i":
        raise InputError(f"{name}: it holds signed counts, which have no white; save it with 8 or 16 bits")
    usual = LINEAR if values.dtype.kind == "f" else SRGB
    curve = samples.stated or usual
    factor = -(-max(values.shape[:2]) // LARGEST_TEXTURE)
    is_grey = _is_grey(values)
    is_srgb_bytes = values.dtype == np.uint8 and samples.white == 255 and curve == SRGB
    is_ready = is_srgb_bytes and factor == 1 and not samples.premultiplied
    shape = -(-values.shape[0] // factor), -(-values.shape[1] // factor)
    texels = np.empty(shape, np.float32)
    colours = None if is_grey else np.empty((*shape, 3), np.uint8)
    for number, band in enumerate(samples.bands(_ROWS * factor)):
        rows = slice(number * _ROWS, (number + 1) * _ROWS)
        linear = linear_colour(band, curve, name, opaque=True)
        texels[rows] = _averaged(grey_of(linear), factor)
        if colours is not None and is_ready:
            colours[rows] = band.values[..., :3]
        elif colours is not None:
            for channel in range(3):
                colours[rows, :, channel] = srgb_bytes(
                    _averaged(linear[..., channel], factor).astype(np.float32)
                )
    return Texture(texels, colours=colours, has_own_curve=curve != usual)


def read_alpha(data: bytes, name: str, channel: AlphaChannel) -> Texture | None:
    """A texture whose texels hold a picture's alpha. None if it has no such `channel`."""
    with open_pages(io.BytesIO(data), name, MOST_TEXELS) as pages:
        return alpha_of(pages[0].read(), channel)


def alpha_of(samples: PixelValues, channel: AlphaChannel = "alpha") -> Texture | None:
    """Values are taken as they are stored, with no curve, since they are no colours."""
    values = np.atleast_3d(samples.values)
    has_alpha = values.shape[2] in (2, 4) and bool((values[..., -1] < samples.white).any())
    if channel == "alpha" and not has_alpha:
        return None
    is_alpha = has_alpha and channel in ("alpha", "alpha or grey", "alpha or inverse grey")
    colours = values[..., : 3 if values.shape[2] > 2 else 1]
    if is_alpha:
        chosen = values[..., -1:]
    elif channel in _COLOUR_CHANNELS and colours.shape[2] == 3:
        chosen = colours[..., _COLOUR_CHANNELS.index(channel), None]
    else:
        chosen = colours
    factor = -(-max(values.shape[:2]) // LARGEST_TEXTURE)
    rows = _ROWS * factor
    bands = (grey_of(chosen[top : top + rows] / samples.white) for top in range(0, len(values), rows))
    texels = np.nan_to_num(np.concatenate([_averaged(band, factor).astype(np.float32) for band in bands]))
    return Texture(1 - texels if channel == "alpha or inverse grey" and not is_alpha else texels)


def _is_grey(values: Array) -> bool:
    if values.ndim < 3 or values.shape[2] < 3:
        return True
    return all(np.array_equal(values[..., 0], values[..., channel]) for channel in (1, 2))


def _averaged(band: Array, factor: int) -> Array:
    for _ in range(2 * (factor > 1)):
        sums = band[::factor].copy(order="K")
        for step in range(1, factor):
            sums[: len(band[step::factor])] += band[step::factor]
        band = (sums / np.minimum(len(band) - factor * np.arange(len(sums)), factor)[:, None]).T
    return band
