"""The options that give one light or a whole lighting, shared by every command that takes one."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import click

from explorer.base.errors import InputError
from explorer.cli.values import LIGHT, Number, SunAt
from explorer.mesh.warning import announce

if TYPE_CHECKING:
    from explorer.scene.lighting import Lighting
    from explorer.scene.lighting_options import GivenLamp

Command = Callable[..., Any]
_LAMP_KEYS = "[,strength=S][,size=DEG][,colour=RRGGBB]"


class LampType(click.ParamType):
    """A light's place, and then any of its strength, size and colour by name."""

    def __init__(self, place: click.ParamType) -> None:
        self.place = place
        self.name = place.name

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> GivenLamp:
        from explorer.scene.lighting_options import GivenLamp

        words = value.split(",")
        count = next((k for k, word in enumerate(words) if "=" in word), len(words))
        place = self.place.convert(",".join(words[:count]), param, ctx)
        try:
            return GivenLamp(place, **_lamp_values(words[count:]))
        except InputError as error:
            self.fail(str(error), param, ctx)


def _lamp_values(words: Sequence[str]) -> dict[str, Any]:
    from explorer.scene.lighting import colour_from_hex

    values: dict[str, Any] = {}
    for word in words:
        key, _, text = word.partition("=")
        key = key.strip().lower().replace("color", "colour")
        if key not in ("strength", "size", "colour"):
            raise InputError(f"{word!r} is not strength=S, size=DEG or colour=RRGGBB")
        if key in values:
            raise InputError(f"the light's {key} is given twice")
        values[key] = colour_from_hex(text) if key == "colour" else _number(key, text)
    return values


def _number(key: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"a light's {key} must be a number, not {text!r}") from None


def _lamp_options(text: str, keys: str = "") -> list[Callable[[Command], Command]]:
    """They need `scene_options`, which takes --frame."""
    return [
        click.option("--light", type=LampType(LIGHT), multiple=True, metavar=LIGHT.name + keys, help=text),
        click.option(
            "--sun", type=LampType(SunAt()), help="The sun, instead: as 51.5,-0.1,2026-06-21T12:00+01:00."
        ),
        click.option(
            "--frame",
            type=click.Choice(["camera", "world"]),
            help="A light's angles are from the camera (if unset), or a compass bearing and an altitude.",
        ),
    ]


def _lamps(lights: tuple[GivenLamp, ...], sun: GivenLamp | None) -> tuple[GivenLamp, ...]:
    if lights and sun:
        raise InputError("give --light or --sun, not both")
    return (sun,) if sun else lights


def _with_options(command: Command, options: Sequence[Callable[[Command], Command]]) -> Command:
    for option in reversed(options):
        option(command)
    return command


def light_options(
    text: str = "Toward the light: two angles in degrees, or a vector.", required: bool = True
) -> Callable[[Command], Command]:
    """For a command that takes one direction. Its argument `light` is numbers or a `Sun`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def merged(light: tuple[GivenLamp, ...], sun: GivenLamp | None, **values: Any) -> Any:
            lamps = _lamps(light, sun)
            if required and not lamps:
                raise click.UsageError("Missing option '--light', or '--sun'.")
            if lamps:
                announce("--sun" if sun else "--light", _left_out(lamps))
            return command(light=lamps[-1].light if lamps else None, **values)

        return _with_options(merged, _lamp_options(text))

    return decorate


def _left_out(lamps: tuple[GivenLamp, ...]) -> list[str]:
    from explorer.scene.lighting_options import GivenLamp

    sentences = []
    if len(lamps) > 1:
        sentences.append(f"this command takes one light, so it uses the last of the {len(lamps)} given.")
    if lamps[-1] != GivenLamp(lamps[-1].light):
        sentences.append("this command uses only the light's centre, and not its strength, size or colour.")
    return sentences


_LIGHTING_OPTIONS = (
    click.option(
        "--environment",
        metavar="FILE|NAME",
        help="An equirectangular map, or a bundled sky: clear, overcast, sunset or studio.",
    ),
    click.option(
        "--turn", type=Number(-360, 360), metavar="DEG", help="Turn the map clockwise, seen from above."
    ),
    click.option("--environment-strength", type=Number(0), metavar="S", help="Scale the map's radiance."),
    click.option(
        "--environment-lights",
        type=click.IntRange(1, 1024),
        metavar="N",
        help="How many point lights stand in for the map; 256 if unset.",
    ),
    click.option(
        "--harmonics",
        type=click.IntRange(0, 16),
        metavar="N",
        help="Replace the lighting by its spherical harmonics up to this order.",
    ),
    click.option("--unshadowed", is_flag=True, help="Leave out cast shadows and bounces."),
    click.option("--colour", is_flag=True, help="Keep the colours of the lights and of the mesh."),
)

exposure_option = click.option(
    "--exposure",
    type=Number(-20, 20),
    metavar="STOPS",
    help="Make a picture 2 to this power times as bright.",
)


def lighting_options(
    text: str = "Toward a lamp: two angles in degrees, or a vector. Give it once for each lamp.",
    required: bool = False,
) -> Callable[[Command], Command]:
    """For a command that takes a whole lighting. It gets `lighting`, as `LightingOptions`, and `colour`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def merged(
            light: tuple[GivenLamp, ...], sun: GivenLamp | None, environment: str | None, **values: Any
        ) -> Any:
            from explorer.io.environments import open_environment
            from explorer.scene.lighting_options import LightingOptions

            lamps = _lamps(light, sun)
            if required and not lamps and environment is None:
                raise click.UsageError("Missing option '--light', '--sun' or '--environment'.")
            lighting = LightingOptions(
                lamps,
                None if environment is None else open_environment(environment),
                turn=values.pop("turn"),
                environment_strength=values.pop("environment_strength"),
                light_count=values.pop("environment_lights"),
                harmonics=values.pop("harmonics"),
                unshadowed=values.pop("unshadowed") or None,
            )
            return command(lighting=lighting, **values)

        return _with_options(merged, [*_lamp_options(text, _LAMP_KEYS), *_LIGHTING_OPTIONS])

    return decorate


def check_environment(lighting: Lighting, output: str) -> None:
    """Refuse an output that would replace the map, and warn of what reading the map changed."""
    from explorer.base.writing import check_not_an_input

    if environment := lighting.environment:
        check_not_an_input([environment.source.path], {"--output": output})
        announce(environment.source.label, environment.map.notes)


def lighting_facts(lighting: Lighting) -> dict[str, Any]:
    """What a command's JSON says of a lighting."""
    from explorer.scene.lighting import hex_from_colour

    lamps = [
        {
            "light": lamp.direction,
            "strength": lamp.strength,
            "size": lamp.size,
            "colour": hex_from_colour(lamp.colour),
        }
        for lamp in lighting.lamps
    ]
    environment = lighting.environment and {
        "source": lighting.environment.source.argument,
        "turn": lighting.environment.turn,
        "strength": lighting.environment.strength,
        "lights": lighting.environment.light_count,
    }
    shortcuts = {"harmonics": lighting.harmonics, "unshadowed": lighting.unshadowed}
    return {"lamps": lamps, "environment": environment, **shortcuts}


def sun_facts(light: Any) -> tuple[dict[str, Any], list[tuple[str, str]]]:
    """What a command's JSON and its rows say of the sun; nothing for another light."""
    from explorer.scene.sun import Sun

    if not isinstance(light, Sun):
        return {}, []
    facts = {"bearing_deg": light.bearing, "altitude_deg": light.altitude, "is_up": light.is_up}
    return {"sun": facts}, [("Sun", light.sentence)]
