"""A picture as a mesh's texture."""

from __future__ import annotations

import io
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.pictures.formats import open_pages
from explorer.io.pictures.grey import grey_bands
from explorer.io.pictures.page import PixelValues
from explorer.mesh.texture import Texture, srgb_bytes

LARGEST_TEXTURE = 4096
"""Texels along a side. Larger textures are averaged down."""
MOST_TEXELS = 2**30


def read_texture(data: bytes, name: str) -> Texture:
    """EXIF does not turn it, nor its texture coordinates."""
    with open_pages(io.BytesIO(data), name, MOST_TEXELS) as pages:
        return texture_of(pages[0].read(), name)


def texture_of(samples: PixelValues, name: str) -> Texture:
    """Whole numbers are taken as sRGB at any depth, and floats as linear. Transparency is ignored."""
    if samples.values.dtype.kind == "i":
        raise InputError(f"{name}: it holds signed counts, which have no white; save it with 8 or 16 bits")
    return Texture(np.concatenate([*_linear_bands(samples, name)]), colours=_colours(samples, name))


def _linear_bands(samples: PixelValues, name: str) -> Iterator[Array]:
    """The luminance in float32, a few rows at a time, averaged down to the largest size."""
    factor = -(-max(samples.values.shape[:2]) // LARGEST_TEXTURE)
    for band in grey_bands(samples, samples.values.dtype.kind != "f", name, 8 * factor, opaque=True):
        yield _averaged(band, factor).astype(np.float32)


def _colours(samples: PixelValues, name: str) -> Array | None:
    """(H, W, 3) uint8 sRGB, unless the picture is grey."""
    values = samples.values
    if values.ndim < 3 or values.shape[2] < 3:
        return None
    if all(np.array_equal(values[..., 0], values[..., channel]) for channel in (1, 2)):
        return None
    is_plain = values.dtype == np.uint8 and samples.white == 255 and not samples.premultiplied
    if is_plain and max(values.shape[:2]) <= LARGEST_TEXTURE:
        return np.ascontiguousarray(values[..., :3])
    channels = []
    for channel in range(3):
        needs_alpha = samples.premultiplied and values.shape[2] > 3
        alone = replace(samples, values=values[..., [channel, 3]] if needs_alpha else values[..., channel])
        channels.append(np.concatenate([srgb_bytes(band) for band in _linear_bands(alone, name)]))
    return np.stack(channels, axis=2)


def _averaged(band: Array, factor: int) -> Array:
    for _ in range(2 * (factor > 1)):
        sums = band[::factor].copy(order="K")
        for step in range(1, factor):
            sums[: len(band[step::factor])] += band[step::factor]
        band = (sums / np.minimum(len(band) - factor * np.arange(len(sums)), factor)[:, None]).T
    return band
