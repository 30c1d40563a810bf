"""Shots of one pose whose orientation tags differ.

A camera that points straight down cannot tell which way is up, and tags each shot at random. But a program
may also have turned a file's pixels and changed its tag to match. Only the pictures tell which happened.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from explorer.base.arrays import Array
from explorer.io.pictures.page import as_stored, upright
from explorer.io.pictures.resample import resample

_THUMBNAIL = 32
_CLEARLY = 0.7


def fits_better(image: Array, rival: Array, others: Sequence[Array]) -> bool:
    """Whether `image` is clearly nearer than `rival` to the cone of the `others`."""
    shape = min(image.shape[0], _THUMBNAIL), min(image.shape[1], _THUMBNAIL)
    first, second, *columns = (resample(one, shape).ravel() for one in (image, rival, *others))
    basis = np.stack(columns, axis=1)
    return _distance(first, basis) < _CLEARLY * _distance(second, basis)


def retagged(image: Array, old: int, new: int) -> Array:
    """An image that is upright by the tag `old`, as the tag `new` would have it."""
    return upright(as_stored(image, old), new)


def _distance(image: Array, basis: Array) -> float:
    from scipy.optimize import nnls

    return float(nnls(basis, image, maxiter=100 * basis.shape[1])[1])
