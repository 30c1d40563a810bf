"""Border edges in loops, told apart as the rims of holes and the outlines of sheets."""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.mesh.edges import dots
from explorer.mesh.faults.fault import touching
from explorer.mesh.mesh import Mesh

# An outline spans this share of its surface's area: 1 for a flat sheet, 1/2 for a dome, 1/5 for an open box.
_SPANNED = 1 / 3


class Borders(NamedTuple):
    ends: Array
    """(N, 2) vertices."""
    faces: Array
    is_outline: Array


def borders_of(mesh: Mesh) -> Borders:
    """An outline runs anticlockwise about its surface's mean normal, and spans much of that surface."""
    edges = mesh.edges
    faces, corners = np.divmod(edges.sides[edges.starts[:-1][edges.face_counts == 1]], 3)
    ends = np.stack([mesh.faces[faces, corners], mesh.faces[faces, (corners + 1) % 3]], axis=1)
    if not len(ends):
        return Borders(ends, faces, np.zeros(0, bool))
    _, first, loops = np.unique(touching(ends), return_index=True, return_inverse=True)
    starts, stops = mesh.vertices[ends.T] - mesh.vertices[ends[first, 0]][loops]
    spans = _sums(loops, np.cross(starts, stops) / 2)
    surfaces = touching(mesh.faces)
    around = surfaces[faces[first]]
    areas = np.bincount(surfaces, mesh.face_areas)[around]
    mean_normals = _sums(surfaces, mesh.normals * mesh.face_areas[:, None])[around]
    is_outline = (dots(spans, mean_normals) > 0) & (lengths(spans) > _SPANNED * areas)
    # A rim that was cut along a texture's alpha is no hole in the file.
    is_cut = np.zeros(len(first), bool)
    if mesh.origin.cut_out is not None:
        is_cut[loops[mesh.origin.cut_out[faces]]] = True
    kept = (is_outline | ~is_cut)[loops]
    return Borders(ends[kept], faces[kept], is_outline[loops[kept]])


def _sums(labels: Array, vectors: Array) -> Array:
    return np.stack([np.bincount(labels, axis) for axis in vectors.T], axis=1)
