"""The settings that place a scene in the world."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Annotated, Literal

from msgspec import Meta

from explorer.mesh.mesh import Mesh
from explorer.scene.days import MOST_DAYS, Days
from explorer.scene.sun import Sun

LightFrame = Literal["camera", "view", "world"]


@dataclass(frozen=True)
class WorldSettings:
    north: Annotated[float, Meta(ge=-1e6, le=1e6)] = 0.0
    ground: bool = False
    hidden: tuple[str, ...] = ()
    """The names of parts."""
    frame: LightFrame = "camera"
    """What the light's sphere and angles are measured from."""
    sun: Sun | None = None
    """The light is this sun for as long as it points at it."""
    days: Annotated[int, Meta(ge=1, le=MOST_DAYS)] = 1
    """Over how many days, from the sun's, hours are counted."""

    @property
    def counted(self) -> Days | None:
        if self.sun is None:
            return None
        first = self.sun.time.date()
        return Days(self.sun.latitude, self.sun.longitude, first, first + timedelta(self.days - 1))

    def within(self, mesh: Mesh) -> WorldSettings:
        """For another version of the mesh, which may have other parts."""
        names = set(mesh.origin.part_names)
        hidden = names.intersection(self.hidden)
        return replace(self, hidden=() if hidden == names else tuple(sorted(hidden)))
