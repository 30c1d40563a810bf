"""`gnomon reduce`: a cone file made smaller, with a certificate."""

from __future__ import annotations

from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from explorer.base.errors import InputError
from explorer.base.writing import check_not_an_input, check_output, replacing
from explorer.cli.figure import figure_options, save_figure
from explorer.cli.output import json_option, progress_bar, report
from explorer.cli.values import Number
from explorer.cones.interval import PROOFS_REST_ON, rounded_up
from explorer.plots.chart import CHART_SUFFIXES

if TYPE_CHECKING:
    from explorer.base.arrays import Array
    from explorer.cones.cone import Cone
    from explorer.cones.reduction.reduce import Reduction

_SUFFIXES = {
    "--output": (".npz",),
    "--certificate": (".npy",),
    "--worst": (".png", ".npy"),
    **dict.fromkeys(("--convergence", "--spectrum", "--curve", "--basis"), CHART_SUFFIXES),
}


@click.command("reduce", short_help="Make a cone smaller, with a certificate.")
@click.argument("source", metavar="F.npz")
@click.option(
    "--gamma", type=Number(0, 1, True, True), required=True, metavar="G", help="How far the cone may move."
)
@click.option("-o", "--output", required=True, metavar="F.npz", help="The reduced cone file.")
@click.option(
    "--method",
    type=click.Choice(["fast", "convex"]),
    default="fast",
    show_default=True,
    help="Minimise the numbers stored, or solve the paper's program.",
)
@click.option(
    "--iterations",
    type=click.IntRange(1),
    metavar="N",
    help="Stop the convex method here, and repair its result.",
)
@click.option("--certificate", metavar="MU.npy", help="Save μ, for the stored columns and the certified γ.")
@click.option("--worst", metavar="F", help="Save the worst mixture found and its error: .png or .npy.")
@click.option("--convergence", metavar="F", help="Chart the solver's steps: .png, .svg, .pdf or .csv.")
@click.option("--spectrum", metavar="F", help="Chart the singular values.")
@click.option(
    "--curve", metavar="F", help="Chart the fast method's complexity against γ, with the baselines."
)
@click.option("--basis", metavar="F", help="Draw the basis images of the low-rank part.")
@click.option("--timing", is_flag=True, help="Compare the time and memory of verifying one image.")
@figure_options
@json_option
def command(
    source: str,
    gamma: float,
    method: str,
    iterations: int | None,
    timing: bool,
    as_json: bool,
    **outputs: str | None,
) -> None:
    """Store a cone as low rank plus sparse, certified to within γ of the original."""
    paths = _checked_paths(source, outputs)
    if iterations and method != "convex":
        raise InputError("--iterations needs --method convex")
    from explorer.cones.file import load_cone
    from explorer.cones.reduction.reduce import DEFAULT_ITERATIONS, reduce_cone

    cone = load_cone(source)
    with progress_bar("Reducing") as progress:
        try:
            reduced, result = reduce_cone(
                cone, gamma, method, progress, iterations=iterations or DEFAULT_ITERATIONS
            )
        except InputError as error:
            raise InputError(f"{source}: {error}") from error
    assert cone.images is not None
    _save_result(reduced, result, paths)
    _save_pictures(cone, cone.images, result, paths)
    figures = _figures(cone.images, reduced, result)
    figures |= {"bytes": paths["output"].stat().st_size, "source_bytes": Path(source).stat().st_size}
    rows = _rows(figures)
    if timing:
        figures["verification"] = _costs(cone, reduced)
        rows += [(f"Verifying, {kind}", _cost_text(**cost)) for kind, cost in figures["verification"].items()]
    report(as_json, figures, rows)


def _checked_paths(source: str, outputs: dict[str, str | None]) -> dict[str, Path]:
    paths = {
        name: check_output(text, _SUFFIXES[f"--{name}"]) for name, text in outputs.items() if text is not None
    }
    check_not_an_input([source], {f"--{name}": path for name, path in paths.items()})
    return paths


