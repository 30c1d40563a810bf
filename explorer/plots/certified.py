"""The images that a certified δ takes, beside those that Lemma 3.3 demands for it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from textwrap import fill
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullLocator

from explorer.cones.interval import PROOFS_REST_ON
from explorer.plots.chart import Chart
from explorer.plots.palette import Palette

if TYPE_CHECKING:
    from explorer.bounds.counts import LemmaCounts
    from explorer.cones.proof.counts import CountCurve

_LETTERS_AN_INCH = 17
_TALL_ENOUGH = 3.0
"""Inches. The window has less at times, and says the same beside the chart."""
_TICKS = (0.05, 0.1, 0.2, 0.3, 0.6)


def certified_chart(curves: Sequence[CountCurve], demands: Mapping[float, LemmaCounts]) -> Chart:
    """`demands` are by α. The axes are named "certified"."""
    reached = [delta for curve in curves for delta in curve.deltas]
    deltas = np.geomspace(min([_TICKS[0], *reached]), max([_TICKS[-1], *reached]), 24).tolist()

    def demanded(curve: CountCurve, delta: float) -> float:
        return demands[curve.ambient].count(delta) if curve.ambient in demands else math.inf

    def paint(figure: Figure, palette: Palette) -> None:
        axes = figure.subplots()
        keys = [
            Line2D([], [], color=palette.ink, linestyle="--", label="Lemma 3.3\n(estimated)"),
            Line2D([], [], color=palette.ink, marker="o", markersize=4, label="certified"),
        ]
        for curve, colour in zip(curves, palette.series, strict=False):
            axes.plot(deltas, [demanded(curve, delta) for delta in deltas], "--", color=colour)
            axes.plot(curve.deltas, curve.counts, "o-", color=colour, markersize=4)
            keys.append(Line2D([], [], color=colour, linewidth=5, label=f"ambient α = {curve.ambient:g}"))
            if curve.counts and curve is curves[-1]:
                end = curve.deltas[-1], curve.counts[-1]
                axes.annotate(
                    f"{end[1]:,}",
                    end,
                    (0, -5),
                    textcoords="offset points",
                    ha="center",
                    va="top",
                    color=colour,
                )
        axes.set(label="certified", xlim=(deltas[0] / 1.12, deltas[-1] * 1.08), xscale="log", ylabel="images")
        axes.set_ylim(1, max(30 * axes.dataLim.y1, 1e4) if math.isfinite(axes.dataLim.y1) else 1e4)
        axes.set(yscale="log", title="The images that a guarantee takes")
        axes.set_xlabel("error of the cone, δ", labelpad=1)
        axes.set_xticks(_TICKS, [f"{tick:g}" for tick in _TICKS])
        axes.yaxis.set_major_locator(LogLocator(numticks=7))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_minor_locator(NullLocator())
        axes.grid(True, linewidth=0.6)
        if figure.get_figheight() > _TALL_ENOUGH:
            basis = fill(PROOFS_REST_ON, int(_LETTERS_AN_INCH * figure.get_figwidth()))
            figure.supxlabel(basis, fontsize=0.8 * palette.points, color=palette.faint)
        figure.legend(handles=keys, loc="outside right center", handlelength=1.6, labelspacing=0.4)

    rows = [
        (
            curve.ambient,
            delta,
            count,
            lemma if (lemma := demanded(curve, delta)) < math.inf else "no finite guarantee",
        )
        for curve in curves
        for delta, count in zip(curve.deltas, curve.counts, strict=True)
    ]
    header = ("alpha", "delta_certified", "images", "images_demanded")
    return Chart("Certified images", paint, header, rows, (7.5, 3.8))
