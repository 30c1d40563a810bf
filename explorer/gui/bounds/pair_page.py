"""Two lights: their images, the difference, and both theorems for this one pair."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from explorer.app.controller.controller import Controller
from explorer.app.results.constants_provider import ConstantsProvider
from explorer.app.results.pair_controller import PairController, PairDifference
from explorer.app.study.changes import Change
from explorer.base.arrays import Array
from explorer.gui.bounds.page import BoundsPage
from explorer.gui.bounds.verdict import exception_in
from explorer.gui.kit.bindings import angle_binding, spin
from explorer.gui.kit.colour_maps import mapped
from explorer.gui.kit.controls import Figures, Kind, boxed, column, label, number, restyle, row
from explorer.gui.kit.image_view import ImageView
from explorer.gui.kit.legend import Legend, Scale
from explorer.gui.kit.plot_with_sidebar import PlotWithSidebar
from explorer.gui.kit.tiles import Tiles
from explorer.io.pictures.export import for_the_eye

if TYPE_CHECKING:
    from explorer.bounds.constants import Constants

# Red where u gives more light and blue where u′ does, like their handles.
_SIGNED = "berlin"
_BOUNDS = ("direct bound", "image bound")


class PairPage(BoundsPage):
    title = "Two lights"
    tip = "The images under the red and the blue light, and their difference."
    what = "the images under two lights"
    staged = "pictures"

    def __init__(
        self, controller: Controller, constants_provider: ConstantsProvider, pair_controller: PairController
    ) -> None:
        super().__init__(
            controller,
            constants_provider,
            Change.frame | Change.light | Change.other | Change.ambient | Change.ambient_image,
        )
        self._pair_controller = pair_controller
        self._worker = controller.jobs.worker(follows=True)
        self._pictured: tuple[object, ...] = ()
        self.views = (
            ImageView("Red light's image ȳ[u]", "What the camera records under u, with the ambient light."),
            ImageView(
                "Blue light's image ȳ[u′]",
                "What the camera records under u′; the ambient light cancels in the difference.",
            ),
            ImageView("Their difference", "Red where u gives more light, and blue where u′ does."),
        )
        self.legend = Legend()
        self.verdict = label(role="headline")
        self.figures = _figures()
        self.legend.setToolTip("The colours of the difference, as a share of the image's white.")
        tips = "The azimuth or bearing of u′, in the light's frame.", "Its elevation or altitude, likewise."
        self.azimuth = spin(angle_binding(controller, 0, "other"), -360, 360, 1, 1, tips[0], "°")
        self.elevation = spin(angle_binding(controller, 1, "other"), -90, 90, 1, 1, tips[1], "°")
        self._arrange()
        pair_controller.changed.connect(self.react)

    def forget(self) -> None:
        super().forget()
        self._pictured = ()

    def _arrange(self) -> None:
        tip = "The second light; drag its blue handle on the sphere, or drag there with the right button."
        for box in (self.azimuth, self.elevation):
            box.setMinimumWidth(72)
        names = label("Second light u′: azimuth", "faint", tip), label("elevation", "faint", tip)
        pictures = column(Tiles(self.views), row(None, self.legend))
        pictures.setStretch(0, 1)
        self.fill(
            PlotWithSidebar(boxed(pictures), boxed(column(None, self.verdict, self.figures, None))), None
        )
        self.card.add_tools(names[0], self.azimuth, names[1], self.elevation)

    def refresh(self) -> None:
        found = self._pair_controller.newest()
        constants = self.constants_provider.constants
        self._picture(found)
        lagging = self._pair_controller.lagging
        self.figures.setEnabled(not lagging)
        widest = "Change on the surface 0.0000e−00 estimated"
        self.figures.setFixedWidth(self.note.fontMetrics().horizontalAdvance(widest))
        if found is None:
            self.figures.clear()
            for key in _BOUNDS:
                self.figures.put(key, None, "")
            self._judge("No image" if self.controller.camera_problem else "Measuring…", "")
            self.say(self.controller.camera_problem, "warn")
            return
        self._fill(found, constants)
        self._judge(*(("Measuring…", "") if lagging else _verdict(found, constants)))
        if self.constants_provider.refusal:
            self._judge("No bound applies", "warn")
        self.say(*(("", "") if lagging else exception_in(found, constants) or (_lesson(found), "")))

    def _judge(self, text: str, tone: str) -> None:
        self.verdict.setText(text)
        restyle(self.verdict, tone=tone)

    def _fill(self, found: PairDifference, constants: Constants | None) -> None:
        put = self.figures.put
        direct = found.reading.direct
        kind: Kind = "exact" if found.renderer.mesh.albedo.is_flat else "estimated"
        put("direct", _figure(direct.measured, direct.resolved), kind)
        put("image", _figure(found.reading.image.measured, found.reading.image.resolved))
        put("strip", _figure(found.strip_area, direct.resolved))
        put("share", None if (share := _strip_share(found)) is None else f"{100 * share:.1f}%", kind)
        for index, key in enumerate(_BOUNDS):
            if constants is None:
                put(key, None, "")
            elif math.isinf(bound := found.against(constants)[index].bound):
                put(key, "none", "")
            else:
                text = _figure(bound) + ("" if constants.final else "…")
                put(key, text, "exact" if constants.convex else "estimated")

    def _picture(self, found: PairDifference | None) -> None:
        ambient = self.controller.study.settings.lighting.ambient
        sky = self.controller.ambient_image
        wanted = found, ambient, sky is None
        if found is None:
            self._worker.cancel()
            self._show_pictures(None)
        elif wanted != self._pictured:
            self._worker.submit(
                lambda _: _pictures(found, 0.0 if sky is None else ambient * sky), self._show_pictures
            )
        self._pictured = wanted
        for view in self.views:
            view.show_pixels(view.pixels, "…" if found and self._pair_controller.lagging else "")

    def _show_pictures(self, made: tuple[list[Array], float] | None) -> None:
        for index, view in enumerate(self.views):
            view.show_pixels(made[0][index] if made else None, view.message)
        largest = float(f"{made[1]:.2g}") if made else 0.0
        self.legend.show_scale(Scale("", _SIGNED, -largest, largest) if largest else Scale())


def _figures() -> Figures:
    figures = Figures()
    add = figures.add
    add("direct", "Change on the surface", "exact", "How far the direct light has moved: ‖D[u] − D[u′]‖.")
    add("direct bound", "Bound, Theorem 5.3", "estimated", "The most that the theorem allows on the surface.")
    add("image", "Change in the image", "estimated", "How far the image has moved: ‖ȳ[u] − ȳ[u′]‖.")
    add("image bound", "Bound, Theorem 5.6", "estimated", "The most that the theorem allows in the image.")
    add("strip", "Swept strip's area", "exact", "The area that faces both lights and is lit by only one.")
    add(
        "share",
        "Strip's share",
        "exact",
        "The part of the surface's squared difference that lies in the strip.",
    )
    return figures


def _figure(value: float, resolved: bool = True) -> str:
    return number(value, zeros=True) if resolved else "unresolved"


def _pictures(found: PairDifference, ambient: Array | float) -> tuple[list[Array], float]:
    """The three images, and the top of the difference's colour bar. No difference at all is black."""
    camera = found.renderer.camera
    images = (found.main.image, found.other.image)
    largest = float(abs(found.image).max())
    signed = mapped(0.5 + found.image / (2 * largest or 1), _SIGNED) * (found.image != 0)[..., None]
    plain = [for_the_eye(image + ambient, camera) for image in images if image is not None]
    return [*plain, signed], largest / camera.white


def _strip_share(found: PairDifference) -> float | None:
    direct = found.reading.direct
    return (direct.shadow / direct.measured) ** 2 if direct.resolved and direct.measured else None


def _verdict(found: PairDifference, constants: Constants | None) -> tuple[str, str]:
    if found.reading.distance == 0:
        return "The lights are the same", ""
    if constants is None:
        return "Finding the bounds…", ""
    direct, image = found.against(constants)
    if direct.violated or image.violated:
        return "Above the bound", "bad"
    if direct.ratio is None:
        return "No bound applies" if direct.resolved else "Too close to measure", "warn"
    return "The surface's bound holds" if image.ratio is None else "Both bounds hold", "good"


def _lesson(found: PairDifference) -> str:
    if found.strip_area == 0:
        return "No cast shadow's edge moves here. Only the shading changes, and that goes as the distance Δ."
    return (
        "Shrink the distance Δ: the swept strip narrows as Δ but keeps its contrast, so it fades only as √Δ."
    )
