"""A mesh's faces in small clusters, ready to cast shadows, and lids that close its holes.

A cluster is a leaf of the BVH in `covering`: 16 faces as a structure of arrays, one face to a SIMD lane.
"""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.simd import SIMD_WIDTH
from explorer.mesh.box_bvh import levels_of
from explorer.mesh.bvh import compact_order, order_of
from explorer.mesh.mesh import Mesh


class Clusters(NamedTuple):
    """In the unit frame and in float32. The last cluster is filled with faces of no normal."""

    corners: Array
    """(clusters, 9, SIMD_WIDTH)"""
    normals: Array
    """(clusters, 3, SIMD_WIDTH), of any length."""
    levels: Array
    """The first node of each level of their BVH, leaves first, and then the number of nodes."""


class Casters(NamedTuple):
    faces: Clusters
    lids: Clusters
    """Triangles that cast no shadow, but make a closed surface with the faces, however those are wound."""

    @property
    def are_sheets(self) -> bool:
        """As foliage is. Testing so many lids would cost more than testing the faces of both turns."""
        return 4 * len(self.lids.corners) > len(self.faces.corners) > 16


def casters_of(mesh: Mesh) -> Casters:
    def make() -> Casters:
        order = order_of(mesh)
        # A face with no normal is turned neither way, so it is never tested.
        normals = mesh.normals[order] * mesh.casts[order, None]
        faces = _clusters(mesh.points.astype(np.float32)[mesh.faces[order]], normals)
        lids = _lids(mesh)
        return Casters(faces, _clusters(lids, np.cross(lids[:, 1] - lids[:, 0], lids[:, 2] - lids[:, 0])))

    return mesh.cache.get("casters", make)


def _clusters(corners: Array, normals: Array) -> Clusters:
    levels = levels_of(max(-(-len(corners) // SIMD_WIDTH), 1), SIMD_WIDTH)
    return Clusters(in_runs(corners.reshape(-1, 9)), in_runs(normals), levels)


def in_runs(rows: Array) -> Array:
    """(N, k) as (runs, k, SIMD_WIDTH) in float32, filled up with zeros."""
    padded = np.zeros((len(rows) + -len(rows) % SIMD_WIDTH, rows.shape[1]), np.float32)
    padded[: len(rows)] = rows
    return padded.reshape(-1, SIMD_WIDTH, rows.shape[1]).swapaxes(1, 2).copy()


def _lids(mesh: Mesh) -> Array:
    """(N, 3, 3): for each rim, a fan from its centre to the sides that no other side cancels."""
    edges = mesh.edges
    forward = np.where(mesh.faces == edges.ends[edges.of_side, 0], 1, -1) * mesh.casts[:, None]
    excess = np.bincount(edges.of_side.ravel(), forward.ravel()).astype(int)
    sides = np.where(excess[:, None] > 0, edges.ends[:, ::-1], edges.ends)
    sides = sides.repeat(np.abs(excess), axis=0)
    rims = _rims(sides)
    ends = mesh.points[sides]
    sums = np.stack([np.bincount(rims, ends[:, 0, axis])[rims] for axis in range(3)], axis=1)
    lids = np.concatenate([ends, (sums / np.bincount(rims)[rims, None])[:, None]], axis=1)
    return lids[compact_order(lids.sum(axis=1))]


def _rims(sides: Array) -> Array:
    """A label for each side, shared along its loop. As many sides enter a vertex as leave it.

    The loops are labelled by pointer jumping, in log₂ N rounds.
    """
    following = np.empty(len(sides), int)
    following[np.argsort(sides[:, 1])] = np.argsort(sides[:, 0])
    labels = np.arange(len(sides))
    for _ in range(len(sides).bit_length()):
        labels = np.minimum(labels, labels[following])
        following = following[following]
    return labels
