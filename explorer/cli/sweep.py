"""`gnomon sweep`"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from explorer.base.writing import check_output
from explorer.cli.bound import effort_option
from explorer.cli.figure import figure_options, save_figure
from explorer.cli.output import json_option, progress_bar, report
from explorer.cli.scene import SceneArguments, scene_options
from explorer.cli.values import Number
from explorer.plots.chart import CHART_SUFFIXES

if TYPE_CHECKING:
    from explorer.bounds.sweep import Sweep


@click.command("sweep", short_help="Find the largest ratio of measured to bound over a grid of lights.")
@click.argument("source", metavar="MESH")
@click.option(
    "--step",
    type=Number(0.1, 90),
    default=10,
    show_default=True,
    metavar="DEG",
    help="The grid's step in azimuth and elevation. The paper's is 0.5.",
)
@click.option(
    "-o", "--output", metavar="FILE", help="Save the figure as .png, .svg or .pdf, or all pairs as .csv."
)
@effort_option
@scene_options()
@figure_options
@json_option
def command(
    source: str, step: float, output: str | None, effort: int, arguments: SceneArguments, as_json: bool
) -> None:
    """The paper's Table 1: r, the largest measured difference of neighbouring images over Theorem 5.6."""
    from explorer.bounds.sweep import measure_sweep
    from explorer.rendering.renderer import Renderer

    if output is not None:
        check_output(output, CHART_SUFFIXES)
    renderer = Renderer(arguments.open(source))
    with progress_bar("Sweeping") as progress:
        sweep = measure_sweep(renderer, step, progress, effort)
    if output is not None:
        from explorer.plots.sweep import sweep_chart

        save_figure(sweep_chart(sweep), output)
    data = _data(sweep)
    report(as_json, data, _rows(data))


def _data(sweep: Sweep) -> dict[str, Any]:
    from explorer.bounds.sweep import INTEGRATED, SCREENED, UNRESOLVED

    pair = sweep.worst
    worst = None
    if pair:
        worst = {name: getattr(pair, name) for name in ("light", "other", "distance", "measured", "bound")}
        worst["light_angles"], worst["other_angles"] = zip(*sweep.grid.ends(pair.place), strict=True)
    return {
        "ratio": pair and pair.ratio,
        "pairs": sweep.grid.pairs,
        "worst": worst,
        "step": sweep.grid.step,
        "integrated": sweep.count(INTEGRATED),
        "screened": sweep.count(SCREENED),
        "unresolved": sweep.count(UNRESOLVED),
        "screening_error": sweep.screening_error,
        "violations": sweep.violations,
    }


def _rows(data: dict[str, Any]) -> list[tuple[str, str]]:
    error = data["screening_error"]
    worst = data["worst"]
    rows = [
        ("Ratio, r", f"{data['ratio']:.4g} (estimated)" if worst else "none: no pair was resolved"),
        ("Pairs", f"{data['pairs']:,}, at a step of {data['step']:g}°"),
        ("  integrated", f"{data['integrated']:,}"),
        ("  screened", f"{data['screened']:,}" + (f", {error:.1%} off in spot checks" if error else "")),
        ("  dark or unresolved", f"{data['unresolved']:,}"),
        ("Above the bound", f"{data['violations']:,}"),
    ]
    if worst:
        lights = " ".join(
            "--{} {:g},{:g}".format(name, *worst[f"{name}_angles"]) for name in ("light", "other")
        )
        rows.append(("Worst pair", f"{lights}: {worst['measured']:.4g} against {worst['bound']:.4g}"))
    return rows
