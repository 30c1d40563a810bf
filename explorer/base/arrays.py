"""Array types, and the few operations on vectors that every layer uses."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array


def lengths(vectors: Array) -> Array:
    """Euclidean length along the last axis."""
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def unit(vectors: ArrayLike) -> Array:
    """Vectors scaled to length 1 along the last axis. Zero vectors stay zero."""
    vectors = np.asarray(vectors, dtype=np.float64)
    size = lengths(vectors)[..., None]
    return vectors / np.where(size > 0, size, 1.0)


def tangents(normals: Array) -> tuple[Array, Array]:
    """Two unit vectors that complete each unit normal to a right-handed frame."""
    x, y, z = np.moveaxis(normals, -1, 0)
    sign = np.where(z >= 0, 1.0, -1.0)
    a = -1.0 / (sign + z)
    b = x * y * a
    first = np.stack([1 + sign * x * x * a, sign * b, -sign * x], axis=-1)
    return first, np.stack([b, sign + y * y * a, -y], axis=-1)


def even_spread(count: int) -> Array:
    """(count, 3): the Fibonacci spiral over the whole sphere."""
    steps = np.arange(count) + 0.5
    z = 1 - 2 * steps / count
    turn = steps * np.pi * (3 - np.sqrt(5))
    ring = np.sqrt(1 - z * z)
    return np.stack([ring * np.cos(turn), ring * np.sin(turn), z], axis=1)
