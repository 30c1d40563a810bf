"""`gnomon bound`"""

from __future__ import annotations

import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from explorer.base.errors import InputError
from explorer.base.writing import check_output
from explorer.cli.figure import figure_options, save_figure
from explorer.cli.light import light_options
from explorer.cli.output import json_option, progress_bar, report
from explorer.cli.scene import SceneArguments, scene_options
from explorer.cli.values import LIGHT, Number
from explorer.plots.chart import CHART_SUFFIXES

if TYPE_CHECKING:
    from explorer.bounds.constants import Constants
    from explorer.bounds.counts import LemmaCounts
    from explorer.bounds.curve import DifferenceCurve
    from explorer.bounds.slack import OperatorSlack, Slack
    from explorer.mesh.mesh import Mesh
    from explorer.plots.chart import Chart
    from explorer.scene.lighting import GivenLight

Rows = list[tuple[str, str]]

effort_option = click.option(
    "--effort",
    type=click.IntRange(1, 8),
    default=1,
    show_default=True,
    metavar="N",
    help="How finely the strip that a shadow sweeps is integrated.",
)
_EPSILON = 0.01


@click.command("bound", short_help="Hold the theorems against the measured difference of two lights.")
@click.argument("source", metavar="MESH")
@light_options("The light u.")
@click.option("--other", type=LIGHT, required=True, help="The light u′.")
@click.option("-o", "--output", metavar="FILE", help="Save a figure as .png, .svg, .pdf or .csv.")
@click.option(
    "--figure",
    type=click.Choice(["curve", "slack", "count"]),
    help="What -o saves: the difference against Δ (if unset), each operator's slack, or the images demanded.",
)
@click.option(
    "--epsilon",
    type=Number(1e-12, 1),
    metavar="E",
    help="Also count the images that the theorems demand for this error of the cone, at --ambient.",
)
@effort_option
@scene_options()
@figure_options
@json_option
def command(
    source: str,
    light: GivenLight,
    other: tuple[float, ...],
    output: str | None,
    figure: str | None,
    epsilon: float | None,
    effort: int,
    arguments: SceneArguments,
    as_json: bool,
) -> None:
    """Measure how far the light on the surface and the image move from u to u′, against Theorems 5.3 and 5.6.

    Figures are norms, not squared, in the file's units.
    """
    import numpy as np

    from explorer.bounds.counts import measure_demand
    from explorer.bounds.curve import measure_curve
    from explorer.bounds.slack import measure_slack
    from explorer.rendering.renderer import Renderer

    figure = _chosen_figure(figure, output)
    epsilon = epsilon or (_EPSILON if figure == "count" else None)
    renderer = Renderer(arguments.open(source))
    first, second = (arguments.lamp(one, renderer.scene) for one in (light, other))
    if not first.shines:
        raise InputError(
            "--sun: the sun is below the horizon and gives no light, so there is nothing to bound"
        )
    lights = np.array(first.direction), np.array(second.direction)
    with progress_bar("Measuring") as progress:
        transport = renderer.bounces != 0 or figure == "slack"
        slack = measure_slack(renderer, *lights, progress.part(0, 0.8), effort, transport)
        curve = (
            measure_curve(renderer, *lights, progress.part(0.8, 0.9), effort) if figure == "curve" else None
        )
        demand = measure_demand(renderer, arguments.ambient, progress.part(0.9, 1)) if epsilon else None
    data = _data(slack, renderer.mesh)
    rows = _rows(slack) + _constant_rows(slack.constants)
    data["light"], data["other"] = lights
    if curve:
        slopes = {"direct": curve.slope("direct"), "image": curve.slope("image")}
        data["slopes"] = slopes
        fitted = [f"{where} {slope:.2f}" for where, slope in slopes.items() if slope is not None]
        rows.append(("Fitted slope", ", ".join(fitted) or "too few points to fit"))
    if demand and epsilon:
        data["images"] = {"count": demand.count(epsilon), "epsilon": epsilon, "eta_star": demand.eta_star}
        rows.append((f"Images for ε = {epsilon:g}", _count_text(demand, epsilon)))
    if output is not None:
        save_figure(_chart(figure, slack, curve, demand, epsilon), output)
    report(as_json, data, rows)


