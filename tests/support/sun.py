"""The sun, by a program that shares nothing with ours."""

from datetime import date

import numpy as np


def nrel(latitude, longitude, seconds):
    """(N, 3) as (east, north, up), by an independent program for NREL's algorithm, with no atmosphere."""
    from sunposition import observed_sunposition

    times = np.asarray(seconds).astype("datetime64[s]")
    bearing, zenith = np.radians(
        observed_sunposition(times, latitude, longitude, 0, pressure=0, delta_t=69, jit=False)
    )
    return np.stack(
        [np.sin(zenith) * np.sin(bearing), np.sin(zenith) * np.cos(bearing), np.cos(zenith)], axis=-1
    )


def minutes_of(latitude, longitude, day):
    """The sun in each minute of a solar day. It turns evenly, so NREL's hourly positions are interpolated."""
    from scipy.interpolate import CubicSpline

    start = 86400 * (day - date(1970, 1, 1)).days - round(240 * longitude)
    hourly = CubicSpline(np.arange(25), nrel(latitude, longitude, start + 3600 * np.arange(25)))
    return hourly(np.arange(1440) / 60)
