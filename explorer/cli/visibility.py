"""`gnomon visibility`"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import click

from explorer.base.errors import InputError
from explorer.base.writing import check_apart, check_output
from explorer.cli.output import json_option, progress_bar, report
from explorer.cli.scene import SceneOptions, scene_options
from explorer.cli.values import LIGHT, POINT

if TYPE_CHECKING:
    from explorer.imaging.camera import Vector
    from explorer.mesh.mesh import Mesh


@click.command("visibility", short_help="Measure how much of the sky the surface sees.")
@click.argument("source", metavar="MESH")
@click.option(
    "--at", "positions", type=POINT, multiple=True, help="Also at the surface point nearest to this."
)
@click.option("-o", "--output", metavar="FILE", help="Save the surface with its values as .vtp or .ply.")
@click.option("--light", type=LIGHT, help="Save this light's shading and shadows on the surface too.")
@scene_options()
@json_option
def command(
    source: str, positions: Sequence[Vector], output: str | None, light: tuple[float, ...] | None,
    scene: SceneOptions, as_json: bool,
) -> None:  # fmt: skip
    """Estimate ν̃, the cosine-weighted open fraction of the sky, and its minimum ν⋆.

    ν⋆ comes from sampling and local search, so the true minimum can be lower.
    """
    from explorer.shadows.export import SURFACE_SUFFIXES, save_surface
    from explorer.shadows.shadow import Shadow
    from explorer.shadows.visibility import visibility_of

    if output is not None:
        check_output(output, SURFACE_SUFFIXES)
    elif light:
        raise InputError("--light needs --output")
    mesh = scene.mesh(source)
    check_apart([mesh.origin.path], {"--output": output})
    shadow = Shadow(mesh, scene.camera(mesh).toward(light)) if light else None
    found = [_nearest(mesh, position) for position in positions]
    with progress_bar("Tracing the sky") as progress:
        visibility = visibility_of(mesh, progress)
    minimum, lowest = min([(visibility.minimum, visibility.lowest.position(mesh).tolist()), *found])
    data = {
        "min": minimum, "min_point": lowest, "mean": visibility.mean,
        "at": [value for value, _ in found], "at_points": [point for _, point in found],
    }  # fmt: skip
    rows = [
        ("Least ν⋆", f"{minimum:.3f} (estimated) at {_text(lowest)}"),
        ("Mean by area", f"{visibility.mean:.3f} (estimated)"),
        *((f"At {_text(point)}", f"{value:.3f} (estimated)") for value, point in found),
    ]
    if output is not None:
        save_surface(output, mesh, visibility, shadow)
        rows.append(("Saved", output))
    report(as_json, data, rows)


def _nearest(mesh: Mesh, position: Vector) -> tuple[float, list[float]]:
    """ν̃ at the surface point nearest to `position`, and that point."""
    import numpy as np

    from explorer.mesh.points import nearest_point
    from explorer.shadows.sky import visibility_at

    if abs(position - mesh.centre).max() > 1e6 * mesh.radius:
        raise InputError(f"--at {_text(position)}: this is over a million times the object's size away")
    point = nearest_point(mesh, np.array(position))
    return float(visibility_at(mesh, *point.arrays())[0]), point.position(mesh).tolist()


def _text(position: Iterable[float]) -> str:
    return ",".join(f"{value:.9g}" for value in position)
