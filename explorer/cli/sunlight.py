"""`gnomon sunlight`"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from explorer.base.writing import check_not_an_input, check_output
from explorer.cli.output import json_option, progress_bar, report
from explorer.cli.scene import SceneArguments, scene_options
from explorer.cli.surface import at_option, part_rows, point_text
from explorer.cli.values import PlaceType

if TYPE_CHECKING:
    from explorer.scene.camera import Vector
    from explorer.shadows.sunlight import Sunlight


@click.command("sunlight", short_help="Count the hours of direct sun over a day or a range of days.")
@click.argument("source", metavar="MESH")
@click.option("--place", type=PlaceType(), required=True, help="Degrees north and east.")
@click.option("--date", "first", metavar="YYYY-MM-DD", required=True, help="The day, or the first of them.")
@click.option("--until", "last", metavar="YYYY-MM-DD", help="The last day, which counts too.")
@at_option
@click.option(
    "-o", "--output", metavar="FILE", help="Save the parts as .csv, or the surface's map as .vtp or .ply."
)
@scene_options()
@json_option
def command(
    source: str,
    place: tuple[float, float],
    first: str,
    last: str | None,
    positions: Sequence[Vector],
    output: str | None,
    arguments: SceneArguments,
    as_json: bool,
) -> None:
    """Estimate the hours of direct sun on each part and at points, added up over the days.

    The sun is a point, the sky is clear, and the horizon is level. Give --up z for a model in which z is up.
    """
    from explorer.scene.days import days_of
    from explorer.shadows.points import nearest_points
    from explorer.shadows.sunlight import SUNLIGHT_SUFFIXES, sunlight_on

    days = days_of(place, first, last)
    if output is not None:
        check_output(output, SUNLIGHT_SUFFIXES)
    scene = arguments.open(source)
    mesh = scene.mesh
    check_not_an_input([mesh.origin.path], {"--output": output})
    arguments.doubt_up(scene)
    points = nearest_points(mesh, positions, "--at")
    with progress_bar("Following the sun") as progress:
        found = sunlight_on(mesh, days, scene.compass, points, progress)
    places = [point.position(mesh).tolist() for point in points]
    data = {
        "days": days.count,
        "daylight_hours": found.daylight,
        "at": found.at,
        "at_points": places,
        "parts": [part._asdict() for part in found.parts],
    }
    rows = _rows(found, places)
    if output is not None:
        found.save(output)
        rows.append(("Saved", output))
    report(as_json, data, rows)


def _rows(found: Sunlight, places: Sequence[Sequence[float]]) -> list[tuple[str, str]]:
    def hours(value: float) -> str:
        return f"{value:.2f} h" if count == 1 else f"{value:.1f} h ({value / count:.2f} a day)"

    count = found.days.count
    daylight = f"{hours(found.daylight)} {found.days.phrase}"
    parts = [
        (part.name, f"mean {hours(part.mean_hours)}, most {hours(part.most_hours)}") for part in found.parts
    ]
    return [
        ("Sun up", daylight if found.daylight else f"never {found.days.phrase}: it is a polar night"),
        *(
            (f"At {point_text(place)}", f"{hours(at)} (estimated)")
            for place, at in zip(places, found.at, strict=True)
        ),
        *part_rows(parts, "means are over the area that light can reach (estimated)", "-o FILE.csv"),
    ]
