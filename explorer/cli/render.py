"""`gnomon render`"""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from explorer.cli.light import light_options, sun_facts
from explorer.cli.output import json_option, progress_bar, report
from explorer.cli.scene import SceneArguments, scene_options

if TYPE_CHECKING:
    from explorer.scene.lighting import GivenLight


@click.command("render", short_help="Save the image of a mesh under one light.")
@click.argument("source", metavar="MESH")
@light_options()
@click.option(
    "-o", "--output", required=True, metavar="FILE", help=".npy in the model's units, or .png for the eye."
)
@scene_options()
@json_option
def command(source: str, light: GivenLight, output: str, arguments: SceneArguments, as_json: bool) -> None:
    """Save the image ȳ[u] + α y_a of a mesh under a distant light.

    A .png has a fixed exposure: white is a surface of albedo 1 that faces the light.
    """
    import numpy as np

    from explorer.base.writing import check_output
    from explorer.io.pictures.export import IMAGE_SUFFIXES, save_image
    from explorer.rendering.renderer import render

    check_output(output, IMAGE_SUFFIXES)
    scene = arguments.open(source)
    camera = scene.camera
    lighting = arguments.lighting(light, scene)
    with progress_bar("Rendering") as progress:
        image = render(scene, lighting, progress)
    save_image(output, image, camera)
    norm = float(np.linalg.norm(image))
    peak = float(image.max())
    data = {
        "output": output,
        "width": camera.width,
        "height": camera.height,
        "light": lighting.lamps[0].direction,
        "eye": camera.eye,
        "target": camera.target,
        "up": camera.up,
        "fov": camera.fov,
        "norm": norm,
        "max": peak,
        "white": camera.white,
    }
    brightest = f"{peak:.4g}, {peak / camera.white:.0%} of white" if peak else "0: nothing in view is lit"
    rows = [
        ("Saved", f"{output}, {camera.width}×{camera.height}"),
        ("Norm", f"{norm:.4g} (estimated)"),
        ("Brightest", brightest),
    ]
    sun, sun_rows = sun_facts(light)
    report(as_json, data | sun, rows + sun_rows)
