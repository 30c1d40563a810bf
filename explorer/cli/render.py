"""`gnomon render`"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import click

from explorer.cli.light import check_environment, exposure_option, lighting_facts, lighting_options, sun_facts
from explorer.cli.output import json_option, progress_bar, report
from explorer.cli.scene import SceneArguments, scene_options

if TYPE_CHECKING:
    from explorer.base.arrays import Array
    from explorer.scene.camera import Camera
    from explorer.scene.lighting import Lighting
    from explorer.scene.lighting_options import LightingOptions
    from explorer.scene.scene import Scene

Facts = tuple[dict[str, Any], list[tuple[str, str]]]


@click.command("render", short_help="Save the image of a mesh under lamps or an environment.")
@click.argument("source", metavar="MESH")
@lighting_options(required=True)
@click.option(
    "-o", "--output", required=True, metavar="FILE", help=".npy in the model's units, or .png for the eye."
)
@exposure_option
@click.option(
    "--background",
    type=click.Choice(["black", "white", "transparent"]),
    default="black",
    show_default=True,
    help="What a .png shows where the camera sees no object.",
)
@scene_options()
@json_option
def command(
    source: str,
    lighting: LightingOptions,
    colour: bool,
    output: str,
    exposure: float | None,
    background: Any,
    arguments: SceneArguments,
    as_json: bool,
) -> None:
    """Save the image of a mesh under distant lamps, an environment map and ambient light, which add up.

    A .png has a fixed exposure: white is a surface of albedo 1 that faces a lamp of strength 1, or that faces
    the map in the best way.
    """
    from explorer.app.study.image_export import check_image_output, export_image
    from explorer.rendering.renderer import Renderer

    check_image_output(output, background)
    scene = arguments.open(source)
    whole = _lighting(lighting, scene, arguments)
    check_environment(whole, output)
    with progress_bar("Rendering") as progress:
        renderer = Renderer(scene, progress.part(0, 0.2))
        image = renderer.render(whole, progress.part(0.2, 0.8 if whole.is_approximated else 1), colour)
        error = renderer.harmonics_error(whole, progress.part(0.8, 1), colour) if whole.is_approximated else 0
    gain = 2 ** (exposure or 0) * whole.exposure
    export_image(output, image, renderer, gain, background)
    data = {"output": output, "light": whole.lamps[-1].direction if whole.lamps else None, "colour": colour}
    data |= lighting_facts(whole)
    rows = [("Saved", f"{output}, {scene.camera.width}×{scene.camera.height}")]
    for more, more_rows in (
        _image(image, scene.camera, gain),
        _error(whole, error),
        sun_facts(lighting.light),
    ):
        data |= more
        rows += more_rows
    report(as_json, data, rows)


def _lighting(given: LightingOptions, scene: Scene, arguments: SceneArguments) -> Lighting:
    from explorer.scene.lighting import Lighting
    from explorer.scene.sun import Sun

    if not scene.ground and (given.environment or isinstance(given.light, Sun) or arguments.frame == "world"):
        arguments.doubt_up(scene)
    return given.applied_to(Lighting(ambient=arguments.ambient), scene, arguments.frame)


def _image(image: Array, camera: Camera, gain: float) -> Facts:
    import numpy as np

    norm = float(np.linalg.norm(image))
    peak = float(image.max())
    data = {
        name: getattr(camera, name) for name in ("width", "height", "eye", "target", "up", "fov", "white")
    }
    data |= {"norm": norm, "max": peak, "min": float(image.min()), "exposure": gain}
    brightest = (
        f"{peak:.4g}, {gain * peak / camera.white:.0%} of white" if norm else "0: nothing in view is lit"
    )
    rows = [("Norm", f"{norm:.4g} (estimated)"), ("Brightest", brightest)]
    if image.min() < 0:
        rows.append(("Darkest", f"{image.min():.4g}: an .npy keeps negative pixels, and a .png shows black"))
    return data, rows


def _error(lighting: Lighting, error: float) -> Facts:
    if not lighting.is_approximated:
        return {}, []
    shortcuts = [] if lighting.harmonics is None else [f"with harmonics up to order {lighting.harmonics}"]
    shortcuts += ["without cast shadows"] if lighting.unshadowed else []
    text = f"{error:.1%} of the true image (estimated), {' and '.join(shortcuts)}"
    if math.isnan(error):
        text = "no figure, because the true image is black"
    return {"harmonics_error": error}, [("Error", text)]
