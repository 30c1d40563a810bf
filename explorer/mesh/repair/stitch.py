"""Close hairline cracks and T-junctions, whose edges would otherwise count as borders that cast shadows."""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.mesh.bvh_queries import BoxQueries
from explorer.mesh.edges import edge_keys
from explorer.mesh.edits import counted, noted, rebuilt
from explorer.mesh.groups import components, first_equal
from explorer.mesh.mesh import Mesh
from explorer.mesh.repair.record import recorded, with_edges_noted
from explorer.mesh.runs import run_members

# In the unit frame: the rounding of text with six digits.
GAP = 1e-5
# Small details stay apart: a gap is also at most this part of the edge beside it.
_OF_EDGE = 0.01


class _Contacts(NamedTuple):
    """Border vertices that lie on border edges other than their own."""

    vertices: Array
    ends: Array
    """(N, 2) of the edge, the lower first."""
    along: Array
    """From 0 to 1."""
    at_end: Array
    distances: Array
    """From the edge."""


def stitched(mesh: Mesh, gap: float) -> Mesh:
    contacts = _contacts(mesh, gap)
    if contacts.at_end.any():
        mesh = _merged(mesh, contacts)
        contacts = _contacts(mesh, gap)
    inside = _Contacts(*(column[~contacts.at_end] for column in contacts))
    return _split(mesh, inside) if len(inside.vertices) else mesh


def _borders(mesh: Mesh) -> Array:
    """(B,) edges. A face stored in both windings still has a border."""
    edges = mesh.edges
    opposite = mesh.faces[:, [2, 0, 1]].ravel()
    first = opposite[edges.sides[edges.starts[:-1]]]
    last = opposite[edges.sides[edges.starts[1:] - 1]]
    return np.flatnonzero((first == last) & (edges.face_counts <= 2))


def _contacts(mesh: Mesh, gap: float) -> _Contacts:
    borders = mesh.edges.ends[_borders(mesh)]
    points = mesh.points
    found = [_touching(points, np.empty(0, int), borders[:0], gap)]
    if len(borders):
        rim = np.flatnonzero(np.bincount(borders.ravel()))
        starts, stops = points[borders.T]
        for edges, near in BoxQueries(points[rim] - gap, points[rim] + gap).crossings(starts, stops - starts):
            foreign = (borders[edges, 0] != rim[near]) & (borders[edges, 1] != rim[near])
            found.append(_touching(points, rim[near[foreign]], borders[edges[foreign]], gap))
    return _Contacts(*map(np.concatenate, zip(*found, strict=True)))


def _touching(points: Array, vertices: Array, ends: Array, gap: float) -> _Contacts:
    span = points[ends[:, 1]] - points[ends[:, 0]]
    offset = points[vertices] - points[ends[:, 0]]
    reach = np.minimum(gap, _OF_EDGE * lengths(span))
    along = np.clip(np.einsum("nx,nx->n", offset, span) / lengths(span) ** 2, 0, 1)
    distances = lengths(offset - along[:, None] * span)
    touches = distances <= reach
    at_end = np.minimum(lengths(offset), lengths(offset - span)) <= reach
    return _Contacts(vertices[touches], ends[touches], along[touches], at_end[touches], distances[touches])


def _merged(mesh: Mesh, contacts: _Contacts) -> Mesh:
    nearer = np.where(contacts.along < 0.5, *contacts.ends.T)
    lowest = components(len(mesh.vertices), contacts.vertices[contacts.at_end], nearer[contacts.at_end])
    faces = lowest[mesh.faces]
    kept = np.flatnonzero(_has_three_corners(faces))
    moved = np.flatnonzero(lowest != np.arange(len(lowest)))
    mesh = recorded(mesh, "cracks", lengths(mesh.points[moved] - mesh.points[lowest[moved]]), moved[:, None])
    mesh = with_edges_noted(mesh, "cracks", *_closed_edges(mesh, lowest))
    sentence = f"Closed hairline cracks by welding {counted(len(moved), 'vertex', 'vertices')}."
    return noted(rebuilt(mesh, faces[kept], kept), sentence)


def _closed_edges(mesh: Mesh, lowest: Array) -> tuple[Array, Array]:
    """One border edge of each pair that meets once vertices have moved to their `lowest`, and its ends."""
    borders = _borders(mesh)
    ends = lowest[mesh.edges.ends[borders]]
    closed = first_equal(edge_keys(*ends.T)) != np.arange(len(borders))
    if not closed.any():  # Two surfaces meet in a point only.
        closed = (ends != mesh.edges.ends[borders]).any(axis=1)
    return borders[closed], ends[closed]


def _has_three_corners(faces: Array) -> Array:
    return (faces != faces[:, [1, 2, 0]]).all(axis=1)


def _split(mesh: Mesh, contacts: _Contacts) -> Mesh:
    keys = edge_keys(*contacts.ends.T)
    order = np.lexsort((contacts.along, keys))
    contacts = _Contacts(*(column[order] for column in contacts))
    keys = keys[order]
    faces = mesh.faces
    parents = np.arange(len(mesh.faces))
    # Where each corner lies in its old face matters only if the albedo varies within faces.
    weights = np.tile(np.empty((3, 0)) if mesh.albedo.is_flat else np.eye(3), (len(faces), 1, 1))
    for _ in range(3):
        faces, weights, pieces = _split_first_sides(faces, weights, contacts, keys)
        faces = faces[:, [1, 2, 0]]
        weights = weights[:, [1, 2, 0]]
        parents = parents[pieces]
    kept = _has_three_corners(faces)
    mesh = recorded(mesh, "t_junctions", contacts.distances, contacts.ends)
    split = np.flatnonzero(np.isin(edge_keys(*mesh.edges.ends.T), keys))
    mesh = with_edges_noted(mesh, "t_junctions", split, mesh.edges.ends[split])
    whole = rebuilt(mesh, faces[kept], parents[kept], weights[kept] if weights.size else None)
    return noted(whole, f"Split triangles at {counted(len(np.unique(contacts.vertices)), 'T-junction')}.")


def _split_first_sides(
    faces: Array, weights: Array, contacts: _Contacts, keys: Array
) -> tuple[Array, Array, Array]:
    """Fans from each face's last corner: their faces, their weights, and the face that each came from."""
    own = edge_keys(faces[:, 0], faces[:, 1])
    first = np.searchsorted(keys, own)
    stop = np.searchsorted(keys, own, side="right")
    parents, place = run_members(stop - first + 1)
    pieces = faces[parents]
    piece_weights = weights[parents]
    later = np.flatnonzero(place)
    cut = parents[later]
    forward = faces[cut, 0] < faces[cut, 1]
    contact = np.where(forward, first[cut] + place[later] - 1, stop[cut] - place[later])
    along = np.where(forward, contacts.along[contact], 1 - contacts.along[contact])[:, None]
    pieces[later, 0] = contacts.vertices[contact]
    pieces[later - 1, 1] = pieces[later, 0]
    piece_weights[later, 0] = (1 - along) * weights[cut, 0] + along * weights[cut, 1]
    piece_weights[later - 1, 1] = piece_weights[later, 0]
    return pieces, piece_weights, parents
