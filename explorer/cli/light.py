"""The options that give a light, shared by every command that takes one."""

import functools
from collections.abc import Callable
from typing import Any

import click

from explorer.base.errors import InputError
from explorer.cli.values import LIGHT, SunAt

Command = Callable[..., Any]


def light_options(
    text: str = "Toward the light: two angles in degrees, or a vector.", required: bool = True
) -> Callable[[Command], Command]:
    """The command's argument `light` is numbers or a `Sun`. It needs `scene_options`, which takes --frame."""
    options = (
        click.option("--light", type=LIGHT, help=text),
        click.option("--sun", type=SunAt(), help="The sun, instead: as 51.5,-0.1,2026-06-21T12:00+01:00."),
        click.option(
            "--frame",
            type=click.Choice(["camera", "world"]),
            help="A light's angles are from the camera (if unset), or a compass bearing and an altitude.",
        ),
    )

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def merged(light: Any, sun: Any, **values: Any) -> Any:
            if light and sun:
                raise InputError("give --light or --sun, not both")
            if required and not (light or sun):
                raise click.UsageError("Missing option '--light', or '--sun'.")
            return command(light=light or sun, **values)

        for option in reversed(options):
            option(merged)
        return merged

    return decorate


def sun_facts(light: Any) -> tuple[dict[str, Any], list[tuple[str, str]]]:
    """What a command's JSON and its rows say of the sun; nothing for another light."""
    from explorer.scene.sun import Sun

    if not isinstance(light, Sun):
        return {}, []
    facts = {"bearing_deg": light.bearing, "altitude_deg": light.altitude, "is_up": light.is_up}
    return {"sun": facts}, [("Sun", light.sentence)]
