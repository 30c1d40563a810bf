"""Paths along which the light can be played."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from explorer.app.study.bookmark import Bookmark, between
from explorer.app.study.lighting_edits import with_environment_turned
from explorer.app.study.placing import followed, under_sun
from explorer.app.study.settings import Settings
from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.scene.directions import angles_of, from_angles, upright_axes
from explorer.scene.sun import Sun

LightPath = Callable[[float], Array]
"""From a time between 0 and 1 to a light."""
PathChanges = Callable[[float], dict[str, Any]]
"""From such a time to what `Study.update` takes."""

PATH_TITLES = {
    "orbit": "Orbit",
    "day": "Sunrise to sunset",
    "bookmarks": "Through bookmarks",
    "sun": "The sun's path",
}
_NOON_ELEVATION = 55.0


class SunCourse(NamedTuple):
    """A sun's day, in which time runs from 0 at sunrise to 1 at sunset."""

    sun: Sun
    rise: float
    length: float
    """In seconds."""

    @staticmethod
    def of(sun: Sun | None) -> "SunCourse":
        if sun is None:
            raise InputError("the sun's path needs a place and a time")
        if (span := sun.daytime()) is None:
            raise InputError(f"the sun does not rise there on {sun.time.date()}")
        return SunCourse(sun, span[0], span[1] - span[0])

    @property
    def now(self) -> float:
        return min(max((self.sun.time.timestamp() - self.rise) / max(self.length, 1), 0.0), 1.0)

    def at(self, time: float) -> Sun:
        return self.sun.at(self.rise + time * self.length)


def lighting_path(settings: Settings, bookmarks: Sequence[Bookmark] = ()) -> Callable[[float], Settings]:
    """From a time between 0 and 1 to the settings then."""
    changes = path_changes(settings, bookmarks)
    return lambda time: followed(settings, settings.changed(**changes(time)))


def path_changes(settings: Settings, bookmarks: Sequence[Bookmark] = ()) -> PathChanges:
    """The selected lamp moves, a map that shines alone turns, and bookmarks blend whole lightings."""
    if settings.path == "bookmarks":
        return _through([settings.changed(**bookmark.changes) for bookmark in bookmarks])
    if settings.path == "sun":
        course = SunCourse.of(settings.world.sun)
        return lambda time: under_sun(settings, course.at(time))
    if settings.lighting.environment and not settings.lighting.lamps:
        return lambda time: with_environment_turned(settings, 360 * time)
    light = light_path(settings)
    return lambda time: {"light": light(time)}


def light_path(settings: Settings) -> LightPath:
    """The way of u along an "orbit" or through a "day"."""
    frame = upright_axes(settings.scene.up)
    if settings.path == "orbit":
        azimuth, elevation = angles_of(frame @ settings.light)
        return lambda time: from_angles(azimuth + 360 * time, elevation) @ frame
    # The sun rises on the camera's left and stands highest on the camera's side.
    facing = float(angles_of(frame @ settings.scene.camera.axes[2])[0])
    east, noon = from_angles([facing - 90, facing], [0, _NOON_ELEVATION]) @ frame
    return lambda time: np.cos(np.pi * time) * east + np.sin(np.pi * time) * noon


def _through(stops: Sequence[Settings]) -> PathChanges:
    """From each stop to the next and back to the first, in equal times."""
    if len(stops) < 2:
        raise InputError("a path through bookmarks needs at least two of them")

    def changes(time: float) -> dict[str, Any]:
        leg, share = divmod(time % 1 * len(stops), 1)
        return between(stops[int(leg)], stops[(int(leg) + 1) % len(stops)], share)

    return changes
