"""gnomon animate"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from explorer.base.errors import InputError
from explorer.base.writing import check_output
from explorer.cli.light import check_environment, exposure_option, lighting_facts, lighting_options
from explorer.cli.output import json_option, progress_bar, report
from explorer.cli.scene import SceneArguments, scene_options
from explorer.cli.values import Number

if TYPE_CHECKING:
    from explorer.app.study.settings import Settings
    from explorer.scene.lighting_options import LightingOptions


@click.command("animate")
@click.argument("source", metavar="MESH|STUDY")
@click.option("-o", "--output", metavar="F.gif", required=True, help="The animation to write.")
@click.option(
    "--path",
    type=click.Choice(["orbit", "day", "bookmarks", "sun"]),
    help="Around the up axis, through a made-up day, through a study's bookmarks, or along the path of --sun."
    "  [default: sun with --sun, else orbit]",
)
@lighting_options("Toward a lamp. Give it once for each; the last one moves, and its orbit starts here.")
@exposure_option
@click.option(
    "--frames", type=click.IntRange(2, 2000), default=72, show_default=True, help="Pictures in the loop."
)
@click.option(
    "--seconds", type=Number(0, 600, True), default=6.0, show_default=True, help="The loop's length."
)
@click.option("--edges/--no-edges", default=True, show_default=True, help="Draw χ[u] in yellow.")
@scene_options(ambient=0.1)
@json_option
def command(
    source: str,
    output: str,
    path: Any,
    lighting: LightingOptions,
    colour: bool,
    exposure: float | None,
    frames: int,
    seconds: float,
    edges: bool,
    arguments: SceneArguments,
    as_json: bool,
) -> None:
    """Save the image under a moving light as a GIF.

    The last --light moves, or a study's selected lamp, and the others stay. A map that shines alone turns.
    """
    from dataclasses import replace

    from explorer.app.study.animation import check_animation, save_animation, what_moves
    from explorer.app.study.paths import lighting_path
    from explorer.app.study.start import open_contents
    from explorer.rendering.renderer import Renderer

    check_output(output, (".gif",))
    options = replace(arguments.options(lighting.light), lighting=lighting, colour=colour, exposure=exposure)
    contents = open_contents(source, options, guess=False)
    settings = replace(contents.settings, path=path or contents.settings.path)
    check_environment(settings.lighting, output)
    check_animation(output, settings.scene.camera, frames)
    if settings.night and settings.path == "orbit":
        raise InputError("the sun is below the horizon and gives no light, so no orbit can start from it")
    if (
        contents.file is None
        and contents.opened.source.sample is None
        and (settings.scene.ground or settings.sunlit or settings.lighting.environment)
    ):
        arguments.doubt_up(settings.scene)
    along = lighting_path(settings, contents.bookmarks)
    # A bookmark holds a whole lighting, but what was typed holds all along the path.
    typed = {"ambient": options.ambient, "harmonics": lighting.harmonics, "unshadowed": lighting.unshadowed}

    def course(time: float) -> Settings:
        return along(time).changed(**{name: value for name, value in typed.items() if value is not None})

    with progress_bar("Drawing the frames") as progress:
        save_animation(output, Renderer(settings.scene), course, frames, seconds, edges, progress)
    moves = what_moves(settings)
    data = {"output": output, "frames": frames, "path": settings.path, "light": settings.light}
    data |= {"moves": moves, "colour": colour, **lighting_facts(settings.lighting)}
    report(as_json, data, [("Saved", f"{output}, {frames} frames"), ("Moves", moves)])
