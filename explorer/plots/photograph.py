"""A photograph's verdict: the pixels in use, the fit, and their difference."""

from __future__ import annotations

from textwrap import fill
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.figure import Figure

from explorer.base.arrays import Array
from explorer.base.srgb import srgb_from_linear
from explorer.plots.chart import Chart, plain
from explorer.plots.palette import Palette
from explorer.plots.signed import show_signed
from explorer.verification.wording import headline_of, sampling_error_text

if TYPE_CHECKING:
    from explorer.verification.verdict import Verdict

_LETTERS_AN_INCH = 17
_LEFT_OUT = 0.15
"""What is left of the light in a pixel that does not count."""


def shown_images(verdict: Verdict) -> tuple[Array, Array, Array]:
    """The photograph, dimmed where it does not count, the fit and the residual, with white at 1."""
    white = float(abs(verdict.image[verdict.used]).max(initial=0)) or float(abs(verdict.image).max()) or 1.0
    image = verdict.image / white
    fit = verdict.nearest / white
    return np.where(verdict.used, image, _LEFT_OUT * np.minimum(image, 1)), fit, (image - fit) * verdict.used


def footnote(verdict: Verdict, figure: Figure) -> str:
    """The reason for a verdict and what it rests on, in lines that fit the figure."""
    error = sampling_error_text(verdict)
    sentences = [
        verdict.reason,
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
    return Chart("Photograph", paint, ("x", "y", "z", "weight", "share"), rows, (7.5, 3.9))
