"""A photograph's verdict: the pixels in use, the fit, and their difference."""

from __future__ import annotations

from textwrap import fill
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from explorer.base.arrays import Array
from explorer.base.srgb import srgb_from_linear
from explorer.cones.proof.colour_proof import CHANNELS, ColourProof
from explorer.plots.chart import Chart, plain
from explorer.plots.palette import Palette
from explorer.plots.signed import show_signed
from explorer.verification.wording import headline_of, remarks_on_photograph, sampling_error_text

if TYPE_CHECKING:
    from explorer.verification.verdict import Verdict

_LETTERS_AN_INCH = 17
PHOTOGRAPH_TIP = "The object as it is tested. Magenta marks the worst pixels, which were dropped."
DROPPED_COLOUR = "#ff00ff"
_DROPPED = np.array(to_rgb(DROPPED_COLOUR))
_MARK = 0.6
"""The opacity of that colour."""


def shown_images(verdict: Verdict) -> tuple[Array, Array, Array]:
    """The photograph (H, W, 3) with its dropped pixels marked, the fit, and the residual (H, W).

    White is at 1. The fit is black where a pixel does not count. After a test in colour it is in colour too,
    and the residual is that of the channel which is farthest off.
    """
    colour = verdict.photograph.colour if verdict.photograph else None
    image = verdict.image[..., None].repeat(3, axis=2) if colour is None else colour
    fit = (verdict.proof or verdict).nearest
    white = float(abs(image[verdict.used]).max(initial=0)) or float(abs(image).max()) or 1.0
    errors = (image - np.atleast_3d(fit)) / white * verdict.used[..., None]
    residual = np.take_along_axis(errors, abs(errors).argmax(axis=2, keepdims=True), axis=2)[..., 0]
    shown = np.minimum(image / white, 1)
    shown[verdict.dropped] += _MARK * (_DROPPED - shown[verdict.dropped])
    return shown, fit / white, residual


def footnote(verdict: Verdict, figure: Figure) -> str:
    """The reason for a verdict and what it rests on, in lines that fit the figure."""
    error = sampling_error_text(verdict)
    sentences = [
        verdict.reason,
        "The dropped pixels are magenta." * bool(verdict.dropped.any()),
        *(remarks_on_photograph(verdict) if verdict.photograph else []),
        f"The sampling error is an estimated {error}." * bool(error),
        verdict.rests_on,
    ]
    return plain(fill(" ".join(filter(None, sentences)), int(_LETTERS_AN_INCH * figure.get_figwidth())))


def photograph_chart(verdict: Verdict) -> Chart:
    """Its data are the lights that were found."""

    def paint(figure: Figure, palette: Palette) -> None:
        axes = figure.subplots(1, 3)
        image, fit, residual = shown_images(verdict)
        for place, values in zip(axes, (image, fit), strict=False):
            place.imshow(srgb_from_linear(values), cmap="gray", vmin=0, vmax=1)
        shown = show_signed(axes[2], 100 * residual, max(100 * abs(residual).max(), 0.1), palette)
        figure.colorbar(shown, axes[2].inset_axes((1.04, 0, 0.05, 1)), label="% of the peak")
        for place, title in zip(axes, ("Photograph", "Fit", "Residual"), strict=True):
            place.set_title(title)
            place.set_axis_off()
        name = plain(verdict.assumptions.subject)
        angle = "" if verdict.proof is None else f": {verdict.proof.interval} from {name} (certified)"
        colour = {"accept": palette.good, "reject": palette.bad, "undecided": palette.warn}[verdict.outcome]
        figure.suptitle(headline_of(verdict) + angle, color=colour, fontweight="bold")
        figure.supxlabel(footnote(verdict, figure), fontsize=0.8 * palette.points)

    proof = verdict.proof
    rows = [] if proof is None else np.column_stack([proof.lights, proof.weights, proof.shares]).tolist()
    header: tuple[str, ...] = "x", "y", "z", "weight", "share"
    if isinstance(proof, ColourProof):
        header += ("channel",)
        rows = [[*row, CHANNELS[k]] for row, k in zip(rows, proof.light_channels, strict=True)]
    return Chart("Photograph", paint, header, rows, (7.5, 4.2))
