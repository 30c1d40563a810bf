"""Where the sun's centre is, without refraction. The ephemeris is PyEphem's."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone
from functools import lru_cache

import numpy as np

from explorer.base.arrays import Array
from explorer.base.cached import cached
from explorer.base.errors import InputError
from explorer.scene.compass import Compass

DAY = 86_400
FIRST_YEAR = 1600
LAST_YEAR = 3000
# PyEphem counts days from noon on the last day of 1899.
_UNIX_EPOCH = 25_567.5
_EXAMPLE = "2026-06-21T12:00+01:00"


@dataclass(frozen=True)
class Sun:
    """Seen from degrees north and east, at a time that has an offset from UTC. Text is read as ISO 8601."""

    latitude: float
    longitude: float
    time: datetime

    def __post_init__(self) -> None:
        place = checked_place(self.latitude, self.longitude)
        for name, value in zip(
            ("latitude", "longitude", "time"), (*place, moment_of(self.time)), strict=True
        ):
            object.__setattr__(self, name, value)

    @cached
    def _local(self) -> Array:
        return sun_directions(self.latitude, self.longitude, np.array([self.time.timestamp()]))[0]

    @property
    def bearing(self) -> float:
        """Degrees clockwise from north."""
        return float(Compass("z").angles(self._local)[0])

    @property
    def altitude(self) -> float:
        """Degrees above the horizon."""
        return float(Compass("z").angles(self._local)[1])

    @property
    def is_up(self) -> bool:
        return bool(self._local[2] > 0)

    @property
    def offset(self) -> float:
        """The seconds by which its clock is ahead of UTC."""
        return (self.time.utcoffset() or timedelta()).total_seconds()

    @property
    def sentence(self) -> str:
        if self.is_up:
            return f"The sun bears {self.bearing:.2f}°, and stands {self.altitude:.2f}° above the horizon."
        return f"The sun is {abs(self.altitude):.1f}° below the horizon, and gives no light."

    def light(self, compass: Compass) -> Array:
        """The unit vector toward it, in the mesh's coordinates."""
        return self._local @ compass.axes

    def at(self, seconds: float) -> Sun:
        """At the whole minute nearest to this Unix time, on the same clock."""
        return replace(
            self, time=datetime.fromtimestamp(0, self.time.tzinfo) + timedelta(minutes=round(seconds / 60))
        )

    def day(self) -> tuple[Array, Array]:
        """Each minute of this solar day as a Unix time, and the sun's (east, north, up) then."""
        ahead = 60 * round(4 * self.longitude)
        seconds = (self.time.timestamp() + ahead) // DAY * DAY - ahead + np.arange(0, DAY, 60)
        return seconds, sun_directions(self.latitude, self.longitude, seconds)

    def daytime(self) -> tuple[float, float] | None:
        """The first and the last minute of this day with the sun up, as Unix times. None in a polar night."""
        seconds, directions = self.day()
        shining = seconds[directions[:, 2] > 0]
        return (float(shining[0]), float(shining[-1])) if len(shining) else None


def checked_place(latitude: float, longitude: float) -> tuple[float, float]:
    for name, value, limit in (("latitude", latitude, 90), ("longitude", longitude, 180)):
        if not isinstance(value, int | float | np.number) or not abs(value) <= limit:
            raise InputError(f"the {name} must be from -{limit} to {limit} degrees, not {value}")
    return float(latitude), float(longitude)


def check_year(year: int) -> None:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise InputError(f"the year must be from {FIRST_YEAR} to {LAST_YEAR}, not {year}")


def moment_of(time: datetime | str) -> datetime:
    if not isinstance(time, datetime):
        time = _parsed(str(time))
    if (offset := time.utcoffset()) is None:
        raise InputError(
            f"the time {time:%Y-%m-%dT%H:%M} has no offset from UTC, and a place does not tell its time zone "
            f"or summer time: write it like {_EXAMPLE}"
        )
    check_year(time.year)
    # A fixed offset, so that adding minutes never meets a change of the clocks.
    return time.replace(tzinfo=timezone(offset))


def _parsed(text: str) -> datetime:
    # Python 3.10 reads an offset only as +hh:mm.
    plain = text.strip().upper().replace("−", "-").replace("Z", "+00:00")
    plain = re.sub(r"(:\d\d[+-]\d\d)(\d\d)?$", lambda found: f"{found[1]}:{found[2] or '00'}", plain)
    try:
        return datetime.fromisoformat(plain)
    except ValueError as error:
        raise InputError(f"{text!r} is not a date and time like {_EXAMPLE}") from error


def sun_directions(latitude: float, longitude: float, seconds: Array) -> Array:
    """(N, 3) unit vectors as (east, north, up), at Unix times."""
    days = seconds / DAY
    # Both change so slowly that values a day apart are interpolated to a thousandth of a degree.
    knots = np.arange(math.floor(days.min()), math.floor(days.max()) + 2)
    declination, lead = (
        np.interp(days, knots, row) for row in np.array([_at_midnight(int(k)) for k in knots]).T
    )
    hour_angle = 2 * np.pi * (days % 1 - 0.5) + lead + math.radians(longitude)
    polar = np.sin(declination)
    outward = np.cos(declination) * np.cos(hour_angle)
    sine = math.sin(math.radians(latitude))
    cosine = math.cos(math.radians(latitude))
    east = -np.cos(declination) * np.sin(hour_angle)
    return np.stack([east, cosine * polar - sine * outward, sine * polar + cosine * outward], axis=1)


@lru_cache(maxsize=4096)
def _at_midnight(day: int) -> tuple[float, float]:
    """The declination and the equation of time, in radians, as this Unix day begins."""
    import ephem

    greenwich = ephem.Observer()
    greenwich.date = _UNIX_EPOCH + day
    sun = ephem.Sun(greenwich.date)
    return float(sun.g_dec), (greenwich.sidereal_time() - sun.g_ra) % math.tau - math.pi
