"""The point image ȳ[u] + α y_a, at a fixed exposure."""

from __future__ import annotations

import numpy as np
from PySide6.QtGui import QColor

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.app.study.probe import point_in_image
from explorer.base.arrays import Array
from explorer.gui.kit.bindings import Binding, bounces_choice, choice, setting, slider, spin
from explorer.gui.kit.controls import Card, boxed, column, label, row
from explorer.gui.kit.image_view import ImageView
from explorer.gui.viewport.overlays import PROBE
from explorer.io.pictures.export import for_the_eye
from explorer.mesh.points import in_sight

_SIZES = {(side, side): f"{side} × {side}" for side in (20, 40, 64, 100, 200, 400, 800)}


def shown_image(controller: Controller) -> Array | None:
    """(H, W) in the model's units, or None while it is not ready."""
    frame = controller.pictured
    ambient = controller.study.settings.lighting.ambient
    if (
        frame is None
        or frame.main.image is None
        or (frame is controller.frame and frame.renderer is not controller.renderer)
    ):
        return None
    return (
        frame.main.image
        if controller.ambient_image is None
        else frame.main.image + ambient * controller.ambient_image
    )


class ImagePanel(Card):
    def __init__(self, controller: Controller) -> None:
        super().__init__("Point image ȳ[u]")
        self._controller = controller
        study = controller.study
        self.view = ImageView(tip="What the camera records, at a fixed exposure; click a pixel to probe it.")
        self.view.clicked.connect(self._probe)
        size = Binding(
            controller,
            Change.camera,
            lambda: study.scene.camera.shape[::-1],
            lambda wanted: study.update(camera=study.scene.camera.resized(wanted)),
        )
        self.size_choice = choice(
            size, _SIZES, "The image's size in pixels.", lambda new: f"{new[0]} × {new[1]}"
        )
        self.bounces = bounces_choice(controller)
        tip = "How much light comes evenly from all directions."
        self.ambient = slider(setting(controller, "ambient"), 0, 3, 0.01, tip)
        self.ambient_box = spin(setting(controller, "ambient"), 0, 100, 0.05, 2, tip)
        controls = column(
            None,
            label("Resolution", "faint"),
            self.size_choice,
            label("Bounces", "faint"),
            self.bounces,
            label("Ambient level α", "faint", tip),
            self.ambient_box,
            self.ambient,
            None,
            gap=2,
        )
        self.controls = boxed(controls)
        controller.watch(Change.appearance, lambda: self.controls.setVisible(not controller.appearance.bare))
        body = row(self.controls, self.view, gap=10)
        body.setStretch(1, 1)
        self.body.addLayout(body, 1)
        controller.watch(
            Change.frame | Change.level_of_detail | Change.renderer | Change.ambient | Change.ambient_image,
            self._refresh,
        )

    def _refresh(self) -> None:
        controller = self._controller
        camera = self._controller.study.scene.camera
        if (image := shown_image(controller)) is None:
            stale = None if controller.camera_problem or controller.frame is None else self.view.pixels
            self.view.mark = None
            self.view.show_pixels(stale, controller.camera_problem or "Preparing the image…")
            return
        self.view.mark = self._mark()
        unfinished = controller.study.settings.lighting.ambient > 0 and controller.ambient_image is None
        self.view.show_pixels(for_the_eye(image, camera), "Adding ambient light…" if unfinished else "")

    def _mark(self) -> tuple[float, float, QColor] | None:
        """The probe, faint where the camera cannot see it."""
        frame = self._controller.frame
        if frame is None or frame.reading is None:
            return None
        camera = frame.settings.scene.camera
        position = frame.reading.position[None]
        (column_at,), (row_at,), (depth,) = camera.project(position)
        colour = QColor(PROBE)
        colour.setAlpha(255 if in_sight(frame.mesh, position, np.array(camera.eye))[0] else 90)
        return (float(column_at), float(row_at), colour) if depth > 0 else None

    def _probe(self, column_at: float, row_at: float) -> None:
        study = self._controller.study
        if shown_image(self._controller) is not None:
            study.probe(point_in_image(study.mesh, study.scene.camera, column_at, row_at))
