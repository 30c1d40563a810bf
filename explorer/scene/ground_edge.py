"""The part of a shadow that runs off an added ground.

A ray that passes the mesh and lands beyond the ground's edge must first cross an upright wall on that edge.
So the shadow is caught on two such walls, at the far sides, and its area is projected back to the ground's
plane. The ground itself stays as cones and studies have recorded it, however low the light is.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.mesh import Mesh
from explorer.mesh.tolerances import CONTACT
from explorer.scene.arrangement import shared_variant
from explorer.scene.directions import upright_axes

WALL_FACES = 4
_WALL_HEIGHT = 1.25
"""In heights of the mesh, so that no shadow ends on a wall's own edge."""


@dataclass(frozen=True, eq=False)
class GroundEdge:
    """The square of an added ground. Coordinates are in the unit frame, along `axes`."""

    axes: Array
    """(3, 3) rows: right, up and front."""
    low: Array
    """(3,): the corner at the left and the back."""
    high: Array
    """(3,): the opposite corner, at the height of the mesh's top."""
    face: int
    """One of the ground's."""

    @staticmethod
    def of(mesh: Mesh) -> GroundEdge | None:
        up = mesh.origin.ground_axis
        return None if up is None else mesh.cache.get("ground edge", lambda: _edge_of(mesh, upright_axes(up)))

    def is_crossed(self, mesh: Mesh, light: Array) -> bool:
        """Whether a shadow of this light lands beyond it."""
        toward = self.axes @ light
        if toward[1] <= 0:
            return False
        points = mesh.points @ self.axes.T
        heights = np.maximum(points[:, 1:2] - self.low[1], 0)
        landed = points[:, ::2] - heights * toward[::2] / toward[1]
        is_beyond = (landed < self.low[::2] - CONTACT) | (landed > self.high[::2] + CONTACT)
        return bool((is_beyond & (heights > CONTACT)).any())

    def walled(self, mesh: Mesh, light: Array) -> Mesh:
        """The casters without the ground, and then the `WALL_FACES` of two walls that face the light."""
        sides = tuple(((self.axes @ light)[::2] < 0).tolist())
        return shared_variant(mesh, "walled", sides, lambda: self._with_walls(mesh, sides))

    def _with_walls(self, mesh: Mesh, sides: tuple[bool, ...]) -> Mesh:
        far_x, far_z = np.where(sides, self.high[::2], self.low[::2])
        near_x, near_z = np.where(sides, self.low[::2], self.high[::2])
        top = self.low[1] + _WALL_HEIGHT * (self.high[1] - self.low[1])
        plan = (far_x, near_z), (far_x, far_z), (near_x, far_z)
        corners = np.array([(x, y, z) for x, z in plan for y in (self.low[1], top)])
        walls = np.array([(0, 2, 3), (0, 3, 1), (2, 4, 5), (2, 5, 3)])
        if sides[0] != sides[1]:  # A mirror image is wound the other way.
            walls = walls[:, ::-1]
        own = mesh.faces[(mesh.origin.file_faces >= 0) & mesh.casts]
        used, faces = np.unique(own, return_inverse=True)
        vertices = np.concatenate([mesh.vertices[used], mesh.file_from_unit(corners @ self.axes)])
        return Mesh.unrepaired(vertices, np.concatenate([faces.reshape(-1, 3), walls + len(used)]))


def _edge_of(mesh: Mesh, axes: Array) -> GroundEdge | None:
    ground = np.flatnonzero(mesh.origin.file_faces < 0)
    if not len(ground):
        return None
    corners = mesh.points[mesh.faces[ground].ravel()] @ axes.T
    high = corners.max(axis=0)
    high[1] = (mesh.points @ axes[1]).max()
    return GroundEdge(axes, corners.min(axis=0), high, int(ground[-1]))
