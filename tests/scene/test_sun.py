from datetime import date, datetime, timedelta, timezone

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from explorer.base.errors import InputError
from explorer.scene.compass import Compass
from explorer.scene.days import Days
from explorer.scene.directions import UP_AXES
from explorer.scene.sun import Sun
from explorer.shadows.points import nearest_points
from explorer.shadows.sunlight import sunlight_at, sunlight_on
from tests.support.site import BUILDINGS
from tests.support.sun import minutes_of, nrel


def brute_hours(position, normal, suns):
    """By the slab test against each box."""
    suns = suns[(suns[:, 2] > 0) & (suns @ normal > 0)]
    start = np.add(position, 1e-6 * np.array(normal))
    clear = np.ones(len(suns), bool)
    for corners in BUILDINGS.values():
        near, far = np.sort((np.array(corners)[:, None] - start) / suns, axis=0)
        clear &= np.maximum(near.max(axis=1), 0) > far.min(axis=1)
    return clear.sum() / 60


@pytest.mark.parametrize(
    ("sun", "bearing", "altitude"),
    [
        ((51.4779, 0, "2026-06-21T12:00+00:00"), 179.11, 61.96),
        ((51.4779, 0, "2026-06-21T12:00Z"), 179.11, 61.96),
        ((-33.87, 151.21, "2026-12-21T09:00+11:00"), 94.47, 38.51),
        ((-33.87, 151.21, "2026-12-21 09:00:00+1100"), 94.47, 38.51),
        ((-33.87, 151.21, "2026-12-20T17:00-05"), 94.47, 38.51),
    ],
)
def test_published_positions(sun, bearing, altitude):
    assert (Sun(*sun).bearing, Sun(*sun).altitude) == pytest.approx((bearing, altitude), abs=0.01)


@given(st.floats(-90, 90), st.floats(-180, 180), st.integers(-70 * 31_557_600, 130 * 31_557_600))
def test_the_sun_is_where_nrel_puts_it(latitude, longitude, seconds):
    time = datetime(1970, 1, 1, 9, tzinfo=timezone(timedelta(hours=9))) + timedelta(seconds=seconds)
    ours = Sun(latitude, longitude, time).light(Compass("z"))
    assert np.degrees(np.linalg.norm(ours - nrel(latitude, longitude, [seconds])[0])) < 0.02


@pytest.mark.parametrize(
    ("sun", "words"),
    [
        ((0, 0, "2026-06-21T12:00"), "no offset from UTC"),
        ((0, 0, datetime(2026, 6, 21)), "no offset from UTC"),
        ((0, 0, "2026-06-21"), "no offset from UTC"),
        ((0, 0, "noon"), "not a date and time"),
        ((0, 0, "0001-01-01T00:00+05:00"), "year"),
        ((91, 0, "2026-06-21T12:00Z"), "latitude"),
        ((0, float("nan"), "2026-06-21T12:00Z"), "longitude"),
    ],
)
def test_a_bad_sun_is_refused(sun, words):
    with pytest.raises(InputError, match=words):
        Sun(*sun)


def test_the_compass_has_the_agreed_axes_and_turns_clockwise():
    assert Compass("z").axes.tolist() == [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
    assert Compass("y").axes.tolist() == [[1, 0, 0], [0, 0, -1], [0, 1, 0]]
    assert Compass("z", 90).light(0, 0).tolist() == [1, 0, 0]
    assert Compass("y", 30).light(60, 0) == pytest.approx([1, 0, 0])


@given(st.sampled_from(UP_AXES), st.floats(-360, 360), st.floats(0.01, 359.9), st.floats(-89, 89))
def test_every_compass_is_right_handed_and_reads_its_own_angles(up, north, bearing, altitude):
    compass = Compass(up, north)
    assert np.linalg.det(compass.axes) == pytest.approx(1)
    assert compass.angles(compass.light(bearing, altitude)) == pytest.approx((bearing, altitude), abs=1e-6)


SPOTS = [((-3, 2, 0), (0, 0, 1)), ((12, 13, 0), (0, 0, 1)), ((5, 1, 3), (-1, 0, 0)), ((28, 1, 5), (0, 0, 1))]


@pytest.mark.parametrize(
    ("latitude", "longitude", "day", "daylight"),
    [
        (51.5, 0, date(2026, 3, 1), None),
        (-33.87, 151.21, date(2026, 12, 21), None),
        (78, -170, date(2026, 6, 21), 24),
        (90, 0, date(2026, 6, 21), 24),
        (78, 15, date(2026, 12, 21), 0),
    ],
)
def test_hours_agree_with_a_ray_each_minute(site_mesh, latitude, longitude, day, daylight):
    mesh = site_mesh
    suns = minutes_of(latitude, longitude, day)
    points = nearest_points(mesh, [position for position, _ in SPOTS])
    hours = [
        one.hours for one in sunlight_at(mesh, points, Days(latitude, longitude, day, day), Compass("z"))
    ]
    assert hours == pytest.approx([brute_hours(*spot, suns) for spot in SPOTS], abs=0.05)
    assert daylight in (None, (suns[:, 2] > 0).sum() / 60)
    assert len(np.concatenate([*Days(latitude, longitude, day, day).suns(60)])) == pytest.approx(
        (suns[:, 2] > 0).sum(), abs=1
    )


def test_the_map_of_several_days_agrees_with_rays_and_means_leave_out_what_is_buried(site_mesh):
    mesh = site_mesh
    compass = Compass("z", 25)
    days = [date(2026, 3, 1) + timedelta(k) for k in range(2)]
    suns = np.concatenate([minutes_of(51.5, 0, day) for day in days]) @ compass.axes
    found = sunlight_on(mesh, Days(51.5, 0, days[0], days[-1]), compass)
    for (position, normal), point in zip(
        SPOTS, nearest_points(mesh, [spot[0] for spot in SPOTS]), strict=True
    ):
        mapped = found.lattice.interpolate(found.hours, *point.arrays())
        assert mapped == pytest.approx(brute_hours(position, normal, suns), abs=0.15)
    spots = np.random.default_rng(0).permutation(
        np.mgrid[-49:50:2, -49:50:2, :1].reshape(3, -1).T - 0.3 * np.array([1, 1, 0])
    )
    outside = [
        s for s in spots if not any(((low <= s) & (s <= high)).all() for low, high in BUILDINGS.values())
    ]
    mean = np.mean([brute_hours(spot, (0, 0, 1), suns[::8]) * 8 for spot in outside])
    assert found.parts[0].mean_hours == pytest.approx(mean, rel=0.01)


def test_pooling_a_year_keeps_its_hours_and_their_sum_of_directions():
    year = Days(40, -74, date(2026, 1, 1), date(2026, 12, 31))
    minutes = np.concatenate([*year.suns(60)])
    suns, spans = year.pooled(1000)
    assert 600 < len(suns) <= 1000
    assert spans.sum() == pytest.approx(len(minutes) / 60) == pytest.approx(365 * 12, rel=0.01)
    assert spans @ suns == pytest.approx(minutes.sum(axis=0) / 60, abs=1)
