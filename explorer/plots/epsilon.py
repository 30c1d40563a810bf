"""ε against the number of lights."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from explorer.plots.chart import Chart, plain
from explorer.plots.palette import Palette

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from explorer.cones.adaptive import Comparison

_FLOOR = 1e-8


def epsilon_chart(comparison: Comparison, demanded: Callable[[float], float] | None = None) -> Chart:
    """`demanded` gives the theorem's count for an ε. Being so much larger, it has axes of its own."""
    curves = {"added where worst": comparison.adaptive, "evenly spread": comparison.even}
    rows = [
        (name, *point)
        for name, curve in curves.items()
        for point in zip(curve.counts, curve.epsilons, strict=True)
    ]
    levels = sorted({comparison.target, *(max(epsilon, _FLOOR) for *_, epsilon in rows)})
    theorem = [
        (count, level) for level in levels if demanded and math.isfinite(count := float(demanded(level)))
    ]

    def paint(figure: Figure, palette: Palette) -> None:
        panels = figure.subplots(
            1, 1 + bool(theorem), sharey=True, squeeze=False, width_ratios=[5, 2][: 1 + bool(theorem)]
        )[0]
        for name, curve in curves.items():
            epsilons = [max(epsilon, _FLOOR) for epsilon in curve.epsilons]
            panels[0].loglog(curve.counts, epsilons, "o-", markersize=4, label=name)
        panels[0].set(title=_title(comparison), ylabel="ε (estimated)")
        _label_plainly(panels[0])
        if theorem:
            panels[1].loglog(*zip(*theorem, strict=True), color=palette.series[2])
            panels[1].set_title("Lemma 3.3 demands")
            panels[1].xaxis.set_major_locator(LogLocator(numticks=3))
            panels[1].xaxis.set_minor_formatter(NullFormatter())
        for axes in panels:
            axes.axhline(comparison.target, color=palette.faint, linestyle="--", linewidth=1, label="target")
            axes.set_xlabel("lights, n")
            axes.grid(True)
        panels[0].legend(loc="upper right")

    rows += [("demanded by Lemma 3.3", *point) for point in theorem]
    return Chart("ε against the number of lights", paint, ("set", "lights", "epsilon"), rows)


def _title(comparison: Comparison) -> str:
    name, even = plain(comparison.name), comparison.even.count_for(comparison.target)
    if comparison.ratio is None:
        return name
    return f"{name}: {comparison.adaptive.counts[-1]:,} lights instead of {even:,}"


def _label_plainly(axes: Axes) -> None:
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(NullFormatter())
