"""The sweep: measured against bound for every pair, and their ratio over the sphere."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.ticker import (
    LogLocator,
    MaxNLocator,
    NullFormatter,
    StrMethodFormatter,
)

from explorer.base.arrays import Array
from explorer.base.cached import cached
from explorer.bounds.grid import GridPosition
from explorer.bounds.sweep import ABSENT, INTEGRATED, METHODS, SCREENED, UNRESOLVED, Pair, Sweep
from explorer.plots.chart import Chart
from explorer.plots.palette import LIGHT_RED, Palette

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SCATTER = "scatter"
MAP = "map"
_HEADER = (
    "azimuth",
    "elevation",
    "other_azimuth",
    "other_elevation",
    "distance",
    "measured",
    "bound",
    "ratio",
    "method",
)
# Pairs that would fall on the same spot of a raster this fine are drawn once.
_SPOTS = 200


def sweep_chart(sweep: Sweep) -> Chart:
    """The axes are named `SCATTER` and `MAP`."""
    worst = sweep.worst
    dots = {method: _dots(sweep, method) for method in (SCREENED, INTEGRATED)}

    def paint(figure: Figure, palette: Palette) -> None:
        scatter, sphere = figure.subplots(1, 2, width_ratios=[2, 3])
        _scatter(scatter, palette, sweep, dots, worst)
        _map(figure, sphere, palette, sweep)
        if worst:
            ring: dict[str, Any] = {"mfc": "none", "color": LIGHT_RED, "markersize": 8, "mew": 1.4}
            scatter.plot(worst.bound, worst.measured, "o", **ring)
            sphere.plot(*sweep.grid.angles(*worst.place[1:]), "o", clip_on=False, **ring)

    return Chart("The sweep", paint, _HEADER, _Rows(sweep), (9, 3.4))


def pair_at(sweep: Sweep, axes: str, x: float, y: float) -> Pair | None:
    """The pair that a click at data coordinates on the named axes selects; None where there is no data."""
    if axes == MAP:
        row, column = map(int, sweep.grid.nearest(x, y))
        row = min(row, sweep.grid.rows - 1)
        ratios = sweep.measured[:, row, column] / sweep.bounds[:, row, 0]
        return (
            None
            if np.isnan(ratios).all()
            else sweep.pair(GridPosition(int(np.nanargmax(ratios)), row, column))
        )
    pairs = np.flatnonzero(sweep.methods >= SCREENED)
    if not len(pairs) or min(x, y) <= 0:
        return None
    points = _logs(sweep, pairs)
    spans = np.log(_limits(*np.exp(points))) @ [-1, 1]
    nearest = np.hypot(*(points - np.log([[x], [y]])) / spans[:, None]).argmin()
    return sweep.pair(sweep.grid.place(int(pairs[nearest])))


def _logs(sweep: Sweep, pairs: Array) -> Array:
    """(2, N): the logarithms of the bounds and of the measurements."""
    return np.log([sweep.bounds.ravel()[pairs // sweep.grid.shape[2]], sweep.measured.ravel()[pairs]])


def _dots(sweep: Sweep, method: int) -> Array:
    points = _logs(sweep, np.flatnonzero(sweep.methods == method))
    if points.shape[1] > 20 * _SPOTS:
        spots = (points * _SPOTS / (np.ptp(points, axis=1, keepdims=True) + 1e-3)).astype(np.int64)
        points = points[:, np.unique(spots[0] * 2 * _SPOTS + spots[1], return_index=True)[1]]
    return np.exp(points)


def _limits(bounds: Array, measured: Array) -> Array:
    """The scatter's, with room for the line on which the two are equal."""
    return np.array(
        [
            [bounds.min() / 1.2, bounds.max() * 1.2],
            [measured.min() / 2, max(bounds.max(), measured.max()) * 3],
        ]
    )