def _save_result(reduced: Cone, result: Reduction, paths: dict[str, Path]) -> None:
    import numpy as np

    from explorer.cones.file import save_cone

    # μ replaces an older one only once its cone is written, so that the two files belong together.
    with ExitStack() as pending:
        if "certificate" in paths:
            np.save(pending.enter_context(replacing(paths["certificate"])), result.certificate)
        save_cone(reduced, paths["output"])


def _save_pictures(cone: Cone, images: Array, result: Reduction, paths: dict[str, Path]) -> None:
    if not paths.keys() - {"output", "certificate"}:
        return
    import numpy as np

    from explorer.cones.reduction.curve import GAMMAS, complexity_curves
    from explorer.cones.reduction.spectrum import spectrum
    from explorer.plots import reduction as charts

    if "worst" in paths and paths["worst"].suffix.lower() == ".npy":
        with replacing(paths["worst"]) as draft:
            np.save(draft, result.worst.image.reshape(cone.shape))
    elif "worst" in paths:
        save_figure(charts.worst_mixture_chart(result, cone.shape), paths["worst"])
    if "convergence" in paths:
        save_figure(charts.convergence_chart(result.history), paths["convergence"])
    if "spectrum" in paths:
        save_figure(charts.spectrum_chart(spectrum(images, result.factors)), paths["spectrum"])
    if "basis" in paths:
        save_figure(charts.basis_chart(result.factors, cone.shape), paths["basis"])
    if "curve" in paths:
        with progress_bar("Complexity against γ") as progress:
            curves = complexity_curves({cone.name: images}, (*GAMMAS, result.gamma), progress=progress)
        save_figure(charts.complexity_chart(curves), paths["curve"])


def _figures(images: Array, reduced: Cone, result: Reduction) -> dict[str, Any]:
    from explorer.cones.reduction.baselines import sparse_complexity

    return {
        "method": result.method,
        "status": result.status,
        "rank": result.factors.rank,
        "nonzeros": result.factors.nonzeros,
        "complexity": result.factors.complexity,
        "sparse_complexity": sparse_complexity(images),
        "gamma": result.gamma,
        "gamma_certified": result.gamma_certified,
        "gamma_lower_bound": result.worst.gamma,
        "worst_mixture_columns": int((result.worst.weights > 0).sum()),
        "epsilon": reduced.epsilon,
        "delta": reduced.delta,
        "delta_certified": reduced.delta_certified,
        "seconds": result.seconds,
    }


def _costs(cone: Cone, reduced: Cone) -> dict[str, dict[str, Any]]:
    from explorer.cones.cost import compare_costs

    with progress_bar("Timing") as progress:
        dense, small = compare_costs(cone, reduced, progress)
    return {"dense": asdict(dense), "reduced": asdict(small)}


def _cost_text(first_seconds: float, seconds: float, memory_bytes: int, **_: int) -> str:
    times = f"{1e3 * first_seconds:,.1f} ms for the first image, then {1e3 * seconds:,.2f} ms each"
    return f"{times} (measured), in {memory_bytes / 1e6:,.1f} MB"


def _rows(figures: dict[str, Any]) -> list[tuple[str, str]]:
    rows = [
        ("Method", "{method}: {status} after {seconds:.1f} s"),
        ("Rank", "{rank}"),
        ("Nonzeros", "{nonzeros:,}"),
        ("Complexity", "{complexity:.4f} (exact); the images stored sparse take {sparse_complexity:.4f}"),
        ("File", "{bytes:,} bytes, from {source_bytes:,}"),
        ("Distance γ", f"{rounded_up(figures['gamma_certified'], 5)} (certified)"),
        (
            "Worst mixture",
            "needs γ ≥ {gamma_lower_bound:.5g} (found by search; {worst_mixture_columns} of the images)",
        ),
    ]
    if figures["status"] != "solved":
        rows[0] = ("Method", rows[0][1] + ", then repaired")
    if figures["delta_certified"] is not None:
        rows.append(("δ + γ", f"≤ {rounded_up(figures['delta_certified'])} (certified, for every lighting)"))
        rows.append(("Rests on", PROOFS_REST_ON))
    elif figures["delta"] is not None:
        rows.append(("δ = ε + γ", "{delta:.4g} (estimated)"))
    return [(label, text.format(**figures)) for label, text in rows]
