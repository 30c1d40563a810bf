"""How things are drawn: a palette, and whether it is enlarged for a projector."""

from dataclasses import dataclass, replace

from explorer.plots.palette import DARK, LIGHT, Palette


@dataclass(frozen=True)
class Appearance:
    dark: bool = True
    presenting: bool = False
    bare: bool = False
    """Whether the panels have put their controls away."""

    @property
    def scale(self) -> float:
        """Of type."""
        return 1.25 if self.presenting else 1.0

    @property
    def line_scale(self) -> float:
        return 1.7 if self.presenting else 1.0

    @property
    def palette(self) -> Palette:
        palette = DARK if self.dark else LIGHT
        return replace(palette, points=palette.points * self.scale)
