"""ε against the number of lights."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from explorer.plots.chart import Chart
from explorer.plots.palette import Palette

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from explorer.cones.adaptive import GrowthComparison
    from explorer.cones.epsilon import Estimate
    from explorer.scene.camera import Camera

_FLOOR = 1e-8


def epsilon_chart(comparison: GrowthComparison, demanded: Callable[[float], float] | None = None) -> Chart:
    """`demanded` gives the theorem's count for an ε. Being so much larger, it has axes of its own."""
    curves = {"added where worst": comparison.adaptive, "evenly spread": comparison.even}
    rows: list[tuple[str, float, float]] = [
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
        panels[0].set(title=_title(comparison), ylabel="error ε (estimated)")
        if theorem:
            panels[1].loglog(*zip(*theorem, strict=True), color=palette.series[2])
            panels[1].set_title("Lemma 3.3")
            panels[1].xaxis.set_major_locator(LogLocator(numticks=3))
            panels[1].xaxis.set_minor_formatter(NullFormatter())
        for axes in panels:
            axes.axhline(comparison.target, color=palette.faint, linestyle="--", linewidth=1, label="target")
            axes.set_xlabel("lights, n" if axes is panels[0] else "demanded")
            axes.grid(True)
        _label_plainly(panels[0])
        panels[0].legend(loc="best", handlelength=1.2, labelspacing=0.2, borderaxespad=0.2)

    rows += [("demanded by Lemma 3.3", *point) for point in theorem]
    return Chart(
        f"Error ε against the number of lights: {comparison.name}", paint, ("set", "lights", "epsilon"), rows
    )


def epsilon_map_chart(estimate: Estimate, camera: Camera) -> Chart:
    """Where on the sphere of lights the cone is worst, in angles from the camera."""
    azimuths, elevations = camera.angles(estimate.directions)
    sines = estimate.at(camera.light(*np.meshgrid(np.arange(-179.5, 180), np.arange(89.5, -90, -1))))
    worst = estimate.sines.argmax()

    def paint(figure: Figure, palette: Palette) -> None:
        axes = figure.subplots()
        top = max(estimate.epsilon, _FLOOR)
        step = 90 if figure.get_figwidth() > palette.points / 2.5 else 180
        shown = axes.imshow(
            sines, cmap="viridis", vmin=0, vmax=top, extent=(-180, 180, -90, 90), aspect="auto"
        )
        axes.plot(azimuths[worst], elevations[worst], "x", color=palette.ink, ms=8, mew=2, clip_on=False)
        axes.set(label="map", title=f"Estimated error ε = {estimate.epsilon:.3g}, at ×")
        axes.set(
            xlabel="azimuth", ylabel="elevation", xticks=range(-180, 181, step), yticks=range(-90, 91, 45)
        )
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter("{x:g}°")
        figure.colorbar(shown, ax=axes, label="sine of the angle", pad=0.03)

    rows = np.column_stack([azimuths, elevations, estimate.sines]).tolist()
    return Chart("Where the cone is worst", paint, ("azimuth_deg", "elevation_deg", "sine"), rows, (7.0, 3.4))


def _title(comparison: GrowthComparison) -> str:
    even = comparison.even.count_for(comparison.target)
    if comparison.adaptive.epsilons[-1] >= comparison.target:
        return "The target was not reached"
    instead = f"{even:,}" if even else f"over {comparison.even.counts[-1]:,}"
    return f"{comparison.adaptive.counts[-1]:,} lights instead of {instead}"


def _label_plainly(axes: Axes) -> None:
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(NullFormatter())
