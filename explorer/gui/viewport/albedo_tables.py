"""A mesh's colours and textures as the tables that resources/shaders/albedo.glsl reads.

A mesh may have more textures than a graphics card has samplers, so all their texels share one table.
"""

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.mesh import Mesh
from explorer.mesh.mipmaps import mipmap_shapes, mipmaps
from explorer.mesh.texture import Texture

MOST_TEXELS = 48_000_000
"""In all textures together. Beyond this, the largest are shown at half their size."""
_BLOCK = 16
"""Levels start at multiples of this, so that float32 can hold their places."""
_WRAPS = ("repeat", "mirror", "clamp")


def albedo_tables(mesh: Mesh) -> dict[str, Array]:
    """There are none for a mesh of one grey."""
    albedo = mesh.albedo
    if albedo.is_flat and not albedo.is_coloured and np.ptp(albedo.corners[:, 0]) == 0:
        return {}
    paints = np.full((len(mesh.faces), 4), -1, np.float32)
    for corner in range(3):
        paints[:, corner] = _packed(albedo.corner_colours[:, corner])
    if albedo.texture_of is None or albedo.uv is None or not albedo.textures:
        return {"paints": paints}
    levels, texels, first_levels = _texture_tables(albedo.textures)
    paints[:, 3] = np.append(first_levels, -1)[albedo.texture_of]
    uv = albedo.uv
    sides = uv[:, 1:] - uv[:, :1]
    uv_areas = abs(sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0]) / 2
    sizes = levels[first_levels[albedo.texture_of], 1:3]
    densities = np.sqrt(uv_areas * sizes.prod(axis=1) * mesh.radius**2 / np.maximum(mesh.face_areas, 1e-300))
    last_levels = np.floor(np.log2(sizes.max(axis=1)))
    mappings = np.column_stack([sides.reshape(-1, 4), uv[:, 0], densities, last_levels])
    return {"paints": paints, "mappings": mappings.astype(np.float32), "levels": levels, "texels": texels}


def _packed(colours: Array) -> Array:
    """(N,): the square roots of linear RGB (N, 3), in 8 bits each, as one whole number."""
    return np.rint(255 * np.sqrt(np.clip(colours, 0, 1))) @ np.array([1, 1 << 8, 1 << 16])


def _texture_tables(textures: tuple[Texture, ...]) -> tuple[Array, Array, Array]:
    """A row for each mipmap level, all the texels, and each texture's first row.

    A level's row holds its first block of texels, its width and height, and how it is sampled.
    """
    rows: list[tuple[int, ...]] = []
    blocks = []
    first_levels = []
    start = 0
    for texture, skipped in zip(textures, _skipped_levels(textures), strict=True):
        first_levels.append(len(rows))
        across, down = (_WRAPS.index(wrap) for wrap in texture.wraps)
        sampling = across | down << 2 | texture.is_bilinear << 4
        for level in mipmaps(texture)[skipped:]:
            height, width, _ = level.shape
            rows.append((start, width, height, sampling))
            blocks.append((start * _BLOCK, level.reshape(-1, 3)))
            start += -(-height * width // _BLOCK)
    texels = np.zeros((start * _BLOCK, 4), np.uint8)
    for first, colours in blocks:
        texels[first : first + len(colours), :3] = colours
    return np.array(rows, np.float32), texels, np.array(first_levels)


def _skipped_levels(textures: tuple[Texture, ...]) -> list[int]:
    """How many of each texture's finest levels do not fit in the table."""
    sizes = [[height * width for height, width in mipmap_shapes(texture)] for texture in textures]
    skipped = [0] * len(textures)
    total = sum(map(sum, sizes))
    while total > MOST_TEXELS:
        largest = max(range(len(sizes)), key=lambda k: sizes[k][skipped[k]])
        total -= sizes[largest][skipped[largest]]
        skipped[largest] += 1
    return skipped
