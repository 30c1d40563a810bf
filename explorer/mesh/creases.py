"""The lines that a drawing of a building or a machined part would have."""

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.mesh import Mesh

_SHARP = np.cos(np.radians(25))
_FLAT = np.cos(np.radians(0.1))


def creases_of(mesh: Mesh) -> Array:
    """(N, 2, 3) in the unit frame: sharp edges, borders, and the seams where parts meet."""
    from explorer.mesh.seams import seams_of

    edges = mesh.edges
    seams = seams_of(mesh)
    own = mesh.origin.file_faces[edges.sides[edges.starts[:-1]] // 3] >= 0
    drawn = own & ((_bends(mesh) < _SHARP) | (edges.face_counts != 2))
    return np.concatenate([mesh.points[edges.ends[drawn]], seams.ends])


def is_faceted(mesh: Mesh) -> bool:
    """Whether it has sharp edges, and is mostly flat facets of several triangles, which a scan is not."""
    bends = _bends(mesh)
    in_facet = ((bends > _FLAT) & (mesh.edges.face_counts == 2))[mesh.edges.of_side].any(axis=1)
    return bool(
        (bends < _SHARP).any() and mesh.face_areas @ in_facet > 0.6 * mesh.area and in_facet.mean() > 0.3
    )


def _bends(mesh: Mesh) -> Array:
    """(E,): the cosine between the normals on the two sides of each edge; 1 on a border."""
    edges = mesh.edges
    first = edges.sides[edges.starts[:-1]] // 3
    last = edges.sides[edges.starts[1:] - 1] // 3
    return np.einsum("ij,ij->i", mesh.normals[first], mesh.normals[last])
