"""What the surface's colours mean, and setting them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from explorer.app.study.frame import Frame
from explorer.app.study.settings import Settings
from explorer.app.study.shadow_map_settings import SHADOW_MAP_COLOURINGS
from explorer.base.arrays import Array
from explorer.gui.kit.colour_maps import colour_table
from explorer.gui.kit.legend import Scale
from explorer.gui.viewport.actors import rgb
from explorer.gui.viewport.area_colours import CLAY, FLAT, shows_clay
from explorer.gui.viewport.shadow_map import load_shadow_map, shadow_map_scale
from explorer.gui.viewport.surface import Surface
from explorer.gui.viewport.tables import cell_tables, hours_table, shadow_tables, unshadowed
from explorer.mesh.lattice import lattice_of
from explorer.plots.palette import BOUNDARY, GNOMON

if TYPE_CHECKING:
    from explorer.app.study.surface_light import SurfaceLight
    from explorer.shadows.sunlight import Sunlight
    from explorer.shadows.unreachable import Unreachable
    from explorer.shadows.visibility import Visibility

COLOURINGS = {
    "shading": "Shading",
    "states": "Lit, cast, attached",
    "visibility": "Visibility ν̃",
    "albedo": "Albedo ρ",
    "bounced": "Bounced light",
    "difference": "Change of light",
    "hours": "Hours of sun",
    "shadow_map": "Shadow map",
    "shadow_map_errors": "Shadow map's errors",
}
STATE_COLOURS = (("Lit", FLAT.lit), ("Cast", FLAT.cast), ("Attached", FLAT.attached))
BACK = "#a8527a"
FLIPPED = "#35c99a"
SWEPT = "#ff5fd2"
ENCLOSED = ("Never lit", "#4b2f24")
_LINES = {"gnomon": ("Casting edges", GNOMON), "boundary": ("Shadow lines", BOUNDARY)}
_MAPS = {
    "visibility": "viridis",
    "albedo": "cividis",
    "bounced": "inferno",
    "difference": "viridis",
    "hours": "inferno",
}


class SurfaceData(NamedTuple):
    """What the surface is coloured from. Each is None until it is ready for the mesh that is drawn."""

    frame: Frame | None
    visibility: Visibility | None
    found: SurfaceLight | None = None
    """A lighting that a page shows. It takes the place of the frame's, and of any colouring."""
    hours: Sunlight | str = ""
    """The map, or why there is none."""
    unreachable: Unreachable | None = None

    @property
    def light(self) -> SurfaceLight | None:
        return self.found or (self.frame.surface_light if self.frame else None)


def scale_of(settings: Settings, paint: SurfaceData, whole: bool) -> Scale:
    """It names u if that is not all the light. `whole` says that the frame is not of the coarse copy."""
    scale = _plain_scale(settings, paint, whole)
    lighting = settings.lighting
    source = settings.light_name
    only_u = len(lighting.lamps) == 1 and not (
        not settings.lamp.is_point or lighting.environment or lighting.is_approximated
    )
    if paint.found or only_u:
        return scale
    if settings.colouring == "states":
        return replace(scale, label=f"Under {source}")
    if settings.colouring in SHADOW_MAP_COLOURINGS or (
        settings.colouring == "difference" and scale.colour_map
    ):
        return replace(scale, label=f"{scale.label}, for {source}")
    lines = tuple(named for layer, named in _LINES.items() if layer in settings.layers)
    if settings.colouring == "shading" and lines and "faults" not in settings.layers:
        return Scale(f"Lines for {source}", classes=lines)
    return scale


def _plain_scale(settings: Settings, paint: SurfaceData, whole: bool) -> Scale:
    frame = paint.frame
    visibility = paint.visibility
    hours = paint.hours
    colouring = settings.colouring
    colours = _MAPS.get(settings.colouring)
    if paint.found:
        return Scale()
    if colouring == "states":
        return Scale(classes=(*STATE_COLOURS, ENCLOSED) if paint.unreachable else STATE_COLOURS)
    if colouring in SHADOW_MAP_COLOURINGS:
        return shadow_map_scale(settings, frame.shadow_map if whole and frame else None)
    if shows_clay(settings):
        return Scale("Shown as clay, without its paint")
    if colouring == "hours":
        if isinstance(hours, str):
            return Scale(hours)
        return Scale(f"Hours of sun {hours.days.phrase}, estimated", colours, 0, hours.daylight or 1.0)
    if colouring == "visibility":
        return Scale(f"Visibility ν̃, {'estimated' if visibility else 'being measured…'}", colours)
    if colouring == "albedo":
        return Scale("Albedo ρ", colours)
    if colouring == "bounced":
        if frame is None or frame.bounced is None:
            return Scale("Finding the bounced light…" if settings.scene.bounces else "Bounces are off")
        return Scale(
            "Bounced light, estimated", colours, 0, _round_up(frame.most_bounced * frame.mesh.albedo.largest)
        )
    if colouring == "difference" and frame and frame.other:
        # Away from shadows' edges the difference is at most ρ⋆ Δ.
        distance = np.linalg.norm(np.subtract(frame.main.light, frame.other.light))
        largest = frame.mesh.albedo.largest * min(float(distance), 1.0)
        kind = "exact" if whole else "preview"
        return Scale(
            f"Change between the lights, {kind}", colours, 0, largest, (("Swept by a shadow", SWEPT),)
        )
    return Scale()


