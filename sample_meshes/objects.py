"""The amphora and the knot."""

import numpy as np

from explorer.base.arrays import Array, unit
from sample_meshes.exact import Shape, band
from sample_meshes.fields import disc, join, meridian, mirrored, ramp, spline, swept, tube
from sample_meshes.remesh import surface

# The middle of the wall as (radius, height), from the bottom to the lip.
_WALL = [
    (0, 0.17),
    (0.11, 0.21),
    (0.25, 0.42),
    (0.43, 0.76),
    (0.53, 1.10),
    (0.46, 1.35),
    (0.26, 1.49),
    (0.18, 1.63),
    (0.185, 1.80),
    (0.24, 1.93),
    (0.31, 1.98),
]


def vase() -> Shape:
    return surface(_amphora, [(-0.8, -0.1, -0.7), (0.8, 2.15, 0.7)], 0.011, 42_000, _outside_first)


def _outside_first(points: Array) -> Array:
    """The inner wall is hardly seen, so it gets larger triangles."""
    out, height, _ = meridian(points).T
    radii, heights = spline(_WALL).T
    return 1 - 0.65 * (out < np.interp(height, heights, radii)) * ramp(height, 1.8, 1.55)


def _amphora(points: Array) -> Array:
    section = meridian(points)
    body = swept(section, spline([(out, height, 0, 0.03) for out, height in _WALL], 12))
    for out, height, bead in ((0.31, 1.98, 0.043), (0.232, 1.545, 0.022), (0.125, 0.175, 0.03)):
        body = join(body, np.hypot(section[:, 0] - out, section[:, 1] - height) - bead, 0.02)
    foot = join(disc(points, 0.29, 0, 0.055, 0.05), disc(points, 0.11, 0.02, 0.18, 0.02), 0.2)
    foot = np.maximum(foot, -points[:, 1])
    strap = mirrored(points) * (1, 1, 0.72)
    handle = tube(
        strap,
        (0.22, 1.76, 0, 0.036),
        (0.37, 1.84, 0, 0.038),
        (0.54, 1.80, 0, 0.038),
        (0.59, 1.62, 0, 0.036),
        (0.535, 1.43, 0, 0.034),
        (0.505, 1.30, 0, 0.038),
    )
    return join(join(body, foot, 0.03), handle, 0.06)


def knot(rings: int = 420, sides: int = 48) -> Shape:
    """A trefoil: a tube about a curve that goes twice round the z axis."""
    t = 2 * np.pi * np.arange(rings) / rings
    curve = np.c_[np.sin(t) + 2 * np.sin(2 * t), 2 * np.cos(2 * t) - np.cos(t), -1.15 * np.sin(3 * t)] / 3
    ahead = unit(np.roll(curve, -1, axis=0) - np.roll(curve, 1, axis=0))
    first = unit(np.cross(ahead, (0, 0, 1)))
    turn = 2 * np.pi * np.arange(sides)[:, None, None] / sides
    skin = curve + 0.215 * (np.cos(turn) * first + np.sin(turn) * np.cross(ahead, first))
    numbers = np.arange(rings * sides).reshape(rings, sides)
    return skin.swapaxes(0, 1).reshape(-1, 3), np.concatenate(
        list(map(band, numbers, np.roll(numbers, -1, 0)))
    )
