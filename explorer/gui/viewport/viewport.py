"""The viewport: shows the newest frame on the canvas, and turns clicks into probes."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
from PySide6.QtCore import QPoint, QSize, Qt
from PySide6.QtGui import QImage, QPainter, QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QGridLayout, QSizePolicy, QWidget

from explorer.app.controller.controller import SURFACE, Controller
from explorer.app.controller.level_of_detail import LARGE
from explorer.app.controller.mesh_task import MeshTask, unreachable_of
from explorer.app.study.changes import Change
from explorer.app.study.frame import Frame
from explorer.app.study.picking import ShadowCurve, casting_at, point_at
from explorer.app.study.view import View, screen_unit
from explorer.base.arrays import Array
from explorer.base.progress import Progress
from explorer.gui.kit.controls import Card, column, label, number, row
from explorer.gui.kit.legend import Legend, Scale
from explorer.gui.kit.theme import mix
from explorer.gui.viewport.axes import Axes
from explorer.gui.viewport.canvas import Canvas
from explorer.gui.viewport.colouring import BACK, FLIPPED, SurfaceData, colour, scale_of
from explorer.gui.viewport.gbuffer import Sight, ViewportGBuffer, viewport_gbuffer
from explorer.gui.viewport.mouse import Mouse
from explorer.gui.viewport.overlays import BORDER, NON_MANIFOLD, Creases, OverlayData, Overlays
from explorer.gui.viewport.surface import Surface
from explorer.gui.viewport.tables import Tables, mesh_tables
from explorer.gui.viewport.tools import LayerTools, ViewTools
from explorer.gui.viewport.viewfinder import Viewfinder
from explorer.mesh.creases import creases_of
from explorer.mesh.mesh import Mesh

_LINE_REACH = 4.0
"""Pixels within which a click takes a line, not the surface."""
_SMALL = QSize(600, 250)
"""A smaller view has no room for the scene between its tools."""
_WIDE = 2.2
"""A bare view that is this many times wider than high has its legend beside it, not beneath."""
_MANY_LINES = 20_000
"""In software OpenGL, more creases wait for a drag to end, and more casting edges are not smoothed."""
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
    | Change.ambient
    | Change.up
    | Change.appearance
    | Change.demands
    | Change.world
    | Change.scene
)


def _creases(mesh: Mesh, _: Progress) -> Creases:
    return Creases(creases_of(mesh))


class Viewport(QWidget):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self.canvas = Canvas(self)
        self._surfaces: dict[Mesh, Surface] = {}
        """The mesh's, and its coarse copy's if it has one."""
        self.casting: ShadowCurve | None = None
        self.drawn: Literal["", "mesh", "shadows"] = ""
        """How much the last picture held."""
        self._overlays = Overlays(self.canvas)
        self._polishing = controller.jobs.worker()
        self._smooth = False
        self._tracing = controller.jobs.worker()
        self.gbuffer: ViewportGBuffer | None = None
        self._tables = controller.jobs.worker()
        self._coarse_tables = controller.jobs.worker()
        self._creases = MeshTask(
            controller, _creases, lambda: "creases" in controller.study.settings.layers, self._refresh
        )
        self._unreachable = MeshTask(
            controller, unreachable_of, lambda: controller.study.settings.colouring == "states", self._refresh
        )
        self.finder = Viewfinder(controller, self.canvas)
        self.axes = Axes(controller, self.canvas)
        self.layer_tools = LayerTools(controller)
        self.view_tools = ViewTools(controller, self.finder)
        self.legend = Legend()
        self.caption = label()
        self._floating = QGridLayout(self.canvas)
        self._foot = row()
        self._bare = False
        self._lay_out()
        self.canvas.before_drawing = self._compose
        Mouse(controller, self.canvas, self._pick, self._centre_on)
        for signal in (controller.displays.relit, controller.displays.hours_changed, self.finder.changed):
            signal.connect(self._refresh)
        controller.watch(Change.appearance, self._make_room)
        controller.watch(SURFACE, self._load)
        controller.watch(Change.level_of_detail, self._load_level_of_detail)
        controller.watch(Change.light | Change.mesh | Change.albedo, lambda: self.choose(None))
        controller.watch(_DRAWN, self._refresh)
        controller.watch(Change.moving, lambda: None if controller.moving else self._polish())

    @property
    def captions(self) -> tuple[QWidget, ...]:
        """The cards at the foot that say what the picture shows."""
        return self._note, self._key

    def picture(self, width: int, height: int) -> QImage:
        """The view with its colour bar and its axes, at any size."""
        self._smooth = True
        image = self.canvas.picture(width, height)
        scale = min(height / self.canvas.height(), width / (self._key.width() + self.axes.width() + 16))
        with QPainter(image) as painter:
            painter.scale(scale, scale)
            right = int(width / scale) - 8
            bottom = int(height / scale) - 8
            if self._key.isVisible():
                corner = QPoint(right - self._key.width(), bottom - self._key.height())
                self._key.render(painter, corner, renderFlags=QWidget.RenderFlag.DrawChildren)
            if self.axes.isVisible():
                painter.translate(8, bottom - self.axes.height())
                self.axes.paint(painter, screen_unit(width, height) / scale)
        return image

    def shown_view(self) -> View:
        frame = self._shown_frame()
        return self._controller.study.shown_view(frame.main.light if frame else None)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._make_room()
        self._refresh()

    def _make_room(self) -> None:
        """Nothing floats over a bare or a small view. Its tools are still in the menus, and on their keys."""
        appearance = self._controller.appearance
        small = (
            self.width() < _SMALL.width() * appearance.scale
            or self.height() < _SMALL.height() * appearance.scale
        )
        bare = appearance.bare or small
        beside = bare and self.width() > _WIDE * self.height()
        directions = QBoxLayout.Direction.TopToBottom, QBoxLayout.Direction.LeftToRight
        self._whole.setDirection(directions[beside])
        self._foot.setDirection(directions[not beside])
        self._note.setMaximumWidth(round(220 * appearance.scale) if beside else 1 << 20)
        if bare == self._bare:
            return
        self._bare = bare
        side = Qt.AlignmentFlag
        self.layer_tools.setVisible(not bare)
        self.view_tools.setVisible(not bare)
        for card, edge in ((self._note, side.AlignHCenter), (self._key, side.AlignRight)):
            shown = not card.isHidden()
            if bare:
                self._foot.addWidget(card, 0, side.AlignBottom)
            else:
                self._floating.addWidget(card, 0, 0, 1, 3, side.AlignBottom | edge)
            card.setVisible(shown)

    def _shown_frame(self) -> Frame | None:
        controller = self._controller
        if (
            controller.displays.shadows or controller.study.settings.colouring == "hours"
        ):  # The coarse copy has neither.
            return controller.frame
        frame = (
            controller.moving and self.canvas.software and controller.level_of_detail.frame
        ) or controller.pictured
        return frame if frame is not None and frame.mesh in self._surfaces else controller.frame

    def _lay_out(self) -> None:
        self._key = Card(role="floating")
        self._note = Card(role="floating")
        self._key.add(self.legend)
        self._note.add(self.caption)
        self._whole = column(self.canvas, self._foot)
        self._whole.setStretch(0, 1)
        self.setLayout(self._whole)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setMinimumSize(160, 120)
        floating = self._floating
        floating.setContentsMargins(8, 8, 8, 8)
        floating.setSizeConstraint(QGridLayout.SizeConstraint.SetNoConstraint)
        floating.setColumnStretch(1, 1)
        side = Qt.AlignmentFlag
        floating.addWidget(self.layer_tools, 0, 0, side.AlignTop | side.AlignLeft)
        floating.addWidget(self.view_tools, 0, 2, side.AlignTop | side.AlignRight)
        floating.addWidget(self._key, 0, 0, 1, 3, side.AlignBottom | side.AlignRight)
        floating.addWidget(self.axes, 0, 0, 1, 3, side.AlignBottom | side.AlignLeft)
        floating.addWidget(self._note, 0, 0, 1, 3, side.AlignBottom | side.AlignHCenter)
        for card in (self.layer_tools, self.view_tools, self._key, self._note):
            card.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)

    def _load(self) -> None:
        mesh = self._controller.study.mesh
        self._coarse_tables.cancel()
        self._tables.submit(lambda _: mesh_tables(mesh), partial(self._add_surface, mesh))

    def _load_level_of_detail(self) -> None:
        frame = self._controller.level_of_detail.frame
        if frame is not None and frame.mesh not in self._surfaces and not self._coarse_tables.active:
            self._coarse_tables.submit(
                lambda _: mesh_tables(frame.mesh), partial(self._add_surface, frame.mesh)
            )

    def _add_surface(self, mesh: Mesh, tables: Tables) -> None:
        level_of_detail = self._controller.level_of_detail.frame
        for old in set(self._surfaces) - (
            {self._controller.study.mesh, level_of_detail and level_of_detail.mesh} - {mesh}
        ):
            self._surfaces.pop(old).remove()
        self._surfaces[mesh] = Surface(mesh, tables, self.canvas.scene)
        self._refresh()

    def _refresh(self) -> None:
        controller = self._controller
        settings = self._controller.study.settings
        scale = scale_of(
            settings,
            self._paint(controller.pictured, controller.study.mesh),
            controller.pictured is controller.frame,
        )
        if "faults" in settings.layers and not scale.classes:
            scale = replace(scale, classes=_FAULTS)
        self.legend.show_scale(scale)
        self._key.setVisible(scale != Scale())
        self.caption.setText(caption := self._caption())
        self._note.setToolTip(mixed.shown_lighting.hint if (mixed := controller.displays.shadows) else "")
        self._note.setVisible(bool(caption))
        self._wrap_caption()
        self.axes.setVisible("axes" in settings.layers)
        self._smooth = False
        if not controller.moving:
            self._polish_at_rest()
        self.canvas.update()

    def _wrap_caption(self) -> None:
        """A floating caption has one line, unless that is wider than the view."""
        width = self.caption.fontMetrics().horizontalAdvance(self.caption.text())
        self.caption.setWordWrap(self._bare or width > self.width() - 60)

    def _caption(self) -> str:
        controller = self._controller
        settings = self._controller.study.settings
        if controller.frame is None:
            return "Preparing the shadows…"
        if self.finder.asking:
            return self.finder.sentence
        if (mixed := controller.displays.shadows) is not None:
            return mixed.caption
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

    def _paint(self, frame: Frame | None, drawn: Mesh) -> SurfaceData:
        controller = self._controller
        unreachable = self._unreachable.value
        if drawn is not controller.study.mesh:
            return SurfaceData(frame, controller.level_of_detail.visibility)
        displays = controller.displays
        return SurfaceData(
            frame,
            controller.visibility,
            displays.shadows,
            displays.hours,
            unreachable if unreachable and unreachable.area else None,
        )

    def _polish_at_rest(self) -> None:
        self._polishing.submit(self._controller.rest, lambda _: self._polish())

    def _polish(self) -> None:
        """Software OpenGL is three times slower with smooth edges, so they wait for a picture that stays."""
        controller = self._controller
        if controller.study.in_gesture:
            self._polish_at_rest()
            return
        ready = controller.visibility is not None and controller.visibility.final
        lines = len(controller.frame.main.shadow.gnomon) if controller.frame else 0
        modest = len(controller.study.mesh.faces) <= LARGE and lines <= _MANY_LINES
        self._smooth = ready and not controller.moving and modest
        if self.canvas.software and (self._smooth or controller.level_of_detail.frame or self._creases.value):
            self.canvas.update()
        sight = self._sight(
            controller.level_of_detail.frame.mesh
            if controller.level_of_detail.frame
            else controller.study.mesh
        )
        if ready and sight and not (self.gbuffer and self.gbuffer.sight == sight):
            self._tracing.submit(partial(viewport_gbuffer, sight), self._keep_gbuffer)

    def _sight(self, mesh: Mesh) -> Sight | None:
        """None where a `ViewportGBuffer` is of no use."""
        settings = self._controller.study.settings
        view = self.shown_view()
        canvas = self.canvas
        if not canvas.software or view.parallel or settings.clip or "wireframe" in settings.layers:
            return None
        width, height = canvas.GetRenderWindow().GetSize()
        return mesh, view, width, height

    def _keep_gbuffer(self, gbuffer: ViewportGBuffer) -> None:
        self.gbuffer = gbuffer

    def _compose(self, density: float) -> None:
        """Bring the scene up to date. This happens once a picture, however many things changed."""
        controller = self._controller
        frame = self._shown_frame()
        settings = self._controller.study.settings
        palette = controller.appearance.palette
        mesh = controller.study.mesh
        view = self.shown_view()
        # Even in the light theme it is darker than a lit surface, which would otherwise vanish.
        backdrop = mix(palette.window, "#000000" if controller.appearance.dark else "#56688a", 0.4)
        self.canvas.set_backdrop(backdrop, backdrop)
        if (surface := self._surfaces.get(frame.mesh if frame else mesh)) is None:
            return
        self.drawn = "shadows" if frame else "mesh"
        for each in self._surfaces.values():
            each.actor.SetVisibility(each is surface)
        paint = self._paint(frame, surface.mesh)
        smooth = self._smooth or not self.canvas.software
        line_scale = density * controller.appearance.line_scale
        self.canvas.set_smooth(smooth)
        fits = not smooth and self.gbuffer is not None and self.gbuffer.sight == self._sight(surface.mesh)
        surface.draw_from(self.gbuffer if fits else None)
        colour(surface, settings, paint, self.legend.scale)
        surface.set(eye=mesh.unit_from_file(np.array(view.pose.eye)))
        surface.set(toward_eye=view.pose.axes[2], samples=5 if smooth else 1, wire_width=0.8 * density)
        creases = self._creases.value
        if creases and len(creases.lines) > _MANY_LINES and controller.moving and self.canvas.software:
            creases = None
        self._overlays.show(
            mesh, settings, view, paint, OverlayData(self.casting, creases, controller.compares)
        )
        camera_distance = float(np.linalg.norm(mesh.unit_from_file(np.array(settings.scene.camera.eye))))
        self.canvas.set_view(view, mesh, 2.5 + camera_distance * ("frustum" in settings.layers), line_scale)

    def choose(self, casting: ShadowCurve | None) -> None:
        if casting is not self.casting:
            self.casting = casting
            self._refresh()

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
