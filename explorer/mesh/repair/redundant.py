"""Faces that add nothing: those with no area, and repeats."""

import numpy as np

from explorer.base.arrays import Array, lengths
from explorer.mesh.edits import counted, noted, turned, without
from explorer.mesh.groups import components, first_equal, ranks, renumbered
from explorer.mesh.mesh import Mesh
from explorer.mesh.repair.record import recorded, with_faces_noted

# A face this thin, in the unit frame, has a normal that is mostly the rounding of its corners.
THINNEST = 1e-6
# It is kept all the same unless it is also this much longer than wide: it may be a small, well-shaped face.
_ASPECT = 1e4


def without_slivers(mesh: Mesh, thinnest: float) -> Mesh:
    """This leaves cracks, which `stitched` closes."""
    doubled_areas = 2 * mesh.face_areas / mesh.radius**2
    small = np.flatnonzero(doubled_areas <= 2 * thinnest)
    a, b, c = (mesh.points.take(mesh.faces[small, corner], axis=0) for corner in range(3))
    longest = np.maximum(np.maximum(lengths(a - b), lengths(b - c)), lengths(c - a))
    slivers = np.zeros(len(mesh.faces), bool)
    slivers[small] = doubled_areas[small] <= longest * np.minimum(thinnest, longest / _ASPECT)
    if not slivers.any():
        return mesh
    widths = doubled_areas[small] / np.maximum(longest, np.finfo(float).tiny)
    mesh = recorded(mesh, "slivers", widths[slivers[small]], mesh.faces[slivers])
    mesh = with_faces_noted(mesh, "slivers", slivers)
    return noted(without(mesh, slivers), f"Removed {counted(slivers.sum(), 'triangle')} with no area.")


class _Copies:
    """The faces that another face repeats, in groups that are joined by edges."""

    def __init__(self, mesh: Mesh, first: Array) -> None:
        counts = np.bincount(first)[first]
        self.mesh = mesh
        self.faces = np.flatnonzero(counts > 1)
        self.counts = counts[self.faces]
        self.ranks = ranks(first[self.faces])
        self.edges, self._sides = renumbered(mesh.edges.of_side[self.faces], len(mesh.edges.ends))
        self.of_edge = components(len(self.edges), self._sides[:, 0].repeat(2), self._sides[:, 1:].ravel())
        self.of_face = self.of_edge[self._sides[:, 0]]

    def imbalance(self, change: Array) -> Array:
        """For each of `edges`, once each copy counts `change` more: the faces that none runs against."""
        faces = self.mesh.faces
        ways = np.where(faces < faces[:, [1, 2, 0]], 1, -1)
        before = np.bincount(self.mesh.edges.of_side.ravel(), ways.ravel())[self.edges]
        return abs(before + np.bincount(self._sides.ravel(), (ways[self.faces] * change[:, None]).ravel()))

    def mask(self, chosen: Array) -> Array:
        found = np.zeros(len(self.mesh.faces), bool)
        found[self.faces[chosen]] = True
        return found


def without_repeats(mesh: Mesh) -> Mesh:
    """A copy that is wound the other way stays, and so does one that is part of a second object."""
    before = len(mesh.faces)
    while (copies := _copies(mesh)) and (unwanted := _needless(copies)).any():
        mesh = without(with_faces_noted(mesh, "duplicates", unwanted), unwanted)
    removed = before - len(mesh.faces)
    return noted(mesh, f"Removed {counted(removed, 'triangle')} that repeated another.") if removed else mesh


def _copies(mesh: Mesh) -> _Copies | None:
    keys, ascending = face_keys(mesh)
    first = first_equal(2 * keys + ascending)
    return _Copies(mesh, first) if (first != np.arange(len(first))).any() else None


def _needless(copies: _Copies) -> Array:
    """A group that is stored k times keeps a k-th of its faces, unless that would open a hole."""
    times = np.full(len(copies.edges), copies.counts.max())
    np.minimum.at(times, copies.of_face, copies.counts)
    spare = copies.ranks >= -(-copies.counts // times[copies.of_face])
    forks = _forks(copies.mesh)
    if _are_shared_walls(copies.mesh, copies.mask(spare), forks):
        return copies.mask(spare & False)
    opened = copies.imbalance(-1.0 * spare) > copies.imbalance(0.0 * spare)
    opened &= forks[copies.edges]
    return copies.mask(spare & ~np.isin(copies.of_face, copies.of_edge[opened]))


def _forks(mesh: Mesh) -> Array:
    """(E,) bool: three different triangles meet, as they do where two objects part."""
    distinct = first_equal(face_keys(mesh)[0]) == np.arange(len(mesh.faces))
    return np.bincount(mesh.edges.of_side[distinct].ravel()) > 2


def _are_shared_walls(mesh: Mesh, repeated: Array, forks: Array) -> bool:
    """Closed solids have an even number of faces on every edge, however they are wound."""
    counts = mesh.edges.face_counts
    left = counts - np.bincount(mesh.edges.of_side[repeated].ravel(), minlength=len(counts))
    return bool(
        2 * repeated.sum() < len(repeated)
        and not (counts % 2).any()
        and (left[forks] % 2).any()
        and left.min() > 1
    )


def walls_parted(mesh: Mesh) -> Mesh:
    """Wind the repeats that are left as the faces around them are: a wall between solids needs two sides."""
    if not (mesh.edges.face_counts > 3).any() or not (copies := _copies(mesh)):
        return mesh
    spans = lengths(np.subtract(*mesh.points[mesh.edges.ends[copies.edges].T]))
    choices = np.stack([copies.ranks < 0, copies.ranks == 1, copies.ranks >= 0])
    costs = [np.bincount(copies.of_edge, spans * copies.imbalance(-2.0 * turn)) for turn in choices]
    best = np.argmin(np.array(costs) * [[0.25], [1], [1]], axis=0)  # Only a clear gain is worth a change.
    walls = copies.mask(choices[best[copies.of_face], np.arange(len(copies.faces))])
    if not walls.any():
        return mesh
    return noted(turned(mesh, walls), f"Turned {counted(walls.sum(), 'triangle')} where two solids touch.")


def face_keys(mesh: Mesh) -> tuple[Array, Array]:
    """A number that only faces on the same three vertices share, and which way each is wound."""
    a, b, c = mesh.faces.T
    highest = np.maximum(np.maximum(a, b), c)
    sides = mesh.edges.of_side
    opposite = np.where(c == highest, sides[:, 0], np.where(a == highest, sides[:, 1], sides[:, 2]))
    return opposite.astype(np.int64) << 30 | highest, (a < b) ^ (b < c) ^ (c < a) ^ True
