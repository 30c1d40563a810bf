"""From a file's colours to an albedo that the model can use."""

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.albedo import BRIGHTEST, DARKEST, DEFAULT_ALBEDO, Albedo, usable_colours
from explorer.mesh.soup import PolygonSoup


def albedo_of(soup: PolygonSoup, corners: Array, polygons: Array) -> tuple[Albedo, bool]:
    """For triangles on the soup's `corners` (F, 3) and `polygons` (F,); and whether any was out of range."""
    if soup.shades is None:
        return Albedo.uniform(DEFAULT_ALBEDO, len(corners)), False
    shades = np.where(np.isnan(soup.shades), DEFAULT_ALBEDO, soup.shades)[corners]
    usable = np.clip(shades, DARKEST, BRIGHTEST)
    if soup.texture_of is None or soup.uv is None:
        colours = _colours(soup, corners, np.zeros(len(corners), bool))
        return Albedo(usable, colours=colours), bool((usable != shades).any())
    texture_of = soup.texture_of[polygons]
    # Under a texture, it is the product that is brought into range.
    textured = texture_of >= 0
    usable[textured] = np.clip(shades[textured], 0, 1)
    uv = np.clip(np.nan_to_num(soup.uv[corners]), -1e9, 1e9)
    extreme = any(one.texels.min() < DARKEST or one.texels.max() > BRIGHTEST for one in soup.textures)
    albedo = Albedo(usable, tuple(soup.textures), texture_of, uv, _colours(soup, corners, textured))
    return albedo, extreme or bool((usable != shades).any())


def _colours(soup: PolygonSoup, corners: Array, textured: Array) -> Array | None:
    if soup.colours is None or soup.shades is None:
        return None
    colours = np.where(np.isnan(soup.shades)[:, None], np.float32(DEFAULT_ALBEDO), soup.colours)[corners]
    if (colours == colours[..., :1]).all():
        return None
    usable = usable_colours(colours)
    usable[textured] = np.clip(colours[textured], 0, 1)
    return usable
