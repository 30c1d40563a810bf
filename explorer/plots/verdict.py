"""One verification: the image, the nearest one in the cone, what tells them apart, and the gauge."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from explorer.base.srgb import srgb_from_linear
from explorer.cones.interval import interval_text
from explorer.plots.chart import Chart, plain
from explorer.plots.palette import GNOMON, Palette
from explorer.plots.photograph import footnote, photograph_chart
from explorer.plots.signed import reach_of, show_signed
from explorer.plots.witness import STRAIN_COLOURS, evidence_of, least_strain, shows_witness
from explorer.verification.wording import headline_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from explorer.cones.proof.proof import Proof
    from explorer.scene.camera import Camera
    from explorer.verification.verdict import Verdict

_TALL_ENOUGH = 4.6
"""Inches, for the map of lights beneath the images."""


def verdict_chart(verdict: Verdict) -> Chart:
    """Its data are the columns that explain the image: the stored cone's, or else the proof's own."""
    if verdict.photograph is not None:
        return photograph_chart(verdict)
    proof = verdict.proof
    camera = verdict.camera

    def paint(figure: Figure, palette: Palette) -> None:
        if proof and camera and figure.get_figheight() > _TALL_ENOUGH:
            axes = figure.subplot_mosaic("INR;MMM;GGG", height_ratios=[7, 6, 1])
            _lights(axes["M"], proof, camera, shows_witness(verdict))
        else:
            axes = figure.subplot_mosaic("INR;GGG", height_ratios=[7, 1])
        _images([axes[key] for key in "INR"], verdict, palette)
        _gauge(axes["G"], verdict, palette)
        axes["G"].set_xlabel(footnote(verdict, figure), fontsize=0.8 * palette.points, color=palette.faint)

    size = 7.5, 6.6 if proof else 4.0
    return Chart("Verification", paint, ("column", "weight", "share"), _columns(verdict), size)


def _columns(verdict: Verdict) -> list[tuple[int, float, float]]:
    """The largest share first. The ambient image comes after the lights."""
    if verdict.stored is not None:
        weights = verdict.stored.weights
        shares = verdict.stored.shares
    else:
        assert verdict.proof is not None
        proof = verdict.proof
        weights = np.append(proof.weights, proof.ambient_weight)
        shares = np.append(proof.shares, 1 - proof.shares.sum() if proof.ambient_weight else 0.0)
    return [(int(k), float(weights[k]), float(shares[k])) for k in shares.argsort()[::-1] if shares[k] > 0]


def _images(panels: list[Axes], verdict: Verdict, palette: Palette) -> None:
    white = abs(verdict.image).max()
    nearest, caption, signed = evidence_of(verdict)
    for axes, image in zip(panels, (verdict.image, nearest), strict=False):
        axes.imshow(srgb_from_linear(image / white), cmap="gray", vmin=0, vmax=1)
    percent = 100 * signed / white
    shown = show_signed(panels[2], percent, max(reach_of(percent), 0.1), palette)
    panels[2].figure.colorbar(shown, panels[2].inset_axes((1.04, 0, 0.05, 1)), label="% of the peak")
    titles = (
        plain(Path(verdict.name).name),
        "Nearest lighting" if verdict.proof else "Nearest in the cone",
        caption,
    )
    for axes, title in zip(panels, titles, strict=True):
        axes.set_title(title)
        axes.set_axis_off()


def _lights(axes: Axes, proof: Proof, camera: Camera, with_witness: bool) -> None:
    """In angles from the camera."""
    title = "The lights that were found, sized by their shares"
    if with_witness:
        grid = camera.light(*np.meshgrid(np.arange(-179.5, 180), np.arange(89.5, -90, -1)))
        strain = proof.strain_at(grid.reshape(-1, 3)).reshape(grid.shape[:2])
        shown = axes.imshow(
            strain,
            STRAIN_COLOURS,
            vmin=least_strain(proof),
            vmax=0,
            extent=(-180, 180, -90, 90),
            aspect="auto",
        )
        axes.figure.colorbar(shown, axes.inset_axes((1.012, 0, 0.015, 1)), label="0 would break it")
        title = (
            "The lights that were found, and how near each light comes to breaking the witness (estimated)"
        )
    sizes = 8 + 250 * proof.shares
    axes.scatter(
        *camera.angles(proof.lights), sizes, GNOMON, edgecolors="black", linewidths=0.6, clip_on=False
    )
    axes.set(title=title, xlabel="azimuth", ylabel="elevation", xlim=(-180, 180), ylim=(-90, 90))
    axes.set(xticks=range(-180, 181, 45), yticks=range(-90, 91, 45))
    axes.grid(not with_witness)
    axes.set_axisbelow(True)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}°")


def _gauge(axes: Axes, verdict: Verdict, palette: Palette) -> None:
    bounds = None if verdict.is_by_lemma else verdict.bounds
    angle = _interval(axes, verdict, bounds, palette) if bounds else _zones(axes, verdict, palette)
    axes.set(ylim=(0, 1), yticks=[])
    tone = {"accept": palette.good, "reject": palette.bad, "undecided": palette.warn}[verdict.outcome]
    title = f"{headline_of(verdict)}: {angle} from {plain(verdict.assumptions.subject)}"
    axes.set_title(title + ", certified" * bool(bounds), color=tone, fontweight="bold")
    axes.xaxis.set_major_formatter("{x:g}°")
    axes.spines["left"].set_visible(False)
    axes.figure.legend(loc="outside lower center", ncols=4, columnspacing=1, handlelength=1.2)


def _interval(axes: Axes, verdict: Verdict, bounds: tuple[float, float], palette: Palette) -> str:
    tau = verdict.detector.tau
    end = min(1.3 * max(1.5 * tau, bounds[1], verdict.reject_beyond), 90)
    zones = {
        f"accept: up to {tau:.3g}°": palette.good,
        "undecided": palette.warn,
        "reject": palette.bad,
    }
    _spans(axes, zones, (0, tau, min(verdict.reject_beyond, end), end))
    axes.plot(bounds, (0.5, 0.5), "|-", color=palette.ink, ms=9, mew=1.5, label="angle to every lighting")
    return interval_text(*bounds)


def _zones(axes: Axes, verdict: Verdict, palette: Palette) -> str:
    assert verdict.stored is not None
    angle = verdict.stored.angle
    detector = verdict.detector
    end = min(1.3 * max(detector.reject_beyond, angle), 90)
    zones = {"must accept": palette.good, "buffer": palette.warn, "must reject": palette.bad}
    _spans(axes, zones, (0, detector.tau, detector.reject_beyond, end))
    axes.axvline(
        detector.threshold, color=palette.ink, linestyle=":", label=f"threshold ξ = {detector.threshold:.2f}°"
    )
    axes.plot(angle, 0.5, "D", color=palette.ink, clip_on=False)
    return f"{angle:.2f}°"


def _spans(axes: Axes, zones: dict[str, str], edges: tuple[float, ...]) -> None:
    for k, (zone, colour) in enumerate(zones.items()):
        axes.axvspan(edges[k], edges[k + 1], color=colour, alpha=0.45, linewidth=0, label=zone)
    axes.set_xlim(0, edges[-1])
