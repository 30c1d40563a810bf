"""One kind of fault, with all the places at which it occurs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.mesh.edges import edge_table
from explorer.mesh.faults.kinds import FAULT_KINDS, FaultKind
from explorer.mesh.groups import components, first_equal, scrambled
from explorer.mesh.mesh import Mesh

MOST_LISTED = 1000
"""The places of one kind that JSON lists."""


@dataclass(frozen=True, eq=False)
class Fault:
    """One kind of fault. Edges or triangles that touch each other are one *place*, and the largest is first.

    Attributes
    ----------
    kind : str
        Such as "flipped", "holes", "cracks" or "overlaps".
    repaired : bool
        Whether loading put it right in this mesh.
    count : int
        The number of places, P.
    positions : (P, 3) float64
        A point of each place, near its middle, in the file's coordinates.
    measure : {"length", "area"}
        What `sizes` are: a length for edges, and an area for triangles.
    sizes : (P,) float64
        In the file's units.
    faces : (P,) int
        The number in the file, from 0, of a face at each place.
    parts : tuple of str or None
        The part that holds that face. None if the face was removed.
    """

    kind: FaultKind
    repaired: bool
    positions: Array = field(repr=False)
    sizes: Array = field(repr=False)
    faces: Array = field(repr=False)
    parts: tuple[str | None, ...] = field(repr=False)
    normals: Array = field(repr=False)
    """(P, 3): of that face, or zero if it was removed."""
    corners: Array = field(repr=False)
    """(N, 2, 3) edges or (N, 3, 3) triangles, of all places."""
    place_of: Array = field(repr=False)
    """(N,)"""

    @staticmethod
    def gathered(
        mesh: Mesh, kind: FaultKind, repaired: bool, corners: Array, file_faces: Array, groups: Array
    ) -> Fault:
        """From edges or triangles (N, K, 3) on `file_faces` (N,). Those with equal `groups` are one place."""
        groups = np.unique(groups, return_inverse=True)[1]
        sizes = np.bincount(groups, _sizes(corners))
        # Rounded, so that places of one size keep the file's order on every machine.
        order = np.argsort(-sizes.astype(np.float32), kind="stable")
        place_of = np.argsort(order)[groups]
        middles = corners.mean(axis=1)
        central = _most_central(middles, place_of)
        faces = file_faces[central]
        triangles = _triangles_in(mesh, faces)
        origin = mesh.origin
        parts = tuple(origin.part_names[origin.parts[one]] if one >= 0 else None for one in triangles)
        normals = mesh.normals[triangles] * (triangles >= 0)[:, None]
        return Fault(kind, repaired, middles[central], sizes[order], faces, parts, normals, corners, place_of)

    @property
    def count(self) -> int:
        return len(self.sizes)

    @property
    def measure(self) -> str:
        return "length" if self.corners.shape[1] == 2 else "area"

    @property
    def title(self) -> str:
        return FAULT_KINDS[self.kind].title

    @property
    def outcome(self) -> str:
        """What loading did about it."""
        return FAULT_KINDS[self.kind].repair if self.repaired else "left as it is"

    def extent(self, place: int | None = None) -> str:
        """What one place or all of them consist of, such as "2 triangles"."""
        count = len(self.corners if place is None else self.corners_of(place))
        return f"{count:,} {'edge' if self.measure == 'length' else 'triangle'}{'s' * (count != 1)}"

    def corners_of(self, place: int) -> Array:
        """The edges (N, 2, 3) or triangles (N, 3, 3) of one place."""
        return self.corners[self.place_of == place]

    @property
    def outline(self) -> Array:
        """(N, 2, 3): the edges of all places, or the sides at which their triangles end."""
        return _outline(self.corners)

    def outline_of(self, place: int) -> Array:
        return _outline(self.corners_of(place))

    def as_json(self) -> dict[str, Any]:
        columns = self.positions[:MOST_LISTED].tolist(), self.sizes.tolist(), self.faces.tolist(), self.parts
        keys = "position", "size", "face", "part"
        return {
            "kind": self.kind,
            "count": self.count,
            "repaired": self.repaired,
            "measure": self.measure,
            "size": float(self.sizes.sum()),
            "places": [dict(zip(keys, place, strict=True)) for place in zip(*columns, strict=False)],
        }


def marked_place(faults: Iterable[Fault], kind: FaultKind | None, place: int) -> tuple[Fault, int] | None:
    """The fault of this kind, if there is one, and the nearest place that it has."""
    return next(((fault, min(place, fault.count - 1)) for fault in faults if fault.kind == kind), None)


def numbered_corners(corners: Array) -> Array:
    """(N, K): a number for each of the corners (N, K, 3), which those at one position share."""
    x, y, z = (corners.reshape(-1, 3) + 0.0).view(np.uint64).T
    return first_equal(scrambled(x ^ scrambled(y ^ scrambled(z)))).reshape(corners.shape[:2])


def touching(cells: Array) -> Array:
    """(N,): a label that the `cells` (N, K) of vertex numbers share if a chain of vertices joins them."""
    links = cells[:, :1].repeat(cells.shape[1] - 1, axis=1), cells[:, 1:]
    return components(int(cells.max(initial=0)) + 1, links[0].ravel(), links[1].ravel())[cells[:, 0]]


def _outline(corners: Array) -> Array:
    if corners.shape[1] == 2:
        return corners
    edges = edge_table(numbered_corners(corners))
    sides = np.stack([corners, corners[:, [1, 2, 0]]], axis=2).reshape(-1, 2, 3)
    # A triangle with two equal corners is its own neighbour, and would have no outline.
    collapsed = np.flatnonzero((corners == corners[:, [1, 2, 0]]).all(axis=2).any(axis=1).repeat(3))
    return sides[np.union1d(edges.sides[edges.starts[:-1][edges.face_counts == 1]], collapsed)]


def _sizes(corners: Array) -> Array:
    sides = corners[:, 1:] - corners[:, :1]
    return lengths(sides[:, 0]) if sides.shape[1] == 1 else lengths(np.cross(sides[:, 0], sides[:, 1])) / 2


def _most_central(points: Array, place_of: Array) -> Array:
    """For each place, which of its points is nearest to their mean."""
    counts = np.bincount(place_of)
    means = np.stack([np.bincount(place_of, axis) for axis in points.T], axis=1) / counts[:, None]
    distances = lengths(points - means[place_of]).astype(np.float32)
    return np.lexsort((distances, place_of))[np.cumsum(counts) - counts]


def _triangles_in(mesh: Mesh, file_faces: Array) -> Array:
    """A triangle of each of the file's faces, or −1 if none is left."""
    own = mesh.origin.file_faces
    found = np.full(max(own.max(), file_faces.max()) + 1, -1)
    found[own[::-1]] = np.arange(len(own))[::-1]
    return found[file_faces]
