"""The mesh in parallel projection, for picking points on it. One ray caster draws it and picks."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from explorer.base.arrays import Array, unit
from explorer.base.srgb import srgb_from_linear
from explorer.mesh.mesh import Mesh

_TO_LIGHT = unit([-0.45, -0.6, -1.0])
"""In the view's frame: from above left, so that the shape shows."""
_NEAREST = 200.0
_CLEARANCE = 0.01


@dataclass(frozen=True, eq=False)
class PickingView:
    """Positions are right and down from the view's middle, in halves of its shorter side."""

    mesh: Mesh
    rotation: Array
    """(3, 3) rows: right, down and forward."""
    zoom: float = 1.0
    middle: tuple[float, float] = (0.0, 0.0)
    """Right and down from the mesh's centre, in radii."""

    def turned(self, radians: ArrayLike) -> PickingView:
        """By a rotation vector in the view's frame, about what is at its middle."""
        hit = self.point_at(np.zeros(2))
        pivot = np.array([*self.middle, 0]) @ self.rotation if hit is None else self.mesh.unit_from_file(hit)
        rotation = Rotation.from_rotvec(radians).as_matrix() @ self.rotation
        right, down = rotation[:2] @ pivot if self.zoom > 1 else self.middle
        return replace(self, rotation=rotation, middle=(right, down))

    def panned(self, step: Array) -> PickingView:
        right, down = np.clip(self.middle - step / self.zoom, -1, 1)
        return replace(self, middle=(right, down))

    def zoomed(self, factor: float, fixed: Array) -> PickingView:
        """What is at the position `fixed` stays there, until the whole mesh shows."""
        zoom = float(np.clip(self.zoom * factor, 1, _NEAREST))
        if zoom == 1:
            return replace(self, zoom=zoom, middle=(0.0, 0.0))
        return replace(self, zoom=zoom).panned(fixed * (1 - zoom / self.zoom))

    def positions_of(self, points: Array) -> Array:
        """(..., 2) for points (..., 3) in the file's coordinates."""
        return (self.mesh.unit_from_file(points) @ self.rotation[:2].T - self.middle) * self.zoom

    def are_hidden(self, points: Array) -> Array:
        """(N,) bool."""
        back = -self.rotation[2]
        return self.mesh.rays.first_faces(self.mesh.unit_from_file(points) + _CLEARANCE * back, back) >= 0

    def point_at(self, position: Array) -> Array | None:
        """(3,) in the file's coordinates, or None beside the mesh."""
        hits = self.mesh.rays.first_hits(self._origins(position[None]), self.rotation[2])
        if hits.faces[0] < 0:
            return None
        return hits.weights[0] @ self.mesh.vertices[self.mesh.faces[hits.faces[0]]]

    def picture(self, height: int, width: int) -> Array:
        """(H, W, 4) uint8, clear beside the mesh."""
        rows, columns = np.indices((height, width)).reshape(2, -1) + 0.5
        origins = self._origins(
            np.stack([columns - width / 2, rows - height / 2], 1) / (min(height, width) / 2)
        )
        near = np.flatnonzero(np.square(origins @ self.rotation[:2].T).sum(axis=1) <= 1)
        pixels = np.zeros((height * width, 4), np.uint8)
        hits = self.mesh.rays.first_hits(origins[near], self.rotation[2]) if len(near) else None
        if hits is not None and (met := hits.faces >= 0).any():
            faces = hits.faces[met]
            normals = self.mesh.normals[faces] @ self.rotation.T
            facing = np.maximum(-np.sign(normals[:, 2]) * (normals @ _TO_LIGHT), 0)
            colours = self.mesh.albedo.colour_at(faces, hits.weights[met])
            colours *= (0.06 + 0.8 * facing[:, None] ** 1.5) / colours.max()
            pixels[near[met], :3] = np.rint(255 * srgb_from_linear(colours))
            pixels[near[met], 3] = 255
        return pixels.reshape(height, width, 4)

    def _origins(self, positions: Array) -> Array:
        """(N, 3) in the unit frame, before the mesh."""
        return (positions / self.zoom + self.middle) @ self.rotation[:2] - 1.1 * self.rotation[2]
