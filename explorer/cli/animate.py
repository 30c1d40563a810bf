"""gnomon animate"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from explorer.base.errors import InputError
from explorer.base.writing import check_output
from explorer.cli.light import light_options
from explorer.cli.output import json_option, progress_bar, report
from explorer.cli.scene import SceneArguments, scene_options
from explorer.cli.values import Number

if TYPE_CHECKING:
    from explorer.scene.lighting import GivenLight


@click.command("animate")
@click.argument("source", metavar="MESH|STUDY")
@click.option("-o", "--output", metavar="F.gif", required=True, help="The animation to write.")
@click.option(
    "--path",
    type=click.Choice(["orbit", "day", "bookmarks", "sun"]),
    help="Around the up axis, through a made-up day, through a study's bookmarks, or along the path of --sun."
    "  [default: sun with --sun, else orbit]",
)
@light_options("Where the orbit starts.", required=False)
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
    light: GivenLight | None,
    frames: int,
    seconds: float,
    edges: bool,
    arguments: SceneArguments,
    as_json: bool,
) -> None:
    """Save the image under a moving light as a GIF."""
    from dataclasses import replace

    from explorer.app.study.animation import check_animation, save_animation
    from explorer.app.study.paths import light_path
    from explorer.app.study.start import open_contents
    from explorer.rendering.renderer import Renderer

    check_output(output, (".gif",))
    contents = open_contents(source, arguments.options(light), guess=False)
    settings = replace(contents.settings, path=path or contents.settings.path)
    check_animation(output, settings.scene.camera, frames)
    if settings.night and settings.path == "orbit":
        raise InputError("the sun is below the horizon and gives no light, so no orbit can start from it")
    if (
        contents.file is None
        and contents.opened.source.sample is None
        and (settings.scene.ground or settings.sunlit)
    ):
        arguments.doubt_up(settings.scene)
    lights = light_path(settings, [bookmark.light for bookmark in contents.bookmarks])
    with progress_bar("Drawing the frames") as progress:
        renderer = Renderer(settings.scene)
        save_animation(output, renderer, lights, frames, seconds, settings.lighting.ambient, edges, progress)
    data = {"output": output, "frames": frames, "path": settings.path, "light": settings.light}
    report(as_json, data, [("Saved", f"{output}, {frames} frames")])
