"""Lines, dots and solids for the canvas."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from PySide6.QtGui import QColor
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPlane, vtkPolyData
from vtkmodules.vtkCommonMath import vtkMatrix4x4
from vtkmodules.vtkRenderingCore import vtkActor
from vtkmodules.vtkRenderingOpenGL2 import vtkOpenGLPolyDataMapper

from explorer.app.study.settings import Clip
from explorer.base.arrays import Array, lengths

_MOST_INK = 0.3
"""The share of the subject's picture that one layer's lines may cover, hidden ones included."""


@dataclass(frozen=True)
class Stroke:
    colour: str
    width: float = 2.0
    """Of lines and dots, in pixels."""
    opacity: float = 1.0
    lift: float = 0.0
    """How far it is drawn in front of its place, in halves of the view's height, to clear the surface."""
    through: bool = False
    """Whether it shows through what is in front."""
    shaded: bool = False
    clipped: bool = False
    thins: bool = False
    """Whether its lines grow thin and faint when they are so many that they would paint the surface over."""


def rgb(colour: str | QColor) -> tuple[float, float, float]:
    colour = QColor(colour)
    return colour.redF(), colour.greenF(), colour.blueF()


def poly_data(points: Array, cells: Array) -> vtkPolyData:
    """`cells` is (N, k): dots, lines or polygons, by k."""
    data = vtkPolyData()
    positions = vtkPoints()
    array = vtkCellArray()
    positions.SetData(numpy_to_vtk(np.array(points, np.float32, order="C"), deep=True))
    data.SetPoints(positions)
    offsets = np.arange(0, cells.size + 1, cells.shape[1], dtype=np.int64)
    array.SetData(*(numpy_to_vtk(part, deep=True) for part in (offsets, np.array(cells, np.int64).ravel())))
    {1: data.SetVerts, 2: data.SetLines}.get(cells.shape[1], data.SetPolys)(array)
    return data


class Drawing:
    def __init__(self, stroke: Stroke) -> None:
        self.stroke = stroke
        self.actor = vtkActor()
        self._mapper = vtkOpenGLPolyDataMapper()
        self.corners: Array | None = None
        self._length = 0.0
        self.actor.SetMapper(self._mapper)
        self.actor.VisibilityOff()
        self._mapper.SetVBOShiftScaleMethod(0)
        style = self.actor.GetProperty()
        style.SetColor(rgb(stroke.colour))
        style.SetOpacity(stroke.opacity)
        style.SetLighting(stroke.shaded)
        if stroke.shaded:
            self.glow(False)
            style.SetDiffuse(0.7)
        if stroke.through:
            self.actor.GetShaderProperty().AddFragmentShaderReplacement(
                "//VTK::Depth::Impl", True, "gl_FragDepth = 0.0;", False
            )

    def draw(self, corners: Array | None, colours: Array | None = None) -> None:
        """(N, k, 3): N dots, lines or polygons of k corners. With None, the layer is hidden.

        `colours` (N, 3), in sRGB from 0 to 1, take the place of the stroke's.
        """
        self.corners = corners if corners is not None and len(corners) else None
        self.actor.SetVisibility(self.corners is not None)
        if self.corners is not None:
            if self.stroke.thins:
                self._length = float(lengths(self.corners[:, 1] - self.corners[:, 0]).sum())
            cells = np.arange(self.corners.size // 3).reshape(self.corners.shape[:2])
            data = poly_data(self.corners.reshape(-1, 3), cells)
            if colours is not None:
                levels = np.rint(255 * colours).astype(np.uint8).repeat(self.corners.shape[1], axis=0)
                data.GetPointData().SetScalars(numpy_to_vtk(levels, deep=True))
            self._mapper.SetInputData(data)

    def glow(self, glows: bool) -> None:
        """For a shaded solid."""
        self.actor.GetProperty().SetAmbient(1.1 if glows else 0.4)

    def clip(self, clip: Clip | None) -> None:
        self._mapper.RemoveAllClippingPlanes()
        if clip is not None and self.stroke.clipped:
            plane = vtkPlane()
            plane.SetOrigin(clip.offset * np.array(clip.normal))
            plane.SetNormal(-np.array(clip.normal))
            self._mapper.AddClippingPlane(plane)

    def size(self, scale: float, coverage: float) -> None:
        """`scale` is for widths. `coverage` is the subject's area in pixels over a unit's length in them."""
        width = self.stroke.width * scale
        style = self.actor.GetProperty()
        if self.stroke.thins:
            affordable = min(_MOST_INK * coverage / max(self._length, 1e-30), width)
            width = max(affordable, min(width, 1.0))
            style.SetOpacity(self.stroke.opacity * max(affordable / width, 0.15))
        style.SetLineWidth(width)
        style.SetPointSize(width)

    def face(self, eye: Array, back: Array, half: float, distance: float, parallel: bool) -> None:
        """Slide along the rays toward the eye, which changes depth and nothing else."""
        if self.corners is None:
            return
        lift = self.stroke.lift * half
        moved = np.eye(4)
        matrix = vtkMatrix4x4()
        moved[:3, :3] *= 1 if parallel else 1 - lift / distance
        moved[:3, 3] = lift * (back if parallel else eye / distance)
        matrix.DeepCopy(moved.ravel())
        self.actor.SetUserMatrix(matrix)
