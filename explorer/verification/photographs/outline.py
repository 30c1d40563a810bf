"""The lines by which a mesh is laid over a photograph."""

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.bvh import bvh_of
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera

_CREASE = np.cos(np.radians(50))
_PIECE = 0.03
"""Radii. A longer edge is cut up, since part of it may be hidden."""
_CLEARANCE = 0.01
_MOST_PIECES = 60_000


def outline(mesh: Mesh, camera: Camera) -> Array:
    """(N, 2, 2): the columns and rows of the ends of the folds, borders and sharp creases that are seen."""
    bvh = bvh_of(mesh)
    eye = mesh.unit_from_file(np.array(camera.eye))
    first, second = bvh.pairs.T
    facing = np.einsum("fx,fx->f", mesh.normals, eye - mesh.points[mesh.faces[:, 0]]) > 0
    drawn = (facing[first] != facing[second]) | (
        facing[first] & mesh.cache.get("creases", lambda: _sharp(mesh))
    )
    pieces = _cut(mesh.points[bvh.ends[drawn]])
    middles = pieces.mean(axis=1)
    to_eye = eye - middles
    to_eye /= np.linalg.norm(to_eye, axis=1, keepdims=True)
    seen = (
        mesh.rays.first_faces(middles + _CLEARANCE * to_eye, to_eye) < 0 if len(pieces) else np.zeros(0, bool)
    )
    ends = mesh.file_from_unit(pieces[seen])
    return camera.pixels_of(ends[(camera.from_file(ends)[..., 2] > 0).all(axis=1)])


def _sharp(mesh: Mesh) -> Array:
    """(E,) bool: borders, and creases that are long enough not to be a scan's noise."""
    bvh = bvh_of(mesh)
    first, second = bvh.pairs.T
    bent = np.einsum("ex,ex->e", mesh.normals[first], mesh.normals[second]) < _CREASE
    long = np.linalg.norm(np.subtract(*mesh.points[bvh.ends.T]), axis=1) > 2 * _PIECE
    return (first == second) | (bent & long)


def _cut(edges: Array) -> Array:
    sizes = np.linalg.norm(edges[:, 1] - edges[:, 0], axis=1)
    counts = np.ceil(sizes / max(_PIECE, sizes.sum() / _MOST_PIECES)).astype(int)
    owners = np.repeat(np.arange(len(edges)), counts)
    steps = np.arange(len(owners)) - np.repeat(np.cumsum(counts) - counts, counts)
    along = (steps[:, None] + np.arange(2)) / counts[owners, None]
    return edges[owners, :1] + along[..., None] * (edges[owners, 1:] - edges[owners, :1])
