"""The colours of the light and the dark theme, for charts and for the window."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from threading import RLock
from typing import Any

# The paper's colours for χ[u] and the light; then C[u] and u′.
GNOMON = "#ffd21f"
LIGHT_RED = "#f0483e"
BOUNDARY = "#22c7e6"
OTHER_BLUE = "#4d8dff"
PROBE = "#3ddc84"
# Where a shadow map is wrong. They stay apart for colour-blind readers, and from the lines above.
FALSE_SHADOW = "#a45cff"
FALSE_LIGHT = "#ff7a1a"
_DRAWING = RLock()


@dataclass(frozen=True)
class Palette:
    name: str
    window: str
    paper: str
    line: str
    ink: str
    faint: str
    accent: str
    good: str
    warn: str
    bad: str
    series: tuple[str, ...]
    """Colours that stay apart for colour-blind readers."""
    points: float = 9.0
    """The size of text."""

    @contextmanager
    def applied(self) -> Iterator[None]:
        """Matplotlib's settings for a block. They are global, so one thread at a time may draw."""
        from matplotlib import cycler, rc_context  # type: ignore[attr-defined]

        inked = ("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor")
        settings: dict[Any, Any] = {
            **dict.fromkeys(inked, self.ink),
            **dict.fromkeys(("axes.edgecolor", "xtick.color", "ytick.color"), self.faint),
            **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), self.points - 1),
            **dict.fromkeys(("axes.spines.top", "axes.spines.right", "legend.frameon"), False),
            **dict.fromkeys(("font.size", "axes.titlesize"), self.points),
            "axes.facecolor": self.paper,
            "axes.prop_cycle": cycler(color=self.series),
            "grid.color": self.line,
            "image.interpolation": "nearest",
            "lines.linewidth": self.points / 5.5,
        }
        with _DRAWING, rc_context(settings):
            yield


DARK = Palette(
    "dark",
    "#14171c",
    "#1d2129",
    "#323945",
    "#e8ebf0",
    "#98a2b3",
    "#ffc93c",
    "#4cc38a",
    "#f5a524",
    "#ff6b61",
    ("#56b4e9", "#ffb02e", "#35c99a", "#ef7f55", "#d98fc0", "#c9ced6", "#f0e442"),
)
LIGHT = Palette(
    "light",
    "#eceef2",
    "#ffffff",
    "#d3d8e0",
    "#1b1f27",
    "#5d6778",
    "#b26a00",
    "#13795b",
    "#a85d00",
    "#c62828",
    ("#0072b2", "#d98a00", "#009e73", "#d55e00", "#b5619a", "#555c66", "#8f8a00"),
)
