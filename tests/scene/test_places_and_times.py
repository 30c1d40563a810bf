"""Places, times and zones as people type them."""

import sys
import zoneinfo
from datetime import date, datetime, time, timezone

import msgspec
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from explorer.base.errors import InputError
from explorer.scene import clock
from explorer.scene.days import days_of
from explorer.scene.places import place_of, place_text
from explorer.scene.sun import Sun

LONDON = (51.5, -0.125)


@pytest.mark.parametrize(
    "place",
    [
        "51.5,-0.125",
        "(51.5, −0.125)",
        "51.5 -0.125",
        "51.5N 0.125W",
        "51.5n0.125w",
        "51.5° N, 0.125° W",
        "N51.5 W0.125",
        "0.125W 51.5N",
        "51°30'N 0°07'30\"W",
        "51° 30′ 00″ N, 0° 7′ 30″ W",
        "51°30', -0°7.5'",
        "51 30 N 0 7 30 W",
        "N 51 30 W 0 7.5",
        "51:30N,0:07:30W",
        "51,5N 0,125W",
        "51,5; -0,125",
        "5.15e1,-1.25e-1",
        ("51.5N", -0.125),
        np.array(LONDON),
    ],
)
def test_a_place_in_any_spelling(place):
    assert place_of(place) == pytest.approx(LONDON)


@pytest.mark.parametrize(
    "place",
    [
        "51.5",
        "",
        "51,5,0",
        "51 30 0 7",
        "51N 0N",
        "-51S 0E",
        "51°61'N 0E",
        "51.5°30'N 0E",
        "91N 0E",
        "nan,0",
        5,
    ],
)
def test_a_place_that_is_none_or_has_two_readings_is_refused(place):
    with pytest.raises(InputError):
        place_of(place)


@given(st.floats(-90, 90), st.floats(-180, 180))
def test_a_place_is_read_as_it_is_written(latitude, longitude):
    assert place_of(f"{latitude!r},{longitude!r}") == (latitude, longitude)
    assert place_of(place_text((latitude, longitude))) == pytest.approx((latitude, longitude), abs=1e-4)


@pytest.mark.parametrize(
    ("text", "moment"),
    [
        ("2026-06-21T09.45+05.30", "2026-06-21T09:45:00+05:30"),
        ("2026-06-21T09.45.30+5.5", "2026-06-21T09:45:30+05:30"),
        ("2026-06-21 9:45 pm UTC+5:45", "2026-06-21T21:45:00+05:45"),
        ("2026-06-21T12am−03.30", "2026-06-21T00:00:00-03:30"),
        ("20260621T0945z", "2026-06-21T09:45:00+00:00"),
        ("2026-06-21T09:45:30.5Z", "2026-06-21T09:45:30.500000+00:00"),
        ("2026-06-21T09:45 Europe/London", "2026-06-21T09:45:00+01:00"),
        ("2026-12-21T09:45,europe/london", "2026-12-21T09:45:00+00:00"),
        ("2026-06-21T09:45 America/New York", "2026-06-21T09:45:00-04:00"),
        ("2026-06-21 9.45 sydney", "2026-06-21T09:45:00+10:00"),
        ("2026-10-25T01:30[Europe/London]", "2026-10-25T01:30:00+01:00"),
        ("2026-10-25T01:30+00:00[Europe/London]", "2026-10-25T01:30:00+00:00"),
        ("1800-06-21T12:00 Europe/London", "1800-06-21T12:00:00-00:01"),
    ],
)
def test_a_time_in_any_spelling(text, moment):
    sun = Sun(*LONDON, text)
    assert sun.time.isoformat() == moment
    assert Sun.from_text(f"51°30'N 0°7.5'W, {text}") == Sun.from_text(f"51.5,-0.125,{sun.time_text}") == sun
    assert msgspec.json.decode(msgspec.json.encode(sun), type=Sun) == sun


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("2026-06-21T09.5Z", "not a date and time"),
        ("2026-06-21T09.75Z", "not a date and time"),
        ("2026-02-30T09:00Z", "not a date and time"),
        ("2026-06-21T09:00+05.50", "two ways"),
        ("2026-06-21T09:00+25", "not an offset"),
        ("2026-06-21T09:00 Londn", "did you mean Europe/London"),
        ("2026-06-21T09:00 ../Europe", "not a time zone"),
        ("2026-03-29T01:30 Europe/London", "clocks go forward"),
    ],
)
def test_a_time_that_is_none_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        Sun(*LONDON, text)


