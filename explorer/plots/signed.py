"""Images with both signs, such as residuals."""

from __future__ import annotations

from threading import Lock
from typing import TYPE_CHECKING

import numpy as np

from explorer.base.arrays import Array
from explorer.plots.palette import Palette

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.image import AxesImage

# Matplotlib's dark diverging maps are tinted at zero. The flat middle keeps it grey in a table of 256.
_DARK_NAME = "gnomon_signed"
_DARK_STOPS = (
    (0, "#a8ceff"),
    (0.25, "#2f7fc1"),
    (0.495, "#111111"),
    (0.505, "#111111"),
    (0.75, "#c9503a"),
    (1, "#ffb8a8"),
)
_REGISTERING = Lock()


def signed_colours(palette: Palette) -> str:
    """Blue below zero and red above it. Zero is neutral, and as dark or as light as the page."""
    if palette.name != "dark":
        return "RdBu_r"
    from matplotlib import colormaps
    from matplotlib.colors import LinearSegmentedColormap

    with _REGISTERING:
        if _DARK_NAME not in colormaps:
            colormaps.register(LinearSegmentedColormap.from_list(_DARK_NAME, _DARK_STOPS))
    return _DARK_NAME


def reach_of(images: Array) -> float:
    """Of a colour scale. The few largest values would leave the rest too pale to see."""
    return float(np.quantile(abs(images[images != 0]), 0.97, method="lower")) if images.any() else 0.0


def show_signed(axes: Axes, image: Array, reach: float, palette: Palette) -> AxesImage:
    return axes.imshow(image, cmap=signed_colours(palette), vmin=-reach, vmax=reach)
