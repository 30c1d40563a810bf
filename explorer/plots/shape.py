"""The cone itself, from the side and down its axis, and its width against α."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from explorer.base.arrays import Array
from explorer.cones.shape import Shape, angles_from_axis
from explorer.cones.spread import Spread
from explorer.plots.chart import Chart
from explorer.plots.palette import Palette

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LARGEST_AMBIENT = 3.0


def shape_chart(shape: Shape, ambient: float) -> Chart:
    """The axes "side" and "section" are the same for every α, and show α = 0 faintly."""
    places = shape.places(ambient)
    widest = shape.places(0)

    def paint(figure: Figure, palette: Palette) -> None:
        if figure.get_figheight() > 0.55 * figure.get_figwidth():
            side, section, width = figure.subplot_mosaic(
                "ab;cc", width_ratios=[1.3, 1], height_ratios=[1.5, 1]
            ).values()
        else:
            side, section, width = figure.subplots(1, 3, width_ratios=[1.4, 1, 1.1])
        _paint_side(side, places, widest, palette)
        _paint_section(section, places, widest, palette)
        _paint_widths(width, shape, ambient, palette)

    angles = np.column_stack(shape.renderer.camera.angles(shape.lights))
    table = np.column_stack([angles, places[:, :3], angles_from_axis(places)])
    header = ("azimuth_deg", "elevation_deg", "along_ambient", "component_a", "component_b", "angle_deg")
    rows = table[np.isfinite(table).all(axis=1)].tolist()
    return Chart(f"The cone at ambient level α = {ambient:g}", paint, header, rows, (10.0, 3.3))


def spread_chart(spread: Spread) -> Chart:
    """The same two views of a stored cone, about the mean of its images."""
    places = spread.places

    def paint(figure: Figure, palette: Palette) -> None:
        side, section = figure.subplots(1, 2)
        _paint_side(side, places, places, palette)
        _paint_section(section, places, places, palette)
        side.set_ylabel("along the mean image")

    header = ("image", "along_mean", "component_a", "component_b", "angle_deg")
    table = np.column_stack([places[:, :3], angles_from_axis(places)]).tolist()
    rows = [(int(column) + 1, *row) for column, row in zip(spread.columns, table, strict=True)]
    return Chart(f"The cone of {spread.cone.name}", paint, header, rows, (8.0, 3.6))


def _paint_side(axes: Axes, places: Array, widest: Array, palette: Palette) -> None:
    tips = np.nan_to_num(places[:, [1, 0]])
    rays = np.stack([np.zeros_like(tips), tips], axis=1)
    axes.add_collection(
        LineCollection(
            list(rays), colors=palette.series[0], linewidths=0.5, alpha=0.13 if len(tips) > 100 else 0.6
        )
    )
    _paint_points(axes, places[:, [1, 0]], widest[:, [1, 0]], palette)
    axes.set(label="side", title="From the side", xlabel="component a", ylabel="along $y_a$")
    # To scale, or the cone would look as wide as its axes happen to be.
    reach = max(_reach(widest), 0.5)
    axes.set(xlim=(-reach, reach), ylim=(0, 1.05), yticks=[0, 0.5, 1], aspect="equal")


def _paint_section(axes: Axes, places: Array, widest: Array, palette: Palette) -> None:
    _paint_points(axes, places[:, 1:3], widest[:, 1:3], palette)
    axes.plot(0, 0, "+", color=palette.ink)
    span = -_reach(widest), _reach(widest)
    axes.set(label="section", title="Down the axis", xlabel="component a", ylabel="component b")
    axes.set(xlim=span, ylim=span, aspect="equal")


def _paint_points(axes: Axes, points: Array, faint: Array, palette: Palette) -> None:
    # Left to themselves, the ticks change after the layout has made room for them.
    axes.locator_params(nbins=4, steps=[1, 2, 5, 10])
    size = palette.points / (4.5 if len(points) > 100 else 1.8)
    for spots, colour, opacity in ((faint, palette.faint, 0.3), (points, palette.series[0], 0.9)):
        axes.plot(*spots.T, "o", color=colour, alpha=opacity, markersize=size, mew=0)


def _paint_widths(axes: Axes, shape: Shape, ambient: float, palette: Palette) -> None:
    levels = max(_LARGEST_AMBIENT, ambient) * np.linspace(0, 1, 40) ** 2
    axes.plot(levels, [shape.widths(level) for level in levels], label=["widest", "median"])
    axes.axvline(ambient, color=palette.faint, linestyle="--", linewidth=1)
    axes.set(label="width", title="Angle from the axis", xlabel="ambient level α")
    axes.set(ylim=(0, 90), yticks=[0, 30, 60, 90])
    axes.yaxis.set_major_formatter("{x:g}°")
    axes.legend(loc="upper right")


def _reach(places: Array) -> float:
    return max(1.08 * float(np.nanmax(abs(places[:, 1:3]))), 0.1)
