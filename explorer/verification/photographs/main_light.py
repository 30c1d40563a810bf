"""The direction from which most of a photograph's light comes, and how well the picture determines it.

Many lightings give nearly the same image, so single lights of a fit mean little. A cluster of them does.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array, lengths, unit
from explorer.scene.camera import Vector, as_vector
from explorer.verification.photographs.rough_fit import nearest_weights

WELL_DETERMINED = 15.0
"""Degrees of error."""
_CLUSTER = np.cos(np.radians(30))
_LEAST_SHARE = 0.1
_RESAMPLES = 20
_BLOCK = 6
"""Pixels along the side of a block. Errors of the model are alike in neighbouring pixels."""
_UNSEEN_ERROR = 2.0
"""On the residual, since the fit has absorbed as much of the model's error again."""
_LEAST_ERROR = 3.0
"""Degrees. The rough lights are no closer together."""


@dataclass(frozen=True)
class MainLight:
    direction: Vector
    """A unit vector toward it, in the mesh's coordinates."""
    share: float
    """Of the image's brightness, from the lights within 30° of it."""
    error: float
    """Degrees, estimated: nine in ten resampled pictures put it no farther off."""


def main_light_of(lights: Array, columns: Array, image: Array, pixels: Array) -> MainLight | None:
    """None if the light comes from all around.

    `columns` (m, n + 1) are the images of `lights` (n, 3) and of the ambient light, at the rows and columns
    `pixels` (m, 2) of `image` (m,). The error is found by a wild bootstrap: the residual's sign is flipped at
    random in blocks of pixels, and the lighting is fitted again.
    """
    sizes = lengths(columns.T)
    weights = nearest_weights(columns, image)
    direction, share = _strongest_cluster(lights, weights * sizes)
    if share < _LEAST_SHARE:
        return None
    nearest = columns @ weights
    blocks = np.unique(pixels // _BLOCK, axis=0, return_inverse=True)[1].ravel()
    signs = np.random.default_rng(0).choice([-1, 1], (_RESAMPLES, blocks.max() + 1))[:, blocks]
    resampled = nearest_weights(columns, nearest + _UNSEEN_ERROR * signs * (image - nearest))
    cosines = [direction @ _strongest_cluster(lights, one * sizes)[0] for one in resampled]
    error = float(np.degrees(np.arccos(np.clip(np.quantile(cosines, 0.1), -1, 1))))
    return MainLight(as_vector(direction), share, float(np.hypot(error, _LEAST_ERROR)))


def _strongest_cluster(lights: Array, parts: Array) -> tuple[Array, float]:
    """Its mean direction and its share, by mean shift. `parts` (n + 1,) are each column's in the image."""
    shares = parts[:-1] / (parts.sum() or 1.0)
    direction = lights[np.argmax((lights @ lights.T > _CLUSTER) @ shares)]
    for _ in range(5):
        near = lights @ direction > _CLUSTER
        direction = unit(shares[near] @ lights[near])
    return direction, float(shares[near].sum())
