"""A mesh as skies need it: its faces' planes, its edges between them, and a BVH."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, lengths, unit
from explorer.mesh.box_bvh import BoxBVH, box_bvh, triangle_boxes
from explorer.mesh.bvh import order_of
from explorer.mesh.edges import edge_table
from explorer.mesh.mesh import Mesh
from explorer.shadows.skies.chart import FRAME

# Above this sine at a face's first corner, float64 gives its normal to 1e-10. Below, fractions do.
_SLIVER = 1e-5
_BOX_MARGIN = 1e-9


class Occluders(NamedTuple):
    """In the unit frame, along the chart's axes. A *hinge* is an edge with one or two of its faces."""

    points: Array
    faces: Array
    """(F, 3), in the order of the BVH."""
    planes: Array
    """(F, 4): a point's product with one is its depth behind the face. It is 1 for a face with no area."""
    bvh: BoxBVH
    ends: Array
    """(H, 2): each hinge's vertices. The hinges of one edge follow one another."""
    along: Array
    """(H, 3): the unit vector from the first to the second."""
    hinge_planes: Array
    """(H, 8): its faces' planes, negated for a face that runs against the edge. A lone face stands twice."""
    weights: Array
    """(H,): how many faces it has."""


def occluders_of(mesh: Mesh) -> Occluders:
    return mesh.cache.get("occluders", lambda: _occluders(mesh))


def _occluders(mesh: Mesh) -> Occluders:
    # Two numbers for one position would put every edge that they share in doubt.
    vertices, merged = np.unique(mesh.vertices + 0.0, axis=0, return_inverse=True)
    casting = order_of(mesh)[mesh.casts[order_of(mesh)]]
    # A BVH cannot be empty, so if nothing casts a shadow, a face with no area stands in.
    faces = (merged.ravel()[mesh.faces[casting]] if len(casting) else np.zeros((1, 3))).astype(np.int32)
    points = mesh.unit_from_file(vertices) @ FRAME.T
    normals = _normals(vertices, faces) @ FRAME.T
    offsets = np.where(normals.any(axis=1), np.einsum("fk,fk->f", normals, points[faces[:, 0]]), 1)
    planes = np.column_stack([-normals, offsets])
    ends, hinge_planes, weights = _hinges(faces, planes)
    along = unit(_steady(vertices[ends[:, 1]] - vertices[ends[:, 0]])) @ FRAME.T
    low, high = triangle_boxes(points, faces)
    bvh = box_bvh(low - _BOX_MARGIN, high + _BOX_MARGIN)
    return Occluders(points, faces, planes, bvh, ends, along, hinge_planes, weights)


def _steady(vectors: Array) -> Array:
    """The same directions, at a size whose square neither overflows nor underflows."""
    return np.ldexp(vectors, -np.frexp(abs(vectors).max(axis=1, keepdims=True))[1])


def _normals(vertices: Array, faces: Array) -> Array:
    first, second = (unit(_steady(vertices[faces[:, k]] - vertices[faces[:, 0]])) for k in (1, 2))
    normals = np.cross(first, second)
    for face in np.flatnonzero(lengths(normals) < _SLIVER):
        a, b, c = (np.array([Fraction(value) for value in corner]) for corner in vertices[faces[face]])
        exact = np.roll(b - a, -1) * np.roll(c - a, 1) - np.roll(b - a, 1) * np.roll(c - a, -1)
        normals[face] = exact / (abs(exact).max() or 1)
    return unit(normals)


def _hinges(faces: Array, planes: Array) -> tuple[Array, Array, Array]:
    edges = edge_table(faces)
    edge_of = edges.of_side.ravel()[edges.sides]
    places = np.arange(len(edge_of)) - edges.starts[edge_of]
    first = np.flatnonzero((places % 2 == 0) & (edges.ends[edge_of, 0] != edges.ends[edge_of, 1]))
    weights = np.minimum(edges.face_counts[edge_of[first]] - places[first], 2)
    ends = edges.ends[edge_of[first]]
    signed = [
        planes[sides // 3] * np.where(faces.ravel()[sides] == ends[:, 0], 1, -1)[:, None]
        for sides in (edges.sides[first], edges.sides[first + weights - 1])
    ]
    return ends, np.hstack(signed), weights.astype(np.int8)
