"""A quick image under an environment map, for turning it live.

This is precomputed radiance transfer (Sloan, Kautz and Snyder, 2002) over fixed directions. Their images are
kept, and each of the map's lights is shared among the three directions around it, so that its vector is
their weighted sum. That is exact on an open surface and blurs shadows a little, so a sun is traced instead.
"""

from __future__ import annotations

import math

import numpy as np

from explorer.base.arrays import Array, even_spread, unit
from explorer.base.cached import cached
from explorer.base.progress import SILENT, Progress
from explorer.rendering.many_lights import FirstBounce, ManyLights, factors_of, weighted
from explorer.scene.kept_results import kept
from explorer.scene.point_lights import PointLights
from explorer.scene.scene import Scene

_MOST_DIRECTIONS = 256
_FEWEST_DIRECTIONS = 32
_MOST_VALUES = 32_000_000
_MOST_SUNS = 2
_SUN_SHARE = 0.08
_SUN_COSINE = math.cos(math.radians(4))


class MapPreview:
    def __init__(self, scene: Scene, many: ManyLights, progress: Progress = SILENT) -> None:
        from scipy.spatial import ConvexHull

        self._many = many
        count = min(max(_MOST_VALUES // many.tiles, _FEWEST_DIRECTIONS), _MOST_DIRECTIONS)
        directions = even_spread(count)
        self._lit, self._radiosity = kept(
            scene, "map_preview", count, tuple[Array, Array], lambda: _traced(many, directions, progress)
        )
        hull = ConvexHull(directions)
        self._triangles = hull.simplices
        self._inverse_distances = hull.equations[:, :3] / -hull.equations[:, 3:]
        self._corners_from_vector = np.linalg.inv(directions[hull.simplices])

    def sum(self, lights: PointLights, colour: bool) -> FirstBounce:
        """For `lights` that come strongest first."""
        suns, rest = _suns_and_rest(lights)
        factors = self._shared(rest.directions, factors_of(rest, colour))
        lit = weighted(factors, self._lit)
        if colour and self._many.is_coloured:
            lit *= self._tints
        radiosity = weighted(factors, self._radiosity[:, None])
        sky = FirstBounce(self._many.direct.exposed(lit), radiosity)
        return sky.plus(self._many.sum(suns, colour, refined=False)) if len(suns.colours) else sky

    @cached
    def _tints(self) -> Array:
        """(3, tiles): one colour for a whole tile, which keeps a third as much in memory."""
        direct = self._many.direct
        grey = direct.gains.sum(axis=1)
        return np.einsum("ts,tcs->ct", direct.gains, direct.tints) / np.where(grey > 0, grey, 1)

    def _shared(self, lights: Array, factors: Array) -> Array:
        """(directions, C): each light's factors, moved to the corners of the triangle that it points at."""
        met = (lights @ self._inverse_distances.T).argmax(axis=1)
        shares = np.einsum("nx,nxk->nk", lights, self._corners_from_vector[met])
        shared = np.zeros((len(self._lit), factors.shape[1]))
        np.add.at(shared, self._triangles[met], shares[:, :, None] * factors[:, None])
        return shared


def _traced(many: ManyLights, directions: Array, progress: Progress) -> tuple[Array, Array]:
    """Each direction's light on the tiles, and on the patches."""
    lit = np.empty((len(directions), 1, many.tiles), np.float32)
    radiosity = np.empty((len(directions), many.patches), np.float32)
    for part, tiles, patches in many.traced(directions, False, progress):
        lit[part] = tiles
        radiosity[part] = patches
    return lit, radiosity


def _suns_and_rest(lights: PointLights) -> tuple[PointLights, PointLights]:
    """A sun is the strongest light with its close neighbours, if they hold much of the whole."""
    weights = lights.weights
    left = np.ones(len(weights), bool)
    suns: list[PointLights] = []
    while left.any() and len(suns) < _MOST_SUNS:
        near = left & (lights.directions @ lights.directions[left.argmax()] > _SUN_COSINE)
        if weights[near].sum() <= _SUN_SHARE * weights.sum():
            break
        direction = unit(weights[near] @ lights.directions[near])
        suns.append(PointLights(direction[None], lights.colours[near].sum(axis=0)[None]))
        left &= ~near
    return PointLights.joined(suns), PointLights(lights.directions[left], lights.colours[left])
