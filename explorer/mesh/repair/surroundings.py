"""What rays from a patch find: open sky, or a solid around it. The rays are fixed, so the answers repeat."""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, tangents, unit
from explorer.base.cached import cached
from explorer.mesh.bvh_queries import TriangleQueries
from explorer.mesh.edges import dots
from explorer.mesh.groups import pair_keys, unpaired
from explorer.mesh.repair.shells import Shells

# In the unit frame. Surfaces nearer than this touch.
_HAIR = 2e-6


class RayShares(NamedTuple):
    """(patches, points) shares of the rays."""

    sky: Array
    """Those that meet nothing: an estimate of ν̃."""
    inverted: Array
    """Those that meet more fronts than backs, as all do from within something that is inside out.

    Of the others, those that cross a wall between two solids count half.
    """


class Surroundings:
    def __init__(self, shells: Shells) -> None:
        self.shells = shells
        self.mesh = shells.mesh

    @cached
    def _triangles(self) -> TriangleQueries:
        return TriangleQueries(self.mesh.points, self.mesh.faces)

    def view(self, which: Array, side: int, points: int, rays: int = 1) -> RayShares:
        """From the fronts (`side` 1) or backs (−1) of these patches."""
        faces = self.shells.spread(which, points).ravel()
        random = np.random.default_rng(0)
        origins = self.mesh.points_at(faces, random.dirichlet(np.ones(3), len(faces))).repeat(rays, axis=0)
        steps = (np.arange(rays) + random.uniform(size=(len(faces), 1))).reshape(-1, 1)
        turns = np.pi * (3 - np.sqrt(5)) * np.floor(steps) + random.uniform(
            0, 2 * np.pi, (len(faces), 1)
        ).repeat(rays, axis=0)
        faces = faces.repeat(rays)
        normals = side * self.shells.normals[faces]
        first, second = tangents(normals)
        aside = np.cos(turns) * first + np.sin(turns) * second
        directions = np.sqrt(1 - steps / rays) * normals + np.sqrt(steps / rays) * aside
        found = self._traced(faces, origins, directions)
        return RayShares(*(column.reshape(len(which), points, rays).mean(axis=2) for column in found))

    def _traced(self, faces: Array, origins: Array, directions: Array) -> tuple[Array, Array]:
        escaped = np.ones(len(faces), bool)
        of_all, of_own, unsure = np.zeros((3, len(faces)))
        # A ray starts just behind its face, so that a surface lying on the face hides both of its sides.
        for ray, face in self._triangles.hits(origins - _HAIR * directions, directions):
            other = face != faces[ray]
            ray = ray[other]
            face = face[other]
            escaped[ray] = False
            unsure[ray[self.shells.two_sided[face]]] = 0.5
            fronts = -np.sign(dots(self.shells.normals[face], directions[ray])) * ~self.shells.two_sided[face]
            np.add.at(of_all, ray, fronts)
            np.add.at(of_own, ray, fronts * (self.shells.of_face[face] == self.shells.of_face[faces[ray]]))
        return escaped, np.where((of_all > 0) | (of_own > 0), 1, unsure)

    def nestings(self, solids: Array, rays: int) -> tuple[Array, Array]:
        """Pairs of one of these closed patches, and another that holds all of `rays` points on it."""
        shells = self.shells
        random = np.random.default_rng(0)
        faces = shells.spread(solids, rays).ravel()
        # Near corners, since those are what sticks out of another part.
        origins = self.mesh.points_at(faces, (0.001 + 0.997 * np.eye(3))[np.arange(len(faces)) % 3])
        origins += (_HAIR * np.sign(shells.volumes[shells.of_face[faces]]))[:, None] * shells.normals[faces]
        crossed = [np.empty(0, np.int64)]
        for ray, face in self._triangles.hits(origins, unit(random.normal(size=origins.shape))):
            other = shells.of_face[face]
            counts = (other != solids[ray // rays]) & (shells.volumes[other] != 0)
            crossed.append(pair_keys(ray[counts], other[counts]))
        pairs, crossings = np.unique(np.concatenate(crossed), return_counts=True)
        ray, outer = unpaired(pairs[crossings % 2 == 1])
        pairs, points = np.unique(pair_keys(ray // rays, outer), return_counts=True)
        inner, outer = unpaired(pairs[points == rays])
        return solids[inner], outer
