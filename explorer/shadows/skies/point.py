"""The sky of one surface point: its exact ν̃, its outline, and which directions lie within that."""

from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array, tangents
from explorer.base.cached import cached
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import SurfacePoint
from explorer.mesh.runs import run_members
from explorer.shadows.skies.skies import IN_DOUBT, skies_of
from explorer.shadows.sky import inner_origins, visibility_at

_MERIDIANS = 2048
_HEIGHTS = 512
"""Of the table that a picture is filled from: a sixth of a degree each way."""


@dataclass(frozen=True, eq=False)
class PointSky:
    normal: Array
    visibility: float
    arcs: Array | None
    """(k, 2, 3): the outline. None in the rare case that rounding defeats it, and ν̃ is then from rays."""

    @property
    def exact(self) -> bool:
        return self.arcs is not None

    def is_open(self, directions: Array) -> Array:
        """(N,) bool, for unit directions. It is for pictures, being only as fine as its table."""
        x, y, z = self._axes @ directions.T
        meridian = np.floor(np.arctan2(y, x) / (2 * np.pi) * _MERIDIANS).astype(int) % _MERIDIANS
        height = np.clip(np.arctan2(z, np.hypot(x, y)) / (np.pi / 2) * _HEIGHTS, 0, _HEIGHTS - 1).astype(int)
        return (z > 0) & self._table[meridian, height]

    @cached
    def _axes(self) -> Array:
        return np.stack([*tangents(self.normal), self.normal])

    @cached
    def _table(self) -> Array:
        """Going up a meridian from below the horizon, the sky opens or shuts at each arc."""
        assert self.arcs is not None
        first, last = (self.arcs @ self._axes.T).transpose(1, 0, 2)
        poles = np.cross(first, last)
        ends = [
            np.ceil(np.arctan2(end[:, 1], end[:, 0]) / (2 * np.pi) * _MERIDIANS - 0.5)
            for end in (first, last)
        ]
        west, east = np.where(poles[:, 2] > 0, ends, ends[::-1]).astype(int)
        counts = (east - west) % _MERIDIANS
        # Rounding can reverse an upright arc, which would then seem to go all the way round.
        arc, step = run_members(np.where(counts > _MERIDIANS // 2 + 1, 0, counts))
        meridian = (west[arc] + step) % _MERIDIANS
        a, b, c = poles[arc].T
        turn = (meridian + 0.5) * 2 * np.pi / _MERIDIANS
        rise = np.arctan2(-np.sign(c) * (a * np.cos(turn) + b * np.sin(turn)), abs(c))
        flips = np.zeros((_MERIDIANS, _HEIGHTS + 1), np.int16)
        np.add.at(flips, (meridian, np.rint(np.maximum(rise, 0) / (np.pi / 2) * _HEIGHTS).astype(int)), 1)
        return np.cumsum(flips, axis=1, dtype=np.int16) % 2 == 1


def point_sky(mesh: Mesh, point: SurfacePoint) -> PointSky:
    """A point on an edge is moved a hair into its face, since ν̃ jumps there."""
    faces, weights = point.arrays()
    origins = (
        inner_origins(mesh, faces, weights) if weights.min() < 1e-4 else mesh.ray_origins(faces, weights)
    )
    skies = skies_of(mesh, mesh.file_from_unit(origins.astype(float)), mesh.normals[faces])
    if skies.floors[0] == IN_DOUBT:
        return PointSky(mesh.normals[point.face], float(visibility_at(mesh, faces, weights)[0]), None)
    return PointSky(skies.normals[0], float(skies.visibility()[0]), skies.arcs(0))
