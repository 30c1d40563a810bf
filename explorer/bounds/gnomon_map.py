"""The length of χ[u] over the sphere of lights, and its maximum χ⋆.

Each light's length is kept with the mesh, and nothing larger is computed under a lock. So two callers
share the work, each with its own previews, and a search that was stopped goes on from where it was.
"""

from dataclasses import dataclass
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, even_spread, read_only
from explorer.base.parallel import chunks, each, stream
from explorer.base.progress import SILENT, Progress
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Vector, as_vector
from explorer.scene.directions import ring_around
from explorer.scene.kept_results import kept
from explorer.shadows.shadow import Shadow

_FEWEST_LIGHTS = 256
_MOST_LIGHTS = 2048
# The local search: how many climbers are left in each round, and how many trials each makes.
_CLIMBERS = (6, 6, 4, 4, 3, 3, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1)
_FEW_CLIMBERS = (3, 2, 1, 1, 1, 1, 1)
_TRIALS = 5


@dataclass(frozen=True, eq=False)
class GnomonMap:
    """Each length is exact. Every prefix of the directions is itself roughly even."""

    directions: Array
    """(n, 3) toward the lights, in the mesh's coordinates."""
    lengths: Array
    """(n,) in the file's units."""


class Peak(NamedTuple):
    """The longest χ that has been found, and its light."""

    length: float
    light: Vector
    final: bool = False

    @staticmethod
    def among(lights: Array, lengths: Array, final: bool = False) -> "Peak":
        return Peak(float(lengths.max()), as_vector(lights[lengths.argmax()]), final)


def gnomon_map(mesh: Mesh, progress: Progress = SILENT) -> GnomonMap:
    """Computed once a mesh. The growing prefix is previewed on the way."""
    measure = partial(_gnomon_map, mesh, progress)
    found = None if "gnomon map" in mesh.cache else kept(mesh, "gnomon_map", _MOST_LIGHTS, GnomonMap, measure)
    return mesh.cache.get("gnomon map", lambda: found)  # type: ignore[return-value]


def _gnomon_map(mesh: Mesh, progress: Progress, share: float = 1.0) -> GnomonMap:
    directions = _coarse_to_fine(int(np.clip(2e7 / len(mesh.faces), _FEWEST_LIGHTS, _MOST_LIGHTS)))
    count = round(share * len(directions))
    lengths: list[float] = []
    shown = 8.0
    for batch in stream(lambda part: _lengths(mesh, directions[part], progress), chunks(count, 4), progress):
        lengths += batch
        if 1.5 * shown <= len(lengths) < count:
            shown = len(lengths)
            progress.preview(GnomonMap(directions[: len(lengths)], np.array(lengths)))
    return GnomonMap(directions[:count], read_only(np.array(lengths)))


def _lengths(mesh: Mesh, lights: Array, progress: Progress) -> list[float]:
    def measure(light: Array) -> float:
        progress.check()
        return Shadow(mesh, light).gnomon_length

    return [mesh.cache.get(("gnomon length", light.tobytes()), partial(measure, light)) for light in lights]


@cache
def _coarse_to_fine(count: int) -> Array:
    """Even directions, each the farthest from all before it."""
    directions = even_spread(count)
    order = [0]
    nearness = np.full(count, -np.inf)
    for _ in directions[1:]:
        nearness = np.maximum(nearness, directions @ directions[order[-1]])
        order.append(int(nearness.argmin()))
    return read_only(directions[order])


def longest_gnomon(mesh: Mesh, progress: Progress = SILENT) -> Peak:
    """χ⋆, by local search from the map's peaks; the supremum can be higher. The best so far is previewed."""
    search = partial(_search, mesh, progress)
    found = None if "longest gnomon" in mesh.cache else kept(mesh, "gnomon_peak", _MOST_LIGHTS, Peak, search)
    return mesh.cache.get("longest gnomon", lambda: found)  # type: ignore[return-value]


def roughly_longest_gnomon(mesh: Mesh, progress: Progress = SILENT) -> Peak:
    """From a sixth of the work. On scans it falls up to 8% short of `longest_gnomon`."""
    return _climb(mesh, _gnomon_map(mesh, progress.part(0, 0.7), 1 / 8), _FEW_CLIMBERS, progress)


def _search(mesh: Mesh, progress: Progress) -> Peak:
    def preview(early: GnomonMap) -> None:
        progress.preview(Peak.among(early.directions, early.lengths))

    return _climb(mesh, gnomon_map(mesh, progress.part(0, 0.7, on_preview=preview)), _CLIMBERS, progress)


def _climb(mesh: Mesh, found: GnomonMap, climbers: tuple[int, ...], progress: Progress) -> Peak:
    spacing = np.sqrt(4 * np.pi / len(found.lengths))
    peaks = _peaks(found, 2 * spacing)
    lights = found.directions[peaks]
    lengths = found.lengths[peaks]
    reach = np.full(len(peaks), spacing / 2)
    for step, count in enumerate(climbers):
        progress(0.7 + 0.3 * sum(climbers[:step]) / sum(climbers))
        progress.preview(Peak.among(lights, lengths))
        kept = np.argsort(-lengths, kind="stable")[:count]
        lights = lights[kept]
        lengths = lengths[kept]
        reach = reach[kept]
        rings = np.array([ring_around(u, r, _TRIALS, 2.4 * step) for u, r in zip(lights, reach, strict=True)])
        trials = np.reshape(
            each(lambda u: _lengths(mesh, u, progress), list(rings.reshape(-1, 1, 3))), (-1, _TRIALS)
        )
        better = trials.max(axis=1) > lengths
        lights[better] = rings[better, trials[better].argmax(axis=1)]
        lengths[better] = trials[better].max(axis=1)
        reach[~better] /= 2
    return Peak.among(lights, lengths, final=True)


def _peaks(found: GnomonMap, separation: float) -> list[int]:
    """The longest of the map's directions that are at least the angle `separation` from each other."""
    peaks = []
    left = found.lengths.copy()
    for _ in range(_CLIMBERS[0]):
        peaks.append(int(left.argmax()))
        left[found.directions @ found.directions[peaks[-1]] > np.cos(separation)] = -1
    return peaks
