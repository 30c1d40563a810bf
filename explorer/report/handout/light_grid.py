"""The lights under which a step is pictured, so that the reader can move its light."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from explorer.app.study.angle_frame import AngleFrame
from explorer.app.study.disc import HORIZON, direction_from_disc, disc_from_direction
from explorer.app.study.lighting_edits import with_environment_turned
from explorer.app.study.settings import Settings
from explorer.base.arrays import Array, lengths

_ABOUT_ALL_LIGHTS = ("bounds/slack", "bounds/sweep", "bounds/count", "cones/build", "cones/compare")
"""Pages whose subject is not where the one light is."""
_UNLIT_COLOURINGS = ("visibility", "albedo", "hours")
_FEWER = 5
"""Where each light needs a proof or hundreds of shadows, there are this many times fewer."""
_LEAST = 4
_RIM = 0.93


class LightGrid(NamedTuple):
    changes: list[dict[str, Any]]
    """As `Settings.changed` takes them. The first changes nothing."""
    turns: bool = False


def light_grid(settings: Settings, frame: AngleFrame, count: int) -> LightGrid:
    """At most `count` lights, the step's own among them. A map that shines alone is turned instead."""
    lighting = settings.lighting
    if count < 2 or not _is_about_the_light(settings):
        return LightGrid([{}])
    few = min(max(count // _FEWER, _LEAST), count)
    if not lighting.lamps:
        turns = [with_environment_turned(settings, 360 * step / few) for step in range(1, few)]
        return LightGrid([{}, *turns], turns=True)
    own = disc_from_direction(frame.axes @ np.array(settings.light))
    is_above_ground = frame.is_dome and lengths(own) < HORIZON
    places = _lattice(own, 0.98 * HORIZON if is_above_ground else _RIM, few if _is_slow(settings) else count)
    return LightGrid([{}, *({"light": light} for light in direction_from_disc(places) @ frame.axes)])


def light_words(settings: Settings, frame: AngleFrame) -> str:
    lighting = settings.lighting
    if not lighting.lamps:
        return f"The sky, turned by {_degrees(lighting.environment.turn)}" if lighting.environment else ""
    around, above = map(_degrees, frame.angles(settings.light))
    words = f"bearing {around}, altitude {above}" if frame.is_dome else f"azimuth {around}, elevation {above}"
    return f"Lamp {settings.selected + 1}: {words}" if len(lighting.lamps) > 1 else words.capitalize()


def _degrees(angle: float) -> str:
    return f"{round(angle)}°".replace("-", "−")


def _is_about_the_light(settings: Settings) -> bool:
    options = settings.cone_options
    if not (settings.lighting.lamps or settings.lighting.environment):
        return False
    if settings.tab == "photograph" or settings.panel in (*_ABOUT_ALL_LIGHTS, "cones"):
        return False
    if settings.panel == "cones/reduce":
        return options.view == "parts"
    if settings.panel == "cones/verify":
        return options.test != "file"
    return settings.colouring not in _UNLIT_COLOURINGS or settings.stage not in ("auto", "viewport")


def _is_slow(settings: Settings) -> bool:
    is_proved = settings.panel == "cones/verify" and settings.cone_options.prove
    return is_proved or settings.panel == "bounds/curve"


def _lattice(own: Array, radius: float, count: int) -> Array:
    """(under `count`, 2): the finest square lattice through `own` on the sphere's disc, without `own`.

    Lights behind the object show little, so the ring keeps only every other point.
    """
    spacing = radius / np.sqrt(count)
    while True:
        reach = int(2 / spacing) + 1
        steps = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T
        places = own + spacing * steps
        radii = lengths(places)
        kept = (radii <= radius) & ((radii <= HORIZON) | (steps.sum(axis=1) % 2 == 0)) & steps.any(axis=1)
        if kept.sum() < count:
            return places[kept]
        spacing *= 1.01
