"""The sun's course over a range of days."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone, tzinfo

import numpy as np

from explorer.base.arrays import Array, unit
from explorer.base.cached import cached
from explorer.base.errors import InputError
from explorer.base.parallel import chunks
from explorer.mesh.mesh import Mesh
from explorer.mesh.warning import announce
from explorer.scene.clock import (
    DAY,
    UTC,
    TimeWindow,
    checked_time_window,
    clock_doubt,
    clock_of,
    date_of,
    is_named,
    local_time,
    minutes_text,
    time_window_of,
    zone_of,
)
from explorer.scene.places import place_of, place_text
from explorer.scene.sun import sun_directions

MOST_DAYS = 3660
_DAYS_AT_ONCE = 31


@dataclass(frozen=True)
class Days:
    """Both ends count. A day runs from midnight to midnight: 23 or 25 hours when the clocks change."""

    latitude: float
    longitude: float
    first: date
    last: date
    zone: str | None = None
    """Whose clock is meant. With None, the place's mean solar time."""
    between: TimeWindow | None = None
    """The part of each day that counts. With None, all of it."""

    def __post_init__(self) -> None:
        place_of((self.latitude, self.longitude))
        if self.between is not None:
            checked_time_window(self.between)
        if self.last < self.first:
            raise InputError(f"the last day, {self.last}, comes before the first, {self.first}")
        if self.count > MOST_DAYS:
            raise InputError(f"{self.count:,} days are more than the limit of {MOST_DAYS:,}")

    @property
    def count(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def phrase(self) -> str:
        days = f"on {self.first}" if self.count == 1 else f"from {self.first} to {self.last}"
        if self.between is None:
            return days
        return f"{days} between {minutes_text(self.between[0])} and {minutes_text(self.between[1])}"

    @property
    def clock(self) -> tzinfo:
        return clock_of(self.zone) if self.zone else timezone(timedelta(seconds=round(240 * self.longitude)))

    @property
    def clock_name(self) -> str:
        if self.zone is None:
            return "mean solar time"
        return self.zone if is_named(self.zone) else f"UTC{self.zone}"

    @property
    def doubt(self) -> str | None:
        """As `Sun.doubt`."""
        if self.zone in (None, UTC):
            return None
        offset = self.clock.utcoffset(datetime.combine(self.first, time(12))) or timedelta()
        return clock_doubt(self.latitude, self.longitude, offset.total_seconds())

    @cached
    def spans(self) -> Array:
        """(days, 2): the Unix times at which each day's counted part begins and ends."""
        window = self.between or (0, DAY // 60)
        clock = self.clock
        midnights = (datetime.combine(self.first + timedelta(k), time(), clock) for k in range(self.count))
        return np.array([[_first_shown(day + timedelta(minutes=end)) for end in window] for day in midnights])

    def course(self, step: int) -> Iterator[tuple[Array, Array]]:
        """A month at a time: the middle of each `step` seconds with the sun up, and its (east, north, up)."""
        for part in chunks(self.count, _DAYS_AT_ONCE):
            seconds = np.concatenate(
                [np.arange(start + step / 2, end, step) for start, end in self.spans[part]]
            )
            directions = np.empty((0, 3))
            if len(seconds):  # A zone that has crossed the date line lacks a whole day.
                directions = sun_directions(self.latitude, self.longitude, seconds)
            is_up = directions[:, 2] > 0
            yield seconds[is_up], directions[is_up]

    def suns(self, step: int) -> Iterator[Array]:
        """The directions (N, 3) of the `course`."""
        return (directions for _, directions in self.course(step))

    def pooled(self, most: int) -> tuple[Array, Array]:
        """At most this many directions, and the hours that each stands for: a minute, or a pool of them."""
        suns = np.concatenate(list(self.suns(60)))
        if len(suns) <= most:
            return suns, np.full(len(suns), 1 / 60)
        pools = _pools(suns, np.radians(self.latitude), most)
        sums = np.stack([np.bincount(pools, column) for column in suns.T], axis=1)
        return unit(sums), np.bincount(pools) / 60


def days_of(
    place: str | Sequence[float | str],
    first: date | str,
    last: date | str | None = None,
    zone: str | tzinfo | None = None,
    between: str | Sequence[time | str | float] | None = None,
) -> Days:
    """From what a user has typed."""
    return Days(
        *place_of(place),
        date_of(first),
        date_of(first if last is None else last),
        None if zone is None else zone_of(zone),
        None if between is None else time_window_of(between),
    )


def days_at(
    mesh: Mesh,
    place: str | Sequence[float | str] | None,
    first: date | str,
    last: date | str | None,
    zone: str | tzinfo | None,
    between: str | Sequence[time | str | float] | None,
    spelling: str,
) -> Days:
    """With no `place`, that of the mesh's file. What is in doubt is announced; `spelling` is an option's."""
    option = spelling.format
    if place is None:
        place = mesh.origin.place
        if place is None:
            raise InputError(f"{mesh.name} does not say where it stands: give {option('place')}")
        note = f"As the file states, the place is {place_text(place)}: {option('place')} overrides that."
        announce(mesh.name, [note])
    days = days_of(place, first, last, zone, between)
    if days.between and days.zone is None:
        note = f"These are read as mean solar time: give {option('zone')} for the local clock."
        announce(option("between"), [note])
    if days.doubt:
        announce(option("zone"), [days.doubt])
    return days


def _first_shown(local: datetime) -> float:
    """The Unix time at which the clock first shows this time, or jumps over it."""
    moment = local.timestamp()
    # For a time that is skipped, the two readings lie on either side of the jump.
    seconds = range(round(local.replace(fold=1).timestamp()), round(moment))
    shown = bisect_left(seconds, local, key=lambda second: local_time(second, local.tzinfo))
    return seconds.start + shown if seconds else moment


def _pools(suns: Array, latitude: float, most: int) -> Array:
    """A label for each, from the finest grid of hour angle and declination in which few enough cells fill."""
    declination = np.arcsin(np.clip(suns @ [0, np.cos(latitude), np.sin(latitude)], -1, 1))
    hour_angle = np.arctan2(suns[:, 0], suns @ [0, -np.sin(latitude), np.cos(latitude)])
    rises = declination - declination.min()
    turns = hour_angle + np.pi
    side = max(np.radians(0.25), np.sqrt(np.ptp(rises) * np.ptp(turns) / most) / 2)
    while True:
        cells = (rises // side * (2 * np.pi // side + 1) + turns // side).astype(int)
        filled = np.bincount(cells) > 0
        if filled.sum() <= most:
            return (np.cumsum(filled) - 1)[cells]
        side *= 1.15
