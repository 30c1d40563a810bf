"""Patches: the sets of faces that are joined across edges of exactly two faces, and are one surface."""

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.base.cached import cached
from explorer.mesh.groups import components, pair_keys, renumbered, unpaired
from explorer.mesh.mesh import Mesh
from explorer.mesh.repair.abutting import abutting


class Shells:
    of_face: Array
    turn: Array
    """(F,) bool: the faces to turn so that each patch is wound as most of its area is in the file."""
    one_sided: Array
    """(N,) bool: no winding is consistent, as on a Möbius strip."""
    dissent: Array
    """(N,): the share of the area in `turn`."""

    def __init__(self, mesh: Mesh, two_sided: Array | None = None) -> None:
        """Faces that are `two_sided` have next to no say in the winding."""
        self.mesh = mesh
        self.forward = (mesh.faces < mesh.faces[:, [1, 2, 0]]).ravel()
        self.two_sided = np.zeros(len(mesh.faces), bool) if two_sided is None else two_sided
        self.weights = mesh.face_areas * np.where(self.two_sided, 1e-9, 1)
        front, back = self._sheets()
        roots, self.of_face = renumbered(np.minimum(front, back), 2 * len(front))
        self.count = len(roots)
        self.one_sided = (front == back)[roots // 2]
        self.areas = self.total(self.weights)
        against_first = self.total(self.weights * (front > back)) / self.areas
        self.turn = (front > back) ^ (against_first > 0.5)[self.of_face]
        self.dissent = np.minimum(against_first, 1 - against_first)

    def total(self, values: Array) -> Array:
        return np.bincount(self.of_face, values, self.count)

    def flatness(self, which: Array | float = 1.0) -> Array:
        """(N,): the share of these faces' area that shows from one direction. A plane has 1, a solid 0."""
        areas = self.mesh.face_areas * which
        shown = lengths(np.stack([self.total(areas * part) for part in self.normals.T], axis=1))
        return shown / np.maximum(self.total(areas), 1e-300)

    def _sheets(self) -> tuple[Array, Array]:
        """With face f's front as 2 f and its back as 2 f + 1, the lowest that each can be painted from."""
        edges = self.mesh.edges
        count = len(self.mesh.faces)
        starts = edges.starts[:-1][edges.face_counts == 2]
        one = edges.sides[starts]
        other = edges.sides[starts + 1]
        clash = self.forward[one] == self.forward[other]
        self._joins = edges.face_counts == 2
        if clash.any():
            separated = abutting(self.mesh, one, other, clash, self.two_sided)
            self._joins[edges.of_side.ravel()[one[separated]]] = False
            one = one[~separated]
            other = other[~separated]
            clash = clash[~separated]
        if not clash.any():
            front = 2 * components(count, one // 3, other // 3)
            return front, front + 1
        one = one // 3 * 2
        other = other // 3 * 2 + clash
        lowest = components(2 * count, np.r_[one, one ^ 1], np.r_[other, other ^ 1])
        return lowest[0::2], lowest[1::2]

    @cached
    def rim(self) -> tuple[Array, Array]:
        """The sides at which patches end, and their edges."""
        edges = self.mesh.edges
        sides = np.flatnonzero(~self._joins[edges.of_side])
        return sides, edges.of_side.ravel()[sides]

    @cached
    def normals(self) -> Array:
        """(F, 3), once turned."""
        return np.where(self.turn[:, None], -self.mesh.normals, self.mesh.normals)

    @cached
    def volumes(self) -> Array:
        """(N,) in the unit frame, once turned: negative if inside out, and 0 if not the skin of a solid."""
        mesh = self.mesh
        sides, edges = self.rim
        keys, which = np.unique(pair_keys(self.of_face[sides // 3], edges), return_inverse=True)
        balance = np.bincount(which, 2.0 * (self.forward[sides] ^ self.turn[sides // 3]) - 1)
        closed = ~self.one_sided
        closed[unpaired(keys[balance != 0])[0]] = False
        areas = mesh.face_areas / mesh.radius**2
        volumes = self.total(areas * np.einsum("nx,nx->n", self.normals, mesh.points[mesh.faces[:, 0]])) / 3
        return np.where(closed & (abs(volumes) > 1e-7 * self.total(areas)), volumes, 0.0)

    @cached
    def _by_patch(self) -> tuple[Array, Array]:
        order = np.argsort(self.of_face, kind="stable")
        return order, np.cumsum((self.weights / self.areas[self.of_face])[order])

    def spread(self, shells: Array, count: int) -> Array:
        """(len(patches), count) faces, evenly by area."""
        order, reached = self._by_patch
        return order[np.searchsorted(reached, shells[:, None] + (np.arange(count) + 0.5) / count)]
