"""The measured difference and its bounds against Δ, for the surface and for the image."""

from __future__ import annotations

import math
from textwrap import fill
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from explorer.base.arrays import Array
from explorer.bounds.constants import REACH, Constants
from explorer.bounds.curve import DISTANCES, LONGEST, SHORTEST, DifferenceCurve, Where
from explorer.plots.chart import Chart
from explorer.plots.palette import OTHER_BLUE, Palette

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The names of the two axes, with their titles and their norms.
PANELS: dict[Where, tuple[str, str]] = {
    "direct": ("Surface, Theorem 5.3", "change on the surface"),
    "image": ("Image, Theorem 5.6", "change in the image"),
}
# Each line's colour in the palette's series, its dashes and its width.
_STYLES: dict[str, tuple[int, Any, float]] = {
    "bound": (3, "-", 2.0),
    "shadow term": (1, (0, (3, 2)), 1.1),
    "smooth term": (0, (0, (3, 2)), 1.1),
    "arc bound": (4, "-", 1.2),
    "convex bound": (2, "-", 1.4),
    "shadow part": (1, "-", 0.9),
    "smooth part": (0, "-", 0.9),
}
# What the legend calls each series, in its order.
_LEGEND = {
    "bound": "the theorem's bound",
    "shadow term": "  its term for shadows",
    "smooth term": "  its term for shading",
    "arc bound": "bound for this arc only",
    "convex bound": "convex bound",
    "measured": "measured change",
    "shadow part": "  from moving shadows",
    "smooth part": "  from smooth shading",
    "above bound": "above the bound",
    "unresolved": "too small to measure",
    "exactly zero": "exactly zero",
    "second light": "second light",
    "too far": "over 90°: no bound",
}


def curve_chart(
    curve: DifferenceCurve, constants: Constants | None = None, distance: float | None = None
) -> Chart:
    """The bounds are drawn once there are `constants`. `distance` marks u′, and may be beyond √2."""
    lines = {where: _lines(curve, constants, where) for where in PANELS}

    def paint(figure: Figure, palette: Palette) -> None:
        entries: dict[str, Any] = {}
        for axes, where in zip(figure.subplots(1, 2), PANELS, strict=True):
            _frame(axes, palette, where, distance)
            _draw(axes, palette, curve, where, lines[where])
            _annotate(axes, palette, curve, where, _warning(curve, constants, where, distance))
            _clear_corner(axes, palette, lines[where], figure.get_size_inches())
            handles, labels = axes.get_legend_handles_labels()
            entries.update(zip(labels, handles, strict=True))
        names = [name for name in _LEGEND if name in entries]
        tall = figure.get_figheight() > 0.62 * figure.get_figwidth()
        figure.legend(
            [entries[name] for name in names],
            [_LEGEND[name] for name in names],
            loc="outside lower center" if tall else "outside right upper",
            ncols=3 if tall else 1,
            handlelength=1.5,
            labelspacing=0.35,
            handletextpad=0.5,
            borderaxespad=0.2,
            borderpad=0.2,
            alignment="left",
            title=f"{constants.status} bounds" if constants else "bounds pending",
            title_fontsize=palette.points - 1,
        )

    rows = [
        (where, name, x, "below resolution" if math.isnan(y) else y)
        for where in PANELS
        for name, (xs, ys) in lines[where].items()
        for x, y in zip(xs.tolist(), ys.tolist(), strict=True)
    ]
    return Chart(
        "Measured difference and bound", paint, ("norm", "series", "distance", "value"), rows, (8, 3.4)
    )


def _lines(
    curve: DifferenceCurve, constants: Constants | None, where: Where
) -> dict[str, tuple[Array, Array]]:
    """Each series by name. Points below resolution are NaN."""
    norms = curve.norms(where)
    distances = curve.distances
    lines = {
        name: (distances, np.array([getattr(each, field) if each.resolved else np.nan for each in norms]))
        for name, field in (("measured", "measured"), ("shadow part", "shadow"), ("smooth part", "smooth"))
    }
    if constants is None or math.isinf(gain := constants.gain(curve.bounces) if where == "image" else 1.0):
        return lines
    formulas: dict[str, Any] = {"bound": constants.direct_bound, "smooth term": constants.smooth_term}
    if constants.convex:
        formulas["convex bound"] = constants.convex_bound
    else:
        formulas["shadow term"] = constants.shadow_term
        arc = [constants.direct_bound(*pair) for pair in zip(distances, curve.mean_lengths, strict=True)]
        lines["arc bound"] = distances, gain * np.array(arc)
    for name, formula in formulas.items():
        lines[name] = np.array(DISTANCES), gain * np.array([formula(distance) for distance in DISTANCES])
    return lines


