"""A texture at ever smaller sizes, so that a distant surface shows its mean colour and not noise."""

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.texture import LINEAR_LEVELS, Texture, srgb_bytes

_STEPS = 16383
_ENCODED = srgb_bytes(np.arange(_STEPS + 1) / _STEPS)


def mipmap_shapes(texture: Texture) -> list[tuple[int, int]]:
    """Each level's height and width: the texture's own, halved again and again down to one texel."""
    height, width = texture.texels.shape
    return [(max(height >> k, 1), max(width >> k, 1)) for k in range(max(height, width).bit_length())]


def mipmaps(texture: Texture) -> list[Array]:
    """(H, W, 3) uint8 sRGB for each level, row 0 on top. Texels are averaged in linear light."""
    from PIL import Image

    first = texture.srgb()
    smaller = [np.empty((*shape, 3), np.uint8) for shape in mipmap_shapes(texture)[1:]]
    for channel in range(3):
        linear = Image.fromarray(LINEAR_LEVELS.astype(np.float32)[first[..., channel]])
        for level in smaller:
            linear = linear.resize((level.shape[1], level.shape[0]), Image.Resampling.BOX)
            level[..., channel] = _ENCODED[(np.asarray(linear) * _STEPS + 0.5).astype(np.uint16)]
    return [first, *smaller]
