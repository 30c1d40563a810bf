"""An environment map behind the object."""

from __future__ import annotations

import math

import numpy as np
from vtkmodules.vtkRenderingCore import vtkActor, vtkRenderer
from vtkmodules.vtkRenderingOpenGL2 import vtkOpenGLPolyDataMapper, vtkOpenGLTexture

from explorer.app.study.view import View, screen_unit
from explorer.gui.viewport.actors import poly_data
from explorer.gui.viewport.shaders import set_uniforms, shader_source, texture_image
from explorer.scene.compass import Compass
from explorer.scene.environment import Environment, EnvironmentMap

_SCREEN = np.array([(-1, -1, 0), (3, -1, 0), (-1, 3, 0)])
"""One triangle that covers the screen, in device coordinates."""


class Backdrop:
    def __init__(self, scene: vtkRenderer) -> None:
        self._scene = scene
        self._map: EnvironmentMap | None = None
        self._texture = vtkOpenGLTexture()
        self._texture.SetColorModeToDirectScalars()
        self._texture.InterpolateOn()
        mapper = vtkOpenGLPolyDataMapper()
        mapper.SetInputData(poly_data(_SCREEN, np.arange(3)[None]))
        mapper.SetVBOShiftScaleMethod(0)
        self._actor = vtkActor()
        self._actor.SetMapper(mapper)
        self._actor.ForceOpaqueOn()
        self._actor.UseBoundsOff()
        self._actor.VisibilityOff()
        self._actor.GetProperty().SetLighting(False)
        self._actor.GetProperty().SetTexture("radiance", self._texture)
        self._actor.GetShaderProperty().SetVertexShaderCode(shader_source("backdrop.vert"))
        self._actor.GetShaderProperty().SetFragmentShaderCode(shader_source("backdrop.frag"))
        scene.AddActor(self._actor)

    def hide(self) -> None:
        """The map is let go, because it can take hundreds of megabytes."""
        self._actor.VisibilityOff()
        if self._map is not None:
            self._map = None
            self._texture.SetInputData(None)
            self._texture.ReleaseGraphicsResources(self._scene.GetRenderWindow())

    def show(self, environment: Environment, compass: Compass, view: View, gain: float, colour: bool) -> None:
        """A parallel view would see one point of the map, so it is shown as in perspective."""
        if environment.map != self._map:
            self._map = environment.map
            self._texture.SetInputData(texture_image(np.ascontiguousarray(environment.map.pixels())))
        width, height = self._scene.GetRenderWindow().GetSize()
        spread = math.tan(math.radians(view.pose.fov) / 2) / screen_unit(width, height) / 2
        right, up, back = view.pose.axes @ environment.axes(compass).T
        set_uniforms(
            self._actor,
            to_right=right * spread * width,
            to_top=up * spread * height,
            ahead=-back,
            # A white surface under a uniform map gets an irradiance of π L, and must match it.
            gain=float(math.pi * environment.strength * gain),
            saturation=float(colour),
        )
        self._actor.VisibilityOn()
