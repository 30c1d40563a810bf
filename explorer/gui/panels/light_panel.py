"""The light: the picker, its angles, and the map that it shows."""

from __future__ import annotations

from typing import TYPE_CHECKING

from explorer.base.progress import Progress
from explorer.gui.kit.bindings import angle_binding, choice, setting, spin
from explorer.gui.kit.controls import Card, boxed, column, label, row
from explorer.gui.kit.legend import Legend, Scale
from explorer.gui.panels.picker import MAP_COLOURS, Picker
from explorer.live.live import Live
from explorer.mesh.mesh import Mesh
from explorer.study.changes import Change
from explorer.study.probe import sky_of
from explorer.study.sky_maps import SkyMap

if TYPE_CHECKING:
    from explorer.bounds.gnomon_map import GnomonMap

_MAPS = {
    "none": "Nothing",
    "gnomon": "Length χ[u]",
    "sky": "Probe's sky",
    "ratio": "Sweep ratio",
    "epsilon": "Cone error ε",
}
_WHEN_MISSING = {
    "gnomon": "Measuring length χ[u]…",
    "sky": "Click the surface to see its sky there.",
    "ratio": "Run the sweep in the Bounds tab.",
    "epsilon": "Build, or Measure ε: files keep no map.",
}
_SKY_CLASSES = (("Open", "#8ecbf5"), ("Blocked", "#5a4636"), ("Facing away", "#23272f"))


class LightPanel(Card):
    def __init__(self, live: Live) -> None:
        super().__init__()
        self._live, self.picker, self.legend = live, Picker(live), Legend()
        self._lane = live.jobs.lane("Mapping length χ[u]")
        self._mapping: Mesh | None = None
        self.azimuth = spin(
            angle_binding(live, 0), -180, 180, 1, 1, "The light's angle to the right of the camera.", "°"
        )
        self.azimuth.setWrapping(True)
        self.elevation = spin(
            angle_binding(live, 1), -90, 90, 1, 1, "The light's angle above the camera.", "°"
        )
        self.map = choice(setting(live, "picker_map"), _MAPS, "What the picker shows for every direction.")
        title = label("Light u", "title", "Its angles are measured from the camera, not from the ground.")
        controls = column(
            title, None, label("Azimuth", "faint"), self.azimuth,
            label("Elevation", "faint"), self.elevation, label("Map", "faint"), self.map, None, gap=2,
        )  # fmt: skip
        self.controls = boxed(controls)
        body = row(self.controls, self.picker)
        body.setStretch(1, 1)
        self.add(body, self.legend)
        live.watch(Change.look, lambda: self.controls.setVisible(not live.look.bare))
        live.watch(Change.probe | Change.mesh, self._map_sky)
        live.watch(Change.picker_map | Change.mesh, self._map_gnomon)
        live.watch(Change.maps | Change.picker_map, self._explain)

    def _explain(self) -> None:
        name = self._live.study.settings.picker_map
        if (shown := self._live.maps.get(name)) is None:
            scale = Scale(_WHEN_MISSING.get(name, ""))
        elif shown.classes:
            scale = Scale(classes=shown.classes)
        else:
            scale = Scale(shown.label, MAP_COLOURS, 0, shown.largest)
        self.legend.show_scale(scale)
        self.legend.setVisible(name != "none")

    def _map_sky(self) -> None:
        mesh, point = self._live.study.mesh, self._live.study.settings.probe
        sky = point and SkyMap("The sky", lambda lights: sky_of(mesh, point, lights), classes=_SKY_CLASSES)
        self._live.set_map("sky", sky or None)

    def _map_gnomon(self) -> None:
        study = self._live.study
        if study.settings.picker_map != "gnomon":
            self._lane.cancel()
        elif not (self._lane.active and self._mapping is study.mesh):
            mesh = self._mapping = study.mesh
            self._lane.submit(lambda progress: _gnomon_map(mesh, progress), self._take_map, self._take_map)

    def _take_map(self, found: GnomonMap) -> None:
        text = f"Length χ[u], estimated between {len(found.lengths):,} exact lights"
        self._live.set_map("gnomon", SkyMap.through(text, found.directions, found.lengths))


def _gnomon_map(mesh: Mesh, progress: Progress) -> GnomonMap:
    from explorer.bounds.gnomon_map import gnomon_map

    return gnomon_map(mesh, progress)
