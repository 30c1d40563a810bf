"""A chart: how to draw it, and the data behind it. Light enough for `--help` to import."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from explorer.base.writing import check_output, replacing, write_csv
from explorer.plots.palette import LIGHT, Palette

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CHART_SUFFIXES = (".png", ".svg", ".pdf", ".csv")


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
    """The size at which it is saved."""

    def draw(self, figure: Figure, palette: Palette) -> None:
        figure.clear()
        figure.set_layout_engine("constrained")
        figure.set_facecolor(palette.paper)
        with palette.applied():
            self.paint(figure, palette)

    def save(self, path: str | Path) -> None:
        """As a picture or as data, by the suffix."""
        if check_output(path, CHART_SUFFIXES).suffix.lower() == ".csv":
            write_csv(path, self.header, self.rows)
            return
        from matplotlib.figure import Figure

        figure = Figure(self.inches)
        self.draw(figure, LIGHT)
        with replacing(path) as draft, LIGHT.applied():
            figure.savefig(draft, dpi=160)


def plain(text: str) -> str:
    """Users' text for a label: a dollar sign starts no formula, and an underscore hides no legend entry."""
    return ("\u200b" if text.startswith("_") else "") + text.replace("$", r"\$")
