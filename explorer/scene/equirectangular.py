"""The layout of an environment map: the top row is up, the left edge is north, and east is a quarter across.

Directions here are in the map's own frame, as east, north and up.
"""

import numpy as np

from explorer.base.arrays import Array


def pixel_directions(height: int) -> Array:
    """(H, 2H, 3): toward each pixel's centre."""
    polar = (np.arange(height)[:, None] + 0.5) * np.pi / height
    bearing = (np.arange(2 * height) + 0.5) * np.pi / height
    ring = np.sin(polar)
    parts = np.broadcast_arrays(ring * np.sin(bearing), ring * np.cos(bearing), np.cos(polar))
    return np.stack(parts, axis=-1)


def solid_angles(height: int) -> Array:
    """(H, 1, 1): that of a pixel in each row, in steradians."""
    heights = np.cos(np.linspace(0, np.pi, height + 1))
    return (-np.diff(heights) * np.pi / height)[:, None, None]


def look_up(pixels: Array, local: Array) -> Array:
    """(..., C): a map (H, 2H, C) at unit vectors (..., 3), interpolated bilinearly."""
    height, width = pixels.shape[:2]
    east, north, up = np.moveaxis(local, -1, 0)
    left, across = np.divmod(np.arctan2(east, north) * height / np.pi - 0.5, 1)
    top, down = np.divmod(np.arccos(np.clip(up, -1, 1)) * height / np.pi - 0.5, 1)

    def along(row: Array) -> Array:
        rows = np.clip(row, 0, height - 1).astype(int)
        first = pixels[rows, left.astype(int) % width]
        second = pixels[rows, (left.astype(int) + 1) % width]
        return first + across[..., None] * (second - first)

    upper = along(top)
    return upper + down[..., None] * (along(top + 1) - upper)
