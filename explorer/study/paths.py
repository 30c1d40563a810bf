"""Paths along which the light can be played."""

from collections.abc import Callable, Sequence

import numpy as np

from explorer.base.arrays import Array, unit
from explorer.base.errors import InputError
from explorer.imaging.directions import along_arc, angles_of, from_angles, upright_axes
from explorer.study.settings import Settings

LightPath = Callable[[float], Array]
"""From a time between 0 and 1 to a light."""

PATH_TITLES = {"orbit": "Orbit", "day": "Sunrise to sunset", "bookmarks": "Through bookmarks"}
_NOON_ELEVATION = 55.0


def light_path(settings: Settings, stops: Sequence[Sequence[float]] = ()) -> LightPath:
    """The path that `settings` names. `stops` are the bookmarks' lights."""
    if settings.path == "bookmarks":
        return _through(unit(stops))
    frame = upright_axes(settings.up)
    if settings.path == "orbit":
        azimuth, elevation = angles_of(frame @ settings.light)
        return lambda time: from_angles(azimuth + 360 * time, elevation) @ frame
    # The sun rises on the camera's left and stands highest on the camera's side.
    facing = float(angles_of(frame @ settings.camera.axes[2])[0])
    east, noon = from_angles([facing - 90, facing], [0, _NOON_ELEVATION]) @ frame
    return lambda time: np.cos(np.pi * time) * east + np.sin(np.pi * time) * noon


def _through(stops: Array) -> LightPath:
    """Great arcs from each stop to the next and back to the first, in equal times."""
    if len(stops) < 2:
        raise InputError("a path through bookmarks needs at least two of them")

    def light(time: float) -> Array:
        leg, part = divmod(time % 1 * len(stops), 1)
        start, end = stops[int(leg)], stops[(int(leg) + 1) % len(stops)]
        return along_arc(start, end, 2 * np.sin(part * np.arccos(np.clip(start @ end, -1, 1)) / 2))

    return light
