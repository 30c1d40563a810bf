"""The OpenGL widget. It draws named layers in the unit frame from a view, and knows no maths."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QPointF, Signal
from PySide6.QtGui import QColor, QKeyEvent
from PySide6.QtWidgets import QWidget
from pyvistaqt.rwi import QVTKRenderWindowInteractor
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkUnsignedCharArray
from vtkmodules.vtkRenderingCore import vtkRenderer, vtkRenderWindow

from explorer.app.study.view import View, screen_unit
from explorer.base.arrays import Array
from explorer.gui.viewport.actors import Drawing, Stroke, rgb
from explorer.mesh.mesh import Mesh

_GL_RENDERER = 0x1F01
_SOFTWARE = ("llvmpipe", "softpipe", "swiftshader", "software", "basic render")


class Canvas(QVTKRenderWindowInteractor):
    painted = Signal()
    offscreen: vtkRenderWindow | None = None

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.scene = vtkRenderer()
        self.scene.SetUseOIT(False)  # Order-independent transparency would double the cost of a frame.
        self.scene.GetCullers().RemoveAllItems()  # They would take the backdrop for a small triangle.
        self.GetRenderWindow().AddRenderer(self.scene)
        self.GetRenderWindow().SetMultiSamples(0)
        self.software = True
        """Whether OpenGL runs on the processor, where smooth edges are too slow for a drag."""
        self.before_drawing: Callable[[float], None] = lambda _: None
        """Called with the device pixels in a pixel of the widget."""
        self.exporting = False
        """Whether the picture is for a file, and so must be at its best however long that takes."""
        self.layers: dict[str, Drawing] = {}
        self.held: dict[str, float | None] = {}
        """The layer under the mouse. While it is dragged, with how far from the centre it is to stay."""

    def layer(self, name: str, stroke: Stroke) -> Drawing:
        self.layers[name] = Drawing(stroke)
        self.scene.AddActor(self.layers[name].actor)
        return self.layers[name]

    def hold(self, name: str, distance: float | None) -> None:
        """Make this layer glow, or with no name none."""
        held = {name: distance} if name else {}
        if held != self.held:
            for changed in {*self.held, *held}:
                self.layers[changed].glow(changed in held)
            self.held = held
            self.update()

    def set_background(self, colour: QColor) -> None:
        self.scene.SetBackground(rgb(colour))

    def set_smooth(self, smooth: bool) -> None:
        self.GetRenderWindow().SetMultiSamples(4 if smooth else 0)

    def set_view(self, view: View, mesh: Mesh, reach: float, line_scale: float) -> None:
        """`reach` is how far from the centre, in radii, anything is drawn."""
        eye, target = (mesh.unit_from_file(np.array(point)) for point in (view.pose.eye, view.pose.target))
        back = view.pose.axes[2]
        distance = view.distance / mesh.radius
        camera = self.scene.GetActiveCamera()
        camera.SetPosition(eye)
        camera.SetFocalPoint(target)
        camera.SetViewUp(view.pose.axes[1])
        width, height = self.GetRenderWindow().GetSize()
        half_height = view.half_height / mesh.radius * height / 2 / screen_unit(width, height)
        camera.SetViewAngle(2 * np.degrees(np.arctan(half_height / distance)))
        camera.SetParallelProjection(view.parallel)
        camera.SetParallelScale(half_height)
        near = eye @ back - reach
        far = max(eye @ back + reach, distance)
        camera.SetClippingRange(near if view.parallel else max(near, 0.01 * min(distance, 1.0)), far)
        coverage = 1.5 * (mesh.subject.radius / mesh.radius) ** 2 * height / 2 / half_height
        for drawing in self.layers.values():
            drawing.size(line_scale, coverage)
            drawing.face(eye, back, view.half_height / mesh.radius, distance, view.parallel)

    @property
    def unit(self) -> float:
        return screen_unit(self.width(), self.height())

    def screen_position(self, position: QPointF) -> Array:
        """As `View` takes it. Both are in the widget's own pixels, whatever the screen's density."""
        offset = position.x() - self.width() / 2, self.height() / 2 - position.y()
        return np.array(offset) / self.unit

    def draw_offscreen(self, window: vtkRenderWindow) -> None:
        """From now on, draw only on request and only in this window. The widget needs no OpenGL then."""
        self.GetRenderWindow().RemoveRenderer(self.scene)
        window.AddRenderer(self.scene)
        self.offscreen = window

    def GetRenderWindow(self) -> vtkRenderWindow:
        return self.offscreen or super().GetRenderWindow()

    def pixels(self, width: int, height: int, density: float, adjust: Callable[[], None]) -> Array:
        """uint8 (height, width, 4), with premultiplied alpha. `adjust` may change the scene for it."""
        window = self.GetRenderWindow()
        pixels = vtkUnsignedCharArray()
        if self.offscreen is None:
            self.grabFramebuffer()
        before = window.GetSize()
        window.SetSize(width, height)
        self.exporting = True
        try:
            self.before_drawing(density)
        finally:
            self.exporting = False
        adjust()
        self.set_smooth(width * height <= 4096**2)
        window.Render()
        window.GetRGBACharPixelData(0, 0, width - 1, height - 1, 1, pixels, 0)
        window.SetSize(before)
        self.update()
        return vtk_to_numpy(pixels).reshape(height, width, 4)[::-1].copy()

    def initializeGL(self) -> None:
        super().initializeGL()
        name = str(self.context().functions().glGetString(_GL_RENDERER)).lower()
        self.software = any(word in name for word in _SOFTWARE)

    def paintGL(self) -> None:
        self.before_drawing(self.devicePixelRatioF())
        super().paintGL()
        self.painted.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """VTK's own key bindings are off, and keys go to the window."""
        QWidget.keyPressEvent(self, event)

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        QWidget.keyReleaseEvent(self, event)