def _frame(axes: Axes, palette: Palette, where: Where, distance: float | None) -> None:
    title, norm = PANELS[where]
    axes.set(label=where, title=title, xscale="log", yscale="log", xlim=(0.7 * SHORTEST, 2.2))
    axes.set_xlabel("distance Δ between the lights", labelpad=1)
    axes.set_ylabel(norm, labelpad=1)
    axes.set_xticks([1e-4, 1e-2, 1])
    axes.yaxis.set_major_locator(LogLocator(numticks=5))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_minor_locator(NullLocator())
    axes.grid(True, linewidth=0.6)
    axes.axvspan(LONGEST, 2.2, color=palette.faint, alpha=0.25, linewidth=0, label="too far")
    if distance is not None:
        axes.axvline(
            max(distance, 0.72 * SHORTEST),
            color=OTHER_BLUE,
            linewidth=1.5,
            linestyle=":",
            label="second light",
        )


def _draw(
    axes: Axes, palette: Palette, curve: DifferenceCurve, where: Where, lines: dict[str, tuple[Array, Array]]
) -> None:
    for name, (colour, dashes, width) in _STYLES.items():
        if name in lines and (lines[name][1] > 0).any():
            style = {"color": palette.series[colour], "linestyle": dashes, "linewidth": width}
            axes.plot(lines[name][0], _positive(lines[name][1]), label=name, **style)
    distances, measured = lines["measured"]
    axes.plot(distances, _positive(measured), "o", markersize=2.8, color=palette.ink, label="measured")
    bound = lines.get("convex bound", lines.get("bound"))
    if bound and (above := measured > np.interp(distances, *bound)).any():
        axes.plot(distances[above], measured[above], "o", mfc="none", color=palette.bad, label="above bound")
    # These have no place on a logarithmic axis, so they are marked along its foot.
    for name, marker, marked in (
        ("unresolved", "x", np.isnan(measured)),
        ("exactly zero", "v", measured == 0),
    ):
        if marked.any():
            axes.plot(
                distances[marked],
                np.full(marked.sum(), 0.025),
                marker,
                markersize=3.5,
                color=palette.faint,
                transform=axes.get_xaxis_transform(),
                label=name,
            )
    shown = np.concatenate([values for name, (_, values) in lines.items() if not name.endswith("part")])
    if len(shown := shown[shown > 0]):
        axes.set_ylim(shown.min() / 8, shown.max() * 3)
    else:
        axes.set(ylim=(1, 10), yticks=[])


def _positive(values: Array) -> Array:
    return np.where(values > 0, values, np.nan)


def _warning(
    curve: DifferenceCurve, constants: Constants | None, where: Where, distance: float | None
) -> str | None:
    if distance is not None and distance > REACH:
        return "the theorem does not apply beyond √2"
    return constants.obstacle(curve.bounces) if constants and where == "image" else None


def _annotate(
    axes: Axes, palette: Palette, curve: DifferenceCurve, where: Where, warning: str | None
) -> None:
    text: dict[str, Any] = {"transform": axes.transAxes, "fontsize": palette.points - 1}
    text["bbox"] = {"facecolor": palette.paper, "alpha": 0.8, "linewidth": 0, "pad": 1}
    notes = [(fill(warning, 22), palette.warn)] if warning else []
    if (slope := curve.slope(where)) is not None:
        status = "exact" if where == "direct" and curve.exact else "estimated"
        notes.append((f"slope {slope:.2f}\n{status} points", palette.ink))
    corners = (0.03, 0.98, "left", "top"), (0.92, 0.06, "right", "bottom")
    for (words, colour), (x, y, across, up) in zip(notes, corners, strict=False):
        axes.text(x, y, words, ha=across, va=up, color=colour, in_layout=False, zorder=1.9, **text)


def _clear_corner(axes: Axes, palette: Palette, lines: dict[str, tuple[Array, Array]], inches: Array) -> None:
    """Raise the top until the lines pass under the first note.

    The layout is not known yet, so the axes' size is reckoned from the type around them, on the small side.
    """
    if not axes.texts:
        return
    rows = axes.texts[0].get_text().splitlines()
    em = palette.points
    width = max(36 * inches[0] - 11 * em, em)
    height = max(72 * inches[1] - 6 * em, em)
    across = 0.03 + 0.55 * em * max(map(len, rows)) / width
    down = 0.03 + 1.2 * em * len(rows) / height
    left, right = axes.get_xlim()
    bottom, top = axes.get_ylim()
    end = left * (right / left) ** min(across, 1)
    under = np.concatenate([ys[xs <= end] for xs, ys in lines.values()])
    if (under := under[under > bottom]).size:
        axes.set_ylim(top=max(top, bottom * (under.max() / bottom) ** (1 / (1 - min(down, 0.5)))))
