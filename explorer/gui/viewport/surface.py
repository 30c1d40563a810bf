"""The mesh on the canvas. Its geometry is uploaded once; a new light changes only small tables."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkRenderingCore import vtkActor, vtkRenderer
from vtkmodules.vtkRenderingOpenGL2 import vtkOpenGLPolyDataMapper, vtkOpenGLTexture

from explorer.base.arrays import Array
from explorer.base.bundled import RESOURCES
from explorer.gui.viewport.actors import poly_data
from explorer.gui.viewport.gbuffer import ViewportGBuffer
from explorer.gui.viewport.tables import DOUBLED, Tables
from explorer.mesh.mesh import Mesh

_WIDTH = 4096
"""Of every table's texture, as the shader assumes."""
_SAMPLERS = (
    "facets",
    "s_rows",
    "t_rows",
    "lattices",
    "albedos",
    "visibility",
    "bounced",
    "colour_map",
    "roots",
    "tree",
    "other_roots",
    "other_tree",
    "points",
    "hours",
)


@cache
def _source(name: str) -> str:
    return (RESOURCES / "shaders" / name).read_text(encoding="utf-8").encode("ascii", "replace").decode()


class Surface:
    def __init__(self, mesh: Mesh, tables: Tables, scene: vtkRenderer) -> None:
        self.mesh = mesh
        self.actor = vtkActor()
        self._scene = scene
        self._triangles = vtkOpenGLPolyDataMapper()
        self._rectangle = vtkOpenGLPolyDataMapper()
        self._triangles.SetInputData(poly_data(mesh.points, mesh.faces))
        for mapper in (self._triangles, self._rectangle):
            mapper.SetVBOShiftScaleMethod(0)
        self.actor.SetMapper(self._triangles)
        self.actor.ForceOpaqueOn()
        self.actor.GetProperty().SetLighting(False)
        self.actor.GetShaderProperty().SetVertexShaderCode(_source("surface.vert"))
        self._textures = {name: vtkOpenGLTexture() for name in _SAMPLERS}
        self._shown: dict[str, object] = {}
        self._defines: set[str] = set()
        self._own_defines = {"PAINTED"} if "albedos" in tables else set()
        if (tables["facets"][:, 3] >= DOUBLED).any():
            self._own_defines.add("DOUBLED")
        for name, texture in self._textures.items():
            texture.SetColorModeToDirectScalars()
            self.put(name, tables.get(name, np.zeros(1)))
            self.actor.GetProperty().SetTexture(name, texture)
        scene.AddActor(self.actor)

    def remove(self) -> None:
        for mapper in (self._triangles, self._rectangle):
            mapper.ReleaseGraphicsResources(self._scene.GetRenderWindow())
        self._scene.RemoveActor(self.actor)

    def draw_from(self, gbuffer: ViewportGBuffer | None) -> None:
        """With None, from the triangles."""
        if gbuffer is not None and self.is_new("points", gbuffer):
            self.put("points", gbuffer.points)
            self._rectangle.SetInputData(poly_data(gbuffer.corners, np.arange(4)[None]))
        self.actor.SetMapper(self._rectangle if gbuffer else self._triangles)
        self._own_defines = self._own_defines | {"STILL"} if gbuffer else self._own_defines - {"STILL"}
        self.set(box=gbuffer.box if gbuffer else (0, 0, 1, 1))

    def is_new(self, name: str, owner: object) -> bool:
        """Whether the tables under `name` last came from something else than `owner`."""
        known = name in self._shown and self._shown[name] is owner
        self._shown[name] = owner
        return not known

    def put(self, name: str, table: Array) -> None:
        """(N,) or (N, 4)."""
        count = max(-(-table.size // 4), 2)
        width = min(count, _WIDTH)
        height = max(-(-count // _WIDTH), 2)
        texels = np.zeros((width * height, 4), np.float32)
        texels.ravel()[: table.size] = table.ravel()
        image = vtkImageData()
        image.SetDimensions(width, height, 1)
        image.GetPointData().SetScalars(numpy_to_vtk(texels))
        self._textures[name].SetInputData(image)

    def define(self, names: Iterable[str]) -> None:
        if (defines := {*names, *self._own_defines}) != self._defines:
            self._defines = defines
            lines = "".join(f"#define {name}\n" for name in sorted(defines))
            self.actor.GetShaderProperty().SetFragmentShaderCode(
                _source("surface.frag").replace("//DEFINES", lines)
            )

    def set(self, **values: int | float | Sequence[float] | Array) -> None:
        uniforms = self.actor.GetShaderProperty().GetFragmentCustomUniforms()
        for name, value in values.items():
            if isinstance(value, int):
                uniforms.SetUniformi(name, value)
            elif isinstance(value, float):
                uniforms.SetUniformf(name, value)
            else:
                (uniforms.SetUniform3f if len(value) == 3 else uniforms.SetUniform4f)(name, list(value))