def _scatter(axes: Axes, palette: Palette, sweep: Sweep, dots: dict[int, Array], worst: Pair | None) -> None:
    axes.set(label=SCATTER, xscale="log", yscale="log")
    axes.set_xlabel("bound of Theorem 5.6", labelpad=1)
    axes.set_ylabel("change in the image", labelpad=1)
    title = (
        f"worst ratio r = {worst.ratio:.3g} (estimated)"
        if worst
        else "no pair resolved"
        if sweep.final
        else "screening…"
    )
    if violations := sweep.violations:
        title += f"\n{violations:,} above the bound"
    axes.set_title(title, color=palette.bad if violations else palette.ink)
    everything = np.hstack(list(dots.values()))
    if not everything.size:
        return
    across, up = _limits(*everything)
    axes.set(xlim=across, ylim=up)
    axes.plot(across, across, color=palette.series[3])
    if worst:
        axes.plot(across, worst.ratio * across, color=palette.faint, linestyle=(0, (3, 2)), linewidth=0.9)
    for method, colour in ((SCREENED, palette.series[0]), (INTEGRATED, palette.series[1])):
        axes.plot(
            *dots[method], ".", markersize=3, mew=0, color=colour, label=METHODS[method], rasterized=True
        )
    axes.legend(
        loc="lower left",
        markerscale=2,
        handletextpad=0,
        borderaxespad=0.1,
        borderpad=0.1,
        labelspacing=0.1,
        handlelength=1.2,
        frameon=True,
        facecolor=palette.paper,
        edgecolor="none",
        framealpha=0.75,
    )
    axes.annotate(
        "equal",
        (across[0], across[0]),
        (3, 5),
        textcoords="offset points",
        color=palette.series[3],
        fontsize=palette.points - 1,
    )
    _space_ticks(axes, across)


def _space_ticks(axes: Axes, across: Array) -> None:
    if across[1] < 30 * across[0]:
        ticks = [f"{tick:.2g}" for tick in np.geomspace(across[0], across[1], 7)[[1, 5]]]
        axes.set_xticks([float(tick) for tick in ticks], ticks)
        axes.set_xticks([], minor=True)
    else:
        axes.xaxis.set_major_locator(LogLocator(numticks=4))
    axes.yaxis.set_major_locator(LogLocator(numticks=5))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_minor_formatter(NullFormatter())


def _map(figure: Figure, axes: Axes, palette: Palette, sweep: Sweep) -> None:
    half = sweep.grid.step / 2
    values = np.hstack([sweep.ratio_map, sweep.ratio_map[:, :1]])  # The first column comes round again.
    picture = axes.imshow(
        values,
        colormaps["viridis"].with_extremes(bad=palette.line),
        origin="lower",
        aspect="auto",
        vmin=0,
        vmax=np.nan_to_num(values).max() or 1,
        extent=(-180 - half, 180 + half, -90 - half, 90 + half),
    )
    title = f"{sweep.grid.pairs:,} pairs" + ("; grey: dark or unresolved" if sweep.count(UNRESOLVED) else "")
    axes.set(label=MAP, title=title, xlim=(-180, 180), ylim=(-90, 90))
    axes.set(xticks=range(-180, 181, 90), yticks=range(-90, 91, 45))
    axes.set_xlabel("azimuth", labelpad=1)
    axes.set_ylabel("elevation", labelpad=-2)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(StrMethodFormatter("{x:.0f}°"))
    bar = figure.colorbar(picture, ax=axes, pad=0.02, ticks=MaxNLocator(4), label="measured / bound")
    bar.outline.set_visible(False)


class _Rows(Sequence[Sequence[object]]):
    """Made only when they are saved, since a fine grid has half a million."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep = sweep

    @cached
    def _pairs(self) -> Array:
        return np.flatnonzero(self._sweep.methods != ABSENT)

    def __len__(self) -> int:
        return len(self._pairs)

    def __getitem__(self, index: Any) -> Any:
        sweep = self._sweep
        place = sweep.grid.place(self._pairs[index])
        row = (place.side, place.row, 0)
        method = sweep.methods[place]
        measured = float(sweep.measured[place])
        bound = float(sweep.bounds[row])
        figures = (measured, bound, measured / bound) if method >= SCREENED else ("", bound, "")
        ends = np.transpose(sweep.grid.ends(place)).ravel().tolist()
        return *ends, float(sweep.grid.distances[row]), *figures, METHODS[method]
