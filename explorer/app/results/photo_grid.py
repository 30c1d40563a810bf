"""A cone's photographs: all of them small, and a mix of them that stands for a light between theirs."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array, unit
from explorer.base.progress import Progress
from explorer.cones.cone import Cone

MOST_SHOWN = 300
_THUMBNAIL = 160
"""Pixels along the longer side, at most."""
# The pull toward a small sum of weights. It picks the nearest lights around u, and bends the fit by 1e-6.
_THRIFT = 1e-3


@dataclass(frozen=True, eq=False)
class PhotoGrid:
    cone: Cone
    columns: Array
    """Those that are shown: all, or an even choice of them."""
    thumbnails: Array
    """(k, h, w), in units of `white`."""
    white: float
    """One for all photographs, so that a dim one looks dim."""


@dataclass(frozen=True, eq=False)
class PhotoBlend:
    columns: Array
    weights: Array
    miss: float = 0.0
    """Degrees from the light that was asked for to the nearest that these photographs span."""

    def image(self, cone: Cone) -> Array:
        return np.tensordot(self.weights, [cone.image(column) for column in self.columns], 1)


def photo_grid_of(cone: Cone, progress: Progress) -> PhotoGrid:
    from explorer.io.pictures.resample import resample

    columns = np.unique(np.linspace(0, cone.columns - 1, MOST_SHOWN).round().astype(int))
    shrink = min(_THUMBNAIL / max(cone.shape), 1.0)
    shape = max(round(shrink * cone.shape[0]), 1), max(round(shrink * cone.shape[1]), 1)
    small: list[Array] = []
    for column in columns:
        progress(len(small) / len(columns))
        small.append(resample(cone.image(column), shape))
    white = float(np.max(small)) or 1.0
    return PhotoGrid(cone, columns, np.array(small) / white, white)


def mix_for(lights: Array, light: Array) -> PhotoBlend:
    """Where no shadow's edge passes, a matt surface under Σ wᵢuᵢ looks like Σ wᵢ times its photographs."""
    from scipy.optimize import nnls

    weights = nnls(np.vstack([lights.T, np.full(len(lights), _THRIFT)]), np.append(light, 0))[0]
    if not (columns := np.flatnonzero(weights > 1e-3)).size:
        columns = np.array([np.argmax(lights @ light)])
        weights[columns] = 1.0
    reached = weights[columns] @ lights[columns]
    miss = math.degrees(math.acos(np.clip(unit(reached) @ light, -1, 1)))
    return PhotoBlend(columns, weights[columns] / (np.linalg.norm(reached) or 1.0), miss)
