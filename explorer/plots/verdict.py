"""One verification: the image, the nearest one in the cone, their difference, and the gauge."""

from __future__ import annotations

from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from explorer.base.srgb import srgb_from_linear
from explorer.plots.chart import Chart, plain
from explorer.plots.palette import Palette
from explorer.plots.signed import show_signed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from explorer.cones.verify import Verdict


def verdict_chart(verdict: Verdict, name: str = "Test image") -> Chart:
    """Its data are the columns that explain the image."""

    def paint(figure: Figure, palette: Palette) -> None:
        axes = figure.subplot_mosaic("INR;GGG", height_ratios=[7, 1])
        white = abs(verdict.image).max()
        for key, title, image in (
            ("I", plain(name), verdict.image),
            ("N", "Nearest in the cone", verdict.nearest),
        ):
            axes[key].imshow(srgb_from_linear(image / white), cmap="gray", vmin=0, vmax=1)
            axes[key].set_title(title)
        residual = 100 * verdict.residual / white
        reach = max(abs(residual).max(), 0.1)
        shown = show_signed(axes["R"], residual, reach, palette)
        figure.colorbar(shown, axes["R"].inset_axes((1.04, 0, 0.05, 1)), label="% of the peak")
        axes["R"].set_title("Residual")
        for key in "INR":
            axes[key].set_axis_off()
        _gauge(axes["G"], verdict, palette)

    shares = verdict.shares
    rows = [
        (int(k), float(verdict.weights[k]), float(shares[k])) for k in shares.argsort()[::-1] if shares[k] > 0
    ]
    return Chart("Verification", paint, ("column", "weight", "share"), rows, (7.5, 3.5))


def _gauge(axes: Axes, verdict: Verdict, palette: Palette) -> None:
    detector = verdict.detector
    end = min(1.3 * max(detector.reject_beyond, verdict.angle), 90)
    edges = 0, detector.tau, detector.reject_beyond, end
    zones = {"must accept (τ)": palette.good, "buffer": palette.warn, "must reject": palette.bad}
    for k, (zone, colour) in enumerate(zones.items()):
        axes.axvspan(edges[k], edges[k + 1], color=colour, alpha=0.45, linewidth=0, label=zone)
    axes.axvline(detector.threshold, color=palette.ink, linestyle=":", label=f"ξ = {detector.threshold:.2f}°")
    axes.plot(verdict.angle, 0.5, "D", color=palette.ink, clip_on=False)
    axes.set(xlim=(0, end), ylim=(0, 1), yticks=[])
    outcome = "Accepted" if verdict.accept else "Rejected"
    axes.set_title(f"{outcome}: {verdict.angle:.2f}° from {plain(verdict.cone.name)}")
    axes.xaxis.set_major_formatter("{x:g}°")
    axes.spines["left"].set_visible(False)
    axes.figure.legend(loc="outside lower center", ncols=4, columnspacing=1, handlelength=1.2)
