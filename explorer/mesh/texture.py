"""A picture on a surface, and how it is sampled."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.srgb import linear_from_srgb, srgb_from_linear

Wraps = tuple[str, str]
REPEATED = "repeat", "repeat"
LINEAR_LEVELS = linear_from_srgb(np.arange(256) / 255)
"""(256,): the linear value of each 8-bit sRGB level."""


class Texture(NamedTuple):
    texels: Array
    """(H, W) linear luminance, row 0 on top."""
    wraps: Wraps = REPEATED
    """What lies beyond its sides, along u and along v: "repeat", "mirror" or "clamp"."""
    colours: Array | None = None
    """(H, W, 3) uint8 sRGB, a quarter of the size of floats. None if the picture is grey."""
    is_bilinear: bool = False
    """If not, a point takes the nearest texel."""
    has_own_curve: bool = False
    """Whether its file states another transfer function than is usual, with which it was decoded."""

    @property
    def is_uniform(self) -> bool:
        """Whether all its texels are alike."""
        values = self.texels if self.colours is None else self.colours
        return all((row == values[0, 0]).all() for row in values)

    def at(self, uv: Array) -> Array:
        """(N,) linear luminance at the texture coordinates `uv` (N, 2)."""
        return self._filtered(uv, lambda rows, columns: self.texels[rows, columns, None])[:, 0]

    def colour_at(self, uv: Array) -> Array:
        """(N, 3) linear RGB. Texels are decoded before they are blended, as glTF requires."""
        colours = self.colours
        if colours is None:
            return self.at(uv)[:, None].repeat(3, axis=1)
        return self._filtered(uv, lambda rows, columns: LINEAR_LEVELS[colours[rows, columns]])

    def srgb(self) -> Array:
        """(H, W, 3) uint8, row 0 on top, for a graphics card, whether or not the picture is grey."""
        return srgb_bytes(self.texels)[..., None].repeat(3, axis=2) if self.colours is None else self.colours

    def _filtered(self, uv: Array, fetch: Callable[[Array, Array], Array]) -> Array:
        height, width = self.texels.shape
        down = (1 - uv[:, 1]) * height
        across = uv[:, 0] * width

        def texel(down: Array, across: Array) -> Array:
            return fetch(_wrapped(down, height, self.wraps[1]), _wrapped(across, width, self.wraps[0]))

        if not self.is_bilinear:
            return texel(np.floor(down), np.floor(across))
        # A texel's value belongs to its centre.
        top, below = np.divmod(down - 0.5, 1)
        left, beyond = np.divmod(across - 0.5, 1)
        upper = _blend(texel(top, left), texel(top, left + 1), beyond)
        lower = _blend(texel(top + 1, left), texel(top + 1, left + 1), beyond)
        return _blend(upper, lower, below)


def srgb_bytes(linear: Array) -> Array:
    return np.rint(255 * srgb_from_linear(linear)).astype(np.uint8)


def _blend(first: Array, second: Array, share: Array) -> Array:
    return first + share[:, None] * (second.astype(np.float64) - first)


def _wrapped(places: Array, count: int, wrap: str) -> Array:
    texels = places.astype(np.int64)
    if wrap == "mirror":
        return np.minimum(texels % (2 * count), (-1 - texels) % (2 * count))
    return np.clip(texels, 0, count - 1) if wrap == "clamp" else texels % count
