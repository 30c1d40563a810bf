"""Edits of a study's lighting. Each gives the changes that `Study.update` takes."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from explorer.app.study.settings import MOST_STOPS, Settings
from explorer.scene.camera import as_vector
from explorer.scene.environment import MOST_LIGHTS, Environment
from explorer.scene.harmonics import MOST_ORDER
from explorer.scene.lighting import Lamp, Lighting

Changes = dict[str, Any]

_NEW_STRENGTH = 0.5
"""Of white, so that a second lamp does not wash the picture out."""
_NEW_PLACES = ((55, 20), (-55, 20), (0, -15), (0, 65), (125, 30), (-125, 30), (0, 25), (90, 50), (-90, 50))
"""Azimuth and elevation from the camera."""


def with_new_lamp(settings: Settings, direction: ArrayLike | None = None) -> Changes:
    """It is selected. With no `direction`, it goes where it is far from the others."""
    lighting = settings.lighting
    if direction is None:
        places = settings.scene.camera.light(*np.transpose(_NEW_PLACES))
        nearness = (places @ np.vstack([lighting.directions, settings.light]).T).max(axis=1)
        clear = np.flatnonzero(nearness < math.cos(math.radians(35)))
        direction = places[clear[0] if len(clear) else nearness.argmin()]
    lamp = Lamp(as_vector(direction))
    lit = replace(lighting, lamps=(lamp,))
    lamp = replace(lamp, strength=float(f"{_NEW_STRENGTH / lit.exposure:.2g}"))
    return {"lamps": (*lighting.lamps, lamp), "selected": len(lighting.lamps)}


def can_remove_lamp(settings: Settings) -> bool:
    """The last one stays, unless a map lights the scene."""
    return len(settings.lighting.lamps) > (settings.lighting.environment is None)


def without_lamp(settings: Settings) -> Changes:
    """The selected one."""
    if not can_remove_lamp(settings):
        return {}
    lamps = settings.lighting.lamps
    return {"lamps": lamps[: settings.selected] + lamps[settings.selected + 1 :]}


def with_lamp_changed(settings: Settings, **changes: Any) -> Changes:
    return {"lighting": settings.with_lamp(**changes).lighting}


def with_next_lamp(settings: Settings) -> Changes:
    return {"selected": (settings.selected + 1) % max(len(settings.lighting.lamps), 1)}


def under_environment(settings: Settings, environment: Environment | None) -> Changes:
    """A first map replaces a lone plain lamp. A scene that loses its only light gets a lamp back."""
    old = settings.lighting.environment
    if environment is None:
        return {"environment": None, "lamps": settings.lighting.lamps or (Lamp(settings.light),)}
    if old is not None:
        return {"environment": replace(environment, turn=old.turn, light_count=old.light_count)}
    replaces = settings.has_one_plain_lamp and not settings.sunlit
    return {"environment": environment, "lamps": () if replaces else settings.lighting.lamps}


def with_environment_changed(settings: Settings, **changes: Any) -> Changes:
    environment = settings.lighting.environment
    return {"environment": replace(environment, **changes)} if environment else {}


def with_environment_turned(settings: Settings, degrees: float) -> Changes:
    """Further clockwise, seen from above."""
    environment = settings.lighting.environment
    turn = environment.turn + degrees if environment else 0.0
    return with_environment_changed(settings, turn=math.remainder(turn, 360))


def with_more_detail(settings: Settings, steps: int) -> Changes:
    """So many more orders of harmonics; or without harmonics, so many doublings of the map's lights."""
    lighting = settings.lighting
    if lighting.harmonics is not None:
        return {"harmonics": min(max(lighting.harmonics + steps, 0), MOST_ORDER)}
    if lighting.environment is None:
        return {}
    count = min(max(round(lighting.environment.light_count * 2**steps), 1), MOST_LIGHTS)
    return with_environment_changed(settings, light_count=count) | {"picker_map": "lights"}


def with_more_exposure(settings: Settings, stops: float) -> Changes:
    return {"exposure": min(max(settings.exposure + stops, -MOST_STOPS), MOST_STOPS)}


def taking_over(found: Lighting) -> Changes:
    """A lighting that a proof or a photograph found, with its strongest lamp first."""
    lamps = sorted((lamp for lamp in found.lamps if lamp.weight > 0), key=lambda lamp: -lamp.weight)
    return {"lighting": replace(found, lamps=tuple(lamps)), "selected": 0}


def showing(settings: Settings, view: str) -> Changes:
    """Give the stage to the "image", its "sum", its "harmonics" or their "basis"."""
    lighting = settings.lighting
    if view in ("image", "sum"):
        lighting = lighting.exact
    elif lighting.harmonics is None:
        lighting = replace(lighting, harmonics=2)
    return {"lighting": lighting, "stage": "image", "image_view": "image" if view == "harmonics" else view}
