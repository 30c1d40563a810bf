"""Dates, times of day and time zones, read as people type them.

A *zone* is kept as text: a name in the tz database such as "Europe/London", or an offset such as "+05:30".
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from difflib import get_close_matches
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from explorer.base.errors import InputError

DAY = 86_400
FIRST_YEAR = 1600
LAST_YEAR = 3000
UTC = "+00:00"
DATE = r"(\d{4})-?(\d\d)-?(\d\d)"
TimeWindow = tuple[int, int]
"""The minutes after midnight at which a part of each day begins and ends."""

_EXAMPLE = "2026-06-21T12:00+01:00"
_TIME = r"(\d{1,2})(?:[:.h]?(\d\d)(?:[:.]?(\d\d(?:[.,]\d+)?))?|h)?(?: ?([ap])m\b)?"
_MOMENT = re.compile(rf"{DATE}(?:(?:T|,? |,){_TIME}(?![\d.:]))?[, ]*(.*)", re.IGNORECASE)
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-]?)(\d{1,2})(?:([:.,]?)(\d\d)(?::00)?|[.,](5))? ?H?")
_REGIONS = ("africa/", "america/", "asia/", "atlantic/", "australia/", "europe/", "indian/", "pacific/")
_MOST_HOURS_APART = 3.5
"""Between a clock and the mean sun. Western China and Alaska in summer come to just over three."""
_POLAR = 80
"""Beyond this latitude, stations keep whichever time suits them."""


def date_of(day: date | str) -> date:
    if not isinstance(day, date):
        try:
            day = date.fromisoformat(str(day).strip())
        except ValueError as error:
            raise InputError(f"{day!r} is not a date like 2026-06-21") from error
    _check_year(day.year)
    return day.date() if isinstance(day, datetime) else day


def zone_of(zone: str | tzinfo) -> str:
    """The zone's own spelling, from any that people use. The city in a zone's name stands for it."""
    text = _plain(str(zone)).strip("[]() ")
    if text.upper() in ("Z", "UTC", "GMT"):
        return UTC
    if found := _OFFSET.fullmatch(text.upper()):
        return _read_offset(found)
    names = _zone_names()
    key = text.lower().replace(" ", "_")
    if key in names:
        return names[key]
    cities = {name.rpartition("/")[2]: names[name] for name in sorted(names) if name.startswith(_REGIONS)}
    if key in cities:
        return cities[key]
    alike = get_close_matches(key.rpartition("/")[2][:40], cities, 1, 0.75)
    advice = f"did you mean {cities[alike[0]]}?" if alike else "write it like Europe/London or +05:30"
    raise InputError(f"{text!r} is not a time zone: {advice}")


@cache
def _zone_names() -> dict[str, str]:
    """By their lower case. Where the system has no tz database, as on Windows, it is the package tzdata's."""
    return {name.lower(): name for name in available_timezones() - {"localtime", "Factory"}}


def is_named(zone: str) -> bool:
    return zone[0] not in "+-"


def clock_of(zone: str) -> tzinfo:
    if is_named(zone):
        return ZoneInfo(zone)
    size = timedelta(hours=int(zone[1:3]), minutes=int(zone[4:]))
    return timezone(-size if zone[0] == "-" else size)


def local_time(seconds: float, clock: tzinfo | None) -> datetime:
    """From a Unix time. `datetime.fromtimestamp` refuses those before 1970 on Windows."""
    return (datetime(1970, 1, 1, tzinfo=timezone.utc) + timedelta(seconds=seconds)).astimezone(clock)


def offset_text(seconds: float) -> str:
    return f"{'-' if seconds < 0 else '+'}{minutes_text(round(abs(seconds) / 60))}"


