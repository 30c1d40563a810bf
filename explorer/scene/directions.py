"""Directions as angles, and sets of them. x is right, y is up, and z is toward the viewer."""

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.arrays import Array, tangents, unit
from explorer.base.errors import InputError

# For each up axis: that axis, and the side from which the object is seen.
_UPRIGHT = {
    "y": ((0, 1, 0), (0, 0, 1)),
    "z": ((0, 0, 1), (0, -1, 0)),
    "x": ((1, 0, 0), (0, 0, 1)),
    "-y": ((0, -1, 0), (0, 0, 1)),
    "-z": ((0, 0, -1), (0, -1, 0)),
    "-x": ((-1, 0, 0), (0, 0, 1)),
}
UP_AXES = tuple(_UPRIGHT)


def upright_axes(up: str) -> Array:
    """(3, 3) rows: right, up and front of an object that stands along the axis `up`."""
    top, front = np.array(_UPRIGHT[up], dtype=float)
    return np.stack([np.cross(top, front), top, front])


def from_angles(azimuth: ArrayLike, elevation: ArrayLike) -> Array:
    """(..., 3) unit vectors from degrees. Right angles give exact zeros."""
    a, e = np.broadcast_arrays(np.radians(azimuth), np.radians(elevation))
    vectors = np.stack([np.sin(a) * np.cos(e), np.sin(e), np.cos(a) * np.cos(e)], axis=-1)
    return np.where(abs(vectors) < 1e-15, 0.0, vectors)


def angles_of(directions: Array) -> tuple[Array, Array]:
    x, y, z = np.moveaxis(directions, -1, 0)
    return np.degrees(np.arctan2(x, z)), np.degrees(np.arctan2(y, np.hypot(x, z)))


def as_light(vector: ArrayLike) -> Array:
    """A unit vector from three numbers of any scale."""
    values = np.asarray(vector, dtype=float)
    if values.shape != (3,) or not np.isfinite(values).all() or not values.any():
        raise InputError(f"a light must be three finite numbers, not all zero: got {values.tolist()}")
    return unit(values / abs(values).max())


def light_from_text(text: str) -> Array:
    """From three numbers between commas, semicolons or spaces, in brackets or not."""
    plain = text.replace("−", "-").strip(" ()[]")
    try:
        values = [float(word) for word in plain.replace(",", " ").replace(";", " ").split()]
    except ValueError as error:
        raise InputError(f"a light must be three numbers, such as 0, -1, 1: got {text!r}") from error
    return as_light(values)


def ring_around(centre: Array, radius: float, count: int, phase: float = 0.0) -> Array:
    """(count, 3) directions at the angle `radius`, in radians, from `centre`: a local search's trials."""
    first, second = tangents(centre)
    turn = (phase + 2 * np.pi * np.arange(count) / count)[:, None]
    return np.cos(radius) * centre + np.sin(radius) * (np.cos(turn) * first + np.sin(turn) * second)


def along_arc(start: Array, through: Array, distance: float) -> Array:
    """The direction at the chord `distance` from `start`, on the great circle toward `through`."""
    aside = through - (through @ start) * start
    aside = unit(aside) if np.linalg.norm(aside) > 1e-12 else tangents(start)[0]
    angle = 2 * np.arcsin(min(distance / 2, 1.0))
    return np.cos(angle) * start + np.sin(angle) * aside
