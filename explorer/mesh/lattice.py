"""Nodes over the surface, for functions that vary inside large triangles."""

from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import longest_sides


@dataclass(frozen=True, eq=False)
class Lattice:
    """A face of k steps has a node at each (s, t) = (i, j) / k, row j after row; with 0 steps, its centre."""

    steps: Array
    """(F,)"""
    firsts: Array
    """(F,): each face's first node."""
    faces: Array
    """(nodes,)"""
    weights: Array
    """(nodes, 3) barycentric."""
    shares: Array
    """(nodes,): the fraction of its face that a node stands for."""

    def interpolate(self, values: Array, faces: Array, weights: Array) -> Array:
        """Node `values` at surface points, linearly within each small triangle."""
        k = self.steps[faces]
        s = weights[:, 1] * k * (1 - 1e-9)
        t = weights[:, 2] * k * (1 - 1e-9)
        i = s.astype(int)
        j = t.astype(int)
        s = s - i
        t = t - j
        here = self.firsts[faces] + j * (k + 1) - j * (j - 1) // 2 + i
        along = here + (k > 0)
        above = here + (k > 0) * (k + 1 - j)
        upper = s + t > 1
        corner = values[np.where(upper, above + 1, here)]
        s, t = np.where(upper, 1 - t, s), np.where(upper, 1 - s, t)
        return corner + s * (values[along] - corner) + t * (values[above] - corner)


def lattice_of(mesh: Mesh, spacing: float = 0.02, most: int = 40_000) -> Lattice:
    """Nodes `spacing` apart in the unit frame, or wider if that takes `most` more nodes than faces."""
    return mesh.cache.get(("lattice", spacing, most), lambda: _lattice(_steps(mesh, spacing, most)))


def _steps(mesh: Mesh, spacing: float, most: int) -> Array:
    longest = longest_sides(mesh)
    while True:
        steps = np.where(longest > 2 * spacing, np.ceil(longest / spacing) - 1, 0).astype(np.int64)
        if (steps * (steps + 3) // 2).sum() <= most:
            return steps
        spacing *= 1.15


def _lattice(steps: Array) -> Lattice:
    counts = (steps + 1) * (steps + 2) // 2
    firsts = np.cumsum(counts) - counts
    weights = np.full((counts.sum(), 3), 1 / 3)
    shares = np.ones(counts.sum())
    for k in np.unique(steps[steps > 0]):
        j, i = np.nonzero(np.add.outer(np.arange(k + 1), np.arange(k + 1)) <= k)
        pattern = np.stack([k - i - j, i, j], axis=1)
        nodes = firsts[steps == k, None] + np.arange(len(i))
        weights[nodes] = pattern / k
        shares[nodes] = np.array([6, 3, 1])[(pattern == 0).sum(axis=1)] / (3 * k * k)
    return Lattice(steps, firsts, np.repeat(np.arange(len(steps)), counts), weights, shares)
