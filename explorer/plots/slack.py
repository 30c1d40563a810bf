"""How much of each bound its measurement uses."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from explorer.plots.chart import Chart
from explorer.plots.palette import Palette

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from explorer.bounds.slack import OperatorSlack, Slack

_NAMES = {
    "‖D[u] − D[u′]‖": "change on the surface",
    "‖ȳ[u] − ȳ[u′]‖": "change in the image",
    "‖T‖": "bounces' norm ‖T‖",
    "‖P‖": "camera's norm ‖P‖",
}


def slack_chart(slack: Slack) -> Chart:
    """A dot for each measurement, on a scale where its bound is 1. The line between them is the slack."""
    parts = slack.comparisons
    constants = slack.constants
    distance = slack.reading.distance
    name = "convex bound" if constants.convex else "arc bound"
    tighter = (
        constants.convex_bound(distance)
        if constants.convex
        else constants.direct_bound(distance, slack.mean_length)
    )
    # Where the tighter bound lies, as a share of the theorem's.
    share = tighter / slack.direct.bound if 0 < tighter < slack.direct.bound < math.inf else None

    def paint(figure: Figure, palette: Palette) -> None:
        axes = figure.subplots()
        places = [
            place for place in (1.0, share, *(part.ratio for part in parts)) if place and place < math.inf
        ]
        axes.set(label="slack", xscale="log", xlim=(min(*places, 0.02) / 2, 1.4 * max(places)))
        axes.set_ylim(len(parts) - 0.5, -0.6)
        axes.axvline(1, color=palette.series[3], linewidth=2, label=f"bound ({constants.status})")
        for row, part in enumerate(parts):
            _draw_row(axes, palette, row, part, slack)
        rows = [row for row, part in enumerate(parts) if part in (slack.direct, slack.image) and part.ratio]
        if share and rows:
            colour = palette.series[2 if constants.convex else 4]
            axes.plot([share] * len(rows), rows, "|", markersize=11, mew=2, color=colour, label=name)
        _label(axes, palette, parts)
        axes.set_xlabel(f"measured / bound, at distance Δ = {distance:.3g}", labelpad=1)
        figure.legend(loc="outside upper center", ncols=3, borderaxespad=0, borderpad=0.2, handlelength=1.2)

    rows = [
        (
            part.name,
            part.source,
            part.measured if part.resolved else "below resolution",
            part.bound,
            part.ratio,
        )
        for part in parts
    ]
    return Chart(
        "Where the slack is", paint, ("quantity", "result", "measured", "bound", "ratio"), rows, (7, 3)
    )


def _draw_row(axes: Axes, palette: Palette, row: int, part: OperatorSlack, slack: Slack) -> None:
    low, high = axes.get_xlim()
    if not part.ratio or part.ratio == math.inf:
        colour = palette.bad if part.violated else palette.faint
        axes.text(
            1.15 * low, row, _excuse(part, slack), va="center", color=colour, fontsize=palette.points - 1
        )
        return
    colour = palette.bad if part.violated else palette.series[0]
    axes.plot([part.ratio, 1], [row, row], color=colour, alpha=0.35, linewidth=6, solid_capstyle="butt")
    labelled = "measured" in axes.get_legend_handles_labels()[1]
    axes.plot(part.ratio, row, "o", color=colour, label=None if labelled else "measured")
    text = f"{100 * part.ratio:.3g}%" + (", above the bound" if part.violated else "")
    near_bound = math.log(high / part.ratio) < 0.25 * math.log(high / low)
    axes.annotate(
        text,
        (part.ratio, row),
        (-7, 0) if near_bound else (0, 5),
        textcoords="offset points",
        color=colour,
        ha="right" if near_bound else "center",
        va="center" if near_bound else "bottom",
        fontsize=palette.points - 1,
    )


def _excuse(part: OperatorSlack, slack: Slack) -> str:
    """Why a row has no dot."""
    if math.isinf(part.bound):
        distance = 0.0 if part is slack.projection else slack.reading.distance
        return slack.constants.obstacle(slack.bounces, distance) or ""
    if not part.resolved:
        return "below the method's resolution"
    return "above a bound of zero" if part.violated else "zero, like its bound" if not part.bound else "zero"


def _label(axes: Axes, palette: Palette, parts: list[OperatorSlack]) -> None:
    axes.set_yticks(
        range(len(parts)), [f"{_NAMES.get(part.name, part.name)}\n{part.source}" for part in parts]
    )
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.xaxis.set_major_locator(LogLocator(numticks=6))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{100 * x:g}%"))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(True, axis="x", linewidth=0.6)
    axes.set_axisbelow(True)
    for row, part in enumerate(parts):
        status = "exact" if part.exact else "estimated"
        measured = f"{part.measured:.3g} ({status})" if part.resolved else "unresolved"
        bound = f"bound {part.bound:.3g}" if part.bound < math.inf else "no bound"
        axes.text(
            1.02,
            row,
            f"{measured}\n{bound}",
            transform=axes.get_yaxis_transform(),
            va="center",
            fontsize=palette.points - 1,
        )
