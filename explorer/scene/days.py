"""The sun's course over a range of days."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np

from explorer.base.arrays import Array, unit
from explorer.base.errors import InputError
from explorer.base.parallel import chunks
from explorer.scene.sun import DAY, check_year, checked_place, sun_directions

MOST_DAYS = 3660
_DAYS_AT_ONCE = 31


@dataclass(frozen=True)
class Days:
    """Both ends count. A day runs from midnight to midnight in the place's mean solar time."""

    latitude: float
    longitude: float
    first: date
    last: date

    def __post_init__(self) -> None:
        checked_place(self.latitude, self.longitude)
        if self.last < self.first:
            raise InputError(f"the last day, {self.last}, comes before the first, {self.first}")
        if self.count > MOST_DAYS:
            raise InputError(f"{self.count:,} days are more than the limit of {MOST_DAYS:,}")

    @property
    def count(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def phrase(self) -> str:
        return f"on {self.first}" if self.count == 1 else f"from {self.first} to {self.last}"

    def suns(self, step: int) -> Iterator[Array]:
        """A month at a time, (N, 3) as (east, north, up): the sun in the middle of each `step` seconds."""
        start = DAY * ((self.first - date(1970, 1, 1)).days - self.longitude / 360)
        for part in chunks(self.count * DAY // step, _DAYS_AT_ONCE * DAY // step):
            seconds = start + step * (np.arange(part.start, part.stop) + 0.5)
            directions = sun_directions(self.latitude, self.longitude, seconds)
            yield directions[directions[:, 2] > 0]

    def pooled(self, most: int) -> tuple[Array, Array]:
        """At most this many directions, and the hours that each stands for: a minute, or a pool of them."""
        suns = np.concatenate(list(self.suns(60)))
        if len(suns) <= most:
            return suns, np.full(len(suns), 1 / 60)
        pools = _pools(suns, np.radians(self.latitude), most)
        sums = np.stack([np.bincount(pools, column) for column in suns.T], axis=1)
        return unit(sums), np.bincount(pools) / 60


def days_of(place: Sequence[float], first: date | str, last: date | str | None = None) -> Days:
    """`place` is a latitude and a longitude. Text is read as ISO 8601."""
    if np.shape(place) != (2,):
        raise InputError(f"a place is a latitude and a longitude, not {place!r}")
    return Days(*checked_place(*place), _date_of(first), _date_of(first if last is None else last))


def _date_of(day: date | str) -> date:
    if not isinstance(day, date):
        try:
            day = date.fromisoformat(str(day).strip())
        except ValueError as error:
            raise InputError(f"{day!r} is not a date like 2026-06-21") from error
    check_year(day.year)
    return day.date() if isinstance(day, datetime) else day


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
