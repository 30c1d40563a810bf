"""Keeping the probe and the light in their places in the world while the scene changes around them."""

from dataclasses import replace
from typing import Any

from explorer.app.study.settings import Settings
from explorer.app.study.world_settings import WorldSettings
from explorer.mesh.mesh import Mesh
from explorer.scene.arrangement import carried
from explorer.scene.camera import as_vector
from explorer.scene.sun import Sun


def followed(opened: Mesh, before: Settings, after: Settings) -> Settings:
    """`after`, with what its changes entail. An arrangement that cannot be made is refused here."""
    if after.arrangement != before.arrangement:
        old = before.arrangement.of(opened)
        new = after.arrangement.of(opened)
        if before.probe is not None and after.probe == before.probe:
            after = replace(after, probe=carried(before.probe, old, new))
    if after.compass != before.compass and before.sunlit and (sun := after.world.sun):
        after = replace(after, light=as_vector(sun.light(after.compass)))
    return after


def under_sun(settings: Settings, sun: Sun) -> dict[str, Any]:
    """The changes that make `sun` the light. The first sun also brings the world's frame and its own path."""
    first = settings.world.sun is None
    world = replace(settings.world, sun=sun, frame="world" if first else settings.world.frame)
    return {"world": world, "light": sun.light(settings.compass), "path": "sun" if first else settings.path}


def with_part(world: WorldSettings, opened: Mesh, name: str | None, shown: bool) -> WorldSettings:
    """With one part shown or hidden; with None, all of them shown. An added ground is simply taken away."""
    if name is None:
        return replace(world, hidden=())
    if name not in opened.origin.part_names:
        return replace(world, ground=shown)
    hidden = {*world.hidden} - {name} if shown else {*world.hidden, name}
    return replace(world, hidden=tuple(sorted(hidden)))
