"""The edge table. Unlike a list of adjacent faces, it holds borders and edges of three faces too."""

from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array, read_only
from explorer.mesh.groups import pair_keys, unpaired


@dataclass(frozen=True, eq=False)
class Edges:
    """Side `3 f + k` of face f runs from its corner k to corner k + 1."""

    ends: Array
    """(E, 2) vertices, the lower first."""
    starts: Array
    """(E + 1,): edge e has the sides `sides[starts[e]:starts[e + 1]]`."""
    sides: Array
    """(3 F,)"""
    of_side: Array
    """(F, 3): the edge of each side."""

    @property
    def face_counts(self) -> Array:
        """(E,): 1 on a border, more than 2 where the mesh is not a manifold."""
        return np.diff(self.starts)


def edge_keys(one: Array, other: Array) -> Array:
    return pair_keys(np.minimum(one, other), np.maximum(one, other))


def edge_table(faces: Array) -> Edges:
    keys = edge_keys(faces.ravel(), faces[:, [1, 2, 0]].ravel())
    sides = np.argsort(keys, kind="stable")
    keys = keys[sides]
    is_new = np.r_[True, keys[1:] != keys[:-1]]
    of_side = np.empty(len(keys), np.int32)
    of_side[sides] = np.cumsum(is_new) - 1
    ends = np.stack(unpaired(keys[is_new]), axis=1)
    starts = np.r_[np.flatnonzero(is_new), len(keys)]
    return Edges(*(read_only(a.astype(np.int32)) for a in (ends, starts, sides, of_side.reshape(-1, 3))))


def dots(one: Array, other: Array) -> Array:
    return np.einsum("nx,nx->n", one, other)


def back_to_back(edges: Edges, normals: Array) -> Array:
    """The faces that share an edge with a face of the opposite normal."""
    edge_of = edges.of_side.ravel()[edges.sides]
    face_of = edges.sides // 3
    found = []
    for offset in (1, 2, 3):
        first = np.flatnonzero(edge_of[offset:] == edge_of[:-offset])
        pairs = np.stack([face_of[first], face_of[first + offset]])
        found.append(pairs[:, dots(*normals[pairs]) < -1 + 1e-8].ravel())
    return np.unique(np.concatenate(found))
