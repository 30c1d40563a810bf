"""The controls that float over the viewport."""

from __future__ import annotations

from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox, QMenu

from explorer.gui.kit.bindings import Binding, check, choice, setting
from explorer.gui.kit.controls import Card, button, row
from explorer.gui.viewport.colouring import COLOURINGS
from explorer.live.live import Live
from explorer.study.changes import Change
from explorer.study.settings import Layer
from explorer.study.view import STANDARD_VIEWS, View

LAYERS: dict[Layer, tuple[str, str]] = {
    "gnomon": ("Casting edges χ[u]", "The parts of edges that cast a shadow on the object, in yellow."),
    "boundary": ("Shadow lines C[u]", "Where the shadows of those edges fall, in cyan."),
    "hidden": ("Hidden edges", "Let casting edges that are out of sight show through the object."),
    "light": ("Light arrow", "The direction in which the light travels."),
    "frustum": ("Camera frustum", "The imaging camera and what it takes in."),
    "wireframe": ("Wireframe", "The sides of the triangles."),
    "faults": (
        "Mesh faults",
        "Borders, edges of three or more faces, and faces that were flipped on opening.",
    ),
}
LAYER_KEYS = dict(zip(LAYERS, "EOHAUWM", strict=True))


def colouring_binding(live: Live) -> Binding:
    def change(colouring: Any) -> None:
        bounces = live.study.settings.bounces or ("all" if colouring == "bounced" else 0)
        live.study.update(colouring=colouring, bounces=bounces)

    return Binding(live, Change.colouring, lambda: live.study.settings.colouring, change)


def layer_binding(live: Live, layer: Layer) -> Binding:
    study = live.study
    return Binding(
        live, Change.layers, lambda: layer in study.settings.layers, partial(study.show_layer, layer)
    )


def standard_view(live: Live, angles: tuple[float, float] | None = None) -> None:
    """Frame the whole mesh from these angles, or from the present ones."""
    study = live.study
    study.look(
        View.framing(study.mesh, angles or study.shown_view().angles(study.settings.up), study.settings.up)
    )


class LayerTools(Card):
    def __init__(self, live: Live) -> None:
        super().__init__(role="floating")
        self.colouring = choice(colouring_binding(live), COLOURINGS, "What the surface's colour shows.")
        self.layers: dict[str, QCheckBox] = {
            layer: check(layer_binding(live, layer), *words) for layer, words in LAYERS.items()
        }
        self.add(self.colouring, *self.layers.values())
        self.body.setContentsMargins(8, 8, 8, 8)


class ViewTools(Card):
    def __init__(self, live: Live) -> None:
        super().__init__(role="floating")
        viewpoints = {"free": "Free view", "light": "From the light", "camera": "From the camera"}
        self.viewpoint = choice(
            setting(live, "viewpoint"),
            viewpoints,
            "Look from anywhere, down the light, or through the camera.",
        )
        self.standard = button("Views    ", "Frame the mesh from the front, a side or the top.")
        menu = QMenu(self.standard)
        menu.addAction("Fit", lambda: standard_view(live))
        for name, angles in STANDARD_VIEWS.items():
            menu.addAction(name, partial(standard_view, live, angles))
        self.standard.setMenu(menu)
        self.camera_here = button(
            "Put the camera here", "Move the imaging camera to this view.", live.study.put_camera_here
        )
        self.add(row(self.viewpoint), row(self.standard), self.camera_here)
        self.body.setContentsMargins(8, 8, 8, 8)
