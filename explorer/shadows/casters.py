"""A mesh's faces in small clusters, ready to cast shadows, and lids that close its holes."""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.mesh import Mesh
from explorer.shadows.layout import order_of

CLUSTER = 16


class Clusters(NamedTuple):
    """In the unit frame and in float32. The last cluster is filled with faces of no normal."""

    corners: Array
    """(clusters · CLUSTER, 9)"""
    normals: Array
    """(3, clusters · CLUSTER), of any length."""
    balls: Array
    """(4, clusters): the centre and the radius of a ball around each."""


class Casters(NamedTuple):
    faces: Clusters
    lids: Clusters
    """Triangles that cast no shadow, but make a closed surface with the faces, however those are wound."""


def casters_of(mesh: Mesh) -> Casters:
    def make() -> Casters:
        order = order_of(mesh)
        faces = _clusters(mesh.points.astype(np.float32)[mesh.faces[order]], mesh.normals[order])
        lids = _lids(mesh)
        return Casters(faces, _clusters(lids, np.cross(lids[:, 1] - lids[:, 0], lids[:, 2] - lids[:, 0])))

    return mesh.cache.get("casters", make)


def _clusters(corners: Array, normals: Array) -> Clusters:
    spare = -len(corners) % CLUSTER
    corners = np.concatenate([corners, corners[-1:].repeat(spare, axis=0)], dtype=np.float32)
    normals = np.concatenate([normals, np.zeros((spare, 3))])
    balls = balls_around(corners.reshape(-1, 3).T, 3 * CLUSTER)
    return Clusters(corners.reshape(-1, 9), np.array(normals.T, np.float32, order="C"), balls)


def balls_around(points: Array, run: int) -> Array:
    """(4, runs) float32: the centre and the radius of a ball around each run of `points` (3, N)."""
    centres, squares = [], np.float32(0)
    for values in points:
        members = np.concatenate([values, values[-1:].repeat(-len(values) % run)]).reshape(-1, run).T.copy()
        centres.append((members.min(axis=0) + members.max(axis=0)) / 2)
        squares = squares + np.square(members - centres[-1])
    return np.array([*centres, np.sqrt(squares.max(axis=0)) + 1e-6], np.float32)


def _lids(mesh: Mesh) -> Array:
    """(N, 3, 3): for each rim, a fan from its centre to the sides that no other side cancels."""
    edges = mesh.edges
    forward = np.where(mesh.faces == edges.ends[edges.of_side, 0], 1, -1)
    excess = np.bincount(edges.of_side.ravel(), forward.ravel()).astype(int)
    sides = np.where(excess[:, None] > 0, edges.ends[:, ::-1], edges.ends)
    sides = sides.repeat(np.abs(excess), axis=0)
    rims = _rims(sides)
    ends = mesh.points[sides]
    sums = np.stack([np.bincount(rims, ends[:, 0, axis])[rims] for axis in range(3)], axis=1)
    lids = np.concatenate([ends, (sums / np.bincount(rims)[rims, None])[:, None]], axis=1)
    return lids[np.argsort(rims, kind="stable")]


def _rims(sides: Array) -> Array:
    """A label for each side, shared along its loop. As many sides enter a vertex as leave it."""
    following = np.empty(len(sides), int)
    following[np.argsort(sides[:, 1])] = np.argsort(sides[:, 0])
    labels = np.arange(len(sides))
    for _ in range(len(sides).bit_length()):
        labels, following = np.minimum(labels, labels[following]), following[following]
    return labels
