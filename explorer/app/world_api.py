"""The functions of the Python API that place a mesh in the world."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date as Date
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.base.errors import InputError
from explorer.io.meshes.load import load
from explorer.mesh.mesh import Mesh
from explorer.mesh.repair.facing import checked_upright
from explorer.rendering.lights import GivenLight, Light, light_of
from explorer.scene.arrangement import Arrangement
from explorer.scene.camera import Camera
from explorer.scene.compass import Compass
from explorer.scene.days import days_of
from explorer.scene.sun import Sun
from explorer.scene.upright import doubt_up

if TYPE_CHECKING:
    from explorer.shadows.sunlight import Sunlight


def arrange(
    mesh: Any, *, ground: bool = False, hide: str | Iterable[str] = (), up: str | None = None
) -> Mesh:
    """The mesh without the parts that `hide` names, and with `ground`, on a plane. y is `up` if unset."""
    mesh = load(mesh)
    return Arrangement(_compass(mesh, up, 0, ground).up, ground, part_names(hide)).of(mesh)


def sunlight(
    mesh: Any,
    place: Sequence[float],
    date: Date | str,
    until: Date | str | None = None,
    *,
    at: ArrayLike = (),
    up: str | None = None,
    north: float = 0.0,
) -> Sunlight:
    """Estimated hours of direct sun at a latitude and longitude: for the `parts`, and `at` points (N, 3)."""
    from explorer.shadows.points import nearest_points
    from explorer.shadows.sunlight import sunlight_on

    days = days_of(place, date, until)
    mesh = load(mesh)
    return sunlight_on(mesh, days, _compass(mesh, up, north, True), nearest_points(mesh, at))


def lit_scene(
    mesh: Mesh, light: ArrayLike | Sun, camera: Camera | None, up: str | None, north: float, frame: str
) -> tuple[Camera, Light]:
    """What the API's arguments for a light mean. The default camera stands on `up` too."""
    compass = _compass(mesh, up, north, isinstance(light, Sun) or frame == "world")
    camera = camera or Camera.framing(mesh, up=compass.up)
    return camera, light_of(given_light(light), camera, compass, frame)


def given_light(light: ArrayLike | Sun) -> GivenLight:
    if isinstance(light, Sun):
        return light
    try:
        return tuple(float(value) for value in np.asarray(light, float))
    except (TypeError, ValueError) as error:
        raise InputError(f"a light must be two angles, a vector or a Sun, not {light!r}") from error


def part_names(names: str | Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(map(str, names))


def _compass(mesh: Mesh, up: str | None, north: float, matters: bool) -> Compass:
    """If which way is up `matters`, a doubtful one is warned of."""
    compass = Compass(up or "y", north)
    if matters:
        checked_upright(mesh.subject, compass.up)
    if matters and up is None:
        doubt_up(mesh, 'up="{}"')
    return compass