def test_a_zone_can_come_in_any_way_and_follows_the_seasons():
    sun = Sun("51.5N 0.125W", "2026-06-21T13:00", zone="Europe/London")
    assert sun == Sun(*LONDON, datetime(2026, 6, 21, 13, tzinfo=zoneinfo.ZoneInfo("Europe/London")))
    assert sun == Sun("51.5N", "0.125W", "2026-06-21T12:00Z", "Europe/London")
    assert sun.on_clock(sun.clock, month=12).time.isoformat() == "2026-12-21T13:00:00+00:00"
    before = Sun(*LONDON, "2026-03-29T00:30 Europe/London")
    after = before.on_clock(before.clock, hour=1)
    assert after.time.isoformat() == "2026-03-29T02:30:00+01:00"
    assert after.on_clock(after.clock, hour=1) == before


def test_named_zones_need_no_database_of_the_systems():
    """Windows has none."""
    zoneinfo.reset_tzpath([])
    zoneinfo.ZoneInfo.clear_cache()
    clock._zone_names.cache_clear()
    try:
        assert Sun(*LONDON, "2026-06-21T12:00 Europe/London").offset == 3600
        assert "tzdata" in sys.modules
    finally:
        zoneinfo.reset_tzpath()


@pytest.mark.parametrize(
    ("sun", "is_doubted"),
    [
        ((40.7, 74, "2026-06-21T12:00-04:00"), True),
        ((40.7, -74, "2026-06-21T12:00+04:00"), True),
        ((-33.9, -151.2, "2026-06-21T12:00 Australia/Sydney"), True),
        ((40.7, -74, "2026-06-21T12:00Z"), False),
        ((39.5, 76, "2026-06-21T12:00 Asia/Shanghai"), False),
        ((1.9, -157.4, "2026-06-21T12:00 Pacific/Kiritimati"), False),
    ],
)
def test_a_wrong_sign_is_suggested(sun, is_doubted):
    found = Sun(*sun)
    assert ("Is a sign wrong?" in found.doubt) if is_doubted else found.doubt is None
    assert days_of(sun[:2], found.time, zone=found.clock).doubt == found.doubt


@pytest.mark.parametrize(
    ("zone", "day", "between", "start", "hours"),
    [
        ("Pacific/Kiritimati", "2026-06-21", None, "2026-06-20T10:00", 24),
        ("Europe/London", "2026-03-29", None, "2026-03-29T00:00", 23),
        ("Europe/London", "2026-10-25", None, "2026-10-24T23:00", 25),
        ("Europe/London", "2026-03-29", "9am to 3pm", "2026-03-29T08:00", 6),
        ("Europe/London", "2026-03-29", "1.30-3", "2026-03-29T01:00", 1),
        ("America/Santiago", "2026-09-06", None, "2026-09-06T04:00", 23),
        ("Pacific/Apia", "2011-12-30", None, "2011-12-30T10:00", 0),
        ("+05.30", "2026-06-21", (time(9), 15.5), "2026-06-21T03:30", 6.5),
        (None, "2026-06-21", "18:00–24:00", "2026-06-21T17:00", 6),
    ],
)
def test_a_date_is_the_civil_day(zone, day, between, start, hours):
    days = days_of((90, 15), day, zone=zone, between=between)
    begins = datetime.fromisoformat(start).replace(tzinfo=timezone.utc).timestamp()
    assert days.spans.tolist() == [[begins, begins + 3600 * hours]]
    is_polar_day = date(2026, 3, 25) < days.first < date(2026, 9, 15)
    assert days.pooled(2000)[1].sum() == pytest.approx(hours * is_polar_day)


@pytest.mark.parametrize("between", ["15-9", "9", "9-25", "9.5-15", "noon-15", (9,), 9, (9, float("nan"))])
def test_a_time_window_that_is_none_is_refused(between):
    with pytest.raises(InputError, match="times"):
        days_of(LONDON, "2026-06-21", between=between)
