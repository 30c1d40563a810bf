"""A lighting that is not the study's own, as a verdict or a photograph's fit finds it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from explorer.scene.lighting import Lighting


@dataclass(frozen=True, eq=False)
class ShownLighting:
    """A page shows it in the viewport, without bounces, in place of the study's own."""

    lighting: Lighting
    caption: str = "The lighting that was found"
    hint: str = "Move the light to leave it."
    """The caption's tooltip."""
    in_camera_image: bool = False
    """Whether the camera's image is lit by it too."""

    @property
    def sentence(self) -> str:
        """The caption, with what the lighting holds."""
        count = np.count_nonzero(self.lighting.weights > 0)
        parts = [f"{count} light{'' if count == 1 else 's'}"]
        if self.lighting.environment:
            parts.append("an environment")
        if self.lighting.ambient:
            parts.append("ambient light")
        return f"{self.caption}: {' and '.join(parts)}."
