"""Hours of direct sun, at points and over the whole surface. They are sampled in time, and so estimates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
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
from explorer.scene.clock import local_time
from explorer.scene.compass import Compass
from explorer.scene.days import Days
from explorer.shadows.export import SURFACE_SUFFIXES, save_map
from explorer.shadows.parts import by_part
from explorer.shadows.receivers import Receivers, light_frames
from explorer.shadows.sky import inner_origins
from explorer.shadows.unreachable import sky_shares, unreachable_of
from explorer.shadows.visibility import NodeReceivers

SUNLIGHT_SUFFIXES = (".csv", *SURFACE_SUFFIXES)
HOURS_COLOURS = "inferno"
_POINT_SECONDS = 20
NODES = 160_000
"""The most that large faces get. Shadows have sharper edges than ν̃ has, so this is more than its map has."""


class PartHours(NamedTuple):
    name: str
    mean_hours: float
    """By area, over the `sky_area`."""
    most_hours: float
    area: float
    unreachable_area: float
    sky_area: float
    """What is open to the sky: neither buried nor an underside."""


class SunPeriod(NamedTuple):
    """An unbroken stretch of sun, on the clock of the days that were counted."""

    start: datetime
    end: datetime

    @property
    def hours(self) -> float:
        # Python subtracts two times in one zone as the clock reads them, which is wrong if it was changed.
        return (self.end.timestamp() - self.start.timestamp()) / 3600

    @property
    def text(self) -> str:
        start, end = (local_time(60 * round(one.timestamp() / 60), one.tzinfo) for one in self)
        days = (end.date() - start.date()).days
        if days == 0 or (days == 1 and end.hour == end.minute == 0):
            return f"{start:%H:%M}–{end.hour + 24 * days:02}:{end:%M}"
        return f"{start:%H:%M}–{end:%H:%M} on {end:%Y-%m-%d}"


class PointSunlight(NamedTuple):
    periods: list[SunPeriod]

    @property
    def hours(self) -> float:
        return float(sum(period.hours for period in self.periods))

    @property
    def longest(self) -> float:
        """The hours of the longest period."""
        return max((period.hours for period in self.periods), default=0.0)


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
    sky_areas: Array
    """For each of them, the area that its mean is over."""
    points: Sequence[PointSunlight] = ()
    """For each of those that were asked for."""

    @property
    def at(self) -> Array:
        """(N,): the hours at each point."""
        return np.minimum([point.hours for point in self.points], self.daylight)

    @property
    def at_longest(self) -> Array:
        """(N,): the hours of each point's longest unbroken stretch of sun."""
        return np.minimum([point.longest for point in self.points], self.daylight)

    @property
    def at_periods(self) -> list[list[SunPeriod]]:
        """Each point's stretches of sun, as (start, end) in local time."""
        return [point.periods for point in self.points]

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
            self.sky_areas,
        )
        rows = map(PartHours, mesh.origin.part_names, *(column.tolist() for column in columns))
        return [row for row in rows if row.area]

    def save(self, path: str | Path) -> None:
        """A .csv lists the parts; a .vtp or .ply is the surface, with `hours` on each triangle."""
        if check_output(path, SUNLIGHT_SUFFIXES).suffix.lower() == ".csv":
            write_csv(path, PartHours._fields, self.parts)
        else:
            save_map(path, self.mesh, self.lattice, "hours", self.hours, self.daylight, HOURS_COLOURS)


def sunlight_at(
    mesh: Mesh, points: Sequence[SurfacePoint], days: Days, compass: Compass, progress: Progress = SILENT
) -> list[PointSunlight]:
    """By a ray every twenty seconds from each point."""
    spans = [[np.empty((0, 2))] for _ in points]
    for seconds, local in days.course(_POINT_SECONDS) if points else ():
        suns = local @ compass.axes
        for found, point in zip(spans, points, strict=True):
            progress.check()
            facing = np.flatnonzero(suns @ mesh.normals[point.face] > 0)
            if len(facing):
                lit = seconds[facing[~mesh.rays.blocked(_origin(mesh, point), suns[facing])]]
                found.append(_merged(lit[:, None] + np.array([-0.5, 0.5]) * _POINT_SECONDS))
    return [_on_clock(_merged(np.concatenate(found)), days) for found in spans]


def _merged(spans: Array) -> Array:
    """(N, 2) starts and ends in order, with those that touch made into one."""
    if not len(spans):
        return spans
    is_gap = spans[1:, 0] - spans[:-1, 1] > _POINT_SECONDS / 2
    return np.stack([spans[np.r_[True, is_gap], 0], spans[np.r_[is_gap, True], 1]], axis=1)


def _on_clock(spans: Array, days: Days) -> PointSunlight:
    clock = days.clock
    return PointSunlight(
        [SunPeriod(local_time(start, clock), local_time(end, clock)) for start, end in spans]
    )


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
    sunlight = sunlight_from(
        mesh, days, compass, np.minimum(hours, daylight), daylight, progress.part(0.95, 1)
    )
    return replace(sunlight, points=sunlight_at(mesh, points, days, compass, progress))


def nodes_of(mesh: Mesh) -> Lattice:
    return lattice_of(mesh, 0.005, max(NODES - 2 * len(mesh.faces), NODES // 5))


def sunlight_from(
    mesh: Mesh, days: Days, compass: Compass, hours: Array, daylight: float, progress: Progress
) -> Sunlight:
    """From the `hours` at the mesh's nodes."""
    lattice = nodes_of(mesh)
    shares = sky_shares(mesh, compass.up, progress)
    totals = by_part(mesh, np.bincount(lattice.faces, hours * lattice.shares) * (shares > 0))
    sky_areas = by_part(mesh, shares)
    means = np.where(by_part(mesh, 1.0) > 0, totals / np.where(sky_areas > 0, sky_areas, np.inf), np.nan)
    return Sunlight(mesh, days, lattice, hours, daylight, np.minimum(means, daylight), sky_areas)


def _lit_hours(frames: Array, spans: Array, receivers: Receivers, progress: Progress) -> Array:
    def add_up(part: slice) -> Array:
        hours = np.zeros(len(receivers.inside), np.float32)
        for frame, span in zip(frames[part], spans[part].astype(np.float32), strict=True):
            progress.check()
            hours += (receivers.lit(frame) > 0) * span
        return hours

    return sum(stream(add_up, chunks(len(frames), 16), progress), np.zeros(len(receivers.inside)))
