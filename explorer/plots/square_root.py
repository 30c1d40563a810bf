"""The toy, beside its change in irradiance and a rescaled √Δ."""

import numpy as np
from matplotlib.figure import Figure

from explorer.base.arrays import Array
from explorer.plots.chart import Chart
from explorer.plots.palette import Palette
from explorer.plots.pictures import show_gnomon
from explorer.rendering.renderer import Renderer
from explorer.shadows.shadow import Shadow


def square_root_chart(
    renderer: Renderer, shadow: Shadow, distances: Array, measured: Array, formula: Array
) -> Chart:
    """`formula` is the closed form at `distances`, which rise."""
    scale = measured[0] / np.sqrt(distances[0])

    def paint(figure: Figure, palette: Palette) -> None:
        picture, axes = figure.subplots(1, 2, width_ratios=[3, 5])
        show_gnomon(picture, renderer, shadow)
        picture.set_axis_off()
        roots = np.linspace(0, np.sqrt(distances[-1]), 100)
        axes.plot(
            roots**2, scale * roots, color=palette.series[3], label=f"prediction, {scale:.3f} √distance"
        )
        axes.plot(distances, formula, "o", mfc="none", markersize=7, mew=1, label="closed form")
        axes.plot(distances, measured, "o", markersize=2.8, color=palette.ink, label="measured")
        axes.set(xlabel="distance Δ between the lights", ylabel="change on the surface")
        axes.grid(True, linewidth=0.6)
        axes.legend(loc="upper left")

    rows = np.column_stack([distances, measured, formula, scale * np.sqrt(distances)]).tolist()
    header = ("distance", "measured", "closed_form", "rescaled_prediction")
    return Chart("The toy's change in irradiance", paint, header, rows, (9.0, 3.3))
