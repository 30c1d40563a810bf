"""The light: the picker, its angles, and the map that it shows."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QLineEdit

from explorer.app.controller.controller import Controller
from explorer.app.controller.probe_sky import ProbeSky
from explorer.app.study.changes import Change
from explorer.app.study.lighting_edits import taking_over
from explorer.app.study.probe import sky_of, sky_within
from explorer.app.study.sky_maps import SkyMap
from explorer.base.progress import Progress
from explorer.gui.kit.bindings import angle_binding, choice, setting, spin
from explorer.gui.kit.controls import Card, boxed, button, column, configured, label, plain_tip, row, vector
from explorer.gui.kit.disclosure import disclosure_binding, disclosure_button
from explorer.gui.kit.legend import Legend, Scale
from explorer.gui.kit.stage_panel import CORNER
from explorer.gui.kit.symbols import explained
from explorer.gui.kit.widgets import ElidedLabel
from explorer.gui.panels.lighting_picture import negative_share
from explorer.gui.panels.lighting_views import percent
from explorer.gui.panels.picker import Picker, page_map, shown_map
from explorer.gui.viewport.area_colours import TINTED
from explorer.mesh.mesh import Mesh
from explorer.plots.signed import signed_colours
from explorer.scene.directions import light_from_text

if TYPE_CHECKING:
    from explorer.bounds.gnomon_map import GnomonMap

_MAPS = {
    "none": "Nothing",
    "gnomon": "Edge length χ[u]",
    "sky": "Probe's sky",
    "ratio": "Sweep ratio",
    "epsilon": "Cone error ε",
    "lights": "Point lights",
}
_SPHERE_TIP = (
    "Each point is a direction toward the light. In the inner circle the light is in front of the object, "
    "and in the outer ring it is behind it."
)
_TALL = 1.6
"""Height over width."""
_FRAMES = {"camera": "From camera", "view": "From my view", "world": "In the world"}
_ANGLES = {
    "camera": (
        ("Azimuth", "The light's angle to the right of the camera."),
        ("Elevation", "The light's angle above the camera, which is not that above the ground."),
    ),
    "view": (
        ("Azimuth", "The light's angle to the right of where you look from."),
        ("Elevation", "The light's angle above where you look from."),
    ),
    "world": (
        ("Bearing", "The light's compass bearing, clockwise from north."),
        ("Altitude", "The light's angle above the horizon."),
    ),
}
_WHEN_MISSING = {
    "gnomon": "Measuring edge length χ[u]…",
    "sky": "Click the surface to see its sky there.",
    "ratio": "Run the sweep in the Bounds tab.",
    "epsilon": "Build a cone, or measure its error ε.",
    "lights": "Choose a sky under Inspect ▸ Lighting.",
}
_STATE_CLASSES = (("Lit", TINTED.lit), ("Shadowed", TINTED.cast), ("Facing away", TINTED.attached))
_SKY_CLASSES = (("Open", "#8ecbf5"), ("Blocked", "#5a4636"), ("Facing away", "#23272f"))
_SKY_OPACITIES = (0.0, 0.88, 0.94)
"""Over an environment, so that the point's view of it shows. Blue would be taken for sky there."""


def take_over_lighting(controller: Controller) -> None:
    """The one that a page shows in the viewport becomes the study's own, in one undo step."""
    if (shown := controller.displays.shown_lighting) is None:
        controller.tell(
            "No lighting is on show. Press Show this lighting at a verdict, or Relight at a photograph."
        )
        return
    study = controller.study
    ambient = study.settings.lighting.ambient
    study.edit(taking_over(shown.lighting))
    controller.displays.light_with(None)
    controller.visit("inspect/lighting")
    if study.cone is not None and shown.lighting.ambient != ambient:
        controller.tell(
            f"This lighting has an ambient level α of {shown.lighting.ambient:.3g}. The cone keeps its own, "
            f"{study.cone.ambient:.3g}, until you build it again."
        )


