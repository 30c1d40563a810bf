"""The number of images that the theorems demand, against ε."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator, StrMethodFormatter

from explorer.plots.chart import Chart
from explorer.plots.palette import Palette

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from explorer.bounds.counts import LemmaCounts

_LEAST = 1e-3
_MOST = 1.0


def count_chart(demand: LemmaCounts, epsilon: float) -> Chart:
    """The axes are named "count"."""
    epsilons = np.geomspace(min(_LEAST, epsilon), max(_MOST, epsilon), 61).tolist()
    counts = [demand.count(value) for value in epsilons]
    chosen = demand.count(epsilon)

    def paint(figure: Figure, palette: Palette) -> None:
        axes = figure.subplots()
        if math.isinf(chosen):
            _say_none(axes, palette, demand.obstacle or "the count is beyond every floating-point number")
            return
        axes.loglog(epsilons, counts, color=palette.series[3], linewidth=2)
        axes.plot(epsilon, chosen, "o", color=palette.ink)
        on_right = epsilon > 0.1
        axes.annotate(
            f"{_scientific(chosen)} images for error ε = {epsilon:.3g}",
            (epsilon, chosen),
            (-8, -4) if on_right else (7, 4),
            textcoords="offset points",
            ha="right" if on_right else "left",
            va="top" if on_right else "bottom",
            in_layout=False,
        )
        axes.set(label="count", title="What Lemma 3.3 and Theorem 5.6 demand (estimated)", ylabel="images")
        axes.set_xlabel("error of the cone, ε", labelpad=1)
        axes.margins(0.02, 0.16)
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.yaxis.set_major_locator(LogLocator(numticks=6))
        axes.yaxis.set_minor_locator(NullLocator())
        axes.grid(True, linewidth=0.6)
        power = 2 if demand.constants.convex else 4
        facts = f"ambient α = {demand.ambient:.3g},  spread η⋆ = {demand.eta_star:.3g}\n"
        facts += f"grows as 1/(ambient × error)$^{power}$"
        x, y, across, up = (0.99, 0.97, "right", "top") if on_right else (0.03, 0.04, "left", "bottom")
        axes.text(x, y, facts, transform=axes.transAxes, ha=across, va=up, color=palette.faint)

    rows = [
        (value, count if count < math.inf else "no finite guarantee")
        for value, count in zip(epsilons, counts, strict=True)
    ]
    return Chart("How many images", paint, ("epsilon", "images"), rows, (7, 3.4))


def _say_none(axes: Axes, palette: Palette, reason: str) -> None:
    axes.set_axis_off()
    axes.text(0.5, 0.53, "no finite guarantee", ha="center", va="bottom", fontsize=1.6 * palette.points)
    axes.text(0.5, 0.47, reason, ha="center", va="top", color=palette.faint)


def _scientific(count: float) -> str:
    digits, power = f"{count:.1e}".split("e")
    return f"{count:,.0f}" if count < 1e6 else f"{digits} × 10$^{{{int(power)}}}$"
