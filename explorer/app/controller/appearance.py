"""How things are drawn: a palette, the size of type, and which panels show their controls."""

from dataclasses import dataclass, replace
from typing import Literal, get_args

from explorer.plots.palette import DARK, LIGHT, Palette

Disclosure = Literal["viewport", "sphere", "image", "figures"]
"""The panels whose controls are out of sight until they are asked for."""
DISCLOSURES: frozenset[Disclosure] = frozenset(get_args(Disclosure))
BASE_SIZE = (1366, 768)
"""The window for which sizes in pixels are given."""
_ZOOM_STEPS = 12
"""Ordinary text is this many pixels high, so each step adds one."""


def zoom_for(width: int, height: int) -> float:
    """1 for a window of the `BASE_SIZE` or less, and 4/3 for one of 1920×1080."""
    ratio = min(width / BASE_SIZE[0], height / BASE_SIZE[1])
    return max(int(ratio * _ZOOM_STEPS) / _ZOOM_STEPS, 1.0)


@dataclass(frozen=True)
class Appearance:
    dark: bool = True
    presenting: bool = False
    bare: bool = False
    """Whether the panels have put all their controls away, the disclosure buttons too."""
    zoom: float = 1.0
    """How much a large window enlarges everything."""
    opened: frozenset[Disclosure] = frozenset()

    def shows(self, controls: Disclosure) -> bool:
        return controls in self.opened and not self.bare

    @property
    def scale(self) -> float:
        """Of type."""
        return self.zoom * (1.25 if self.presenting else 1.0)

    @property
    def line_scale(self) -> float:
        return self.zoom * (1.7 if self.presenting else 1.0)

    @property
    def palette(self) -> Palette:
        palette = DARK if self.dark else LIGHT
        return replace(palette, points=palette.points * self.scale)
