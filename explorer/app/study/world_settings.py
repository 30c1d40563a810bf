"""The sun's place and time, and the frame in which lights are read."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import timedelta
from typing import Annotated

from msgspec import Meta

from explorer.scene.clock import TimeWindow, checked_time_window
from explorer.scene.days import MOST_DAYS, Days
from explorer.scene.lighting import LightFrame
from explorer.scene.sun import Sun


@dataclass(frozen=True)
class WorldSettings:
    frame: LightFrame = "camera"
    """What the light's sphere and angles are measured from."""
    sun: Sun | None = None
    """The light is this sun for as long as it points at it."""
    days: Annotated[int, Meta(ge=1, le=MOST_DAYS)] = 1
    """Over how many days, from the sun's, hours are counted."""
    between: TimeWindow | None = None
    """The part of each day that counts, on the sun's clock. With None, all of it."""

    def __post_init__(self) -> None:
        if self.between is not None:
            checked_time_window(self.between)

    @property
    def counted(self) -> Days | None:
        if self.sun is None:
            return None
        first = self.sun.time.date()
        last = first + timedelta(self.days - 1)
        return Days(self.sun.latitude, self.sun.longitude, first, last, self.sun.clock, self.between)
