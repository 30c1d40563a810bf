"""Keeping the probe and the light in their places in the world while the scene changes around them."""

from dataclasses import replace
from typing import Any

from explorer.app.study.settings import Settings
from explorer.scene.arrangement import carried
from explorer.scene.scene import Scene
from explorer.scene.sun import Sun


def followed(before: Settings, after: Settings) -> Settings:
    """`after`, with what its changes entail. An arrangement that cannot be made is refused here."""
    if after.scene.arrangement != before.scene.arrangement:
        old = before.scene.shape
        new = after.scene.shape
        if before.probe is not None and after.probe == before.probe:
            after = replace(after, probe=carried(before.probe, old, new))
    if after.scene.compass != before.scene.compass and before.sunlit and (sun := after.world.sun):
        after = after.changed(light=sun.light(after.scene.compass))
    return after


def under_sun(settings: Settings, sun: Sun) -> dict[str, Any]:
    """The changes that make `sun` the light. The first sun also brings the world's frame and its own path."""
    first = settings.world.sun is None
    world = replace(settings.world, sun=sun, frame="world" if first else settings.world.frame)
    return {
        "world": world,
        "light": sun.light(settings.scene.compass),
        "path": "sun" if first else settings.path,
    }


def with_part(scene: Scene, name: str | None, shown: bool) -> Scene:
    """With one part shown or hidden; with None, all of them shown. An added ground is simply taken away."""
    if name is None:
        return replace(scene, hidden=())
    if name not in scene.model.origin.part_names:
        return replace(scene, ground=shown)
    hidden = {*scene.hidden} - {name} if shown else {*scene.hidden, name}
    return replace(scene, hidden=tuple(hidden))
