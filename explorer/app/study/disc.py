"""All directions on one disc: those on the camera's side inside, and those behind the object in a ring."""

import numpy as np

from explorer.base.arrays import Array, lengths

HORIZON = 0.7
"""The radius at which a light is at right angles to the camera."""


def disc_from_direction(directions: Array) -> Array:
    """(..., 2), x right and y up, from unit vectors in the camera's axes."""
    angle = np.arctan2(lengths(directions[..., :2]), directions[..., 2])
    inner = HORIZON * np.sqrt(2) * np.sin(angle / 2)
    outer = HORIZON + (1 - HORIZON) * (2 * angle / np.pi - 1)
    turn = np.arctan2(directions[..., 1], directions[..., 0])
    return np.where(angle <= np.pi / 2, inner, outer)[..., None] * np.stack([np.cos(turn), np.sin(turn)], -1)


def direction_from_disc(positions: Array) -> Array:
    """The inverse. Beyond the rim is just short of straight behind, so that a handle stays on its side."""
    radius = np.minimum(lengths(positions), 0.999)
    inner = 2 * np.arcsin(np.minimum(radius / (HORIZON * np.sqrt(2)), 1))
    angle = np.where(radius <= HORIZON, inner, np.pi / 2 * (1 + (radius - HORIZON) / (1 - HORIZON)))
    turn = np.arctan2(positions[..., 1], positions[..., 0])
    return np.stack([np.sin(angle) * np.cos(turn), np.sin(angle) * np.sin(turn), np.cos(angle)], -1)


def disc_grid(side: int) -> Array:
    """(side, side, 3): the direction at each pixel of a picture of the disc."""
    steps = (np.arange(side) + 0.5) * 2 / side - 1
    return direction_from_disc(np.stack(np.meshgrid(steps, -steps), axis=-1))
