"""Keeping the probe and the light in their places in the world while the scene changes around them."""

from dataclasses import replace
from typing import Any

from explorer.app.study.settings import Settings
from explorer.scene.arrangement import carried
from explorer.scene.camera import Camera, Vector, as_vector
from explorer.scene.lighting import Lamp
from explorer.scene.scene import Scene
from explorer.scene.sun import Sun


def followed(before: Settings, after: Settings) -> Settings:
    """`after`, with what its changes entail. An arrangement that cannot be made is refused here."""
    if after.scene.arrangement != before.scene.arrangement:
        old = before.scene.shape
        new = after.scene.shape
        if before.probe is not None and after.probe == before.probe:
            after = replace(after, probe=carried(before.probe, old, new))
    compass = after.scene.compass
    has_turned = compass != before.scene.compass
    if has_turned and (sun := after.world.sun):
        lamps = list(after.lighting.lamps)
        for index, lamp in enumerate(before.lighting.lamps[: len(lamps)]):
            if before.is_sun(lamp):
                lamps[index] = replace(lamps[index], direction=as_vector(sun.light(compass)))
        after = after.changed(lamps=tuple(lamps))
    has_moved = has_turned or before.lighting.lamps or _stance(before) != _stance(after)
    if has_moved and not after.lighting.lamps and after.unlit == before.unlit:
        after = replace(after, unlit=after.strongest_of_map or before.light)
    return after


def _stance(settings: Settings) -> object:
    environment = settings.lighting.environment
    return environment and (environment.map, environment.turn)


def with_lights_carried(settings: Settings, old: Camera, new: Camera) -> dict[str, Any]:
    """The changes that keep every lamp, and u′, at the same angles from another camera."""

    def moved(direction: Vector) -> Vector:
        return as_vector(new.light(*old.angles(direction)))

    lamps = tuple(replace(lamp, direction=moved(lamp.direction)) for lamp in settings.lighting.lamps)
    return {"lamps": lamps, "other": moved(settings.other)}


def under_sun(settings: Settings, sun: Sun) -> dict[str, Any]:
    """The changes that make `sun` the light. The first sun also brings the world's frame and its own path."""
    first = settings.world.sun is None
    world = replace(settings.world, sun=sun, frame="world" if first else settings.world.frame)
    return {
        "world": world,
        "lamps": settings.lighting.lamps or (Lamp(settings.light),),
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
