"""The command line that gives a study's scene."""

import math
import os
import shlex
import subprocess
from collections.abc import Iterable

from explorer.app.study.study import Study
from explorer.base.errors import InputError
from explorer.scene.camera import DEFAULT_FOV

COPYABLE = {
    "window": "Open this scene",
    "render": "Render this image",
    "shadows": "Measure these shadows",
    "bound": "Test the bound for u and u′",
}


def command_line(study: Study, command: str = "window") -> str:
    """Quoted for this system's shell."""
    words = ["gnomon", *arguments(study, command)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def arguments(study: Study, command: str) -> list[str]:
    source = study.opened.source
    settings = study.settings
    camera = study.scene.camera
    if source.argument is None:
        raise InputError("this mesh has no file for a command to name; save a study, or export the mesh")
    world = settings.world
    sun = world.sun if settings.sunlit and command != "bound" else None
    options = {
        "light": None if sun else _numbers(settings.light),
        "sun": sun and f"{_numbers((sun.latitude, sun.longitude))},{sun.time.isoformat()}",
        "frame": "world" if command == "window" and world.frame == "world" else None,
        "other": _numbers(settings.other) if command == "bound" else None,
        "up": settings.scene.up,
        "north": math.remainder(settings.scene.north, 360) or None,
        "eye": _numbers(camera.eye),
        "target": _numbers(camera.target),
        "fov": None if camera.fov == DEFAULT_FOV else repr(camera.fov),
        "size": f"{camera.width}x{camera.height}",
        "albedo": settings.scene.albedo,
        "ambient": settings.lighting.ambient,
        "bounces": settings.scene.bounces or None,
        "orientation": None if source.orientation == "auto" else source.orientation,
    }
    words = [source.argument, *(f"--{name}={value}" for name, value in options.items() if value is not None)]
    words += ["--ground"] * settings.scene.ground + [f"--hide={name}" for name in settings.scene.hidden]
    words += ["--no-repairs"] * (not source.repairs)
    if command == "render":
        words += ["-o", "image.png"]
    return words if command == "window" else [command, *words]


def _numbers(values: Iterable[float]) -> str:
    return ",".join(repr(value + 0.0).removesuffix(".0") for value in values)
