"""The marks of a fault's places and of the terminator artefact, over the surface."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from explorer.app.controller.controller import Controller
from explorer.app.results.fault_finder import FaultFinder
from explorer.app.study.changes import Change
from explorer.base.arrays import Array
from explorer.gui.viewport.actors import Stroke
from explorer.gui.viewport.canvas import Canvas

FAULT = "#ff8a2a"
CUT_OFF = "#ff4fd8"
UNLIT = "#2fbf9a"
_STROKES = {
    "cut_off": Stroke(CUT_OFF, lift=0.006, clipped=True),
    "unlit": Stroke(UNLIT, lift=0.006, clipped=True),
    "fault_faces": Stroke(FAULT, opacity=0.25, lift=0.008, clipped=True),
    "fault_edges": Stroke(FAULT, 1.4, 0.55, lift=0.025, clipped=True, thins=True),
    "fault_hidden": Stroke(FAULT, 2.0, through=True),
    "fault_casing": Stroke("#14171c", 6.0, lift=0.028),
    "fault_place": Stroke(FAULT, 3.2, lift=0.032),
    "fault_spot": Stroke(FAULT, 26, through=True),
}
# A ring, by which a place that is smaller than a pixel, or is hidden, can still be found.
_RING = "if (abs(length(gl_PointCoord - 0.5) - 0.43) > 0.07) discard;\n//VTK::Color::Impl"


class FaultMarks:
    def __init__(self, controller: Controller, finder: FaultFinder, canvas: Canvas) -> None:
        self._controller = controller
        self._finder = finder
        self._canvas = canvas
        self._layers = {name: canvas.layer(name, stroke) for name, stroke in _STROKES.items()}
        shader = self._layers["fault_spot"].actor.GetShaderProperty()
        shader.AddFragmentShaderReplacement("//VTK::Color::Impl", True, _RING, False)
        self._sources: dict[str, object] = {}
        finder.changed.connect(self._show)
        controller.watch(Change.clip, self._clip)

    def _clip(self) -> None:
        for layer in self._layers.values():
            layer.clip(self._controller.study.settings.clip)

    def _show(self) -> None:
        wanted = self._controller.study.settings.faults.terminator
        terminator = self._finder.terminator if wanted else None
        self._draw("cut_off", terminator, lambda one: one.exposed)
        self._draw("unlit", terminator, lambda one: one.unlit)
        marked = self._finder.marked
        fault = marked[0] if marked else None
        self._draw("fault_faces", fault, lambda one: one.corners if one.measure == "area" else None)
        self._draw("fault_edges", fault, lambda one: one.outline)
        for name in ("fault_hidden", "fault_casing", "fault_place"):
            self._draw(name, marked, lambda one: one[0].outline_of(one[1]))
        self._draw("fault_spot", marked, lambda one: one[0].positions[one[1]].reshape(1, 1, 3))

    def _draw(self, name: str, source: Any, corners_of: Callable[[Any], Array | None]) -> None:
        """`corners_of(source)` is in the file's coordinates. It is asked again only for another source."""
        mesh = self._controller.study.shape
        key = None if source is None else (mesh, source)
        if self._sources.get(name) != key:
            self._sources[name] = key
            corners = None if source is None else corners_of(source)
            self._layers[name].draw(None if corners is None else mesh.unit_from_file(corners))
            self._canvas.update()
