"""Border edges in loops, told apart as the rims of holes and the outlines of sheets."""

from typing import Literal, NamedTuple

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.mesh.edges import dots
from explorer.mesh.faults.fault import touching
from explorer.mesh.groups import components
from explorer.mesh.mesh import Mesh
from explorer.mesh.repair.two_sided import both_windings

# An outline spans this share of its surface's area: 1 for a flat sheet, 1/2 for a dome, 1/5 for an open box.
_SPANNED = 1 / 3
# Below this cosine between their normals, two neighbours lie back to back.
_FOLDED = -1 + 1e-6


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
    # The rim of a fin ends where the fin meets its solid. Spanning it from such an end closes it.
    is_end = np.bincount(ends.ravel())[ends] == 1
    anchors = ends[first, 0]
    anchors[loops[np.nonzero(is_end)[0]]] = ends[is_end]
    starts, stops = mesh.vertices[ends.T] - mesh.vertices[anchors][loops]
    spans = _sums(loops, np.cross(starts, stops) / 2)
    is_outline = _outlines(mesh, spans, faces[first], touching(mesh.faces))
    if is_end.any():
        has_end = np.bincount(loops, is_end.any(axis=1)) > 0
        is_outline |= has_end & _outlines(mesh, spans, faces[first], _manifold_patches(mesh))
    # A rim that was cut along a texture's alpha is no hole in the file.
    is_cut = np.zeros(len(first), bool)
    if mesh.origin.cut_out is not None:
        is_cut[loops[mesh.origin.cut_out[faces]]] = True
    kept = (is_outline | ~is_cut)[loops]
    return Borders(ends[kept], faces[kept], is_outline[loops[kept]])


def surface_kind(mesh: Mesh) -> Literal["closed", "open", "with open sheets"]:
    """A sheet that is stored in both windings has no border edge, yet the list of faults has its rim."""
    if not mesh.closed:
        return "open"
    one, other = _neighbours(mesh)
    folded = one[dots(mesh.normals[one], mesh.normals[other]) < _FOLDED]
    return "with open sheets" if len(folded) and both_windings(mesh)[0][folded].any() else "closed"


def _outlines(mesh: Mesh, spans: Array, faces: Array, surfaces: Array) -> Array:
    """Which rims are outlines, given each one's vector area and a face on it, and each face's surface."""
    around = surfaces[faces]
    areas = np.bincount(surfaces, mesh.face_areas)[around]
    mean_normals = _sums(surfaces, mesh.normals * mesh.face_areas[:, None])[around]
    return (dots(spans, mean_normals) > 0) & (lengths(spans) > _SPANNED * areas)


def _neighbours(mesh: Mesh) -> tuple[Array, Array]:
    """The faces on either side of each edge that has exactly two."""
    edges = mesh.edges
    starts = edges.starts[:-1][edges.face_counts == 2]
    return edges.sides[starts] // 3, edges.sides[starts + 1] // 3


def _manifold_patches(mesh: Mesh) -> Array:
    """(F,): a label for the faces that hang together without crossing a non-manifold edge."""
    return components(len(mesh.faces), *_neighbours(mesh))


def _sums(labels: Array, vectors: Array) -> Array:
    return np.stack([np.bincount(labels, axis) for axis in vectors.T], axis=1)
