"""The controls that float over the viewport."""

from __future__ import annotations

from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox, QMenu

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.app.study.settings import Layer
from explorer.app.study.shadow_map_settings import SHADOW_MAP_COLOURINGS, SHADOW_MAP_PAGE, ShadowMapSettings
from explorer.app.study.view import DRAWINGS, STANDARD_VIEWS, View
from explorer.gui.kit.bindings import Binding, check, choice, setting
from explorer.gui.kit.controls import Card, boxed, button, column, label, restyle, row
from explorer.gui.kit.disclosure import disclosure_binding, disclosure_button
from explorer.gui.viewport.colouring import COLOURINGS
from explorer.gui.viewport.viewfinder import Viewfinder

LAYERS: dict[Layer, tuple[str, str]] = {
    "gnomon": ("Casting edges χ[u]", "The parts of edges that cast a shadow on the object, in yellow."),
    "boundary": ("Shadow lines C[u]", "Where the shadows of those edges fall, in cyan."),
    "creases": ("Crease lines", "Sharp edges, borders, and the lines where parts meet."),
    "hidden": ("Hidden edges", "Let casting edges that are out of sight show through the object."),
    "light": ("Light arrow", "The direction in which the light travels."),
    "axes": ("Axes and scale", "The file's axes, north, and a scale bar in the file's units."),
    "frustum": ("Camera frustum", "The imaging camera and what it takes in."),
    "wireframe": ("Wireframe", "The sides of the triangles."),
    "faults": (
        "Mesh faults",
        "Borders, edges of three or more faces, and faces that were flipped on opening.",
    ),
}
LAYER_KEYS = dict(zip(LAYERS, "EOKHAXUWM", strict=True))
_ALWAYS_OFFERED = 3


def colouring_binding(controller: Controller) -> Binding:
    def change(colouring: Any) -> None:
        bounces = controller.study.scene.bounces or ("all" if colouring == "bounced" else 0)
        controller.study.update(colouring=colouring, bounces=bounces)
        if colouring == "hours" and controller.study.settings.world.sun is None:
            controller.visit("inspect/sun")
        if colouring in SHADOW_MAP_COLOURINGS and controller.study.settings.shadow_map == ShadowMapSettings():
            controller.visit(SHADOW_MAP_PAGE)

    return Binding(controller, Change.colouring, lambda: controller.study.settings.colouring, change)


def layer_binding(controller: Controller, layer: Layer) -> Binding:
    study = controller.study
    return Binding(
        controller, Change.layers, lambda: layer in study.settings.layers, partial(study.show_layer, layer)
    )


def standard_view(controller: Controller, angles: tuple[float, float] | None = None) -> None:
    """Frame the whole mesh from these angles, or from the present ones."""
    study = controller.study
    view = controller.study.shown_view()
    if angles is None and view.parallel and study.settings.viewpoint == "free":
        study.set_view(View.parallel_from(study.mesh, view.pose.axes[2], view.pose.axes[1]))
    else:
        study.set_view(View.framing(study.mesh, angles or view.angles(study.scene.up), study.scene.up))


def drawing_view(controller: Controller, angles: tuple[float, float]) -> None:
    controller.study.set_view(View.drawing(controller.study.mesh, controller.study.scene.compass, angles))


class LayerTools(Card):
    def __init__(self, controller: Controller) -> None:
        super().__init__(role="floating")
        self.colouring = choice(colouring_binding(controller), COLOURINGS, "What the surface's colour shows.")
        self.layers: dict[str, QCheckBox] = {
            layer: check(layer_binding(controller, layer), *words) for layer, words in LAYERS.items()
        }
        self.ground = check(
            setting(controller, "ground"),
            "Ground",
            "Stand the mesh on a plane, which counts in every figure.",
        )
        boxes = list(self.layers.values())
        self._rest = boxed(column(*boxes[_ALWAYS_OFFERED:]))
        self._rest.hide()
        self.more = button("More…", "Show or put away the other layers.", self._unfold, "flat")
        self.options = disclosure_button(
            disclosure_binding(controller, "viewport"),
            "Layers and view",
            "Choose what is drawn on the object, and where you look from.",
        )
        controls = boxed(
            column(self.colouring, *boxes[:_ALWAYS_OFFERED], self.ground, self._rest, row(self.more, None))
        )
        controls.setContentsMargins(4, 0, 4, 3)
        self.body.removeItem(self.header)
        self.add(row(self.options, None), controls)
        self.body.setContentsMargins(4, 3, 4, 3)
        controller.watch(
            Change.appearance, lambda: controls.setVisible(controller.appearance.shows("viewport"))
        )

    def _unfold(self) -> None:
        self._rest.setVisible(self._rest.isHidden())
        self.more.setText("More…" if self._rest.isHidden() else "Fewer")


class ViewTools(Card):
    def __init__(self, controller: Controller, finder: Viewfinder) -> None:
        super().__init__(role="floating")
        self._controller = controller
        self._finder = finder
        viewpoints = {"free": "Free view", "light": "From the light", "camera": "From the camera"}
        self.viewpoint = choice(
            setting(controller, "viewpoint"),
            viewpoints,
            "Look from anywhere, down the light, or through the camera.",
        )
        self.standard = button(
            "Views", "Frame the mesh from a side, or draw its plan or an elevation.", role="menu"
        )
        self.standard.setMenu(self._views())
        tip = "Stand the mesh on this axis; a second click turns it over."
        self.up = {axis: button(axis, tip, partial(self._stand, axis), "page") for axis in "xyz"}
        for one in self.up.values():
            one.setCheckable(True)
        self.camera_here = button(
            "", "Show the imaging camera's frame on this view, then move it here.", finder.step
        )
        self.cancel = button("Cancel", "Leave the camera where it is (Esc).", finder.put_away, "flat")
        self.add(
            row(self.viewpoint),
            row(self.standard),
            row(label("Up", "faint"), *self.up.values(), gap=2),
            self.camera_here,
            self.cancel,
        )
        self.body.setContentsMargins(8, 8, 8, 8)
        controller.watch(Change.up, self._show_up)
        finder.changed.connect(self._show_step)
        self._show_step()

    def _views(self) -> QMenu:
        controller = self._controller
        menu = QMenu(self.standard)
        menu.addAction("Fit", lambda: standard_view(controller))
        for views, show in ((STANDARD_VIEWS, standard_view), (DRAWINGS, drawing_view)):
            menu.addSeparator()
            for name, angles in views.items():
                menu.addAction(name, partial(show, controller, angles))
        return menu

    def _stand(self, axis: str) -> None:
        study = self._controller.study
        study.set_up(f"-{axis}" if study.scene.up == axis else axis)  # type: ignore[arg-type]

    def _show_up(self) -> None:
        up = self._controller.study.scene.up
        for axis, one in self.up.items():
            one.setChecked(up.endswith(axis))
            one.setText(f"−{axis}" if up == f"-{axis}" else axis)

    def _show_step(self) -> None:
        asking = self._finder.asking
        self.camera_here.setText("Take this frame" if asking else "Put the camera here")
        restyle(self.camera_here, role="primary" if asking else "")
        self.cancel.setVisible(asking)
        if asking:
            disclosure_binding(self._controller, "viewport").set(True)
