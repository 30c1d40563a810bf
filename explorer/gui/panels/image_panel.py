"""The camera's image under the whole lighting. On the stage, it can be taken apart."""

from __future__ import annotations

from functools import partial

import numpy as np
from PySide6.QtGui import QColor

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.app.study.lighting_edits import showing
from explorer.app.study.lighting_images import ImageRequest, LightingImages, ShownImages
from explorer.app.study.probe import point_in_image
from explorer.app.study.settings import Settings
from explorer.base.arrays import Array
from explorer.gui.kit.bindings import Binding, bounces_choice, check, choice, setting, slider, spin
from explorer.gui.kit.controls import Card, boxed, button, column, label, row
from explorer.gui.kit.disclosure import disclosure_binding, disclosure_button
from explorer.gui.kit.image_view import ImageView
from explorer.gui.kit.stage_panel import CORNER
from explorer.gui.panels.lighting_views import LightingViews, shortcut_name
from explorer.gui.viewport.overlays import PROBE
from explorer.io.pictures.export import for_the_eye
from explorer.mesh.points import in_sight

_SIZES = {(side, side): f"{side} × {side}" for side in (20, 40, 64, 100, 200, 400, 800)}
IMAGE_VIEWS: dict[ShownImages, tuple[str, str]] = {
    "image": ("Image", "Show the image under the true lighting."),
    "sum": ("Sum", "Show each lamp's image, times its weight, adding up to the picture."),
    "harmonics": ("Harmonics", "Replace the lighting by its spherical harmonics, and compare the images."),
    "basis": ("Nine images", "Show the image under each of the first nine spherical harmonics."),
}
"""Each one's name and tooltip."""
_TITLE_TIP = "What the camera records. Under one distant point light u, this is the point image ȳ[u]."
_TITLES = {
    "sum": "The image is a sum of images",
    "harmonics": "The image under harmonics, against the true one",
    "basis": "The images of the first nine harmonics",
}


def shown_image(controller: Controller) -> Array | None:
    """(H, W) or (H, W, 3) in the model's units, or None while it is not ready."""
    if (images := controller.images) is None:
        return None
    owed = _ambient_owed(controller, images)
    if not owed or (sky := _ambient_image(controller, images)) is None:
        return images.image
    return images.image + owed * sky


def _ambient_owed(controller: Controller, images: LightingImages) -> float:
    """A new ambient level shows at once, and does not wait for a frame."""
    return controller.study.settings.lighting.ambient - images.request.lighting.ambient


def _ambient_image(controller: Controller, images: LightingImages) -> Array | None:
    """y_a in the shape of the `images`, if the grey one with cast shadows will do for them."""
    request = images.request
    sky = controller.ambient_image
    is_tinted = request.colour and controller.study.mesh.albedo.is_coloured
    if sky is None or is_tinted or request.lighting.unshadowed:
        return None
    return sky[..., None] if request.colour else sky


