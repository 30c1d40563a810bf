"""The lighting itself as a picture of the light sphere's disc: a map, or signed harmonics."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from explorer.app.study.angle_frame import AngleFrame
from explorer.app.study.disc import disc_grid
from explorer.app.study.settings import Settings
from explorer.base.arrays import Array, even_spread
from explorer.base.cached import cached
from explorer.base.srgb import luminance, srgb_from_linear
from explorer.gui.kit.colour_maps import mapped
from explorer.plots.palette import Palette
from explorer.plots.signed import signed_colours
from explorer.scene import harmonics
from explorer.scene.compass import Compass
from explorer.scene.lighting import Lighting

ROUGH_SIDE = 96
"""Pixels of a picture that is quick enough to follow a drag."""
_HARMONICS_SIDE = 96
_SHOULDER = 0.6
"""Above this share of white, radiance is compressed, so that a sun stands out from the sky around it."""
_SPREAD = even_spread(2000)
_grid = lru_cache(4)(disc_grid)


@dataclass(frozen=True)
class LightingPicture:
    """All that the picture depends on. Two that are equal look the same."""

    lighting: Lighting
    compass: Compass
    angle_frame: AngleFrame
    gain: float
    colour: bool
    palette: Palette

    @staticmethod
    def of(settings: Settings, angle_frame: AngleFrame, palette: Palette) -> LightingPicture | None:
        """None for lamps alone, which need no picture."""
        lighting = settings.lighting
        if lighting.harmonics is None:
            if lighting.environment is None:
                return None
            lighting = Lighting(environment=replace(lighting.environment, light_count=1))
        compass = settings.scene.compass
        return LightingPicture(
            lighting, compass, angle_frame, settings.display_gain, settings.colour, palette
        )

    @property
    def is_signed(self) -> bool:
        return self.lighting.harmonics is not None

    @cached
    def reach(self) -> float:
        """Of the signed picture's colour bar, in radiance. A sharp peak is cut, so that the lobes show."""
        values = _truncated(self.lighting, self.compass, _SPREAD)
        peak = abs(values).max()
        depth = -values.min()
        reach = min(3 * depth, peak) if depth > peak / 10 else peak
        return float(f"{reach:.2g}")

    def pixels(self, side: int) -> Array:
        """uint8 sRGB. Harmonics are smooth, and have a size of their own."""
        if self.is_signed:
            values = _truncated(self.lighting, self.compass, _grid(_HARMONICS_SIDE) @ self.angle_frame.axes)
            return mapped(0.5 + values / (2 * self.reach or 1), signed_colours(self.palette))
        assert self.lighting.environment is not None
        directions = _grid(side) @ self.angle_frame.axes
        radiance = self.lighting.environment.radiance(directions, self.compass, 4 * side)
        # A white surface under a uniform radiance L is as bright as π L.
        shown = (np.pi * self.gain * (radiance if self.colour else luminance(radiance))).astype(np.float32)
        excess = np.maximum(shown - _SHOULDER, 0)
        shown -= excess - excess / (1 + excess / (1 - _SHOULDER))
        return np.rint(255 * srgb_from_linear(shown)).astype(np.uint8)


def negative_share(lighting: Lighting, compass: Compass) -> float:
    """Of all directions, those in which its harmonics are negative. It is estimated."""
    return 0.0 if lighting.harmonics is None else float(np.mean(_truncated(lighting, compass, _SPREAD) < 0))


def _truncated(lighting: Lighting, compass: Compass, directions: Array) -> Array:
    coefficients = lighting.coefficients(compass, lighting.harmonics or 0)
    return luminance(harmonics.evaluate(coefficients, directions, compass))