def _round_up(value: float) -> float:
    """To 1, 2 or 5 times a power of ten, so that the scale seldom changes during a drag."""
    power = 10.0 ** np.floor(np.log10(max(value, 1e-4)))
    return float(next(step * power for step in (1, 2, 5, 10, 20) if step * power >= value))


def shown_colouring(settings: Settings, paint: SurfaceData, scale: Scale) -> str:
    """Shading stands in for a colouring that is not ready."""
    colouring = settings.colouring
    unmapped = (colouring in _MAPS and scale.colour_map is None) or (colouring == "hours" and not paint.hours)
    undrawn = colouring in SHADOW_MAP_COLOURINGS and not (paint.frame and paint.frame.shadow_map)
    return "shading" if paint.found or unmapped or undrawn else colouring


def colour(surface: Surface, settings: Settings, paint: SurfaceData, scale: Scale) -> set[str]:
    """Returns the shader's flags for the colouring."""
    frame = paint.frame
    colouring = shown_colouring(settings, paint, scale)
    _load_tables(surface, paint, colouring)
    if colouring in SHADOW_MAP_COLOURINGS and frame and frame.shadow_map:
        load_shadow_map(surface, settings, frame.shadow_map)
    flags = {
        colouring.upper(): True,
        "ENCLOSED": colouring == "states" and paint.unreachable is not None,
        "CLAY": shows_clay(settings) and not paint.found,
        "CLIPPED": settings.clip is not None,
        "WIREFRAME": "wireframe" in settings.layers,
        "FAULTS": "faults" in settings.layers,
    }
    if scale.colour_map and surface.is_new("colour_map", table := colour_table(scale.colour_map)):
        surface.put("colour_map", np.column_stack([table / 255, np.ones(256)]))
    surface.set(
        light=frame.main.light if frame else settings.light,
        other_light=frame.other.light if frame and frame.other else settings.other,
        enclosed_colour=rgb(ENCLOSED[1]),
        one_albedo=float(surface.mesh.albedo.corners[0, 0]),
        largest=max(float(scale.high), 1e-12),
        clip=(*settings.clip.normal, -settings.clip.offset) if settings.clip else (0, 0, 0, 0),
        back_colour=rgb(BACK),
        flipped_colour=rgb(FLIPPED),
        swept_colour=rgb(SWEPT),
        **{f"{name.lower()}_colour": rgb(value) for name, value in STATE_COLOURS},
        **{f"clay_{name}_colour": rgb(value) for name, value in CLAY._asdict().items()},
    )
    return {name for name, wanted in flags.items() if wanted}


def _load_tables(surface: Surface, paint: SurfaceData, colouring: str) -> None:
    mesh = surface.mesh
    frame = paint.frame
    visibility = paint.visibility

    def load(prefix: str, source: Any, tables: Callable[[Any], tuple[Array, Array]]) -> None:
        if surface.is_new(prefix + "roots", source):
            roots, tree = unshadowed(mesh) if source is None else tables(source)
            surface.put(prefix + "roots", roots)
            surface.put(prefix + "tree", tree)

    load("", frame and frame.coloured.shadow, shadow_tables)
    if colouring == "states":
        load("other_", paint.unreachable, lambda found: cell_tables(found.cells, ~found.enclosed))
    elif colouring == "difference":
        load("other_", frame and frame.other and frame.other.shadow, shadow_tables)
    if (
        colouring == "hours"
        and not isinstance(paint.hours, str)
        and surface.is_new("node_values", paint.hours)
    ):
        surface.put("node_values", hours_table(paint.hours))
    if surface.is_new("visibility", visibility):
        surface.put("visibility", visibility.values if visibility else np.ones(len(lattice_of(mesh).faces)))
    bounced = frame.bounced if frame else None
    if colouring == "bounced" and surface.is_new("node_values", bounced):
        surface.put("node_values", np.zeros(len(lattice_of(mesh).faces)) if bounced is None else bounced)