class ImagePanel(Card):
    def __init__(self, controller: Controller) -> None:
        super().__init__("Camera image")
        self.title.setToolTip(_TITLE_TIP)
        self._controller = controller
        self.view = ImageView(tip="What the camera records, at a fixed exposure; click a pixel to probe it.")
        self.view.clicked.connect(self._probe)
        self.views = LightingViews(controller)
        self._relighting = controller.jobs.worker()
        self._relit_for: object = None
        self._relit: Array | None = None
        """The image under a lighting that a page shows, once it is ready."""
        self._add_buttons()
        self._add_controls()
        self._plain = boxed(body := row(self.controls, self.view, gap=10))
        body.setStretch(1, 1)
        for part in (self._plain, self.views):
            self.body.addWidget(part, 1)
        arranged = Change.lighting | Change.stage | Change.image_view | Change.appearance
        controller.watch(Change.renderer | Change.frame, self._relight)
        controller.displays.relit.connect(self._relight)
        controller.watch(arranged, self._arrange)
        drawn = Change.frame | Change.images | Change.level_of_detail | Change.renderer | Change.exposure
        controller.watch(
            drawn
            | Change.ambient
            | Change.ambient_image
            | Change.stage
            | Change.image_view
            | Change.appearance,
            self._refresh,
        )

    def _relight(self) -> None:
        shown = self._controller.displays.shown_lighting
        renderer = self._controller.renderer
        colour = self._controller.study.settings.in_colour
        wanted = (shown, renderer, colour) if shown and shown.in_camera_image and renderer else None
        if wanted == self._relit_for:
            return
        self._relit_for = wanted
        self._relighting.cancel()
        self._take_relit(None)
        if wanted and shown and renderer:
            render = partial(renderer.render, shown.lighting, colour=colour)
            self._relighting.submit(render, self._take_relit)

    def _take_relit(self, image: Array | None) -> None:
        self._relit = image
        self._arrange()
        self._refresh()

    def _add_buttons(self) -> None:
        self.buttons = {
            view: button(text, tip, partial(self._turn_to, view), "page")
            for view, (text, tip) in IMAGE_VIEWS.items()
        }
        for one in self.buttons.values():
            one.setCheckable(True)
        self._pages = boxed(row(*self.buttons.values(), gap=2))
        study = self._controller.study
        tip = "Go back to the true lighting, with its cast shadows."
        self.restore = button("✕", tip, lambda: study.update(lighting=study.settings.lighting.exact), "flat")
        self.options = disclosure_button(
            disclosure_binding(self._controller, "image"),
            "Options",
            "Set the image's resolution, its bounces of light and its ambient light.",
        )
        self.header.addWidget(self._pages)
        self.header.addWidget(self.options)
        self.header.insertWidget(1, self.restore)
        self.header.setContentsMargins(0, 0, CORNER - 4, 0)

    def _add_controls(self) -> None:
        controller = self._controller
        study = controller.study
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
        tip = "Show the object and its light in colour; cones, bounds and proofs are always grey."
        self.colour = check(setting(controller, "colour"), "Colour", tip)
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
            self.colour,
            None,
            gap=2,
        )
        self.controls = boxed(controls)

    def _turn_to(self, view: ShownImages) -> None:
        study = self._controller.study
        study.edit(showing(study.settings, view))
        self._arrange()  # A second click would leave the button unchecked.

    def _arrange(self) -> None:
        settings = self._controller.study.settings
        view = ImageRequest.of(settings).view
        bare = self._controller.appearance.bare
        is_open = self._controller.appearance.shows("image")
        staged = settings.stage == "image"
        title = _title(settings, is_open)
        if self._relit is not None and (shown := self._controller.displays.shown_lighting):
            title = shown.caption
        self.title.setText(_TITLES.get(view) or title)
        self.controls.setVisible(is_open)
        self.options.setVisible(not bare and view == "image")
        self._pages.setVisible(staged and not bare)
        self.restore.setVisible(settings.lighting.is_approximated and not (staged or bare))
        for name, one in self.buttons.items():
            one.setChecked(name == view)
        if self._plain.isHidden() != (view != "image") or self.views.isHidden() != (view == "image"):
            self._plain.setVisible(view == "image")
            self.views.setVisible(view != "image")
            self._refresh()

    def _refresh(self) -> None:
        controller = self._controller
        settings = controller.study.settings
        view = ImageRequest.of(settings).view
        images = controller.images
        waiting = controller.camera_problem or "Preparing the image…"
        if view != "image":
            images = images if images and images.request.view == view else None
            self.views.show_images(view, images, "" if images else waiting)
        elif self._relit is not None and controller.renderer is not None:
            self.view.mark = self._mark()
            self.view.show_pixels(for_the_eye(self._relit, controller.renderer.camera, settings.gain))
        elif images is None or (image := shown_image(controller)) is None:
            stale = None if controller.camera_problem or controller.frame is None else self.view.pixels
            self.view.mark = None
            self.view.show_pixels(stale, waiting)
        else:
            self.view.mark = self._mark()
            is_missing = settings.lighting.ambient > 0 and not images.request.lighting.ambient
            unfinished = is_missing and _ambient_image(controller, images) is None
            gain = settings.gain * images.request.lighting.exposure
            pixels = for_the_eye(image, settings.scene.camera, gain)
            self.view.show_pixels(pixels, "Adding ambient light…" if unfinished else "")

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


def _title(settings: Settings, with_symbol: bool) -> str:
    if settings.lighting.is_approximated:
        return shortcut_name(settings.lighting)
    if not with_symbol:
        return "Camera image"
    return "Point image ȳ[u]" if settings.has_one_plain_lamp else "Image y under all lights"
