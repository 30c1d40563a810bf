"""ROC curves, and the images that fail at a point on one."""

from __future__ import annotations

from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from explorer.base.srgb import srgb_from_linear
from explorer.plots.chart import Chart
from explorer.plots.palette import Palette

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from explorer.verification.roc import OperatingPoint, Roc

# C, C1 and C2 often coincide, so they differ in line as well as in colour.
_LINES = {"C1": "-", "C2": (0, (3, 3)), "C3": "-", "C4": "-", "S": "-.", "C": (0, (1, 2))}
_ACROSS = "impostors accepted"


def roc_chart(roc: Roc) -> Chart:
    """Each axes' label is its lighting, for `Roc.nearest_curve`."""
    lightings = list(dict.fromkeys(curve.lighting for curve in roc.curves))

    def paint(figure: Figure, palette: Palette) -> None:
        panels = figure.subplots(1, len(lightings), sharey=True, squeeze=False)[0]
        spacious = bool(figure.get_figwidth() >= 7 and figure.get_figheight() >= 3)
        for axes, lighting in zip(panels, lightings, strict=True):
            _draw_curves(axes, roc, lighting, palette, spacious)
        panels[0].set_ylabel("subject accepted")
        if not spacious:
            figure.supxlabel(_ACROSS, x=0.4, fontsize=palette.points)
            _legend_beside(figure, roc, lightings, palette)

    rows = [
        (curve.lighting, curve.model, *point) for curve in roc.curves for point in curve.points.T[1:].tolist()
    ]
    header = ("lighting", "model", "threshold_deg", "false_positive_rate", "true_positive_rate")
    return Chart(f"ROC curves: {roc.names[0]}", paint, header, rows, (9.0, 4.3))


def _draw_curves(axes: Axes, roc: Roc, lighting: str, palette: Palette, spacious: bool) -> None:
    axes.set_label(lighting)
    axes.plot([0, 1], [0, 1], color=palette.line, linewidth=1)
    for curve in roc.curves:
        if curve.lighting == lighting:
            colour = palette.series[list(_LINES).index(curve.model)]
            axes.plot(
                *curve.points[1:],
                color=colour,
                linestyle=_LINES[curve.model],
                label=f"{curve.area:.3f}  {curve.model} ({curve.description.replace('γ', 'distance γ')})",
                gid=curve.model,
            )
    axes.set(title=lighting.capitalize() + " lights" * spacious, xlim=(-0.02, 1.02), ylim=(-0.02, 1.02))
    if spacious:
        axes.set_xlabel(_ACROSS)
        axes.legend(
            loc="lower right",
            title="area (estimated)",
            title_fontsize=palette.points - 1,
            alignment="left",
            labelspacing=0.3,
            borderpad=0.2,
            borderaxespad=0.2,
            handlelength=1.8,
            handletextpad=0.4,
            frameon=True,
            facecolor=palette.paper,
            edgecolor="none",
        )
    else:
        axes.set_xticks([0, 0.5, 1], ["0", "0.5", "1"])


def _legend_beside(figure: Figure, roc: Roc, lightings: list[str], palette: Palette) -> None:
    """Small panels have no corner free of curves, so they share one legend with a column of areas each."""
    lines = {model: line for axes in figure.axes for line in axes.lines if (model := line.get_gid())}
    areas = {(curve.model, curve.lighting): f"{curve.area:.3f}" for curve in roc.curves}
    names = ["  ".join([*(areas.get((model, one), "…") for one in lightings), model]) for model in lines]
    figure.legend(
        lines.values(),
        names,
        loc="outside right center",
        title=f"estimated area\n{', '.join(lightings)}",
        title_fontsize=palette.points - 1,
        alignment="left",
        labelspacing=0.3,
        borderpad=0,
        borderaxespad=0.2,
        handlelength=1.2,
        handletextpad=0.4,
    )


def failures_chart(roc: Roc, point: OperatingPoint) -> Chart:
    """Each image has its own exposure, since most failures are dim."""
    groups = {"Wrongly rejected": point.rejected, "Wrongly accepted": point.accepted}

    def paint(figure: Figure, palette: Palette) -> None:
        figure.set_layout_engine("constrained", rect=(0, 0.06, 1, 0.94))
        columns = max(4, *map(len, groups.values()))
        parts = figure.subfigures(2, squeeze=False, facecolor=palette.paper)[:, 0]
        for part, (title, failures) in zip(parts, groups.items(), strict=True):
            part.suptitle(title if failures else f"{title}: none", fontsize=palette.points)
            for axes, failure in zip(part.subplots(1, columns), [*failures, *[None] * columns], strict=False):
                axes.set_axis_off()
                if failure:
                    shown = srgb_from_linear(failure.image / (failure.image.max() or 1))
                    axes.imshow(shown, cmap="gray", vmin=0, vmax=1)
                    axes.set_title(f"{failure.angle:.1f}°", fontsize=palette.points - 1, pad=2)

    rows = [
        (title, roc.names[failure.who], failure.angle, *failure.light.tolist())
        for title, failures in groups.items()
        for failure in failures
    ]
    return Chart("Images that fail", paint, ("failure", "mesh", "angle_deg", "x", "y", "z"), rows, (8.0, 3.0))
