"""A lighting that the user has put by, and the way from one to another."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from explorer.app.study.settings import Settings
from explorer.scene.camera import Vector, as_vector
from explorer.scene.directions import along_arc, as_light
from explorer.scene.environment import Environment
from explorer.scene.lighting import Lamp, Lighting


@dataclass(frozen=True)
class Bookmark:
    light: Vector
    """u."""
    note: str = ""
    lighting: Lighting | None = None
    """None in a study from before version 3, whose bookmarks only move u."""
    selected: int = 0

    def __post_init__(self) -> None:
        as_light(self.light)

    @staticmethod
    def of(settings: Settings, note: str = "") -> Bookmark:
        return Bookmark(as_vector(settings.light), note, settings.lighting, settings.selected)

    @property
    def changes(self) -> dict[str, Any]:
        """What `Study.update` takes to return to it."""
        whole = {} if self.lighting is None else {"lighting": self.lighting, "selected": self.selected}
        return whole | {"light": self.light}


def between(start: Settings, end: Settings, share: float) -> dict[str, Any]:
    """The changes for a lighting that is `share` of the way from one to the other.

    Lamps are paired in their order and follow great arcs. What has no partner fades out or in.
    """
    one = start.lighting
    other = end.lighting
    pairs = zip(one.lamps, other.lamps, strict=False)
    lamps = [_lamp_between(first, second, share) for first, second in pairs]
    paired = len(lamps)
    lamps += [replace(lamp, strength=lamp.strength * (1 - share)) for lamp in one.lamps[paired:]]
    lamps += [replace(lamp, strength=lamp.strength * share) for lamp in other.lamps[paired:] if share]
    nearer = start if share < 0.5 else end
    lighting = replace(
        nearer.lighting,
        lamps=tuple(lamps),
        ambient=_blend(one.ambient, other.ambient, share),
        environment=_environment_between(one.environment, other.environment, share),
    )
    return {"lighting": lighting, "selected": nearer.selected}


def _blend(start: float, end: float, share: float) -> float:
    return start + share * (end - start)


def _lamp_between(start: Lamp, end: Lamp, share: float) -> Lamp:
    first = np.array(start.direction)
    last = np.array(end.direction)
    chord = 2 * np.sin(share * np.arccos(np.clip(first @ last, -1, 1)) / 2)
    channels = zip(start.colour, end.colour, strict=True)
    return replace(
        start,
        direction=as_vector(along_arc(first, last, chord)),
        shines=True,
        strength=_blend(start.strength, end.strength, share),
        size=_blend(start.size, end.size, share),
        colour=as_vector([_blend(one, other, share) for one, other in channels]),
    )


def _environment_between(
    start: Environment | None, end: Environment | None, share: float
) -> Environment | None:
    if start and end and start.map == end.map:
        turn = start.turn + share * math.remainder(end.turn - start.turn, 360)
        return replace(start, turn=turn, strength=_blend(start.strength, end.strength, share))
    if start and end:
        # A lighting holds one map, so the first has faded out before the second comes.
        nearer = start if share < 0.5 else end
        return replace(nearer, strength=nearer.strength * abs(1 - 2 * share))
    if start:
        return replace(start, strength=start.strength * (1 - share))
    return replace(end, strength=end.strength * share) if end and share else None
