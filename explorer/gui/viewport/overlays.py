"""The layers that are drawn over the surface."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from explorer.app.study.picking import ShadowCurve
from explorer.app.study.probe import ProbeReading
from explorer.app.study.settings import Settings
from explorer.app.study.shadow_map_settings import SHADOW_MAP_COLOURINGS
from explorer.app.study.view import View
from explorer.base.arrays import Array
from explorer.base.srgb import srgb_from_linear
from explorer.gui.viewport import shapes
from explorer.gui.viewport.actors import Stroke
from explorer.gui.viewport.canvas import Canvas
from explorer.gui.viewport.colouring import SurfaceData
from explorer.mesh.mesh import Mesh
from explorer.plots.palette import BOUNDARY, GNOMON, LIGHT_RED, OTHER_BLUE, PROBE

BORDER = "#ff8a2a"
NON_MANIFOLD = "#ff3df2"
_INK = "#14171c"
_STROKES = {
    "creases": Stroke("#262b36", 1.0, lift=0.004, clipped=True, thins=True),
    # Most colour maps end in yellow.
    "casing": Stroke(_INK, 5.0, lift=0.016, clipped=True, thins=True),
    "boundary": Stroke(BOUNDARY, 1.4, lift=0.014, clipped=True, thins=True),
    "gnomon": Stroke(GNOMON, 2.4, lift=0.018, clipped=True, thins=True),
    "borders": Stroke(BORDER, 2.5, lift=0.02, clipped=True),
    "non_manifold": Stroke(NON_MANIFOLD, 3.5, lift=0.022, clipped=True),
    "light": Stroke(LIGHT_RED, shaded=True),
    "lamps": Stroke(LIGHT_RED, shaded=True),
    "other": Stroke(OTHER_BLUE, shaded=True),
    "frustum": Stroke("#8590a2", 1.2),
    "chosen": Stroke("#ffffff", 2.8, lift=0.024, clipped=True),
    "ray": Stroke(PROBE, 2, lift=0.018),
    "blocker": Stroke(LIGHT_RED, 9, lift=0.05),
    "probe": Stroke(PROBE, 10, lift=0.06),
    "sheet": Stroke(GNOMON, opacity=0.3, clipped=True),
    "hidden": Stroke(GNOMON, 1.2, 0.45, through=True, clipped=True),
    "hidden_ray": Stroke(PROBE, 1.2, 0.45, through=True),
    "hidden_marks": Stroke(PROBE, 6, 0.55, through=True),
}
_PROBE_MARKS = ("probe", "blocker", "hidden_marks", "ray", "hidden_ray")
_ROUND_DOTS = "if (length(gl_PointCoord - 0.5) > 0.5) discard;\n//VTK::Color::Impl"


@dataclass(frozen=True, eq=False)
class Creases:
    lines: Array
    """(N, 2, 3) in the unit frame."""


class OverlayData(NamedTuple):
    casting: ShadowCurve | None
    creases: Creases | None
    compares: bool
    """Whether u′ is in use."""


class Overlays:
    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        self._layers = {name: canvas.layer(name, stroke) for name, stroke in _STROKES.items()}
        for name in ("blocker", "probe", "hidden_marks"):
            shader = self._layers[name].actor.GetShaderProperty()
            shader.AddFragmentShaderReplacement("//VTK::Color::Impl", True, _ROUND_DOTS, False)
        self._sources: dict[str, tuple[object, ...]] = {}
        self._clip: object = None

    def show(
        self, mesh: Mesh, settings: Settings, view: View, paint: SurfaceData, marks: OverlayData
    ) -> None:
        layers = settings.layers
        unit = mesh.unit_from_file
        casting = marks.casting
        frame = None if paint.found else paint.frame
        shadow = frame.main.shadow if frame else None
        light = frame.main.light if frame else settings.light
        arrows = "light" in layers and settings.viewpoint != "light"
        single = arrows and not paint.found

        def draw(name: str, wanted: bool, source: Any, corners: Callable[[Any], Array | None]) -> None:
            """`corners(source)`, which is computed again only for another source."""
            key = (mesh, source) if wanted and source is not None else ()
            if self._sources.get(name) != key:
                self._sources[name] = key
                self._layers[name].draw(corners(source) if key else None)

        draw("creases", "creases" in layers, marks.creases, lambda one: one.lines)
        mapped = settings.colouring not in ("shading", *SHADOW_MAP_COLOURINGS)
        draw("casing", "gnomon" in layers and mapped, shadow, lambda one: unit(one.gnomon))
        draw("gnomon", "gnomon" in layers, shadow, lambda one: unit(one.gnomon))
        draw("hidden", "hidden" in layers, shadow, lambda one: unit(one.gnomon))
        draw("boundary", "boundary" in layers, shadow, lambda one: unit(one.boundary))
        self._show_lamps(mesh, frame.settings if frame else settings, view, paint, arrows)
        draw(
            "light",
            single and bool(settings.lighting.lamps) and settings.lamp.shines,
            (light, view, self._canvas.held.get("light")),
            lambda one: shapes.light_arrow(mesh, *one),
        )
        other = settings.other, view, self._canvas.held.get("other")
        draw("other", single and marks.compares, other, lambda one: shapes.light_arrow(mesh, *one))
        outside = settings.viewpoint != "camera"
        draw("frustum", "frustum" in layers and outside, settings.scene.camera, partial(shapes.frustum, mesh))
        draw("borders", "faults" in layers, mesh, lambda one: shapes.faulty_edges(one)[0])
        draw("non_manifold", "faults" in layers, mesh, lambda one: shapes.faulty_edges(one)[1])
        draw("sheet", True, casting, lambda one: unit(shapes.sheet(one.edges, one.lines)))
        draw("chosen", True, casting, lambda one: unit(np.concatenate([one.edges, one.lines])))
        reading = frame.reading if frame else None
        for name in _PROBE_MARKS:
            draw(name, True, reading, partial(_probe_mark, mesh, np.array(light), name))
        if settings.clip != self._clip:
            self._clip = settings.clip
            for layer in self._layers.values():
                layer.clip(settings.clip)

    def _show_lamps(
        self, mesh: Mesh, settings: Settings, view: View, paint: SurfaceData, wanted: bool
    ) -> None:
        """An arrow for each lamp but the selected one, in its own colour. Those that were found are red."""
        every = paint.found.lighting.lamps if paint.found else settings.lighting.lamps
        selected = None if paint.found else settings.selected
        lamps = list(shapes.arrowed_lamps(every, selected).values())
        full_strength = max((lamp.strength for lamp in every), default=0.0)
        key = (mesh, view, full_strength, paint.found, *lamps) if wanted and lamps else ()
        if self._sources.get("lamps") == key:
            return
        self._sources["lamps"] = key
        corners = shapes.lamp_arrows(mesh, lamps, view, full_strength) if key else None
        if corners is None or paint.found:
            self._layers["lamps"].draw(corners)
            return
        hues = srgb_from_linear(np.array([lamp.rgb / lamp.rgb.max() for lamp in lamps]))
        self._layers["lamps"].draw(corners, hues.repeat(len(corners) // len(lamps), axis=0))


def _probe_mark(mesh: Mesh, light: Array, name: str, reading: ProbeReading) -> Array | None:
    """The point, and its ray as far as the blocker, or out to the sky if it is lit."""
    start = mesh.unit_from_file(reading.position)
    cast = reading.blocker is not None
    reach = (1.2 * mesh.subject.radius if reading.distance is None else reading.distance) / mesh.radius
    ends = np.stack([start, start + reach * light])
    if name.endswith("ray"):
        return ends[None] if cast or reading.state == "lit" else None
    return {"probe": ends[:1], "blocker": ends[1 : 1 + cast], "hidden_marks": ends[: 1 + cast]}[name][:, None]
