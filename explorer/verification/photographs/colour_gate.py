"""Telling the object's pixels from those of other things by their colour alone, before any lighting is known.

Under lights of one colour, a matt point's chromaticity is that of its albedo times the light's, however it
is shaded. Lights of several colours break that, so a fit without the gate is tried too.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from explorer.base.arrays import Array, lengths, unit
from explorer.verification.photographs.view import RectifiedView

_WIDTH = np.radians(17)
"""The angle between two colours at which a pixel counts half. Gloss pales a colour by less."""
_DARK = 0.1
"""Of the median pixel. The colour of a darker one is mostly noise."""
_USUAL_CAST = np.radians(20)
"""A camera's white balance seldom leaves the light farther from white."""
_CANDIDATES = 64


@dataclass(frozen=True, eq=False)
class ColourGate:
    image: Array
    """(H, W, 3) linear RGB."""
    light: Array
    """(3,): the colour of the light."""
    floor: float
    """It is added to each pixel's brightness."""

    def agreement(self, albedo: Array, pixels: tuple[Array, Array] | slice = slice(None)) -> Array:
        """From 0 to 1: whether each of these pixels has the colour that its `albedo` (..., 3) gives."""
        return _agreement(self.image[pixels], self.light * albedo, self.floor, _WIDTH)


def gate_for(view: RectifiedView, albedo: Array, own: Array) -> ColourGate:
    """With the light on which most of the pixels `own` (H, W) agree, if their `albedo` is (H, W, 3).

    This is RANSAC, in which each candidate is the light that would explain one pixel.
    """
    assert view.colour is not None
    colours = np.maximum(view.colour[own], 0)
    albedo = albedo[own]
    floor = _DARK * float(np.median(lengths(colours))) if len(colours) else 0.0
    step = len(colours) // _CANDIDATES + 1
    # A channel that the surface hardly reflects says little about the light, and is drawn toward white.
    ratios = (unit(colours[::step]) + 0.03) / (unit(albedo[::step]) + 0.03)
    lights = unit(np.concatenate([np.ones((1, 3)), ratios]))
    votes = _agreement(colours, lights[:, None] * albedo, floor, _WIDTH / 2).sum(axis=1)
    casts = np.arccos(np.minimum(lights @ lights[0], 1))
    return ColourGate(view.colour, lights[np.argmax(votes / (1 + (casts / _USUAL_CAST) ** 2))], floor)


def _agreement(colours: Array, expected: Array, floor: float, width: float) -> Array:
    along = np.einsum("...c,...c->...", colours, unit(expected))
    squares = np.square(colours).sum(axis=-1)
    sines = (squares - along**2) / (squares + floor**2 + 1e-300)
    return 1 / (1 + (sines / np.sin(width) ** 2) ** 4)
