"""A small environment map whose light is easy to reason about."""

import numpy as np
from PIL import Image


def write_map(path, column=20):
    """A dim blue sky and a white patch about 45° high, at a bearing of 11.25° times `column` + ½."""
    pixels = np.zeros((16, 32, 3), np.uint8)
    pixels[:8] = (2, 4, 8)
    pixels[3:5, column] = 255
    Image.fromarray(pixels).save(path)
    return path
