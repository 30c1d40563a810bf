"""Perceptual colour maps, and arrays as Qt images."""

from functools import cache

import numpy as np
from PySide6.QtGui import QImage

from explorer.base.arrays import Array


@cache
def colour_table(name: str) -> Array:
    """(256, 3) uint8, for one of Matplotlib's colour maps."""
    from matplotlib import colormaps

    return colormaps[name](np.linspace(0, 1, 256), bytes=True)[:, :3]


def mapped(fractions: Array, name: str) -> Array:
    """(..., 3) uint8 for values from 0 to 1."""
    return colour_table(name)[np.rint(np.clip(np.nan_to_num(fractions), 0, 1) * 255).astype(np.uint8)]


def as_image(pixels: Array) -> QImage:
    """From uint8 (H, W), (H, W, 3) or (H, W, 4)."""
    pixels = np.ascontiguousarray(pixels, np.uint8)
    formats = {
        1: QImage.Format.Format_Grayscale8,
        3: QImage.Format.Format_RGB888,
        4: QImage.Format.Format_RGBA8888,
    }
    kind = formats[pixels.shape[2] if pixels.ndim == 3 else 1]
    return QImage(pixels.data, pixels.shape[1], pixels.shape[0], pixels.strides[0], kind).copy()


def as_array(image: QImage) -> Array:
    """(H, W, 3) uint8."""
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3]
