"""The length of χ[u] over the sphere of lights, and its maximum χ⋆."""

from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array, read_only
from explorer.base.parallel import chunks, each, stream
from explorer.base.progress import SILENT, Progress
from explorer.imaging.directions import even_spread, ring_around
from explorer.mesh.mesh import Mesh
from explorer.shadows.shadow import Shadow

# The local search: how many climbers are left in each round, and how many trials each makes.
_CLIMBERS = (6, 6, 4, 4, 3, 3, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1)
_TRIALS = 5


@dataclass(frozen=True, eq=False)
class GnomonMap:
    """Each length is exact. Every prefix of the directions is itself roughly even."""

    directions: Array
    """(n, 3) toward the lights, in the mesh's coordinates."""
    lengths: Array
    """(n,) in the file's units."""


def gnomon_map(mesh: Mesh, progress: Progress = SILENT) -> GnomonMap:
    """Computed once a mesh. The growing prefix is previewed on the way."""
    return mesh.cache.get("gnomon map", lambda: _gnomon_map(mesh, progress))


def _gnomon_map(mesh: Mesh, progress: Progress) -> GnomonMap:
    count = int(np.clip(2e7 / len(mesh.faces), 256, 2048))
    directions = read_only(_coarse_to_fine(even_spread(count)))
    lengths: list[float] = []
    shown = 16.0
    for batch in stream(lambda part: _lengths(mesh, directions[part]), chunks(count, 4), progress):
        lengths += batch
        if 1.5 * shown <= len(lengths) < count:
            shown = len(lengths)
            progress.preview(GnomonMap(directions[: len(lengths)], np.array(lengths)))
    return GnomonMap(directions, read_only(np.array(lengths)))


def _lengths(mesh: Mesh, lights: Array) -> list[float]:
    return [Shadow(mesh, light).gnomon_length for light in lights]


def _coarse_to_fine(directions: Array) -> Array:
    """Each direction is the farthest from all before it."""
    order, nearness = [0], np.full(len(directions), -np.inf)
    for _ in directions[1:]:
        nearness = np.maximum(nearness, directions @ directions[order[-1]])
        order.append(int(nearness.argmin()))
    return directions[order]


def longest_gnomon(mesh: Mesh, progress: Progress = SILENT) -> tuple[float, Array]:
    """χ⋆ and its light, by local search from the map's peaks. The true supremum can be higher."""
    return mesh.cache.get("longest gnomon", lambda: _climb(mesh, progress))


def _climb(mesh: Mesh, progress: Progress) -> tuple[float, Array]:
    found = gnomon_map(mesh, progress.part(0, 0.7))
    spacing = np.sqrt(4 * np.pi / len(found.lengths))
    peaks = _peaks(found, 2 * spacing)
    lights, lengths, reach = found.directions[peaks], found.lengths[peaks], np.full(len(peaks), spacing / 2)
    for step, count in enumerate(_CLIMBERS):
        progress(0.7 + 0.3 * sum(_CLIMBERS[:step]) / sum(_CLIMBERS))
        kept = np.argsort(-lengths, kind="stable")[:count]
        lights, lengths, reach = lights[kept], lengths[kept], reach[kept]
        rings = np.array([ring_around(u, r, _TRIALS, 2.4 * step) for u, r in zip(lights, reach, strict=True)])
        trials = np.reshape(each(lambda u: _lengths(mesh, u), list(rings.reshape(-1, 1, 3))), (-1, _TRIALS))
        better = trials.max(axis=1) > lengths
        lights[better] = rings[better, trials[better].argmax(axis=1)]
        lengths[better] = trials[better].max(axis=1)
        reach[~better] /= 2
    return float(lengths.max()), read_only(lights[lengths.argmax()])


def _peaks(found: GnomonMap, apart: float) -> list[int]:
    """The longest of the map's directions that are at least the angle `apart` from each other."""
    peaks, left = [], found.lengths.copy()
    for _ in range(_CLIMBERS[0]):
        peaks.append(int(left.argmax()))
        left[found.directions @ found.directions[peaks[-1]] > np.cos(apart)] = -1
    return peaks
