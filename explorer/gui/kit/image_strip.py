"""Images side by side that follow a drag: plain ones at one exposure, and signed ones on one colour bar."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from explorer.base.arrays import Array
from explorer.base.srgb import srgb_from_linear
from explorer.gui.kit.colour_maps import mapped
from explorer.gui.kit.controls import column, label, row
from explorer.gui.kit.image_view import ImageView
from explorer.gui.kit.legend import Legend, Scale
from explorer.gui.kit.tiles import Tiles
from explorer.plots.palette import Palette
from explorer.plots.signed import reach_of, signed_colours

_KEY_FROM = 32
_UNIT_FROM = 15
"""The least widths with room for these, in heights of a line."""


@dataclass(frozen=True, eq=False)
class Pictures:
    pixels: tuple[Array, ...]
    captions: tuple[str, ...]
    scale: Scale


def exposed(image: Array, white: float | None = None) -> Array:
    """uint8. Brightness is of no account in a cone, so the brightest pixel is white unless `white` says."""
    return np.rint(255 * srgb_from_linear(image / (white or float(abs(image).max()) or 1.0))).astype(np.uint8)


def pictures(lit: Mapping[str, Array], signed: Mapping[str, Array], palette: Palette) -> Pictures:
    """By their captions, in units of the first image's brightest pixel."""
    white = float(abs(next(iter(lit.values()))).max()) or 1.0
    colours = signed_colours(palette)
    percent = max(float(f"{100 * max(map(reach_of, signed.values())) / white:.1g}"), 1.0)
    pixels = [exposed(image, white) for image in lit.values()]
    pixels += [mapped(0.5 + 50 * image / white / percent, colours) for image in signed.values()]
    return Pictures(tuple(pixels), (*lit, *signed), Scale("", colours, -percent, percent))


class ImageStrip(QWidget):
    def __init__(self, tips: Mapping[str, str], unit: str) -> None:
        """`tips` has a tooltip for each caption, and `unit` names the colour bar."""
        super().__init__()
        self._captions = tuple(tips)
        self.views = [ImageView(caption, tip) for caption, tip in tips.items()]
        self.legend = Legend()
        self.key = Legend()
        """For marks on the images."""
        self._unit = label(unit, "small")
        whole = column(Tiles(self.views), row(self.key, None, self._unit, self.legend))
        whole.setStretch(0, 1)
        self.setLayout(whole)
        self.show_pictures(None)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_legends()

    def _fit_legends(self) -> None:
        """The key, and then the unit, give way to the colour bar."""
        lines = self.width() / self.fontMetrics().height()
        self.key.setVisible(lines > _KEY_FROM)
        self._unit.setVisible(self.views[0].pixels is not None and lines > _UNIT_FROM)

    def show_pictures(self, shown: Pictures | None) -> None:
        for index, view in enumerate(self.views):
            view.show_pixels(
                shown.pixels[index] if shown else None,
                "",
                (shown.captions if shown else self._captions)[index],
            )
        self.legend.show_scale(shown.scale if shown else Scale())
        self._fit_legends()
