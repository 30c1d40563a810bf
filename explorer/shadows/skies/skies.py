"""The skies of many points, and what follows from one at a glance: its arcs, and its exact ν̃."""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, even_spread, unit
from explorer.base.kernel import kernel
from explorer.base.parallel import chunks, each
from explorer.base.progress import SILENT, Progress
from explorer.mesh.mesh import Mesh
from explorer.shadows.skies.chart import FRAME, directions
from explorer.shadows.skies.crossings import crossings
from explorer.shadows.skies.folds import possible_arcs
from explorer.shadows.skies.occluders import Occluders, occluders_of
from explorer.shadows.skies.sweep import KIND, X0, X1, Y0, Y1, outlines

SHUT, OPEN, IN_DOUBT = range(3)
# A point for which rounding would decide something is moved by the next of these, in the unit frame, and
# its normal by a multiple, since a horizon through the chart's pole is as bad as an edge.
_NUDGES = 5e-7 * 2.0 ** np.arange(10)
_TURN = 30
_HINGES_AT_ONCE = 3e7


class Skies(NamedTuple):
    """A sky is the open directions above a point's horizon. It flips at each piece up a meridian."""

    points: Array
    """(N, 3) in the file's coordinates. A few in a thousand are a hair from those that were asked for."""
    normals: Array
    """(N, 3) unit vectors, likewise."""
    pieces: Array
    """(P, 6) float32: see `sweep`."""
    spans: Array
    """(N, 5): where a point's pieces in each lune start, and where the last ones end."""
    floors: Array
    """(N,): what the sky is at the lower pole. One that could not be found is `IN_DOUBT` everywhere."""

    def visibility(self) -> Array:
        """(N,): ν̃ by Lambert's formula for a polygon, exact to about 1e-5."""
        return np.clip(_lambert(self.pieces, self.spans, self.normals @ FRAME.T), 0, 1)

    def arcs(self, point: int) -> Array:
        """(k, 2, 3): the outline as great arcs. Seen from outside, the sky is on their left."""
        pieces = self.pieces[self.spans[point, 0] : self.spans[point, 4]].astype(float)
        lunes = np.repeat(np.arange(4), np.diff(self.spans[point]))
        y = pieces[:, [Y0, Y1]]
        ends = directions(lunes[:, None], pieces[:, [X0, X1]], y / (1 + abs(y))) @ FRAME
        return np.concatenate([ends[pieces[:, KIND] > 0], ends[pieces[:, KIND] < 0, ::-1]])


def skies_of(mesh: Mesh, points: Array, normals: Array, progress: Progress = SILENT) -> Skies:
    """For `points` (N, 3) in the file's coordinates, clear of the surface. Compact runs are fastest."""
    occluders = occluders_of(mesh)
    count = len(points)
    points = np.array(points, float)
    normals = unit(normals)
    spans = np.zeros((count, 5), np.int64)
    floors = np.full(count, IN_DOUBT, np.uint8)
    parts = list[Array]()
    stored = 0
    left = np.arange(count)

    def work(chosen: Array) -> tuple[Array, Array, Array]:
        return _outlines(occluders, mesh.unit_from_file(points[chosen]) @ FRAME.T, normals[chosen] @ FRAME.T)

    size = int(np.clip(_HINGES_AT_ONCE / max(len(occluders.ends), 1), 16, 256))
    for nudge, aside in zip(_NUDGES, even_spread(len(_NUDGES)), strict=True):
        runs = [left[part] for part in chunks(len(left), size)]
        found = each(work, runs, progress if len(left) == count else progress.part(1, 1))
        for run, (pieces, sizes, floor) in zip(runs, found, strict=True):
            good = sizes[:, 0] >= 0
            ends = stored + np.cumsum(sizes[good]).reshape(-1, 4)
            spans[run[good]] = np.column_stack([ends - sizes[good], ends[:, 3]])
            floors[run[good]] = floor[good]
            parts.append(pieces)
            stored += len(pieces)
        left = np.flatnonzero(floors == IN_DOUBT)
        if not len(left):
            break
        points[left] += nudge * mesh.radius * (normals[left] + 0.7 * aside)
        normals[left] = unit(normals[left] + _TURN * nudge * aside)
    del found
    return Skies(points, normals, _joined(parts, stored), spans, floors)


def _outlines(occluders: Occluders, points: Array, normals: Array) -> tuple[Array, Array, Array]:
    poles = np.where(normals[:, 2:] < 0, -1.0, 1.0) * [0, 0, 1]
    counts = crossings(occluders, points, poles)
    floors = np.where((poles[:, 2] < 0) & (counts == 0), OPEN, SHUT)
    pieces, sizes = outlines(occluders, *possible_arcs(occluders, points, normals), points, normals, counts)
    return pieces.copy(), sizes, floors


def _joined(parts: list[Array], count: int) -> Array:
    """Like concatenating, but each part is freed once it is copied."""
    pieces = np.empty((count, 6), np.float32)
    while parts:
        part = parts.pop()
        pieces[count - len(part) : count] = part
        count -= len(part)
    return pieces


@kernel
def _lambert(pieces: Array, spans: Array, normals: Array) -> Array:
    """(N,): the form factor from each point to its sky.

    By Lambert's formula, each arc of the outline adds its angle times the cosine between the point's normal
    and the normal of the arc's plane. The sum over 2π is the form factor. The arcs need not be in order.
    """
    totals = np.zeros(len(spans))
    for point in range(len(spans)):
        out = normals[point, 0]
        across = normals[point, 1]
        up = normals[point, 2]
        for lune in range(4):
            for i in range(spans[point, lune], spans[point, lune + 1]):
                x0 = np.float64(pieces[i, X0])
                y0 = np.float64(pieces[i, Y0])
                x1 = np.float64(pieces[i, X1])
                y1 = np.float64(pieces[i, Y1])
                a = x0 * y1 - y0 * x1
                b = y0 - y1
                c = x1 - x0
                sine = np.sqrt(a * a + b * b + c * c)
                if sine > 0:
                    angle = np.arctan2(sine, 1 + x0 * x1 + y0 * y1)
                    totals[point] += pieces[i, KIND] * angle * (a * out + b * across + c * up) / sine
            out, across = across, -out
    return totals / (2 * np.pi)
