"""From a file's colours to an albedo that the model can use."""

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.albedo import BRIGHTEST, DARKEST, DEFAULT_ALBEDO, Albedo, usable_colours
from explorer.mesh.corrections import FILTERED_TEXTURES, TEXTURE_CURVES, TINTED_TEXTURES, Correction
from explorer.mesh.soup import PolygonSoup

_FEW_TEXELS = 128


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


def texture_notes(albedo: Albedo) -> list[str]:
    """Most renderers blend texels unasked, which shows if they are few."""
    for texture in albedo.textures:
        height, width = texture.texels.shape
        if not texture.is_bilinear and max(height, width) < _FEW_TEXELS and not texture.is_uniform:
            size = f"{width}×{height}"
            return [f"A texture of {size} texels is not blended, since the file does not ask for it."]
    return []


def albedo_corrections(albedo: Albedo) -> list[Correction]:
    found = {
        TINTED_TEXTURES: albedo.tinted.any(),
        FILTERED_TEXTURES: any(texture.is_bilinear for texture in albedo.textures),
        TEXTURE_CURVES: any(texture.has_own_curve for texture in albedo.textures),
    }
    return [correction for correction, applies in found.items() if applies]


def _colours(soup: PolygonSoup, corners: Array, textured: Array) -> Array | None:
    if soup.colours is None or soup.shades is None:
        return None
    colours = np.where(np.isnan(soup.shades)[:, None], np.float32(DEFAULT_ALBEDO), soup.colours)[corners]
    if (colours == colours[..., :1]).all():
        return None
    usable = usable_colours(colours)
    usable[textured] = np.clip(colours[textured], 0, 1)
    return usable
