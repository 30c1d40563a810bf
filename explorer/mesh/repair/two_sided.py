"""Surfaces that are stored twice, once in each winding."""

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.mesh.groups import first_equal, scrambled
from explorer.mesh.mesh import Mesh
from explorer.mesh.repair.redundant import face_keys
from explorer.mesh.repair.shells import Shells


def both_windings(mesh: Mesh) -> tuple[Array, Array]:
    """(F,) bool: the faces that are stored twice. (F,): each face, or a face of its earlier copy."""
    first = first_equal(face_keys(mesh)[0])
    doubled = np.bincount(first)[first] > 1
    if (mesh.edges.face_counts > 3).any():
        shells = Shells(mesh)
        partner = _flat_partners(shells, doubled)
        paired = (np.bincount(partner)[partner] > 1)[shells.of_face]
        a_face = np.unique(shells.of_face, return_index=True)[1]
        second = (partner != np.arange(shells.count))[shells.of_face]
        first = np.where(second, a_face[partner][shells.of_face], first)
        doubled = doubled | paired
    return doubled, first


def _flat_partners(shells: Shells, doubled: Array) -> Array:
    """The first flat patch with each one's outline, facing the other way: a copy with other diagonals."""
    mesh = shells.mesh
    sides, edges = shells.rim
    own = np.arange(shells.count)
    outlines = np.zeros(shells.count, np.uint64)
    np.add.at(outlines, shells.of_face[sides // 3], scrambled(edges))
    normals = np.stack([shells.total(mesh.face_areas * part) for part in mesh.normals.T], axis=1)
    normals /= shells.areas[:, None]
    flat = (lengths(normals) > 1 - 1e-6) & (outlines != 0) & (shells.total(doubled) == 0)
    first = first_equal(np.where(flat, outlines, own.astype(np.uint64)))
    return np.where(np.einsum("nx,nx->n", normals, normals[first]) < 0, first, own)
