"""A shadow map's two errors against its bias."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from explorer.plots.chart import Chart
from explorer.plots.palette import FALSE_LIGHT, FALSE_SHADOW, Palette

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from explorer.shadows.mapping.bias_curve import BiasCurve

_LEAST_SAMPLES = 3
"""Below so many samples' area, a curve is only noise."""


def bias_chart(curve: BiasCurve) -> Chart:
    """Its axes are named "bias"."""
    floor = _LEAST_SAMPLES * curve.sample_area
    lights = "this light" if curve.light_count == 1 else f"{curve.light_count} lights"
    best = f"{_plain(curve.best_bias)}{' or more' * curve.is_open_ended}"
    texels = _plain(float(f"{curve.best_bias / curve.texel:.2g}"))
    title = f"Best for {lights}: {best} ({texels} texels)"

    def paint(figure: Figure, palette: Palette) -> None:
        axes = figure.subplots()
        is_small = figure.get_figheight() < palette.points / 3.5
        axes.plot(curve.biases, curve.wrong_areas, color=palette.faint, linewidth=4, alpha=0.35, label="both")
        axes.plot(curve.biases, curve.false_shadow_areas, color=FALSE_SHADOW, label="falsely dark")
        axes.plot(curve.biases, curve.false_light_areas, color=FALSE_LIGHT, label="falsely lit")
        least = max(curve.wrong_areas[curve.best_index], floor)
        axes.plot(curve.best_bias, least, "o", color=palette.ink, clip_on=False)
        axes.set_yscale("log")
        top = max(2 * curve.wrong_areas.max(), 100 * floor)
        axes.set(label="bias", title=title, ylim=(max(least / 30, floor), top))
        axes.set_ylabel("area, estimated" if is_small else "area, in the mesh's units² (estimated)")
        axes.yaxis.set_major_locator(LogLocator(numticks=4 if is_small else 8))
        _scale_biases(axes, curve, 4 if is_small else 9)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(FuncFormatter(lambda value, _: _plain(value)))
            axis.set_minor_locator(NullLocator())
        axes.grid(True)
        if not is_small:
            axes.set_xlabel(f"bias, in the mesh's units (a texel is {curve.texel:.3g})")
        shown = axes.lines[int(is_small) : 3]
        axes.legend(handles=shown, loc="best", handlelength=1, labelspacing=0.1, borderaxespad=0.1)

    header = ("bias", "false_shadow_area", "false_light_area")
    rows = np.column_stack([curve.biases, curve.false_shadow_areas, curve.false_light_areas]).tolist()
    return Chart("A shadow map's errors against its bias", paint, header, rows)


def _scale_biases(axes: Axes, curve: BiasCurve, most_ticks: int) -> None:
    """Logarithmic, but linear near 0, so that 0 has a place."""
    first = int(np.ceil(np.log10(curve.biases[curve.biases > 0][0] * 2)))
    axes.set_xscale("symlog", linthresh=10.0**first, linscale=0.6)
    powers = 10.0 ** np.arange(first, np.log10(curve.biases[-1]) + 1e-9)
    signs = 2 if curve.biases[0] < 0 else 1
    powers = powers[::-1][:: max(-(-signs * len(powers) // most_ticks), 1)]
    axes.set_xticks(sorted([0.0, *powers, *(-powers if signs == 2 else [])]))
    axes.set_xlim(curve.biases[0], curve.biases[-1])


def _plain(value: float) -> str:
    return f"{value:g}".replace("e-0", "e-").replace("e+0", "e").replace("-", "−")
