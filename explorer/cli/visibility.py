"""`gnomon visibility`"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from explorer.base.errors import InputError
from explorer.base.point_text import point_text
from explorer.base.writing import check_not_an_input, check_output
from explorer.cli.light import light_options, sun_facts
from explorer.cli.output import json_option, progress_bar, report
from explorer.cli.scene import SceneArguments, scene_options
from explorer.cli.surface import at_option, points_at

if TYPE_CHECKING:
    from explorer.scene.camera import Vector
    from explorer.scene.lighting import GivenLight


@click.command("visibility", short_help="Measure how much of the sky the surface sees.")
@click.argument("source", metavar="MESH")
@at_option
@click.option("-o", "--output", metavar="FILE", help="Save the surface with its values as .vtp or .ply.")
@light_options("Save this light's shading and shadows on the surface too.", required=False)
@scene_options()
@json_option
def command(
    source: str,
    positions: Sequence[Vector],
    output: str | None,
    light: GivenLight | None,
    arguments: SceneArguments,
    as_json: bool,
) -> None:
    """Estimate ν̃, the cosine-weighted open fraction of the sky, and its minimum ν⋆.

    ν⋆ comes from sampling and local search, so the true minimum can be lower. The values --at are exact.
    """
    from explorer.shadows.export import SURFACE_SUFFIXES, save_surface
    from explorer.shadows.shadow import Shadow
    from explorer.shadows.skies.point import point_sky
    from explorer.shadows.visibility import visibility_of

    if output is not None:
        check_output(output, SURFACE_SUFFIXES)
    elif light:
        raise InputError(f"{'--light' if isinstance(light, tuple) else '--sun'} needs --output")
    scene = arguments.open(source)
    mesh = scene.mesh
    check_not_an_input([mesh.origin.path], {"--output": output})
    shadow = Shadow.of(mesh, arguments.lamp(light, scene)) if light else None
    points = points_at(scene, positions, arguments)
    skies = [point_sky(mesh, point) for point in points]
    found = [
        (sky.visibility, point.position(mesh).tolist()) for sky, point in zip(skies, points, strict=True)
    ]
    with progress_bar("Tracing the sky") as progress:
        visibility = visibility_of(mesh, progress)
    minimum, lowest = min([(visibility.minimum, visibility.lowest.position(mesh).tolist()), *found])
    data = {
        "min": minimum,
        "min_point": lowest,
        "mean": visibility.mean,
        "at": [value for value, _ in found],
        "at_points": [point for _, point in found],
        "at_normals": [mesh.normals[point.face] for point in points],
        "at_exact": [sky.exact for sky in skies],
    }
    rows = [
        ("Least ν⋆", f"{minimum:.3f} (estimated) at {point_text(lowest)}"),
        ("Mean by area", f"{visibility.mean:.3f} (estimated)"),
    ]
    for sky, (value, point) in zip(skies, found, strict=True):
        rows.append(
            (f"At {point_text(point)}", f"{value:.4f} (exact)" if sky.exact else f"{value:.3f} (estimated)")
        )
    if output is not None:
        save_surface(output, mesh, visibility, shadow)
        rows.append(("Saved", output))
    sun, sun_rows = sun_facts(light)
    report(as_json, data | sun | ({"light": shadow.light} if shadow else {}), rows + sun_rows)
