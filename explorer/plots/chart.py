"""A chart: how to draw it, and the data behind it. Light enough for `--help` to import."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from explorer.base.writing import check_output, replacing, write_csv
from explorer.plots.palette import LIGHT, Palette

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CHART_SUFFIXES = (".png", ".svg", ".pdf", ".csv")
FIGURE_SIDES = (200, 8192)
"""The least and the most pixels. A smaller figure has type that no font can draw."""
_PICTURE_DPI = 160
_DRAWING_DPI = 96
"""A pixel of an SVG or a PDF file is that of CSS."""


@dataclass(frozen=True, eq=False)
class Chart:
    """`paint` fills an empty figure of any size from about 4 by 2 inches, in the palette's colours.

    Axes that a click means something on are named with `set_label`.
    """

    title: str
    paint: Callable[[Figure, Palette], None]
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    inches: tuple[float, float] = (7.0, 4.0)
    """The size for which it is laid out."""

    def draw(self, figure: Figure, palette: Palette) -> None:
        figure.clear()
        figure.set_layout_engine("constrained")
        figure.set_facecolor(palette.paper)
        with palette.applied():
            self.paint(figure, palette)

    def usual_size(self, suffix: str) -> tuple[int, int]:
        """In pixels, for a file of this kind."""
        dpi = _PICTURE_DPI if suffix.lower() == ".png" else _DRAWING_DPI
        return round(self.inches[0] * dpi), round(self.inches[1] * dpi)

    def save(self, path: str | Path, size: tuple[int, int] | None = None, transparent: bool = False) -> None:
        """As a picture or as data, by the suffix. The type grows with the `size`, which is in pixels."""
        suffix = check_output(path, CHART_SUFFIXES).suffix.lower()
        if suffix == ".csv":
            write_csv(path, self.header, self.rows)
            return
        from matplotlib.figure import Figure

        width, height = size or self.usual_size(suffix)
        dpi = min(width / self.inches[0], height / self.inches[1])
        palette = LIGHT
        if suffix != ".png":
            palette = replace(LIGHT, points=LIGHT.points * dpi / _DRAWING_DPI)
            dpi = _DRAWING_DPI
        # Matplotlib rounds pixels down, so a product a hair short of the size would lose one.
        figure = Figure(((width + 1e-6) / dpi, (height + 1e-6) / dpi), dpi=dpi)
        self.draw(figure, palette)
        with replacing(path) as draft, palette.applied():
            figure.savefig(draft, dpi=dpi if suffix == ".png" else _PICTURE_DPI, transparent=transparent)


def plain(text: str) -> str:
    """Users' text for a label: a dollar sign starts no formula, and an underscore hides no legend entry."""
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")
