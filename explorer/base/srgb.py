"""Between the sRGB values of files and screens, and the model's linear light. All in [0, 1]."""

import numpy as np

from explorer.base.arrays import Array


def linear_from_srgb(encoded: Array) -> Array:
    return np.where(encoded <= 0.04045, encoded / 12.92, ((np.maximum(encoded, 0) + 0.055) / 1.055) ** 2.4)


def srgb_from_linear(linear: Array) -> Array:
    linear = np.clip(linear, 0, 1)
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)


def luminance(linear_rgb: Array) -> Array:
    """Rec. 709 luminance along the last axis. An alpha channel is ignored."""
    return linear_rgb[..., :3] @ np.array([0.2126, 0.7152, 0.0722], dtype=linear_rgb.dtype)