def _chosen_figure(figure: str | None, output: str | None) -> str | None:
    if output is None:
        if figure:
            raise InputError("--figure needs -o, the file to save it in")
        return None
    check_output(output, CHART_SUFFIXES)
    return figure or "curve"


def _chart(
    figure: str | None,
    slack: Slack,
    curve: DifferenceCurve | None,
    demand: LemmaCounts | None,
    epsilon: float | None,
) -> Chart:
    from explorer.plots.counts import count_chart
    from explorer.plots.curve import curve_chart
    from explorer.plots.slack import slack_chart

    if curve:
        return curve_chart(curve, slack.constants, slack.reading.distance)
    return count_chart(demand, epsilon) if figure == "count" and demand and epsilon else slack_chart(slack)


def _data(slack: Slack, mesh: Mesh) -> dict[str, Any]:
    constants = slack.constants
    reading = slack.reading
    distance = slack.reading.distance
    data: dict[str, Any] = {"distance": distance, "obstacle": constants.obstacle(slack.bounces, distance)}
    for key in ("direct", "transport", "projection", "image"):
        if part := getattr(slack, key):
            data[key] = {
                name: getattr(part, name) for name in ("measured", "bound", "ratio", "resolved", "exact")
            }
    for key, gain in (("direct", 1.0), ("image", constants.gain(slack.bounces))):
        data[key] |= asdict(getattr(reading, key)) | {
            "arc_bound": gain * constants.direct_bound(distance, slack.mean_length),
            "convex_bound": gain * constants.convex_bound(distance),
        }
    point = constants.nu_point and constants.nu_point.position(mesh)
    data["constants"] = asdict(constants) | {"nu_point": point, "status": constants.status}
    return data


def _rows(slack: Slack) -> Rows:
    constants = slack.constants
    distance = slack.reading.distance
    rows = [("Δ = ‖u − u′‖", f"{distance:.6g}")]
    rows += [(part.name, _comparison_text(part, constants.status)) for part in slack.comparisons]
    if obstacle := constants.obstacle(slack.bounces, distance):
        rows.append(("No bound", obstacle))
    if math.isfinite(slack.direct.bound):
        if constants.convex:
            rows.append(("Convex bound on D", f"{constants.convex_bound(distance):.4g} (exact)"))
        else:
            rows.append(
                ("Arc bound on D", f"{constants.direct_bound(distance, slack.mean_length):.4g} (estimated)")
            )
    return rows


def _comparison_text(part: OperatorSlack, status: str) -> str:
    measured = f"{part.measured:.4g} ({'exact' if part.exact else 'estimated'})"
    text = measured if part.resolved else "below the method's resolution"
    if math.isinf(part.bound):
        return f"{text}; {part.source} does not apply"
    text += f"; {part.source} allows {part.bound:.4g} ({status})"
    if part.ratio is not None:
        text += f"; ratio {part.ratio:.3g}"
    return text + (", ABOVE THE BOUND" if part.violated else "")


def _constant_rows(constants: Constants) -> Rows:
    toward = constants.chi_light and ", lit from " + ",".join(f"{x:.6g}" for x in constants.chi_light)
    return [
        ("Area", f"{constants.area:.6g} (exact)"),
        ("Diameter", f"{constants.diameter:.6g} (exact)"),
        ("Convex", "yes" if constants.convex else "no"),
        ("Largest albedo, ρ⋆", f"{constants.rho_max:.4g}"),
        ("Least depth, ℓ", f"{constants.depth:.6g} (exact)"),
        ("Longest χ, χ⋆", f"{constants.chi_max:.4g} ({constants.status}){toward or ''}"),
        ("Least visibility, ν⋆", f"{constants.nu_min:.4g} ({constants.status})"),
    ]


def _count_text(demand: LemmaCounts, epsilon: float) -> str:
    if demand.obstacle:
        return f"no finite guarantee: {demand.obstacle}"
    return (
        f"{demand.count(epsilon):.3g} (estimated), with α = {demand.ambient:g} and η⋆ = {demand.eta_star:.3g}"
    )
