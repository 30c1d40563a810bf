"""Handing a shadow map to the surface's shader, and the key to its colours."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from explorer.app.study.settings import Settings
from explorer.app.study.shadow_map_frame import ShadowMapFrame
from explorer.gui.kit.controls import number
from explorer.gui.kit.legend import Scale
from explorer.gui.viewport.actors import rgb
from explorer.gui.viewport.surface import Surface
from explorer.plots.palette import BOUNDARY, FALSE_LIGHT, FALSE_SHADOW, PROBE

if TYPE_CHECKING:
    from explorer.shadows.mapping.shadow_map import MapErrors

_ROUNDING = 4e-7
"""What the graphics card's single precision can add to a depth, in the unit frame."""
_NO_TEXEL = (-1e9, -1e9)


def shadow_map_scale(settings: Settings, shown: ShadowMapFrame | None) -> Scale:
    size = settings.shadow_map.resolution
    label = f"Shadow map of {size}×{size}"
    if settings.colouring == "shadow_map":
        return Scale(label, classes=(("Exact outline", BOUNDARY),) * ("boundary" in settings.layers))
    if shown is None:
        return Scale(label, classes=(("Falsely dark", FALSE_SHADOW), ("Falsely lit", FALSE_LIGHT)))
    dark_share, lit_share = share_texts(shown)
    dark = f"Falsely dark {dark_share}"
    lit = f"Falsely lit {lit_share}"
    if buried := buried_text(shown.errors):
        lit += f" (about {buried} buried)"
    kind = "exact" if shown.errors.is_exact else "estimated"
    return Scale(f"{label}, areas {kind}", classes=((dark, FALSE_SHADOW), (lit, FALSE_LIGHT)))


def area_text(area: float, errors: MapErrors) -> str:
    return number(area, 3 if errors.is_exact else 2, zeros=True)


def share_texts(shown: ShadowMapFrame) -> tuple[str, str]:
    """The falsely dark share of the lit area, and the falsely lit share of the cast shadow."""
    shadow = shown.map.shadow
    dark = _percentage(shown.errors.false_shadow_area, shadow.areas.lit)
    lit = _percentage(shown.errors.false_light_area, shadow.areas.cast - shadow.beyond_ground)
    return f"{dark} of lit", f"{lit} of cast"


def _percentage(area: float, whole: float) -> str:
    """An estimated area can exceed the exact whole."""
    share = min(area / whole, 1.0) if whole > 0 else 0.0
    return "<0.1%" if 0 < share < 0.001 else f"{share:.1%}"


def buried_text(errors: MapErrors) -> str:
    """The share of the falsely lit area that nobody can see, without which the picture would belie it."""
    area = errors.false_light_area
    return f"{errors.buried_light_area / area:.0%}" if errors.buried_light_area > 0.01 * area else ""


def load_shadow_map(surface: Surface, settings: Settings, shown: ShadowMapFrame) -> None:
    test = shown.map.test
    if surface.is_new("node_values", test.depth_map):
        surface.put("node_values", test.depth_map.depths)
    column, row, depth = test.depth_map.map_from_unit
    texel = shown.reading.texel if shown.reading else None
    surface.set(
        map_column=column,
        map_row=row,
        map_depth=depth,
        map_size=len(test.depth_map.depths),
        map_taps=test.taps,
        map_bias=float(test.bias + _ROUNDING),
        map_shines=float(shown.map.shadow.shines),
        normal_offset=float(test.normal_offset),
        show_texels=float(settings.shadow_map.texels),
        probed_texel=np.array([*(texel or _NO_TEXEL), 0.0]),
        probed_colour=rgb(PROBE),
        false_shadow_colour=rgb(FALSE_SHADOW),
        false_light_colour=rgb(FALSE_LIGHT),
    )
