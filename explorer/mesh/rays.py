"""Ray queries, by Embree. They are in float32, so give them coordinates of about unit size."""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError

# A ray starts this far above its face: some thirty float32 steps, so that it cannot hit that face.
LIFT = 4e-6


class Hits(NamedTuple):
    faces: Array
    """(N,), or −1 where the ray escapes."""
    weights: Array
    """(N, 3) barycentric."""
    distances: Array


class RayTracer:
    """A face blocks rays from both sides. Safe to query from many threads."""

    def __init__(self, points: Array, faces: Array, shadowless: Array | None = None) -> None:
        """The faces that are `shadowless`, (F,) bool, can be hit, but `blocked` passes through them."""
        try:
            from embreex import mesh_construction, rtcore_scene
        except ImportError as error:
            raise InputError(
                "this needs the package embreex, which has no wheel for Linux on ARM: "
                "install Embree 4 and build embreex from source"
            ) from error
        self._scene = rtcore_scene.EmbreeScene(robust=True)
        mesh_construction.TriangleMesh(self._scene, np.array(points, np.float32), np.array(faces, np.int32))
        # The first query builds the tree, which two threads must not do at once.
        self.first_faces(np.zeros((1, 3)), np.array([0.0, 0.0, 1.0]))
        self._casting = None if shadowless is None else RayTracer(points, _collapsed(faces, shadowless))

    @property
    def casting(self) -> "RayTracer":
        """For rays of light: it meets only the faces that cast shadows, under the same numbers."""
        return self._casting or self

    def blocked(self, origins: Array, directions: Array) -> Array:
        """(N,) bool: shadow rays. Either argument may be one vector for all rays."""
        return self.casting._scene.run(*_pair(origins, directions), query="OCCLUDED") == 0

    def first_faces(self, origins: Array, directions: Array) -> Array:
        """(N,): the face that each ray meets first, or −1."""
        return self._scene.run(*_pair(origins, directions))

    def first_hits(self, origins: Array, directions: Array) -> Hits:
        found = self._scene.run(*_pair(origins, directions), output=1)
        u = found["u"]
        v = found["v"]
        return Hits(found["primID"], np.stack([1 - u - v, u, v], axis=1), found["tfar"])


def _collapsed(faces: Array, which: Array) -> Array:
    """(F, 3), with the faces `which`, (F,) bool, shrunk to a point, so that no ray meets them."""
    return np.where(which[:, None], faces[:, :1], faces)


def _pair(origins: Array, directions: Array) -> list[Array]:
    shape = np.broadcast_shapes(origins.shape, directions.shape)
    return [np.require(np.broadcast_to(a, shape), np.float32, ["C", "W"]) for a in (origins, directions)]
