"""gnomon animate"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from explorer.base.errors import InputError
from explorer.cli.light import check_environment, exposure_option, lighting_facts, lighting_options
from explorer.cli.output import json_option, progress_bar, report
from explorer.cli.scene import SceneArguments, scene_options
from explorer.cli.values import Number

if TYPE_CHECKING:
    from explorer.scene.lighting_options import LightingOptions


@click.command("animate")
@click.argument("source", metavar="MESH|STUDY")
@click.option("-o", "--output", metavar="F.mp4|F.gif", required=True, help="The video or the GIF to write.")
@click.option(
    "--show",
    type=click.Choice(["image", "viewport", "both"]),
    default="image",
    show_default=True,
    help="The camera's image, the window's viewport with its lines and its arrow, or both side by side.",
)
@click.option(
    "--background",
    type=click.Choice(["dark", "white"]),
    default="dark",
    show_default=True,
    help="What is behind the object.",
)
@click.option(
    "--path",
    type=click.Choice(["orbit", "day", "bookmarks", "sun"]),
    help="Around the up axis, through a made-up day, through a study's bookmarks, or along the path of --sun."
    "  [default: sun with --sun, else orbit]",
)
@lighting_options("Toward a lamp. Give it once for each; the last one moves, and its orbit starts here.")
@exposure_option
@click.option(
    "--frames",
    type=click.IntRange(2, 2000),
    help="Pictures in the loop.  [default: 25 a second in a video, and 72 in a GIF]",
)
@click.option(
    "--seconds", type=Number(0, 600, True), default=6.0, show_default=True, help="The loop's length."
)
@click.option(
    "--edges/--no-edges",
    default=True,
    show_default=True,
    help="Draw the edges that cast shadows, χ[u], in yellow.",
)
@scene_options(ambient=0.1)
@json_option
def command(
    source: str,
    output: str,
    show: Any,
    background: Any,
    path: Any,
    lighting: LightingOptions,
    colour: bool,
    exposure: float | None,
    frames: int | None,
    seconds: float,
    edges: bool,
    arguments: SceneArguments,
    as_json: bool,
) -> None:
    """Save a moving light as a video or a GIF.

    The last --light moves, or a study's selected lamp, and the others stay. A map that shines alone turns.
    An .mp4 is H.264 (yuv420p), which slide programs play, and needs the extra `video`. Without --size, a
    video or a viewport is 720 pixels high. No display is needed.

    The JSON has output, frames, width, height, show, path, moves and the lighting.
    """
    from dataclasses import replace

    from explorer.app.offscreen import save_animation
    from explorer.app.study.animation import Animation, slide_size, what_moves
    from explorer.app.study.start import open_contents
    from explorer.app.study.video import check_animation_output, is_video, usual_frames

    check_animation_output(output)
    options = replace(arguments.options(lighting.light), lighting=lighting, colour=colour, exposure=exposure)
    contents = open_contents(source, options, guess=False)
    settings = replace(contents.settings, path=path or contents.settings.path)
    check_environment(settings.lighting, output)
    if settings.night and settings.path == "orbit":
        raise InputError("the sun is below the horizon and gives no light, so no orbit can start from it")
    if (
        contents.file is None
        and contents.opened.source.sample is None
        and (settings.scene.ground or settings.sunlit or settings.lighting.environment)
    ):
        arguments.doubt_up(settings.scene)
    camera = settings.scene.camera
    is_for_slides = "size" not in arguments.given and (is_video(output) or show != "image")
    size = slide_size(camera) if is_for_slides else (camera.width, camera.height)
    typed = {"ambient": options.ambient, "harmonics": lighting.harmonics, "unshadowed": lighting.unshadowed}
    held = {name: value for name, value in typed.items() if value is not None}
    frames = frames or usual_frames(output, seconds)
    animation = Animation(size, frames, seconds, show, background, edges, held)
    if not edges:
        settings = replace(settings, layers=settings.layers - {"gnomon", "boundary"})
    with progress_bar("Drawing the frames") as progress:
        save_animation(output, replace(contents, settings=settings), animation, progress)
    moves = what_moves(settings)
    width, height = animation.file_size(output)
    data = {"output": output, "frames": frames, "width": width, "height": height, "show": show}
    data |= {"path": settings.path, "light": settings.light, "moves": moves, "colour": colour}
    data |= lighting_facts(settings.lighting)
    report(as_json, data, [("Saved", f"{output}, {frames} frames"), ("Moves", moves)])
