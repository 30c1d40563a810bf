"""The viewport: shows the newest frame on the canvas, and turns clicks into probes."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtGui import QImage, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.app.study.picking import ShadowCurve, casting_at, point_at
from explorer.app.study.view import View
from explorer.base.arrays import Array
from explorer.gui.kit.controls import number
from explorer.gui.viewport.area_colours import shows_clay
from explorer.gui.viewport.axes import Axes
from explorer.gui.viewport.canvas import Canvas
from explorer.gui.viewport.cards import ViewportCards
from explorer.gui.viewport.colouring import BACK, FLIPPED, scale_of
from explorer.gui.viewport.composer import Composer
from explorer.gui.viewport.mouse import Mouse
from explorer.gui.viewport.overlays import BORDER, NON_MANIFOLD
from explorer.gui.viewport.pictures import ViewportPictures
from explorer.gui.viewport.tools import LayerTools, ViewTools
from explorer.gui.viewport.viewfinder import Viewfinder

_LINE_REACH = 4.0
"""Pixels within which a click takes a line, not the surface."""
_FAULTS = (("Border", BORDER), ("Non-manifold", NON_MANIFOLD), ("Flipped", FLIPPED), ("Back", BACK))
_DRAWN = (
    Change.frame
    | Change.level_of_detail
    | Change.visibility
    | Change.view
    | Change.colouring
    | Change.layers
    | Change.viewpoint
    | Change.clip
    | Change.camera
    | Change.lighting
    | Change.selected
    | Change.colour
    | Change.exposure
    | Change.backdrop
    | Change.up
    | Change.appearance
    | Change.demands
    | Change.world
    | Change.scene
)


class Viewport(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.canvas = Canvas(self)
        self.composer = Composer(controller, self.canvas, self._refresh)
        self.finder = Viewfinder(controller, self.canvas)
        self.axes = Axes(controller, self.canvas)
        self.layer_tools = LayerTools(controller)
        self.view_tools = ViewTools(controller, self.finder)
        self._cards = ViewportCards(self, self.canvas, (self.layer_tools, self.view_tools), self.axes)
        self.legend = self._cards.legend
        self.caption = self._cards.caption
        self.pictures = ViewportPictures(controller, self.canvas, self.composer, self.axes)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMinimumSize(160, 120)
        Mouse(controller, self.canvas, self._pick, self._centre_on)
        displays = controller.displays
        refined = controller.shadow_map_refinement.refined
        for signal in (displays.relit, displays.hours_changed, refined, self.finder.changed):
            signal.connect(self._refresh)
        controller.watch(Change.appearance, lambda: self._cards.arrange(controller.appearance))
        controller.watch(Change.light | Change.mesh | Change.albedo, lambda: self.choose(None))
        self._is_clay = False
        controller.watch(_DRAWN, self._refresh)
        controller.watch(Change.panel, self._follow_page)

    @property
    def captions(self) -> tuple[QWidget, ...]:
        """The cards at the foot that say what the picture shows."""
        return self._cards.caption_card, self._cards.legend_card

    @property
    def casting(self) -> ShadowCurve | None:
        """The curve of χ[u] that was clicked."""
        return self.composer.casting

    @property
    def drawn(self) -> str:
        """How much the last picture held: nothing, "mesh" or "shadows"."""
        return self.composer.drawn

    def picture(self, width: int, height: int) -> QImage:
        """The view as on the screen, at any size. `ViewportPictures` has other backgrounds."""
        return self.pictures.picture((width, height), "screen")

    def shown_view(self) -> View:
        return self.composer.shown_view()

    def choose(self, casting: ShadowCurve | None) -> None:
        if casting is not self.casting:
            self.composer.casting = casting
            self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._cards.arrange(self._controller.appearance)
        self._refresh()

    def _follow_page(self) -> None:
        if shows_clay(self._controller.study.settings) != self._is_clay:
            self._refresh()

    def _refresh(self) -> None:
        controller = self._controller
        settings = controller.study.settings
        self._is_clay = shows_clay(settings)
        paint = self.composer.surface_data(controller.pictured, controller.study.mesh)
        scale = scale_of(settings, paint, controller.pictured is controller.frame)
        if "faults" in settings.layers and not scale.classes:
            scale = replace(scale, classes=_FAULTS)
        found = controller.displays.shown_lighting
        self._cards.show_scale(scale)
        self._cards.show_caption(self._caption(), found.hint if found else "")
        self.axes.setVisible("axes" in settings.layers)
        self.composer.scale = scale
        self.composer.redraw()

    def _caption(self) -> str:
        controller = self._controller
        settings = self._controller.study.settings
        if controller.frame is None:
            return "Preparing the shadows…"
        if self.finder.asking:
            return self.finder.sentence
        if controller.displays.surface_light and controller.displays.shown_lighting:
            return controller.displays.shown_lighting.sentence
        if self.casting is not None:
            return (
                f"An edge of length {number(self.casting.length)}, joined to the shadow line that it casts."
            )
        if settings.night and settings.world.sun and settings.colouring != "hours":
            return (
                "The sun is down, but the bounds use its direction."
                if controller.compares
                else settings.world.sun.sentence
            )
        return ""

    def _pick(self, position: Array) -> None:
        study = self._controller.study
        frame = self._controller.frame
        view = self.shown_view()
        if frame is None:
            return
        reach = _LINE_REACH / self.canvas.unit
        self.choose(casting_at(frame.main.shadow, study.settings, view, position, reach))
        if self.casting is None:
            study.probe(point_at(study.mesh, view, position, study.settings.clip))

    def _centre_on(self, position: Array) -> None:
        study = self._controller.study
        view = self.shown_view()
        if self._controller.frame and (point := point_at(study.mesh, view, position, study.settings.clip)):
            study.set_view(view.centred(point.position(study.mesh)))
