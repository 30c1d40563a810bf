"""Hours of direct sun, at points and over the whole surface. They are sampled in time, and so estimates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.parallel import chunks, stream
from explorer.base.progress import SILENT, Progress
from explorer.base.writing import check_output, write_csv
from explorer.mesh.lattice import Lattice, lattice_of
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import SurfacePoint
from explorer.scene.compass import Compass
from explorer.scene.days import Days
from explorer.shadows.export import SURFACE_SUFFIXES, save_map
from explorer.shadows.parts import by_part
from explorer.shadows.receivers import Receivers, light_frames
from explorer.shadows.sky import inner_origins
from explorer.shadows.unreachable import unreachable_of
from explorer.shadows.visibility import NodeReceivers

SUNLIGHT_SUFFIXES = (".csv", *SURFACE_SUFFIXES)
HOURS_COLOURS = "inferno"
_POINT_SECONDS = 20
NODES = 160_000
"""The most that large faces get. Shadows have sharper edges than ν̃ has, so this is more than its map has."""


class PartHours(NamedTuple):
    name: str
    mean_hours: float
    """By area, over what light can reach."""
    most_hours: float
    area: float
    unreachable_area: float


@dataclass(frozen=True, eq=False)
class Sunlight:
    mesh: Mesh
    days: Days
    lattice: Lattice
    hours: Array
    """At each node, over all the days."""
    daylight: float
    """The hours for which the sun is up."""
    means: Array
    """For each of the mesh's `part_names`; NaN for one that is hidden."""
    at: Array
    """At each of the points that were asked for."""

    @property
    def parts(self) -> list[PartHours]:
        mesh = self.mesh
        most = np.zeros(len(self.means))
        np.maximum.at(most, mesh.origin.parts[self.lattice.faces], self.hours)
        columns = (
            np.minimum(self.means, most),
            most,
            by_part(mesh, 1.0),
            by_part(mesh, unreachable_of(mesh).shares),
        )
        rows = map(PartHours, mesh.origin.part_names, *(column.tolist() for column in columns))
        return [row for row in rows if row.area]

    def save(self, path: str | Path) -> None:
        """A .csv lists the parts; a .vtp or .ply is the surface, with `hours` on each triangle."""
        if check_output(path, SUNLIGHT_SUFFIXES).suffix.lower() == ".csv":
            write_csv(path, PartHours._fields, self.parts)
        else:
            save_map(path, self.mesh, self.lattice, "hours", self.hours, self.daylight, HOURS_COLOURS)


def hours_at(
    mesh: Mesh, points: Sequence[SurfacePoint], days: Days, compass: Compass, progress: Progress = SILENT
) -> Array:
    """(N,): by a ray every twenty seconds from each point."""
    steps = np.zeros(len(points))
    for local in days.suns(_POINT_SECONDS) if points else ():
        suns = local @ compass.axes
        for index, point in enumerate(points):
            progress.check()
            if len(facing := suns[suns @ mesh.normals[point.face] > 0]):
                origin = _origin(mesh, point)
                steps[index] += np.count_nonzero(~mesh.rays.blocked(origin, facing))
    return steps * _POINT_SECONDS / 3600


def _origin(mesh: Mesh, point: SurfacePoint) -> Array:
    """A point on a face's edge moves a hair inside, clear of any wall that stands there."""
    faces, weights = point.arrays()
    return inner_origins(mesh, faces, weights) if weights.min() < 1e-6 else mesh.ray_origins(faces, weights)


def sunlight_on(
    mesh: Mesh, days: Days, compass: Compass, points: Sequence[SurfacePoint] = (), progress: Progress = SILENT
) -> Sunlight:
    lattice = nodes_of(mesh)
    affordable = int(np.clip(1.3e8 / (len(lattice.faces) + len(mesh.faces)), 360, 4096))
    suns, spans = days.pooled(affordable * min(days.count, 3))
    add_up = partial(_lit_hours, light_frames(suns @ compass.axes), spans)
    hours = NodeReceivers(mesh, lattice).measure(add_up, progress.part(0, 0.95))
    daylight = float(spans.sum())
    sunlight = sunlight_from(mesh, days, np.minimum(hours, daylight), daylight, progress.part(0.95, 1))
    return replace(sunlight, at=np.minimum(hours_at(mesh, points, days, compass, progress), daylight))


def nodes_of(mesh: Mesh) -> Lattice:
    return lattice_of(mesh, 0.005, max(NODES - 2 * len(mesh.faces), NODES // 5))


def sunlight_from(mesh: Mesh, days: Days, hours: Array, daylight: float, progress: Progress) -> Sunlight:
    """From the `hours` at the mesh's nodes."""
    lattice = nodes_of(mesh)
    totals = by_part(mesh, np.bincount(lattice.faces, hours * lattice.shares))
    areas = by_part(mesh, 1.0)
    reachable = by_part(mesh, 1 - unreachable_of(mesh, progress).shares)
    means = np.where(areas > 0, totals / np.where(reachable > 0, reachable, np.inf), np.nan)
    return Sunlight(mesh, days, lattice, hours, daylight, np.minimum(means, daylight), np.empty(0))


def _lit_hours(frames: Array, spans: Array, receivers: Receivers, progress: Progress) -> Array:
    def add_up(part: slice) -> Array:
        hours = np.zeros(len(receivers.inside), np.float32)
        for frame, span in zip(frames[part], spans[part].astype(np.float32), strict=True):
            progress.check()
            hours += (receivers.lit(frame) > 0) * span
        return hours

    return sum(stream(add_up, chunks(len(frames), 16), progress), np.zeros(len(receivers.inside)))
