"""Handing a lighting to the surface's shader."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from explorer.app.study.settings import Settings
from explorer.app.study.surface_light import MOST_HARD_LIGHTS, HardLight, SurfaceLight
from explorer.app.study.view_light import ViewLight
from explorer.base.arrays import Array
from explorer.gui.viewport.surface import Surface
from explorer.gui.viewport.tables import as_rows, hard_light_tables
from explorer.scene.lighting import Lighting

# A picture without any colour of its own has warm light, grey attached shadows and blue cast shadows.
_WARM = (1.0, 0.965, 0.9)
_GREY_FILL = (0.036, 0.039, 0.048)
_BLUE_FILL = (0.016, 0.062, 0.32)
_NEUTRAL_FILL = (0.02, 0.02, 0.02)
_IN_COLOUR = object()
_MOST_ANTIALIASED = 6
"""The shadows of more hard lights are faint, and each would cost five samples a pixel."""


class ShadingData(NamedTuple):
    light: SurfaceLight | None
    """None until the first frame, when the selected lamp shines without shadows."""
    nodes: Array | None = None
    """(nodes, 3): its soft light."""
    pixels: ViewLight | None = None
    """Its soft light for this view, which takes the place of the nodes and of the suns."""
    bounced: Array | None = None
    """(nodes, 3), or (nodes,) if it is grey."""


def gain_of(settings: Settings, lighting: Lighting) -> float:
    """What multiplies the light before it is encoded as sRGB."""
    return float(settings.gain * lighting.exposure)


def shade(
    surface: Surface, settings: Settings, data: ShadingData, smooth: bool, moving: bool, tinted: bool
) -> set[str]:
    """Returns the shader's flags for the lighting. If `tinted`, the cast shadows of u are blue."""
    light = data.light
    lighting = light.lighting if light else settings.lighting
    hard = light.hard if light else ()
    if light and light.soft and data.pixels is None:
        hard += light.soft.suns
    _load_hard_lights(surface, hard, smooth)
    _load_pixels(surface, data.pixels, moving)
    nodes = data.nodes if data.pixels is None else None
    for name, values in (("soft", nodes), ("node_values", data.bounced)):
        # The colouring of bounced light loads the same array in another form.
        if values is not None and surface.is_new(name, values, _IN_COLOUR):
            surface.put(name, as_rows(np.broadcast_to(values.reshape(len(values), -1), (len(values), 3))))

    coloured = settings.colour and (surface.mesh.albedo.is_coloured or lighting.is_coloured)
    only_lamps = lighting.environment is None and not lighting.is_approximated
    fill = _NEUTRAL_FILL if coloured else _GREY_FILL
    cast_fill = _BLUE_FILL if tinted else fill
    fill_strength = only_lamps * min(settings.gain, 1)
    surface.set(
        light_colour=light.main_colour if light else settings.lamp.rgb,
        ambient=float(light.ambient if light else lighting.ambient),
        least_sky=float(lighting.unshadowed),
        gain=gain_of(settings, lighting),
        tint=_WARM if only_lamps and not coloured else (1, 1, 1),
        fill_colour=np.multiply(fill, fill_strength),
        cast_fill_colour=np.multiply(cast_fill, fill_strength),
    )
    flags = {
        "GREY": not coloured,
        "HARD_LIGHTS": bool(hard),
        "SOFT_LIGHT": nodes is not None,
        "REFINED": data.pixels is not None,
        "BOUNCES": data.bounced is not None,
    }
    return {name for name, wanted in flags.items() if wanted}


def shade_by_lamp_alone(surface: Surface, settings: Settings) -> None:
    """After `shade`, where only u shines. Under an environment alone, a white lamp stands there."""
    surface.set(light_colour=settings.lamp.rgb if settings.lighting.lamps else (1, 1, 1), gain=settings.gain)


def _load_hard_lights(surface: Surface, lights: tuple[HardLight, ...], smooth: bool) -> None:
    shadows = [light.shadow for light in lights]
    if shadows and surface.is_new("other_roots", *shadows):
        roots, tree = hard_light_tables(shadows)
        surface.put("other_roots", roots)
        surface.put("other_tree", tree)
    matrices = np.zeros((MOST_HARD_LIGHTS, 4, 4))
    for matrix, light in zip(matrices, lights, strict=False):
        matrix[:2, :3] = light.direction, light.colour
    surface.set(
        hard_lights=matrices,
        hard_count=len(lights),
        hard_rows=-(-len(lights) // 4),
        hard_samples=5 if smooth and len(lights) <= _MOST_ANTIALIASED else 1,
    )


def _load_pixels(surface: Surface, pixels: ViewLight | None, moving: bool) -> None:
    if pixels is not None and surface.is_new("soft", pixels):
        surface.put("soft", pixels.irradiance)
        surface.put("refined_planes", pixels.planes)
    scale = pixels.gbuffer.scale if pixels else 1.0
    # Of the 3×3 pixels around a fragment, the corners matter only where those pixels are enlarged.
    taps = 5 if scale == 1 else 9
    surface.set(
        refined_box=pixels.gbuffer.box if pixels else (0, 0, 1, 1),
        refined_scale=scale,
        refined_taps=1 if moving and scale == 1 else taps,
    )
