"""The layers that are drawn over the surface."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from explorer.base.arrays import Array
from explorer.gui.viewport import shapes
from explorer.gui.viewport.actors import Stroke
from explorer.gui.viewport.canvas import Canvas
from explorer.mesh.mesh import Mesh
from explorer.plots.palette import BOUNDARY, GNOMON, LIGHT_RED, OTHER_BLUE
from explorer.study.frame import Frame
from explorer.study.picking import Casting
from explorer.study.probe import Reading
from explorer.study.settings import Settings

PROBE, BORDER, NON_MANIFOLD = "#3ddc84", "#ff8a2a", "#ff3df2"
_STROKES = {
    "boundary": Stroke(BOUNDARY, 1.4, lift=0.014, clipped=True),
    "gnomon": Stroke(GNOMON, 2.4, lift=0.018, clipped=True),
    "borders": Stroke(BORDER, 2.5, lift=0.02, clipped=True),
    "non_manifold": Stroke(NON_MANIFOLD, 3.5, lift=0.022, clipped=True),
    "light": Stroke(LIGHT_RED, shaded=True),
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
_ROUND_DOTS = "if (length(gl_PointCoord - 0.5) > 0.5) discard;\n//VTK::Color::Impl"


class Overlays:
    def __init__(self, canvas: Canvas) -> None:
        self._layers = {name: canvas.layer(name, stroke) for name, stroke in _STROKES.items()}
        for name in ("blocker", "probe", "hidden_marks"):
            shader = self._layers[name].actor.GetShaderProperty()
            shader.AddFragmentShaderReplacement("//VTK::Color::Impl", True, _ROUND_DOTS, False)
        self._sources: dict[str, tuple[object, ...]] = {}
        self._clip: object = None

    def show(self, mesh: Mesh, settings: Settings, frame: Frame | None, casting: Casting | None) -> None:
        layers, unit = settings.layers, mesh.unit_from_file
        shadow = frame.main.shadow if frame else None
        light = frame.main.light if frame else settings.light
        arrows = "light" in layers and settings.viewpoint != "light"

        def draw(name: str, wanted: object, source: object, corners: Callable[[], Array | None]) -> None:
            key = (mesh, source) if wanted and source is not None else ()
            if self._sources.get(name) != key:
                self._sources[name] = key
                self._layers[name].draw(corners() if key else None)

        for name in ("gnomon", "boundary"):
            draw(name, name in layers, shadow, lambda name=name: unit(getattr(shadow, name)))  # type: ignore[misc]
        draw("hidden", "hidden" in layers, shadow, lambda: shadow and unit(shadow.gnomon))
        draw("light", arrows, light, lambda: shapes.light_arrow(mesh, np.array(light)))
        other = settings.other
        draw("other", arrows and settings.compares, other, lambda: shapes.light_arrow(mesh, np.array(other)))
        camera, outside = settings.camera, settings.viewpoint != "camera"
        draw("frustum", "frustum" in layers and outside, camera, lambda: shapes.frustum(mesh, camera))
        draw("borders", "faults" in layers, mesh, lambda: shapes.faulty_edges(mesh)[0])
        draw("non_manifold", "faults" in layers, mesh, lambda: shapes.faulty_edges(mesh)[1])
        draw("sheet", True, casting, lambda: casting and unit(shapes.sheet(casting.edges, casting.lines)))
        draw(
            "chosen", True, casting, lambda: casting and unit(np.concatenate([casting.edges, casting.lines]))
        )
        reading = frame.reading if frame else None
        for name, corners in _probe_marks(mesh, reading, np.array(light)).items():
            draw(name, True, reading, lambda corners=corners: corners)  # type: ignore[misc]
        if settings.clip != self._clip:
            self._clip = settings.clip
            for layer in self._layers.values():
                layer.clip(settings.clip)


def _probe_marks(mesh: Mesh, reading: Reading | None, light: Array) -> dict[str, Array | None]:
    """The point, and its ray as far as the blocker, or out to the sky if it is lit."""
    marks: dict[str, Array | None] = dict.fromkeys(("probe", "ray", "hidden_ray", "blocker", "hidden_marks"))
    if reading is not None:
        start = mesh.unit_from_file(reading.position)
        reach = 1.2 if reading.distance is None else reading.distance / mesh.radius
        ends = np.stack([start, start + reach * light])
        marks["probe"] = marks["hidden_marks"] = ends[:1, None]
        if reading.state != "attached":
            marks["ray"] = marks["hidden_ray"] = ends[None]
        if reading.state == "cast":
            marks["blocker"], marks["hidden_marks"] = ends[1:, None], ends[:, None]
    return marks
