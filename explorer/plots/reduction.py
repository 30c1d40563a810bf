"""Charts of a reduction: its convergence, the singular values, complexity against γ, and its images."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import astuple, fields
from itertools import cycle, zip_longest
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from explorer.base.arrays import Array
from explorer.cones.reduction.history import History, SolverStep
from explorer.cones.reduction.parts import Parts, basis_images
from explorer.plots.chart import Chart, plain
from explorer.plots.palette import Palette
from explorer.plots.signed import reach_of, show_signed

if TYPE_CHECKING:
    from explorer.cones.factors import Factors
    from explorer.cones.reduction.curve import ComplexityCurve
    from explorer.cones.reduction.reduce import Reduction
    from explorer.cones.reduction.spectrum import Spectrum

_STAGES = {"rank": "trial ranks", "fit": "fit", "L-ADMM": "L-ADMM", "repair": "repair"}


def convergence_chart(history: History) -> Chart:
    def paint(figure: Figure, palette: Palette) -> None:
        if any(step.stage == "L-ADMM" for step in history):
            axes, beside = figure.subplots(1, 2)
            _paint_residuals(beside, history)
            _log_scale(axes)
        else:
            axes = figure.subplots()
        for (stage, label), colour in zip(_STAGES.items(), palette.series, strict=False):
            points = [(k, step.complexity) for k, step in enumerate(history, 1) if step.stage == stage]
            if points:
                style = {"rank": "o", "repair": ".-"}.get(stage, "-" if len(points) > 1 else ".")
                axes.plot(*np.transpose(points), style, color=colour, label=label, markersize=4)
        axes.set(xlabel="step", ylabel="complexity")
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
        axes.grid(True)
        if history:
            axes.legend(loc="upper right")

    header = [field.name for field in fields(SolverStep)]
    return Chart("Convergence", paint, header, [_cells(astuple(step)) for step in history])


def _paint_residuals(axes: Axes, history: History) -> None:
    values = np.array([(step.residual, step.dual_residual) for step in history if step.stage == "L-ADMM"])
    axes.semilogy(np.arange(len(values)) + 1, np.maximum(values, 1e-12), label=["primal", "dual"])
    axes.set(xlabel="step", ylabel="relative residual")
    axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    axes.grid(True)
    axes.legend(loc="upper right")


def spectrum_chart(spectrum: Spectrum) -> Chart:
    def paint(figure: Figure, palette: Palette) -> None:
        axes = figure.subplots()
        # What is below this is rounding, and would squeeze the rest.
        floor = 1e-6 * spectrum.dictionary[0]
        for values, style, label in (
            (spectrum.dictionary, ".-", "dictionary A"),
            (spectrum.low_rank, "o", f"low-rank part L, rank {len(spectrum.low_rank)}"),
        ):
            shown = values[values > floor]
            if len(shown):
                axes.loglog(np.arange(len(shown)) + 1, shown, style, label=label, markersize=4)
        axes.set(xlabel="index", ylabel="singular value")
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.grid(True)
        axes.legend(loc="lower left")

    pairs = zip_longest(spectrum.dictionary.tolist(), spectrum.low_rank.tolist(), fillvalue="")
    rows = [(index, *pair) for index, pair in enumerate(pairs, 1)]
    return Chart("Singular values of the unit columns", paint, ("index", "dictionary", "low_rank"), rows)


def complexity_chart(curves: Sequence[ComplexityCurve]) -> Chart:
    def paint(figure: Figure, palette: Palette) -> None:
        axes = figure.subplots()
        keys = []
        for curve, colour in zip(curves, cycle(palette.series)):
            gammas = [point.gamma for point in curve.points]
            axes.plot(
                gammas, [point.complexity for point in curve.points], "o-", color=colour, markersize=3.5
            )
            axes.plot(gammas, [point.svd_complexity for point in curve.points], ".--", color=colour, lw=1)
            axes.axhline(curve.sparse_complexity, color=colour, linestyle=":", lw=1.2)
            name = plain(_shortened(curve.label)).replace("α = ", "ambient α = ")
            keys.append(Line2D([], [], color=colour, lw=5, label=name))
        for style, label in (("-", "low rank + sparse"), ("--", "truncated SVD"), (":", "stored sparse")):
            keys += axes.plot([], [], style, color=palette.ink, lw=1.2, label=label)
        axes.set(xlabel="certified distance γ", ylabel="complexity")
        _log_scale(axes)
        axes.grid(True)
        figure.legend(handles=keys, loc="outside right upper")

    header = ("dictionary", "gamma", "complexity", "rank", "nonzeros", "svd_complexity", "sparse_complexity")
    rows = [
        _cells((curve.label, *astuple(point), curve.sparse_complexity))
        for curve in curves
        for point in curve.points
    ]
    return Chart("Complexity against distance γ", paint, header, rows)


def parts_chart(parts: Parts) -> Chart:
    lit = {"image A": parts.original, "low rank L": parts.low_rank}
    signed = {"sparse S": parts.sparse, f"error, {parts.relative_error:.1%}": parts.error}
    columns = {
        "original": parts.original,
        "low_rank": parts.low_rank,
        "sparse": parts.sparse,
        "error": parts.error,
    }
    return _images_chart("Low rank plus sparse", lit, signed, columns)


def basis_chart(factors: Factors, shape: tuple[int, int], most: int = 18) -> Chart:
    """The strongest basis images, on one scale."""
    images = basis_images(factors, shape)[:most]
    count = len(images)
    title = f"Basis images: {count} of {factors.rank}" if count < factors.rank else "Basis images"

    def paint(figure: Figure, palette: Palette) -> None:
        if not count:
            figure.text(0.5, 0.5, "The rank is 0: there are no basis images.", ha="center", va="center")
            return
        aspect = figure.get_figwidth() / figure.get_figheight() * shape[0] / shape[1]
        across = max(range(1, count + 1), key=lambda k: min(aspect / k, 1 / -(-count // k)))
        panels = figure.subplots(-(-count // across), across, squeeze=False).ravel()
        reach = reach_of(images)
        for axes, image in zip(panels, images, strict=False):
            shown = show_signed(axes, image, reach, palette)
        for axes in panels:
            axes.set_axis_off()
        figure.colorbar(shown, ax=panels.tolist(), shrink=0.8, pad=0.02, extend="both")
        figure.suptitle(title, fontsize=palette.points)

    header, rows = _pixel_table(shape, {f"basis_{k}": image for k, image in enumerate(images, 1)})
    return Chart(title, paint, header, rows, (7.0, 3.0))


def worst_mixture_chart(reduction: Reduction, shape: tuple[int, int]) -> Chart:
    worst = reduction.worst
    image = worst.image.reshape(shape)
    reduced = worst.reduced.reshape(shape)
    lit = {f"mixture of {np.count_nonzero(worst.weights)}": image, "reduced": reduced}
    title = (
        f"Worst mixture found: distance γ ≥ {worst.gamma:.4g}; certified: γ = {reduction.gamma_certified:.4g}"
    )
    signed = {f"error, {worst.error:.2%}": reduced - image}
    return _images_chart(title, lit, signed, {"image": image, "reduced": reduced})


def _images_chart(
    title: str, lit: dict[str, Array], signed: dict[str, Array], columns: dict[str, Array]
) -> Chart:
    """In units of the first image's brightest pixel."""
    first = next(iter(lit.values()))
    white = float(abs(first).max()) or 1.0
    reach = max(reach_of(image) for image in signed.values()) / white or 1.0

    def paint(figure: Figure, palette: Palette) -> None:
        panels = figure.subplots(1, len(lit) + len(signed))
        for axes, (label, image) in zip(panels, (lit | signed).items(), strict=True):
            if label in lit:
                axes.imshow(np.clip(image / white, 0, 1), cmap="gray", norm=PowerNorm(1 / 2.2, 0, 1))
            else:
                shown = show_signed(axes, image / white, reach, palette)
            axes.set_title(label)
            axes.set_axis_off()
        figure.colorbar(
            shown, cax=panels[-1].inset_axes((1.06, 0, 0.06, 1)), label="share of white", extend="both"
        )
        figure.suptitle(title, fontsize=palette.points)

    header, rows = _pixel_table(first.shape, columns)
    return Chart(title, paint, header, rows, (7.0, 2.5))


def _pixel_table(
    shape: tuple[int, ...], images: dict[str, Array]
) -> tuple[tuple[str, ...], list[list[float]]]:
    rows = np.column_stack([*np.indices(shape).reshape(2, -1), *(image.ravel() for image in images.values())])
    return ("row", "column", *images), rows.tolist()


def _log_scale(axes: Axes) -> None:
    axes.set_yscale("log")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter(NullFormatter())


def _shortened(label: str) -> str:
    return label if len(label) <= 24 else f"{label[:11]}…{label[-12:]}"


def _cells(values: Sequence[object]) -> list[object]:
    """A figure that does not apply is an empty cell."""
    return ["" if isinstance(value, float) and np.isnan(value) else value for value in values]
