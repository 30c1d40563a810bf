"""Maps and cells as a square picture of the light sphere's disc. It is drawn off the window's thread."""

from __future__ import annotations

import numpy as np
from PIL import Image, ImageColor, ImageDraw

from explorer.app.study.disc import disc_from_direction, disc_grid
from explorer.app.study.sky_maps import SkyMap, SpherePolygons
from explorer.base.arrays import Array, lengths, unit
from explorer.gui.kit.colour_maps import mapped
from explorer.mesh.runs import run_members

_NO_VALUE = 60
_BLANK = (38, 43, 54)
_LINE = (16, 18, 24)
_SMOOTH_SIDE = 128
"""A map of numbers varies slowly, and is enlarged from this."""
_STEP = np.radians(2.5)


def sphere_picture(sky_map: SkyMap | None, cells: SpherePolygons | None, axes: Array, side: int) -> Array:
    """(side, side, 3) uint8. Over a map, cells are tinted by their kind.

    A map with opacities gives a fourth channel.
    """
    pixels = np.full((side, side, 3), _BLANK, float) if sky_map is None else _map(sky_map, axes, side)
    if cells is not None and len(cells.kinds):
        which = _cell_numbers(cells, axes, side)
        cover = (which >= 0)[..., None] * (1.0 if sky_map is None else 0.35)
        pixels += cover * (_colours(cells.classes)[cells.kinds[which]] - pixels)
        border = (which != np.roll(which, 1, axis=0)) | (which != np.roll(which, 1, axis=1))
        pixels += 0.45 * border[..., None] * (_LINE - pixels)
    if sky_map is not None and sky_map.outline is not None and len(sky_map.outline):
        line = (*_LINE, 255)[: pixels.shape[2]]
        pixels += _arc_cover(sky_map.outline @ axes.T, side)[..., None] * (line - pixels)
    return np.rint(pixels).astype(np.uint8)


def _colours(classes: tuple[tuple[str, str], ...]) -> Array:
    return np.array([ImageColor.getrgb(colour)[:3] for _, colour in classes], float)


def _map(sky_map: SkyMap, axes: Array, side: int) -> Array:
    own = side if sky_map.classes else _SMOOTH_SIDE
    values = sky_map.values_at(disc_grid(own).reshape(-1, 3) @ axes).reshape(own, own)
    if sky_map.opacities:
        return np.c_[_colours(sky_map.classes), 255 * np.array(sky_map.opacities)][values.astype(int)]
    if sky_map.classes:
        return _colours(sky_map.classes)[values.astype(int)]
    fractions = (values - sky_map.smallest) / (sky_map.largest - sky_map.smallest or 1)
    pixels = np.where(np.isnan(values)[..., None], _NO_VALUE, mapped(fractions, sky_map.colour_map))
    picture = Image.fromarray(pixels.astype(np.uint8)).resize((side, side), Image.Resampling.BILINEAR)
    return np.array(picture, float)


def _places(directions: Array, side: int) -> Array:
    """Pillow's coordinates, in which a pixel's centre is whole."""
    return (disc_from_direction(unit(directions)) * [1, -1] + 1) * side / 2 - 0.5


def _cell_numbers(cells: SpherePolygons, axes: Array, side: int) -> Array:
    """(side, side): the cell at each pixel, or −1."""
    corners = cells.corners @ axes.T
    centres = unit(corners.sum(axis=1))
    radii = lengths(corners - centres[:, None]).max(axis=1)
    # The point straight behind is the whole rim, so cells around it are no polygons on the disc.
    torn = lengths(centres - [0, 0, -1]) < 2 * radii
    picture = Image.new("I", (side, side), -1)
    draw = ImageDraw.Draw(picture)
    steps = np.where(radii < _STEP, 1, np.where(radii < 4 * _STEP, 4, 16))
    for count in np.unique(steps[~torn]):
        chosen = np.flatnonzero(~torn & (steps == count))
        starts = corners[chosen][:, :, None]
        shares = np.arange(count)[:, None] / count
        outlines = _places(starts + shares * (np.roll(starts, -1, axis=1) - starts), side)
        for number, outline in zip(
            chosen.tolist(), outlines.round().reshape(len(chosen), -1).tolist(), strict=True
        ):
            draw.polygon(outline, number)
    numbers = np.array(picture)
    inward = cells.inward[torn] @ axes.T
    grid = disc_grid(side).reshape(-1, 3).T.copy() if torn.any() else np.empty(0)
    for number, normals in zip(np.flatnonzero(torn).tolist(), inward, strict=True):
        numbers[(normals @ grid >= 0).all(axis=0).reshape(side, side)] = number
    return numbers


def _arc_cover(arcs: Array, side: int) -> Array:
    """(side, side) from 0 to 1, drawn at twice the size for smoothness."""
    counts = np.ceil(2 * np.arcsin(np.minimum(lengths(arcs[:, 1] - arcs[:, 0]) / 2, 1)) / _STEP * 2).astype(
        int
    )
    which, steps = run_members(counts)
    shares = ((steps[:, None] + [0, 1]) / counts[which, None])[..., None]
    ends = _places(arcs[which, :1] + shares * (arcs[which, 1:] - arcs[which, :1]), 2 * side)
    picture = Image.new("L", (2 * side, 2 * side))
    draw = ImageDraw.Draw(picture)
    for line in ends[lengths(ends[:, 1] - ends[:, 0]) < side / 3].round().reshape(-1, 4).tolist():
        draw.line(line, 255, 2)
    return np.array(picture.reduce(2)) / 255