class LightPanel(Card):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.picker = Picker(controller)
        self.legend = Legend()
        self._worker = controller.jobs.worker("Mapping edge length χ[u]")
        self._mapping: Mesh | None = None
        self._has_environment = False
        self._add_controls()
        self._middle = self._lay_out()
        controller.watch(Change.appearance, self._put_controls_away)
        controller.watch(Change.world, self._name_angles)
        controller.watch(Change.light, self._show_vector)
        controller.displays.sphere_changed.connect(self._explain)
        self._sky = ProbeSky(controller, self._map_sky)
        controller.watch(Change.picker_map | Change.mesh, self._map_gnomon)
        explained = Change.lighting | Change.light_count_error | Change.appearance
        controller.watch(Change.maps | Change.picker_map | explained, self._explain)
        controller.watch(Change.lighting, self._notice_environment)
        remarked = Change.lighting | Change.light | Change.selected | Change.colour | Change.albedo
        controller.watch(remarked | Change.panel | Change.mesh | Change.appearance, self._remark)
        controller.displays.relit.connect(self._remark)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a tall space the controls go beneath the sphere, which then has the whole width."""
        tall = self.height() > _TALL * self.width()
        self._middle.setDirection(
            QBoxLayout.Direction.BottomToTop if tall else QBoxLayout.Direction.LeftToRight
        )

    def _add_controls(self) -> None:
        controller = self._controller
        self.frame = choice(
            setting(controller, "world.frame"), _FRAMES, "What the sphere and the angles are measured from."
        )
        self.azimuth = spin(angle_binding(controller, 0), -360, 360, 1, 1, "", "°")
        self.elevation = spin(angle_binding(controller, 1), -90, 90, 1, 1, "", "°")
        self._names = label(role="faint"), label(role="faint")
        tip = "Toward the light, in the mesh's coordinates; type three numbers."
        self.vector = configured(QLineEdit(), toolTip=tip)
        self.vector.editingFinished.connect(self._take_vector)
        self.vector.returnPressed.connect(lambda: self.window().setFocus())
        self.map = choice(
            setting(controller, "picker_map"), _MAPS, "What the sphere shows for every direction."
        )

    def _lay_out(self) -> QBoxLayout:
        self.light_name = label("", "title", _SPHERE_TIP)
        self.note = ElidedLabel()
        tip = "Make the lighting that was found the study's own, so that you can change its lamps."
        self.take_over = button("Edit this lighting", tip, partial(take_over_lighting, self._controller))
        self.options = disclosure_button(
            disclosure_binding(self._controller, "sphere"),
            "Options",
            "Type the light's angles, or choose a map for the sphere.",
        )
        heading = row(self.light_name, None, self.options)
        heading.setContentsMargins(0, 0, CORNER - 4, 0)
        self._heading = boxed(heading)
        self.controls = boxed(
            column(
                None,
                self.frame,
                self._names[0],
                self.azimuth,
                self._names[1],
                self.elevation,
                label("Map", "faint"),
                self.map,
                None,
                gap=2,
            )
        )
        middle = row(self.controls, self.picker)
        middle.setStretch(1, 1)
        self.add(self._heading, self.vector, middle, self.legend, self.note, self.take_over)
        self.body.setStretchFactor(middle, 1)
        return middle

    def _put_controls_away(self) -> None:
        appearance = self._controller.appearance
        self._heading.setVisible(not appearance.bare)
        for part in (self.controls, self.vector):
            part.setVisible(appearance.shows("sphere"))

    def _name_angles(self) -> None:
        words = _ANGLES[self._controller.study.settings.world.frame]
        for name, box, (text, tip) in zip(self._names, (self.azimuth, self.elevation), words, strict=True):
            name.setText(text)
            box.setToolTip(tip)

    def _show_vector(self) -> None:
        self.vector.setText(vector(round(x, 4) for x in self._controller.study.settings.light))
        self.vector.setCursorPosition(0)

    def _take_vector(self) -> None:
        if self.vector.isModified():
            text = self.vector.text()
            self.vector.setModified(False)
            self._controller.attempt(lambda: self._controller.study.update(light=light_from_text(text)))
            self._show_vector()

    def _explain(self) -> None:
        layer = self._controller.displays.sphere
        sky_map, cells = shown_map(self._controller)
        caption = layer.caption if layer else ""
        classes = cells.classes if cells else ()
        paged = page_map(self._controller) is not None
        own = None if sky_map or cells or caption else self._lighting_scale()
        is_pictured = self.picker.lighting_picture is not None
        self.map.setItemText(0, "This page's" if paged else "The lighting" if is_pictured else _MAPS["none"])
        if own is not None:
            scale = own
        elif sky_map is not None and sky_map.opacities:
            picture = self.picker.lighting_picture
            signed = picture is not None and picture.is_signed
            what = (
                "The harmonics from the probe; blue is negative"
                if signed
                else "The map, as the probe sees it"
            )
            scale = Scale(caption or what, classes=sky_map.classes[1:])
        elif sky_map is None:
            missing = "" if cells else _WHEN_MISSING.get(self._controller.study.settings.picker_map, "")
            scale = Scale(caption or missing, classes=classes)
        elif sky_map.classes:
            scale = Scale(caption or sky_map.label, classes=sky_map.classes + classes)
        else:
            text = caption if paged and caption else sky_map.label
            scale = Scale(text, sky_map.colour_map, sky_map.smallest, sky_map.largest, classes)
        self.legend.show_scale(scale)
        self.legend.setToolTip(explained(plain_tip(scale.label)) if scale.label else "")
        self.legend.setVisible(scale != Scale())

    def _lighting_scale(self) -> Scale | None:
        """For the lighting's own picture, if that needs a word."""
        controller = self._controller
        settings = controller.study.settings
        environment = settings.lighting.environment
        picture = self.picker.lighting_picture
        if environment and settings.picker_map == "lights":
            count = environment.light_count
            error = controller.refinement.light_count_error
            figure = "…" if error is None else percent(error) or "–"
            return Scale(f"{count:,} light{'s' * (count > 1)}: error {figure}, estimated")
        if picture and picture.is_signed:
            share = negative_share(picture.lighting, picture.compass)
            negative = f"negative on about {max(share, 0.01):.0%}" if share else "no negative lobe"
            text = f"To order {settings.lighting.harmonics}: {negative}"
            return Scale(text, signed_colours(picture.palette), -picture.reach, picture.reach)
        return None

    def _remark(self) -> None:
        """Say what u is, and what the open tab leaves out of the lighting."""
        controller = self._controller
        settings = controller.study.settings
        lamps = settings.lighting.lamps
        name = f"Light {settings.selected + 1}'s direction" if len(lamps) > 1 else "Light direction"
        name = name if lamps else "Light for shadows"
        self.light_name.setText(f"{name} u" if controller.appearance.shows("sphere") else name)
        note = ""
        if settings.tab == "bounds" and not settings.has_one_plain_lamp:
            note = f"Grey bounds, for {settings.light_name} alone."
        elif settings.tab in ("bounds", "cones") and settings.in_colour:
            note = "Cones, bounds and proofs are grey."
        self.note.say(note)
        self.note.setVisible(bool(note))
        shown = controller.displays.shown_lighting
        self.take_over.setVisible(shown is not None and not controller.appearance.bare)

    def _notice_environment(self) -> None:
        has_environment = self._controller.study.settings.lighting.environment is not None
        if has_environment != self._has_environment:
            self._has_environment = has_environment
            self._map_sky()

    def _map_sky(self) -> None:
        """From rays, until the exact arcs are there."""
        mesh = self._controller.study.mesh
        point = self._controller.study.settings.probe
        exact = self._sky.sky
        if point is None:
            self._controller.set_map("sky", None)
            return
        states = partial(sky_of, mesh, point) if exact is None else partial(sky_within, exact)
        outline = exact.arcs if exact else None
        if self._has_environment:
            title = "The sky, as the clicked point sees it"
            sky = SkyMap(title, states, classes=_SKY_CLASSES, outline=outline, opacities=_SKY_OPACITIES)
        else:
            title = "A light there leaves the clicked point:"
            sky = SkyMap(title, states, classes=_STATE_CLASSES, outline=outline)
        self._controller.set_map("sky", sky)

    def _map_gnomon(self) -> None:
        study = self._controller.study
        if study.settings.picker_map != "gnomon":
            self._worker.cancel()
        elif not (self._worker.active and self._mapping is study.mesh):
            mesh = study.mesh
            self._mapping = mesh
            self._worker.submit(lambda progress: _gnomon_map(mesh, progress), self._take_map, self._take_map)

    def _take_map(self, found: GnomonMap) -> None:
        text = f"Edge length χ[u], estimated from {len(found.lengths):,} exact lights"
        self._controller.set_map("gnomon", SkyMap.through(text, found.directions, found.lengths))


def _gnomon_map(mesh: Mesh, progress: Progress) -> GnomonMap:
    from explorer.bounds.gnomon_map import gnomon_map

    return gnomon_map(mesh, progress)
