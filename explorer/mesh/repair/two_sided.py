"""Surfaces that are stored twice, once in each winding."""

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.mesh.groups import first_equal, scrambled
from explorer.mesh.mesh import Mesh
from explorer.mesh.repair.redundant import face_keys
from explorer.mesh.repair.shells import Patches


def both_windings(mesh: Mesh) -> tuple[Array, Array]:
    """(F,) bool: the faces that are stored twice. (F,): each face, or a face of its earlier copy."""
    first = first_equal(face_keys(mesh)[0])
    doubled = np.bincount(first)[first] > 1
    if (mesh.edges.face_counts > 3).any():
        patches = Patches(mesh)
        partner = _flat_partners(patches, doubled)
        paired = (np.bincount(partner)[partner] > 1)[patches.of_face]
        a_face = np.unique(patches.of_face, return_index=True)[1]
        second = (partner != np.arange(patches.count))[patches.of_face]
        first, doubled = np.where(second, a_face[partner][patches.of_face], first), doubled | paired
    return doubled, first


def _flat_partners(patches: Patches, doubled: Array) -> Array:
    """The first flat patch with each one's outline, facing the other way: a copy with other diagonals."""
    mesh, (sides, edges), own = patches.mesh, patches.rim, np.arange(patches.count)
    outlines = np.zeros(patches.count, np.uint64)
    np.add.at(outlines, patches.of_face[sides // 3], scrambled(edges))
    normals = np.stack([patches.total(mesh.face_areas * part) for part in mesh.normals.T], axis=1)
    normals /= patches.areas[:, None]
    flat = (lengths(normals) > 1 - 1e-6) & (outlines != 0) & (patches.total(doubled) == 0)
    first = first_equal(np.where(flat, outlines, own.astype(np.uint64)))
    return np.where(np.einsum("nx,nx->n", normals, normals[first]) < 0, first, own)