def minutes_text(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def moment_of(given: datetime | str, zone: str | tzinfo | None = None) -> tuple[datetime, str | None]:
    """The moment, and its zone if that has a name.

    The moment has a fixed offset, so that adding minutes to it never meets a change of the clocks.
    """
    moment, own_zone = _with_zone(given) if isinstance(given, datetime) else _read_moment(str(given))
    _check_year(moment.year)
    zone = own_zone if zone is None else zone_of(zone)
    if moment.utcoffset() is None:
        moment = _on_clock(moment, own_zone or zone)
    there = moment.astimezone(clock_of(zone)) if zone else moment
    return moment.astimezone(_fixed_clock(there)), zone if zone and is_named(zone) else None


def is_skipped(local: datetime, zone: str) -> bool:
    """Whether the zone's clocks jump over this time, which has no offset."""
    clock = clock_of(zone)
    return (
        local.replace(tzinfo=clock).astimezone(timezone.utc).astimezone(clock).replace(tzinfo=None) != local
    )


def time_window_of(between: str | Sequence[time | str | float]) -> TimeWindow:
    """From a text such as "9:00-15:00", or from two times of day. A number counts hours."""
    ends = re.split(r" ?(?:-|,|\bto\b|\band\b) ?", _plain(between)) if isinstance(between, str) else between
    minutes = [_minutes_of(end) for end in ends] if isinstance(ends, Sequence) else []
    if len(minutes) != 2 or minutes[0] is None or minutes[1] is None:
        raise InputError(f"{between!r} is not two times of day, like 9:00-15:00")
    return checked_time_window((minutes[0], minutes[1] or DAY // 60))


def checked_time_window(window: TimeWindow) -> TimeWindow:
    if not 0 <= window[0] < window[1] <= DAY // 60:
        raise InputError(f"the times {time_window_text(window)} must be in order, from 00:00 to 24:00")
    return window


def time_window_text(window: TimeWindow) -> str:
    return "–".join(map(minutes_text, window))


def clock_doubt(latitude: float, longitude: float, offset: float) -> str | None:
    """A question for the user, if a clock that is `offset` seconds ahead of UTC does not suit the place."""

    def suits(degrees_east: float) -> bool:
        return abs((offset / 3600 - degrees_east / 15 + 12) % 24 - 12) <= _MOST_HOURS_APART

    if abs(latitude) > _POLAR or suits(longitude):
        return None
    usual = f"UTC{round(longitude / 15):+}"
    question = "Is a sign wrong?" if suits(-longitude) else "Is the time zone or a sign wrong?"
    return (
        f"{question} Clocks at longitude {longitude:g}° are near {usual}, not {offset_text(offset)}. "
        "West is negative."
    )


def _plain(text: str) -> str:
    return " ".join(text.replace("−", "-").replace("–", "-").split())


def _check_year(year: int) -> None:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise InputError(f"the year must be from {FIRST_YEAR} to {LAST_YEAR}, not {year}")


def _read_offset(found: re.Match[str]) -> str:
    """After a point come minutes, as in 5.30. Only 5.5 and 5.75, which cannot be minutes, are fractions."""
    sign, hours, mark, digits, half = found.groups()
    minutes = 30 if half else int(digits or 0)
    if mark in (".", ","):
        if minutes == 50:
            raise InputError(f"the offset {found[0]} can be read in two ways: write it like +05:30")
        minutes = 45 if minutes == 75 else minutes
    if minutes >= 60 or int(hours) >= 24:
        raise InputError(f"{found[0]!r} is not an offset from UTC like +05:30")
    return offset_text((-60 if sign == "-" else 60) * (60 * int(hours) + minutes))


def _with_zone(moment: datetime) -> tuple[datetime, str | None]:
    key = getattr(moment.tzinfo, "key", None)
    return moment, zone_of(key) if key and key.lower() in _zone_names() else None


def _read_moment(text: str) -> tuple[datetime, str | None]:
    """An offset and a name may both follow the time, as in 01:30+00:00[Europe/London]."""
    refusal = InputError(f"{text!r} is not a date and time like {_EXAMPLE}")
    found = _MOMENT.fullmatch(_plain(text))
    if found is None:
        raise refusal
    year, month, day, *time_of_day, rest = found.groups()
    seconds = _seconds_of(*time_of_day) if time_of_day[0] else 0.0
    if seconds is None or (rest and not time_of_day[0]) or rest[:1].isdigit():
        raise refusal
    try:
        moment = datetime(int(year), int(month), int(day)) + timedelta(seconds=seconds)
    except (ValueError, OverflowError) as error:
        raise refusal from error
    if both := re.fullmatch(r"(Z|[+-][\d:.]+)[ ,\[]+(\w+/.+)", rest):
        return moment.replace(tzinfo=clock_of(zone_of(both[1]))), zone_of(both[2])
    return moment, zone_of(rest) if rest else None


def _seconds_of(hours: str, minutes: str | None, seconds: str | None, half: str | None) -> float | None:
    """After midnight, from the groups of `_TIME`. None if no clock shows this."""
    hour = int(hours)
    minute = int(minutes or 0)
    second = float((seconds or "0").replace(",", "."))
    if half:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + 12 * (half.lower() == "p")
    total = 3600 * hour + 60 * minute + second
    return total if minute < 60 and second < 60 and total <= DAY else None


def _minutes_of(end: time | str | float) -> int | None:
    if isinstance(end, int | float):
        return round(60 * end) if abs(end) <= 24 else None
    found = re.fullmatch(_TIME, _plain(str(end)), re.IGNORECASE)
    seconds = _seconds_of(*found.groups()) if found else None
    return None if seconds is None else round(seconds / 60)


def _on_clock(local: datetime, zone: str | None) -> datetime:
    """Of a time that comes twice as the clocks go back, the first."""
    if zone is None:
        raise InputError(
            f"the time {local:%Y-%m-%dT%H:%M} has no offset from UTC, and a place does not tell its time "
            f"zone or summer time: write it like {_EXAMPLE}, or add a zone such as Europe/London"
        )
    if is_skipped(local, zone):
        raise InputError(f"there is no {local:%H:%M} on {local:%Y-%m-%d} in {zone}: the clocks go forward")
    return local.replace(tzinfo=_fixed_clock(local.replace(tzinfo=clock_of(zone))))


def _fixed_clock(moment: datetime) -> tzinfo:
    """In whole minutes, which is all that a study's file can hold. Zones had odd seconds before railways."""
    return clock_of(offset_text((moment.utcoffset() or timedelta()).total_seconds()))
