"""What rays from a patch find: open sky, or a solid around it. The rays are fixed, so the answers repeat."""

import numpy as np

from explorer.base.arrays import Array, tangents, unit
from explorer.base.cached import cached
from explorer.mesh.box_tree import TriangleTree
from explorer.mesh.patches import Patches

# In the unit frame. Surfaces nearer than this touch.
_HAIR = 2e-6


class Surroundings:
    def __init__(self, patches: Patches) -> None:
        self.patches, self.mesh = patches, patches.mesh

    @cached
    def _tree(self) -> TriangleTree:
        return TriangleTree(self.mesh.points, self.mesh.faces)

    def sky(self, which: Array, side: int, points: int, rays: int = 1) -> Array:
        """(len(which), points): estimates of ν̃ on the fronts (`side` 1) or backs (−1) of these patches."""
        faces, random = self.patches.spread(which, points).ravel(), np.random.default_rng(0)
        origins = self.mesh.points_at(faces, random.dirichlet(np.ones(3), len(faces))).repeat(rays, axis=0)
        steps = (np.arange(rays) + random.uniform(size=(len(faces), 1))).reshape(-1, 1)
        turns = np.pi * (3 - np.sqrt(5)) * np.floor(steps) + random.uniform(
            0, 2 * np.pi, (len(faces), 1)
        ).repeat(rays, axis=0)
        faces = faces.repeat(rays)
        normals = side * self.patches.normals[faces]
        first, second = tangents(normals)
        aside = np.cos(turns) * first + np.sin(turns) * second
        directions = np.sqrt(1 - steps / rays) * normals + np.sqrt(steps / rays) * aside
        escaped = np.ones(len(faces), bool)
        # A ray starts just behind its face, so that a surface lying on the face hides both of its sides.
        for ray, face in self._tree.hits(origins - _HAIR * directions, directions):
            escaped[ray[face != faces[ray]]] = False
        return escaped.reshape(len(which), points, rays).mean(axis=2)

    def nestings(self, solids: Array, rays: int) -> tuple[Array, Array]:
        """Pairs of one of these closed patches, and another that holds all of `rays` points on it."""
        patches, random = self.patches, np.random.default_rng(0)
        faces = patches.spread(solids, rays).ravel()
        # Near corners, since those are what sticks out of another part.
        origins = self.mesh.points_at(faces, (0.001 + 0.997 * np.eye(3))[np.arange(len(faces)) % 3])
        origins += (_HAIR * np.sign(patches.volumes[patches.of_face[faces]]))[:, None] * patches.normals[
            faces
        ]
        crossed = [np.empty(0, int)]
        for ray, face in self._tree.hits(origins, unit(random.normal(size=origins.shape))):
            other = patches.of_face[face]
            counts = (other != solids[ray // rays]) & (patches.volumes[other] != 0)
            crossed.append(ray[counts] << 32 | other[counts])
        pairs, crossings = np.unique(np.concatenate(crossed), return_counts=True)
        inside = pairs[crossings % 2 == 1]
        pairs, points = np.unique((inside >> 32) // rays << 32 | inside & 0xFFFFFFFF, return_counts=True)
        return solids[pairs[points == rays] >> 32], pairs[points == rays] & 0xFFFFFFFF
