"""`gnomon sunlight`"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

import click

from explorer.base.point_text import point_text
from explorer.base.writing import check_not_an_input, check_output
from explorer.cli.output import json_option, progress_bar, report
from explorer.cli.scene import SceneArguments, scene_options
from explorer.cli.surface import at_option, part_rows, points_at
from explorer.cli.values import PlaceType

if TYPE_CHECKING:
    from explorer.scene.camera import Vector
    from explorer.scene.days import Days
    from explorer.shadows.sunlight import PointSunlight, Sunlight

_MOST_DAYS_LISTED = 7


@click.command("sunlight", short_help="Count the hours of direct sun over a day or a range of days.")
@click.argument("source", metavar="MESH")
@click.option(
    "--place", type=PlaceType(), help="As 51.5,-0.1 or 51.5N,0.1W. If unset, where the file says it is."
)
@click.option("--date", "first", metavar="YYYY-MM-DD", required=True, help="The day, or the first of them.")
@click.option("--until", "last", metavar="YYYY-MM-DD", help="The last day, which counts too.")
@click.option(
    "--zone",
    metavar="NAME|OFFSET",
    help="The local clock, as Europe/London or +05:30. If unset, mean solar time.",
)
@click.option("--between", metavar="HH:MM-HH:MM", help="Count only this part of each day, as 9:00-15:00.")
@at_option
@click.option(
    "-o", "--output", metavar="FILE", help="Save the parts as .csv, or the surface's map as .vtp or .ply."
)
@scene_options()
@json_option
def command(
    source: str,
    place: tuple[float, float] | None,
    first: str,
    last: str | None,
    zone: str | None,
    between: str | None,
    positions: Sequence[Vector],
    output: str | None,
    arguments: SceneArguments,
    as_json: bool,
) -> None:
    """Estimate the hours of direct sun on each part and at points, added up over the days.

    The sun is a point, the sky is clear, and the horizon is level. Up and north are the file's, if it
    states them; otherwise give --up z for a model in which z is up.
    """
    from explorer.scene.days import days_at
    from explorer.shadows.sunlight import SUNLIGHT_SUFFIXES, sunlight_on

    if output is not None:
        check_output(output, SUNLIGHT_SUFFIXES)
    scene = arguments.open(source, always_in_world=True)
    mesh = scene.mesh
    days = days_at(mesh, place, first, last, zone, between, "--{}")
    check_not_an_input([mesh.origin.path], {"--output": output})
    arguments.doubt_up(scene)
    points = points_at(scene, positions, arguments)
    with progress_bar("Following the sun") as progress:
        found = sunlight_on(mesh, days, scene.compass, points, progress)
    places = [point.position(mesh).tolist() for point in points]
    data = {
        "place": [days.latitude, days.longitude],
        "clock": days.clock_name,
        "days": days.count,
        "daylight_hours": found.daylight,
        "at": found.at,
        "at_longest": found.at_longest,
        "at_periods": [[[end.isoformat() for end in period] for period in one] for one in found.at_periods],
        "at_points": places,
        "at_normals": [mesh.normals[point.face] for point in points],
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
    night = "" if found.days.between else ": it is a polar night"
    rows = [("Sun up", daylight if found.daylight else f"never {found.days.phrase}{night}")]
    if found.days.between or any(found.at_periods):
        rows.append(
            ("Clock", found.days.clock_name + ("" if found.days.zone else "; --zone gives local time"))
        )
    for place, at, point in zip(places, found.at, found.points, strict=True):
        is_broken = len(point.periods) > 1
        longest = f", at most {point.longest:.2f} h unbroken" if is_broken else " unbroken" * bool(at)
        rows.append((f"At {point_text(place)}", f"{hours(at)}{longest} (estimated)"))
        rows += _period_rows(point, found.days)
    return rows + part_rows(
        parts, "hours of sun, averaged over the area that is open to the sky (estimated)", "-o FILE.csv"
    )


def _period_rows(point: PointSunlight, days: Days) -> list[tuple[str, str]]:
    if point.periods and days.count > _MOST_DAYS_LISTED:
        longest = max(point.periods, key=lambda period: period.hours)
        return [("  Longest", f"{longest.start:%Y-%m-%d} {longest.text}; --json lists every period")]
    return [
        ("  In the sun" if days.count == 1 else f"  {day}", ", ".join(period.text for period in periods))
        for day, periods in groupby(point.periods, lambda period: period.start.date())
    ]
