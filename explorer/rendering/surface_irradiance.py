"""Direct light at points of the surface, for pictures that are not the camera's.

It is found in two ways. Tracing tests each point against each light. Precomputed radiance transfer (Sloan,
Kautz and Snyder, 2002) projects each point's visibility times n·u on spherical harmonics once, after which
any smooth lighting costs one product of matrices.
"""

from __future__ import annotations

import math

import numpy as np

from explorer.base.arrays import Array, even_spread
from explorer.base.cached import Cache
from explorer.base.parallel import chunks, cores, stream
from explorer.base.progress import SILENT, Progress
from explorer.mesh.bvh import compact_order, order_of
from explorer.mesh.lattice import lattice_of
from explorer.mesh.mesh import Mesh
from explorer.scene.harmonics import basis
from explorer.scene.point_lights import PointLights
from explorer.shadows.receivers import light_frames, receivers_of
from explorer.shadows.sky import inner_origins

TRANSFER_ORDER = 6
_TRANSFER_LIGHTS = 256
_LIGHTS_AT_ONCE = 16
_COSINES_AT_ONCE = 2_000_000


class SurfaceIrradiance:
    """Fixed points, ready to be lit. Safe to use from many threads."""

    def __init__(self, mesh: Mesh, faces: Array, weights: Array, order: Array, shadows: bool = True) -> None:
        """`order` lists the points so that neighbours follow each other, which makes tracing faster."""
        self._order = order
        self._normals = mesh.normals[faces[order]].astype(np.float32)
        origins = inner_origins(mesh, faces[order], weights[order])
        self._receivers = receivers_of(mesh, origins, self._normals) if shadows else None
        self._cache = Cache()

    def traced(self, lights: PointLights, progress: Progress = SILENT) -> Array:
        """(N, 3) float32: the irradiance in red, green and blue."""
        return self._weighted_sums(lights.directions, lights.colours, progress)

    def smooth(self, lights: PointLights, progress: Progress = SILENT) -> Array:
        """(N, 3) float32: the same for the lights' low harmonics. Only the first call is slow."""
        transfer = self._cache.get("transfer", lambda: self._transfer(progress))
        coefficients = basis(lights.directions, TRANSFER_ORDER).T @ lights.colours
        return transfer @ coefficients.astype(np.float32)

    def _transfer(self, progress: Progress) -> Array:
        directions = even_spread(_TRANSFER_LIGHTS)
        solid_angle = 4 * math.pi / _TRANSFER_LIGHTS
        return self._weighted_sums(directions, solid_angle * basis(directions, TRANSFER_ORDER), progress)

    def _weighted_sums(self, directions: Array, factors: Array, progress: Progress) -> Array:
        """(N, C): the sum, over the directions that reach a point, of n·u times their `factors` (n, C)."""

        def add_up(part: slice) -> Array:
            return factors[part].T.astype(np.float32) @ self._cosines(directions[part], progress)

        most = min(_LIGHTS_AT_ONCE, max(_COSINES_AT_ONCE // len(self._order), 4))
        at_once = int(np.clip(-(-len(directions) // cores()), 1, most))
        total = np.zeros((factors.shape[1], len(self._order)), np.float32)
        for sums in stream(add_up, chunks(len(directions), at_once), progress):
            total += sums
        in_place = np.empty(total.shape[::-1], np.float32)
        in_place[self._order] = total.T
        return in_place

    def _cosines(self, directions: Array, progress: Progress) -> Array:
        """(n, N): n·u where each light arrives, and 0 in its shadow."""
        if self._receivers is None:
            return np.maximum(directions.astype(np.float32) @ self._normals.T, 0)
        cosines = np.empty((len(directions), len(self._order)), np.float32)
        for row, frame in zip(cosines, light_frames(directions), strict=True):
            progress.check()
            np.maximum(self._receivers.lit(frame), 0, out=row)
        return cosines


def node_irradiance(mesh: Mesh, shadows: bool = True) -> SurfaceIrradiance:
    """For the nodes of `lattice_of(mesh)`. It is made once a mesh."""

    def make() -> SurfaceIrradiance:
        lattice = lattice_of(mesh)
        if lattice.steps.any():
            order = compact_order(mesh.ray_origins(lattice.faces, lattice.weights))
        else:
            order = order_of(mesh)
        return SurfaceIrradiance(mesh, lattice.faces, lattice.weights, order, shadows)

    return mesh.cache.get(("node irradiance", shadows), make)
