"""A picture as a mesh's texture."""

from __future__ import annotations

import io

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.io.pictures.formats import open_pages
from explorer.io.pictures.grey import grey_bands
from explorer.io.pictures.page import PixelValues

LARGEST_TEXTURE = 4096
"""Texels along a side. Larger textures are averaged down."""
MOST_TEXELS = 2**30


def read_texture(data: bytes, name: str) -> Array:
    """(H, W) float32 luminance, top row first. EXIF does not turn it, nor its texture coordinates."""
    with open_pages(io.BytesIO(data), name, MOST_TEXELS) as pages:
        return texture_of(pages[0].read(), name)


def texture_of(samples: PixelValues, name: str) -> Array:
    """Whole numbers are taken as sRGB at any depth, and floats as linear. Transparency is ignored."""
    if samples.values.dtype.kind == "i":
        raise InputError(f"{name}: it holds signed counts, which have no white; save it with 8 or 16 bits")
    factor = -(-max(samples.values.shape[:2]) // LARGEST_TEXTURE)
    bands = grey_bands(samples, samples.values.dtype.kind != "f", name, 8 * factor, opaque=True)
    return np.concatenate([_averaged(band, factor).astype(np.float32) for band in bands])


def _averaged(band: Array, factor: int) -> Array:
    for _ in range(2 * (factor > 1)):
        sums = band[::factor].copy(order="K")
        for step in range(1, factor):
            sums[: len(band[step::factor])] += band[step::factor]
        band = (sums / np.minimum(len(band) - factor * np.arange(len(sums)), factor)[:, None]).T
    return band
