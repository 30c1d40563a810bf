"""Images with both signs, such as residuals."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from explorer.base.arrays import Array
from explorer.plots.palette import Palette

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.image import AxesImage


def signed_colours(palette: Palette) -> str:
    """Blue below zero and red above it. Zero is as dark or as light as the page."""
    return "berlin" if palette.name == "dark" else "RdBu_r"


def reach_of(images: Array) -> float:
    """Of a colour scale. The few largest values would leave the rest too pale to see."""
    return float(np.quantile(abs(images[images != 0]), 0.97, method="lower")) if images.any() else 0.0


def show_signed(axes: Axes, image: Array, reach: float, palette: Palette) -> AxesImage:
    return axes.imshow(image, cmap=signed_colours(palette), vmin=-reach, vmax=reach)
