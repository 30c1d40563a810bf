"""Brings the canvas's scene up to date before each picture, quickly in a drag and at its best at rest."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np

from explorer.app.controller.controller import Controller
from explorer.app.controller.level_of_detail import LARGE
from explorer.app.controller.mesh_task import MeshTask, unreachable_of
from explorer.app.controller.refinement import Refinement
from explorer.app.study.changes import Change
from explorer.app.study.frame import Frame
from explorer.app.study.picking import ShadowCurve
from explorer.app.study.surface_light import SoftLight
from explorer.app.study.view import View, screen_unit
from explorer.app.study.view_gbuffer import ScreenView, ViewportGBuffer
from explorer.app.study.view_light import ViewLight, view_light
from explorer.base.arrays import Array
from explorer.base.progress import Progress
from explorer.gui.kit.legend import Scale
from explorer.gui.kit.theme import mix
from explorer.gui.viewport.area_colours import shows_clay, tints_cast_shadows
from explorer.gui.viewport.backdrop import Backdrop
from explorer.gui.viewport.canvas import Canvas
from explorer.gui.viewport.colouring import SurfaceData, colour, shown_colouring
from explorer.gui.viewport.overlays import Creases, OverlayData, Overlays
from explorer.gui.viewport.shading import ShadingData, gain_of, shade, shade_by_lamp_alone
from explorer.gui.viewport.surface import Surface
from explorer.gui.viewport.surfaces import Surfaces
from explorer.mesh.creases import creases_of
from explorer.mesh.mesh import Mesh

_MANY_LINES = 20_000
"""In software OpenGL, more creases wait for a drag to end, and more casting edges are not smoothed."""


def _creases(mesh: Mesh, _: Progress) -> Creases:
    return Creases(creases_of(mesh))


class Composer:
    def __init__(self, controller: Controller, canvas: Canvas, refresh: Callable[[], None]) -> None:
        """`refresh` is called when something that is drawn has become ready."""
        self._controller = controller
        self._canvas = canvas
        self.scale = Scale()
        self.casting: ShadowCurve | None = None
        self.drawn: Literal["", "mesh", "shadows"] = ""
        """How much the last picture held."""
        self.refinement = Refinement(controller.jobs, self._show_refined)
        self.exported_light: ViewLight | None = None
        """The soft light of a picture that is being exported."""
        self.backdrop = Backdrop(canvas.scene)
        self._overlays = Overlays(canvas)
        self._surfaces = Surfaces(controller, canvas.scene, refresh)
        self._polishing = controller.jobs.worker()
        self._smooth = False
        study = controller.study
        self._creases = MeshTask(controller, _creases, lambda: "creases" in study.settings.layers, refresh)
        self._unreachable = MeshTask(
            controller, unreachable_of, lambda: study.settings.colouring == "states", refresh
        )
        canvas.before_drawing = self._compose
        controller.watch(Change.moving, lambda: None if controller.moving else self._polish())

    def redraw(self) -> None:
        self._smooth = False
        self.refinement.drop_stale(self._soft_light(), self._screen(self._controller.study.mesh))
        if not self._controller.moving:
            self._polish_at_rest()
        self._canvas.update()

    def shown_view(self) -> View:
        return self._view_of(self._shown_frame())

    def soft_light_job(self, width: int, height: int) -> Callable[[Progress], ViewLight] | None:
        """Traces the `exported_light` for a picture of this size, if the lighting has any."""
        soft = self._soft_light()
        screen = self._screen(self._controller.study.mesh)._replace(width=width, height=height)
        return None if soft is None else partial(view_light, soft, screen)

    def surface_data(self, frame: Frame | None, drawn: Mesh) -> SurfaceData:
        controller = self._controller
        unreachable = self._unreachable.value
        if drawn is not controller.study.mesh:
            return SurfaceData(frame, controller.level_of_detail.visibility)
        displays = controller.displays
        return SurfaceData(
            frame,
            controller.visibility,
            displays.surface_light,
            displays.hours,
            unreachable if unreachable and unreachable.area else None,
        )

    def _view_of(self, frame: Frame | None) -> View:
        return self._controller.study.shown_view(frame.main.light if frame else None)

    def _screen(self, mesh: Mesh) -> ScreenView:
        controller = self._controller
        width, height = self._canvas.GetRenderWindow().GetSize()
        return ScreenView(
            mesh, self._view_of(controller.pictured), width, height, controller.study.settings.clip
        )

    def _soft_light(self) -> SoftLight | None:
        """That of the mesh itself, if it is shaded."""
        controller = self._controller
        paint = self.surface_data(controller.frame, controller.study.mesh)
        shaded = shown_colouring(controller.study.settings, paint, self.scale) == "shading"
        return paint.light.soft if shaded and paint.light else None

    def _shown_frame(self) -> Frame | None:
        controller = self._controller
        # The coarse copy has neither a lighting that was found nor hours of sun.
        if (
            self._canvas.exporting
            or controller.displays.surface_light
            or controller.study.settings.colouring == "hours"
        ):
            return controller.frame
        soft = self._soft_light()
        unlit = soft and soft.nodes is None and not self.refinement.light_for(soft, self._screen(soft.mesh))
        hurried = controller.moving and self._canvas.software
        frame = ((hurried or unlit) and controller.level_of_detail.frame) or controller.pictured
        return frame if frame is not None and frame.mesh in self._surfaces else controller.frame

    def _show_refined(self) -> None:
        self._polish()
        self._canvas.update()

    def _polish_at_rest(self) -> None:
        self._polishing.submit(self._controller.rest, lambda _: self._polish())

    def _polish(self) -> None:
        """Software OpenGL is three times slower with smooth edges, so they wait for a picture that stays."""
        if self._canvas.offscreen:
            return
        controller = self._controller
        mesh = controller.study.mesh
        soft = self._soft_light()
        if soft is not None and not controller.moving:
            self.refinement.request_light(soft, self._screen(mesh))
        if controller.study.in_gesture:
            self._polish_at_rest()
            return
        ready = controller.visibility is not None and controller.visibility.final
        lines = len(controller.frame.main.shadow.gnomon) if controller.frame else 0
        modest = len(mesh.faces) <= LARGE and lines <= _MANY_LINES
        refined = soft is None or self.refinement.light_for(soft, self._screen(mesh)) is not None
        self._smooth = ready and refined and modest and not controller.moving
        coarse = controller.level_of_detail.frame
        if self._canvas.software and (self._smooth or coarse or self._creases.value or soft):
            self._canvas.update()
        screen = self._screen(coarse.mesh if coarse else mesh)
        if ready and self._can_defer(screen):
            self.refinement.request_gbuffer(screen)

    def _can_defer(self, screen: ScreenView) -> bool:
        """Whether shading from a G-buffer is faster than from the triangles, and gives the same picture."""
        wireframe = "wireframe" in self._controller.study.settings.layers
        return self._canvas.software and not (screen.view.parallel or screen.clip or wireframe)

    def _gbuffer_for(self, mesh: Mesh) -> ViewportGBuffer | None:
        screen = self._screen(mesh)
        gbuffer = self.refinement.gbuffer
        return gbuffer if gbuffer and gbuffer.screen == screen and self._can_defer(screen) else None

    def _compose(self, density: float) -> None:
        """This happens once a picture, however many things changed."""
        controller = self._controller
        settings = controller.study.settings
        appearance = controller.appearance
        mesh = controller.study.mesh
        frame = self._shown_frame()
        view = self._view_of(frame)
        # Even in the light theme it is darker than a lit surface, which would otherwise vanish.
        self._canvas.set_background(
            mix(appearance.palette.window, "#000000" if appearance.dark else "#56688a", 0.4)
        )
        drawn = frame.mesh if frame else mesh
        if drawn not in self._surfaces:
            return
        self.drawn = "shadows" if frame else "mesh"
        paint = self.surface_data(frame, drawn)
        self._show_surface(self._surfaces.show_only(drawn), paint, view, density)
        self._show_backdrop(paint, view)
        creases = self._creases.value
        if creases and len(creases.lines) > _MANY_LINES and controller.moving and self._canvas.software:
            creases = None
        self._overlays.show(
            mesh, settings, view, paint, OverlayData(self.casting, creases, controller.compares)
        )
        camera_distance = float(np.linalg.norm(mesh.unit_from_file(np.array(settings.scene.camera.eye))))
        reach = 2.5 + camera_distance * ("frustum" in settings.layers)
        self._canvas.set_view(view, mesh, reach, density * appearance.line_scale)

    def _show_surface(self, surface: Surface, paint: SurfaceData, view: View, density: float) -> None:
        controller = self._controller
        settings = controller.study.settings
        smooth = self._smooth or self._canvas.exporting or not self._canvas.software
        self._canvas.set_smooth(smooth)
        surface.draw_from(None if smooth else self._gbuffer_for(surface.mesh))
        flags = colour(surface, settings, paint, self.scale)
        shaded = "SHADING" in flags
        data = self._shading_data(paint, surface.mesh) if shaded else ShadingData(None)
        tinted = tints_cast_shadows(settings) and not paint.found
        lit = shade(surface, settings, data, smooth, controller.moving and not smooth, tinted)
        if "SHADOW_MAP" in flags:
            shade_by_lamp_alone(surface, settings)
        surface.define(flags | lit if flags & {"SHADING", "SHADOW_MAP"} else flags)
        draws_u = not shaded or paint.light is None or paint.light.main_colour.any()
        surface.set(
            eye=surface.mesh.unit_from_file(np.array(view.pose.eye)),
            toward_eye=view.pose.axes[2],
            pixel_sides=self._pixel_sides(surface.mesh, view),
            samples=5 if smooth and draws_u else 1,
            wire_width=0.8 * density,
        )

    def _shading_data(self, paint: SurfaceData, mesh: Mesh) -> ShadingData:
        light = paint.light
        if light is None:
            return ShadingData(None)
        bounced = None if paint.found or paint.frame is None else paint.frame.shaded_bounces
        return ShadingData(
            light, self.refinement.nodes_for(light.soft), self._pixels(light.soft, mesh), bounced
        )

    def _pixels(self, soft: SoftLight | None, mesh: Mesh) -> ViewLight | None:
        screen = self._screen(mesh)
        if self.exported_light and self.exported_light.fits(soft, screen):
            return self.exported_light
        return self.refinement.light_for(soft, screen)

    def _pixel_sides(self, mesh: Mesh, view: View) -> Array:
        """(4,): the affine function of a point in the unit frame that gives a pixel's side there."""
        pixels = screen_unit(*self._canvas.GetRenderWindow().GetSize())
        if view.parallel:
            return np.array([0, 0, 0, view.half_height / mesh.radius / pixels])
        back = view.pose.axes[2]
        eye = mesh.unit_from_file(np.array(view.pose.eye))
        return np.append(-back, eye @ back) * math.tan(math.radians(view.pose.fov) / 2) / pixels

    def _show_backdrop(self, paint: SurfaceData, view: View) -> None:
        """Colour maps are read against the plain background."""
        settings = self._controller.study.settings
        lighting = paint.light.lighting if paint.light else settings.lighting
        shaded = shown_colouring(settings, paint, self.scale) == "shading"
        if lighting.environment is None or shows_clay(settings) or not (settings.backdrop and shaded):
            self.backdrop.hide()
            return
        gain = gain_of(settings, lighting)
        self.backdrop.show(lighting.environment, settings.scene.compass, view, gain, settings.colour)
