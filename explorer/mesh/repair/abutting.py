"""Edges at which two objects merely touch, though only two faces meet there.

The faces at such an edge can seem to be wound against each other: two floorless buildings with one wall
flush, or a building on the ground's border. Making them agree would turn one object inside out.
"""

import numpy as np

from explorer.base.arrays import Array, unit
from explorer.mesh.edges import dots
from explorer.mesh.groups import components, pair_keys
from explorer.mesh.mesh import Mesh
from explorer.mesh.runs import run_indices

# Cosines between faces: within a degree they are flush, and within 60° one goes on smoothly from the other.
_FLUSH = 1 - 1e-4
_SMOOTH = 0.5
# The foot of a wall follows uneven ground to within 20°, and the wall rises from it by more than 10°.
_FOOT_SINE = 0.35
_WALL_COSINE = 0.985


def abutting(mesh: Mesh, one: Array, other: Array, clash: Array, doubled: Array) -> Array:
    """(N,) bool. `one` and `other` are the sides of all edges of two faces; at a `clash` they run one way.

    The faces that are `doubled` stand for two.
    """
    cosines = dots(mesh.normals[one // 3], mesh.normals[other // 3]) * np.where(clash, -1, 1)
    found = clash & (cosines < -_FLUSH)
    smooth = cosines >= _SMOOTH
    plain = cosines >= -_FLUSH
    sharp = plain & ~smooth & _in_open_shell(mesh, mesh.faces.ravel()[one], doubled)
    if not sharp.any():
        return found
    facets = components(len(mesh.faces), one[smooth] // 3, other[smooth] // 3)
    creases = _creases(mesh, one[smooth], one[plain])
    pairs = facets[np.stack([one, other]) // 3]
    sharp &= pairs[0] != pairs[1]
    floors = _floors(mesh, one[sharp & clash], other[sharp & clash])
    ground = facets[floors[_stood_on(mesh, floors, facets, creases)] // 3]
    found[sharp & clash] = (
        np.isin(facets[floors // 3], ground) | _continued(mesh, facets)[facets[floors // 3]]
    )
    # Beside a facet that is itself wound both ways, the winding says nothing of which face is the floor.
    unsure = sharp & np.isin(pairs, pairs[0, smooth & clash]).any(axis=0)
    floors = np.r_[one[unsure], other[unsure]]
    ground = facets[floors[_stood_on(mesh, floors, facets, creases)] // 3]
    return found | unsure & np.isin(pairs, ground).any(axis=0)


def _creases(mesh: Mesh, smooth: Array, plain: Array) -> Array:
    """The sides of the edges that are not `smooth`, and that reach an edge that is not `plain`."""
    edges = mesh.edges
    edge_of = mesh.edges.of_side.ravel()
    at_start, at_end = np.isin(edges.ends, np.delete(edges.ends, edge_of[plain], axis=0)).T
    near = at_start | at_end
    near[edge_of[smooth]] = False
    return np.flatnonzero(near[edge_of])


def _in_open_shell(mesh: Mesh, vertices: Array, doubled: Array) -> Array:
    """Where every edge has an even number of faces, there are only solids, and none lacks a floor."""
    edges = mesh.edges
    shells = components(len(mesh.vertices), *edges.ends.T)
    odd = np.bincount(edges.of_side[~doubled].ravel(), minlength=len(edges.ends)) % 2 == 1
    return np.isin(shells[vertices], shells[edges.ends[odd, 0]])


def _floors(mesh: Mesh, one: Array, other: Array) -> Array:
    """One of two clashing faces looks at the other's back. It is a floor that is wound wrongly, or ground."""
    across = mesh.points[mesh.faces[other // 3]].mean(axis=1) - mesh.points[mesh.faces.ravel()[one]]
    return np.where(dots(across, mesh.normals[one // 3]) > 0, one, other)


def _continued(mesh: Mesh, facets: Array) -> Array:
    """(F,) bool, by facet: another, wound alike, goes on from it beyond a wall, as tiles of ground do."""
    edges = mesh.edges
    found = np.zeros(len(facets), bool)
    crowded = np.flatnonzero((edges.face_counts > 2) & (edges.face_counts <= 16))
    sizes = edges.face_counts[crowded]
    one = edges.sides[run_indices(edges.starts[crowded], sizes)].repeat(sizes.repeat(sizes))
    other = edges.sides[run_indices(edges.starts[crowded].repeat(sizes), sizes.repeat(sizes))]
    alike = mesh.faces.ravel()[one] != mesh.faces.ravel()[other]
    alike &= dots(mesh.normals[one // 3], mesh.normals[other // 3]) > _SMOOTH
    found[facets[one[alike & (facets[one // 3] != facets[other // 3])] // 3]] = True
    return found


def _stood_on(mesh: Mesh, floors: Array, facets: Array, creases: Array) -> Array:
    """Places in `floors`, which are sides: at one of its ends, a wall's foot lies in the floor's plane.

    The floor's own outline is no such foot.
    """
    edges = mesh.edges
    edge_of = mesh.edges.of_side.ravel()
    which, feet = _meeting(edges.ends[edge_of[floors]], creases, edges.ends[edge_of[creases]])
    normals = mesh.normals[floors[which] // 3]
    start, end = mesh.points[edges.ends[edge_of[feet]].T]
    level = abs(dots(unit(end - start), normals)) < _FOOT_SINE
    upright = abs(dots(mesh.normals[feet // 3], normals)) < _WALL_COSINE
    keys, counts = np.unique(pair_keys(edge_of[creases], facets[creases // 3]), return_counts=True)
    own = np.isin(pair_keys(edge_of[feet], facets[floors[which] // 3]), keys[counts == 1])
    return which[level & upright & ~own]


def _meeting(ends: Array, others: Array, other_ends: Array) -> tuple[Array, Array]:
    """Each row of `ends` (N, 2), with each of the `others` that has an end in common with it."""
    order = np.argsort(other_ends.ravel())
    first, stop = (
        np.searchsorted(other_ends.ravel()[order], ends.ravel(), side) for side in ("left", "right")
    )
    return np.arange(ends.size).repeat(stop - first) // 2, others[
        order[run_indices(first, stop - first)] // 2
    ]
