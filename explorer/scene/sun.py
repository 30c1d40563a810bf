"""Where the sun's centre is, without refraction. The ephemeris is PyEphem's."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, fields, replace
from datetime import datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import Any

import numpy as np

from explorer.base.arrays import Array
from explorer.base.cached import cached
from explorer.base.errors import InputError
from explorer.scene.clock import (
    DATE,
    DAY,
    UTC,
    clock_doubt,
    clock_of,
    is_skipped,
    local_time,
    moment_of,
    offset_text,
)
from explorer.scene.compass import Compass
from explorer.scene.places import place_of

# PyEphem counts days from noon on the last day of 1899.
_UNIX_EPOCH = 25_567.5


@dataclass(frozen=True, init=False)
class Sun:
    """The sun as a light, seen from a place at a time.

    Parameters
    ----------
    latitude, longitude : float or str
        Degrees north and east, or text such as "51.5N" and "0°07'W". One text such as "51.5N 0.1W" may
        stand for both, with the time after it.
    time : datetime or str
        Such as "2026-06-21T12:00+01:00" or "2026-06-21 9.45 Europe/London", in the years 1600 to 3000. It
        needs an offset from UTC or a time zone, since a place does not tell these. Of a time that comes
        twice as the clocks go back, the first is taken.
    zone : str or tzinfo, optional
        A name such as "Europe/London", or an offset such as "+05:30". A `time` without an offset is read on
        this clock, and one with an offset is converted to it.

    Attributes
    ----------
    latitude, longitude : float
        Degrees north and east.
    time : datetime
        With its offset from UTC.
    zone : str or None
        The time zone's name, if one was given.
    bearing : float
        Degrees clockwise from true north.
    altitude : float
        Degrees of the sun's centre above the horizon, without refraction.
    is_up : bool
        Whether the altitude is positive. Otherwise the sun gives no light.

    Examples
    --------
    >>> round(Sun("51.5N 0.1W", "2026-06-21T13:00 Europe/London").altitude)
    62
    """

    latitude: float
    longitude: float
    time: datetime
    zone: str | None = None

    def __init__(
        self,
        latitude: float | str,
        longitude: float | str | datetime,
        time: datetime | str | None = None,
        zone: str | tzinfo | None = None,
    ) -> None:
        if time is not None:
            self._fill((latitude, longitude), time, zone)
        elif isinstance(latitude, str):
            self._fill(latitude, longitude, zone)
        else:
            raise InputError("the sun needs a latitude, a longitude and a time")

    def __post_init__(self) -> None:
        """A study's reader sets the fields itself, and then calls this."""
        self._fill((self.latitude, self.longitude), self.time, self.zone)

    def _fill(self, place: Any, time: Any, zone: str | tzinfo | None) -> None:
        for one, value in zip(fields(self), (*place_of(place), *moment_of(time, zone)), strict=True):
            object.__setattr__(self, one.name, value)

    @staticmethod
    def from_text(text: str) -> Sun:
        """From a place and then a time, as `--sun` takes them."""
        found = re.search(rf"[,; ]\s*(?={DATE})", text)
        place, time = (text[: found.start()], text[found.end() :]) if found else text.rpartition(",")[::2]
        if not found and text.count(",") != 2:
            raise InputError(f"{text!r} is not LAT,LON,TIME, such as 51.5,-0.1,2026-06-21T12:00+01:00")
        return Sun(place.rstrip(",; "), time)

    @property
    def time_text(self) -> str:
        """As it is read, with the zone."""
        return self.time.isoformat() + (f"[{self.zone}]" if self.zone else "")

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
    def clock(self) -> str:
        """Its zone, or else its offset as a zone."""
        return self.zone or offset_text(self.offset)

    @property
    def doubt(self) -> str | None:
        """A question, if the clock does not suit the longitude. Plain UTC is in use everywhere."""
        return None if self.clock == UTC else clock_doubt(self.latitude, self.longitude, self.offset)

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
        return replace(self, time=local_time(60 * round(seconds / 60), self.time.tzinfo))

    def on_clock(self, zone: str, **changes: int) -> Sun:
        """With its date and time, so changed, read in `zone`. A time that the clocks skip is stepped over."""
        old = self.time.replace(tzinfo=None)
        local = old.replace(**changes)  # type: ignore[arg-type]
        if is_skipped(local, zone):
            is_going_back = local < old and local.date() == old.date()
            local = local.replace(tzinfo=clock_of(zone), fold=int(is_going_back)).astimezone(timezone.utc)
        return Sun(self.latitude, self.longitude, local, zone)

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
