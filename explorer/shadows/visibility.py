"""ν̃ over the whole surface, and its minimum ν⋆. Both are estimates."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from explorer.base import disk_cache
from explorer.base.arrays import Array, even_spread
from explorer.base.progress import SILENT, Progress
from explorer.mesh.bvh import compact_order, order_of
from explorer.mesh.digest import shape_digest
from explorer.mesh.lattice import Lattice, lattice_of
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import SurfacePoint
from explorer.shadows.receivers import Receivers, receivers_of
from explorer.shadows.sky import inner_origins, open_shares, visibility_at

MOST_LIGHTS = 4096


@dataclass(frozen=True, eq=False)
class Visibility:
    lattice: Lattice
    values: Array
    """ν̃ at each node."""
    mean: float
    """By area."""
    minimum: float
    """ν⋆, by sampling and local search: the true minimum can be lower."""
    lowest: SurfacePoint
    final: bool


class _Measured(NamedTuple):
    """What takes long to find, as the disk cache keeps it."""

    values: Array
    minimum: float
    lowest_face: int
    lowest_weights: Array


def visibility_of(mesh: Mesh, progress: Progress = SILENT) -> Visibility:
    """Computed once a mesh. Coarser maps are previewed on the way."""
    return mesh.cache.get("visibility", lambda: _visibility(mesh, progress))


class NodeReceivers:
    """A lattice's nodes, ready to be lit."""

    def __init__(self, mesh: Mesh, lattice: Lattice) -> None:
        origins = inner_origins(mesh, lattice.faces, lattice.weights)
        self._order = compact_order(origins) if lattice.steps.any() else order_of(mesh)
        self._receivers = receivers_of(mesh, origins[self._order], mesh.normals[lattice.faces[self._order]])

    def measure(self, work: Callable[[Receivers, Progress], Array], progress: Progress) -> Array:
        """(nodes,): what `work` finds at each."""
        values = np.empty(len(self._order))
        values[self._order] = work(self._receivers, progress)
        return values


def lights_for(mesh: Mesh, lattice: Lattice) -> int:
    """A smaller mesh affords more."""
    return int(np.clip(1.3e8 / (len(lattice.faces) + len(mesh.faces)), 256, MOST_LIGHTS))


def _visibility(mesh: Mesh, progress: Progress) -> Visibility:
    lattice = lattice_of(mesh)
    areas = lattice.shares * mesh.face_areas[lattice.faces] / mesh.area

    def preview(values: Array) -> None:
        node = int(values.argmin())
        point = SurfacePoint(int(lattice.faces[node]), tuple(lattice.weights[node].tolist()))
        progress.preview(
            Visibility(lattice, values, float(areas @ values), float(values[node]), point, False)
        )

    def traced(nodes: NodeReceivers, count: int, progress: Progress) -> Array:
        return nodes.measure(lambda some, step: open_shares(some, even_spread(count), step), progress)

    def measure() -> _Measured:
        nodes = NodeReceivers(mesh, lattice)
        if progress.on_preview:
            preview(traced(nodes, count // 10, progress.part(0, 0.1)))
        values = traced(nodes, count, progress.part(0.1, 0.9))
        preview(values)
        minimum, lowest = _search_minimum(mesh, lattice, values, progress.part(0.9, 1))
        return _Measured(values, minimum, lowest.face, np.array(lowest.weights))

    count = lights_for(mesh, lattice)
    question = shape_digest(mesh), count
    values, minimum, face, weights = disk_cache.kept("visibility", question, _Measured, measure)
    lowest = SurfacePoint(face, tuple(weights.tolist()))
    return Visibility(lattice, values, float(np.average(values, weights=areas)), minimum, lowest, True)


def _search_minimum(
    mesh: Mesh, lattice: Lattice, values: Array, progress: Progress
) -> tuple[float, SurfacePoint]:
    """Let the lowest nodes wander within their faces, in shrinking steps, dropping the worse half."""
    nodes = np.argsort(values, kind="stable")[:64]
    faces = lattice.faces[nodes]
    weights = lattice.weights[nodes]
    moves = np.concatenate([np.zeros((1, 3)), np.eye(3) - 1 / 3, 1 / 3 - np.eye(3)])
    for step in range(5):
        reach = 0.6**step / np.maximum(lattice.steps[faces], 1)
        trials = np.maximum(weights[:, None] + reach[:, None, None] * moves, 0)
        trials /= trials.sum(axis=2, keepdims=True)
        progress(step / 5)
        found = visibility_at(mesh, faces.repeat(len(moves)), trials.reshape(-1, 3), 256 << step, seed=step)
        found = found.reshape(len(faces), -1)
        kept = np.argsort(found.min(axis=1), kind="stable")[: max(len(faces) // 2, 1)]
        faces = faces[kept]
        weights = trials[kept, found[kept].argmin(axis=1)]
    found = visibility_at(mesh, faces, weights)
    best = int(found.argmin())
    return float(found[best]), SurfacePoint(int(faces[best]), tuple(weights[best].tolist()))
