"""`gnomon shadows`"""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from explorer.base.errors import InputError
from explorer.base.writing import check_apart, check_output
from explorer.cli.output import json_option, report
from explorer.cli.render import light_option
from explorer.cli.scene import SceneOptions, scene_options

if TYPE_CHECKING:
    from explorer.shadows.export import Lines


@click.command("shadows", short_help="Measure the shadows of one light, and save their edges.")
@click.argument("source", metavar="MESH")
@light_option
@click.option("-o", "--output", metavar="FILE", help="Save lines as .vtp or .obj.")
@click.option(
    "--lines",
    type=click.Choice(["gnomon", "boundary", "both"]),
    help="What to save: the shadowing edges χ[u] (if unset), their shadows C[u], or both.",
)
@scene_options()
@json_option
def command(
    source: str, light: tuple[float, ...], output: str | None, lines: Lines | None, scene: SceneOptions,
    as_json: bool,
) -> None:  # fmt: skip
    """Measure the shadowing edges χ[u], and the lit, cast and attached areas.

    All are exact, and in the file's units. The camera only gives meaning to a light's angles.
    """
    from explorer.base.arrays import lengths
    from explorer.shadows.export import LINE_SUFFIXES, save_lines
    from explorer.shadows.shadow import Shadow

    if output is not None:
        check_output(output, LINE_SUFFIXES)
    elif lines:
        raise InputError("--lines needs --output")
    mesh = scene.mesh(source)
    check_apart([mesh.origin.path], {"--output": output})
    shadow = Shadow(mesh, scene.camera(mesh).toward(light))
    areas = shadow.areas._asdict()
    boundary_length = float(lengths(shadow.boundary[:, 1] - shadow.boundary[:, 0]).sum())
    data = {
        "light": shadow.light, "gnomon_length": shadow.gnomon_length, "boundary_length": boundary_length,
        **{f"{state}_area": area for state, area in areas.items()},
    }  # fmt: skip
    rows = [
        ("Shadowing edges χ[u]", f"{shadow.gnomon_length:.6g} long (exact)"),
        ("Cast boundary C[u]", f"{boundary_length:.6g} long (exact)"),
        *((f"{s.capitalize()} area", f"{a:.6g}, {a / mesh.area:.1%} (exact)") for s, a in areas.items()),
    ]
    if output is not None:
        save_lines(output, shadow, lines or "gnomon")
        rows.append(("Saved", output))
    report(as_json, data, rows)
