"""Images with both signs, such as residuals."""

from matplotlib.axes import Axes
from matplotlib.image import AxesImage

from explorer.base.arrays import Array
from explorer.plots.palette import Palette


def show_signed(axes: Axes, image: Array, reach: float, palette: Palette) -> AxesImage:
    """Blue below zero and red above it. Zero is as dark or as light as the page."""
    return axes.imshow(image, cmap="berlin" if palette.name == "dark" else "RdBu_r", vmin=-reach, vmax=reach)
