"""Samples with exact geometry, for which the model's values are known in closed form."""

import numpy as np
import trimesh

from explorer.base.arrays import Array

Shape = tuple[Array, Array]
"""Vertices (V, 3), and faces (F, 3) that are anticlockwise from outside."""


def toy() -> Shape:
    """A floor in z = 0 facing +z, and a wall in y = 0 facing +y."""
    vertices = [(0, 0, 0), (1, 0, 0), (1, 2, 0), (0, 2, 0), (0, 0, 1), (1, 0, 1)]
    return np.array(vertices, float), np.array([(0, 1, 2), (0, 2, 3), (0, 4, 5), (0, 5, 1)])


def sphere() -> Shape:
    ball = trimesh.creation.icosphere(subdivisions=5)
    return np.array(ball.vertices), np.array(ball.faces)


def arc(centre: tuple[float, float], radius: float, start: float, stop: float, steps: int) -> Array:
    """(steps + 1, 2) points of a profile, between two angles in degrees."""
    turn = np.radians(np.linspace(start, stop, steps + 1))
    return np.round(centre + radius * np.stack([np.cos(turn), np.sin(turn)], axis=1), 12)


def band(lower: Array, upper: Array) -> Array:
    """The triangles between two closed rings of vertex numbers. A ring may be one repeated vertex."""
    next_lower = np.roll(lower, -1)
    next_upper = np.roll(upper, -1)
    faces = np.r_[np.c_[lower, next_lower, next_upper], np.c_[lower, next_upper, upper]]
    return faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]


def lathe(profile: Array, sides: int) -> Shape:
    """Turn (radius, height) rows about y. The solid is on the profile's left; radius 0 makes a pole."""
    turn = 2 * np.pi * np.arange(sides) / sides
    vertices = []
    rings = []
    count = 0
    for radius, height in profile:
        ring = np.c_[radius * np.sin(turn), np.full(sides, height), radius * np.cos(turn)]
        vertices.append(ring if radius else ring[:1])
        rings.append(count + np.arange(sides) % len(vertices[-1]))
        count += len(vertices[-1])
    return np.concatenate(vertices), np.concatenate(list(map(band, rings, rings[1:])))


def bowl() -> Shape:
    """The inside is the lower half of the unit sphere about the origin."""
    foot = [(0, -1.16), (0.40, -1.16), (0.42, -1.21), (0.50, -1.21), (0.51, -1.19), (0.50, -1.16)]
    waist = [(0.47, -1.12), (0.455, -1.08), (0.46, -1.04), (0.485, -1.005)]
    outside = arc((0, 0), 1.1, -61, 0, 30)
    return lathe(np.r_[foot, waist, outside, arc((0, 0), 1, 0, -90, 48)], 144)
