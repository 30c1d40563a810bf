"""The command line that gives a study's scene."""

import math
import os
import shlex
import subprocess
from collections.abc import Iterable, Mapping
from dataclasses import replace

from explorer.app.study.settings import Settings
from explorer.app.study.study import Study
from explorer.base.errors import InputError
from explorer.mesh.material_options import DEFAULT_CUTOUT_BUDGET
from explorer.scene.camera import DEFAULT_FOV
from explorer.scene.environment import DEFAULT_LIGHTS, Environment
from explorer.scene.lighting import WHITE, Lamp, hex_from_colour
from explorer.scene.scene import Scene

COPYABLE = {
    "window": "Open this scene",
    "render": "Render this image",
    "shadows": "Measure these shadows",
    "bound": "Test the bound for the two lights",
}


def command_line(study: Study, command: str = "window") -> str:
    return quoted(["gnomon", *arguments(study, command)])


def quoted(words: list[str]) -> str:
    """For this system's shell."""
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def arguments(study: Study, command: str) -> list[str]:
    source = study.opened.source
    settings = study.settings
    camera = study.scene.camera
    if source.argument is None:
        raise InputError("this mesh has no file for a command to name; save a study, or export the mesh")
    world = settings.world
    north = math.remainder(settings.scene.north, 360)
    options = {
        "frame": "world" if command == "window" and world.frame == "world" else None,
        "other": _numbers(settings.other) if command == "bound" else None,
        "up": settings.scene.up,
        "north": north if north or settings.scene.model.origin.north else None,
        "eye": _numbers(camera.eye),
        "target": _numbers(camera.target),
        "fov": None if camera.fov == DEFAULT_FOV else repr(camera.fov),
        "size": f"{camera.width}x{camera.height}",
        "albedo": settings.scene.albedo,
        "ambient": settings.lighting.ambient,
        "bounces": settings.scene.bounces or None,
        "orientation": None if source.orientation == "auto" else source.orientation,
    }
    if command in ("window", "render"):
        lighting = _whole_lighting(settings, command)
    else:
        lighting = [] if command == "info" else _one_light(settings, command)
    words = [source.argument, *lighting, *_options(options)]
    words += ["--ground"] * settings.scene.ground + [f"--hide={name}" for name in settings.scene.hidden]
    words += ["--no-repairs"] * (not source.repairs) + _materials(settings.scene)
    if command == "shadows" and settings.shows_shadow_map:
        words += settings.shadow_map.arguments(settings.path)
    if command == "render":
        words += ["-o", "image.png"]
    return words if command == "window" else [command, *words]


def _options(values: Mapping[str, object]) -> list[str]:
    return [f"--{name}={value}" for name, value in values.items() if value is not None]


def _materials(scene: Scene) -> list[str]:
    materials = scene.source.materials
    words = ["--glass=clear"] * (scene.glass == "clear") + [
        f"--no-shadow={name}" for name in scene.shadowless
    ]
    if scene.model.origin.masked_parts and (budget := materials.cutout_budget) != DEFAULT_CUTOUT_BUDGET:
        words.append(f"--cutout-budget={budget}" if budget else "--no-cutouts")
    return words + [f"--texture={texture.name}={texture.path}" for texture in materials.textures]


def _one_light(settings: Settings, command: str) -> list[str]:
    """u alone, for a command that takes no more."""
    sun = settings.world.sun
    if sun is not None and settings.sunlit and command != "bound":
        return [f"--sun={_numbers((sun.latitude, sun.longitude))},{sun.time_text}"]
    return [f"--light={_numbers(settings.light)}"]


def _whole_lighting(settings: Settings, command: str) -> list[str]:
    lighting = settings.lighting
    lamps = lighting.lamps
    if len(lamps) > 1:
        # The window selects the last.
        ordered = [*lamps[: settings.selected], *lamps[settings.selected + 1 :], settings.lamp]
        dark = [lamp if lamp.shines else replace(lamp, strength=0.0) for lamp in ordered]
        words = [f"--light={_numbers(lamp.direction)}{_lamp_keys(lamp)}" for lamp in dark]
    elif lamps or lighting.environment is None:
        words = [_one_light(settings, command)[0] + _lamp_keys(settings.lamp)]
    else:
        words = []
    if environment := lighting.environment:
        words += _environment(environment)
    words += _options({"harmonics": lighting.harmonics, "exposure": settings.exposure or None})
    words += ["--unshadowed"] * lighting.unshadowed
    if command == "render":
        return words + ["--colour"] * settings.in_colour
    return words + ["--grey"] * (not settings.colour)


def _lamp_keys(lamp: Lamp) -> str:
    keys = {
        "strength": None if lamp.strength == 1 else _numbers([lamp.strength]),
        "size": _numbers([lamp.size]) if lamp.size else None,
        "colour": None if lamp.colour == WHITE else hex_from_colour(lamp.colour),
    }
    return "".join(f",{key}={value}" for key, value in keys.items() if value is not None)


def _environment(environment: Environment) -> list[str]:
    if environment.source.argument is None:
        raise InputError("this map has no file for a command to name; save a study instead")
    count = environment.light_count
    return _options(
        {
            "environment": environment.source.argument,
            "turn": math.remainder(environment.turn, 360) or None,
            "environment-strength": None if environment.strength == 1 else environment.strength,
            "environment-lights": None if count == DEFAULT_LIGHTS else count,
        }
    )


def _numbers(values: Iterable[float]) -> str:
    return ",".join(repr(float(value) + 0.0).removesuffix(".0") for value in values)
