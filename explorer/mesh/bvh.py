"""The order of a mesh's faces in its BVHs, and what else exact shadows need of it, whatever the light.

The order comes from median splits along the longest axis, so a BVH over it needs no pointers: each node holds
an aligned run of faces. `box_bvh` fits boxes around such runs once, and `shadows.light_bvh` for each light.
"""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.simd import SIMD_WIDTH
from explorer.mesh.box_bvh import levels_of
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import longest_sides
from explorer.mesh.tolerances import GRAZING, SNAP

# `compact_order` does not split a run of this length.
_SHORTEST_RUN = 8


class FaceBVH(NamedTuple):
    """The topology of a light's BVH over the faces, and their adjacency. Indices are unsigned for speed."""

    points: Array
    faces: Array
    normals: Array
    """(3, F)"""
    grazing: Array
    """(F,): the n·u below which rounding cannot tell a face from edge-on."""
    order: Array
    ordered_faces: Array
    """(3, F): the vertices of `faces[order]`."""
    levels: Array
    """The first node of each level, leaves first, and then the number of nodes."""
    ends: Array
    starts: Array
    sides: Array
    pairs: Array
    """(E, 2): an edge's faces. It is one face twice unless exactly two meet there, wound alike."""
    neighbours: Array
    """(F, 3): the other of the pair across each side."""


def bvh_of(mesh: Mesh) -> FaceBVH:
    return mesh.cache.get("bvh", lambda: _bvh(mesh))


def order_of(mesh: Mesh) -> Array:
    """(F,): the faces, such that every aligned run of 2ᵏ is compact in space."""
    return mesh.cache.get("order", lambda: compact_order(mesh.points.take(mesh.faces.T, axis=0).sum(axis=0)))


def _bvh(mesh: Mesh) -> FaceBVH:
    altitudes = 2 * mesh.face_areas / mesh.radius**2 / longest_sides(mesh)
    grazing = SNAP / np.maximum(altitudes, SNAP / GRAZING)
    order = order_of(mesh)
    pairs = _pairs(mesh)
    edges = mesh.edges
    own = np.arange(len(mesh.faces), dtype=np.int32)[:, None]
    first = pairs[:, 0].take(edges.of_side)
    second = pairs[:, 1].take(edges.of_side)
    neighbours = np.where(first == second, own, first + second - own)

    def index(array: Array) -> Array:
        return np.array(array, np.uint32, order="C")

    return FaceBVH(
        np.array(mesh.points),
        index(mesh.faces),
        np.array(mesh.normals.T, order="C"),
        grazing,
        index(order),
        index(mesh.faces[order].T),
        levels_of(len(order), SIMD_WIDTH),
        index(edges.ends),
        index(edges.starts),
        index(edges.sides),
        index(pairs),
        index(neighbours),
    )


def _pairs(mesh: Mesh) -> Array:
    edges = mesh.edges
    first = edges.sides[edges.starts[:-1]]
    last = edges.sides[edges.starts[1:] - 1]
    tails = mesh.faces.ravel()
    regular = (edges.face_counts == 2) & (tails[first] != tails[last])
    return np.stack([first, np.where(regular, last, first)], axis=1) // 3


def compact_order(positions: Array) -> Array:
    """Indices of `positions` (N, D) in which each aligned run of 2ᵏ is split across its longest side.

    This is the top-down build of a k-d tree by median splits, with all the runs of one level split at once.
    """
    count = len(positions)
    order = np.arange(count)
    columns = np.array(positions.T, np.float32, order="C")
    run = 1 << max(count - 1, 1).bit_length()
    while run > _SHORTEST_RUN:
        whole = count // run * run
        for part, size in ((slice(0, whole), run), (slice(whole, count), count - whole)):
            if part.stop > part.start and size > run // 2:
                block = columns[:, part].reshape(len(columns), -1, size)
                keys = block[np.ptp(block, axis=2).argmax(axis=0), np.arange(block.shape[1])]
                moved = np.argpartition(keys, run // 2, axis=1) + size * np.arange(len(keys))[:, None]
                order[part] = order[part][moved.ravel()]
                columns[:, part] = columns[:, part].take(moved.ravel(), axis=1)
        run //= 2
    return order
