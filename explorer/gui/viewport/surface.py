"""The mesh on the canvas. Its geometry is uploaded once; a new light changes only small tables."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from vtkmodules.vtkRenderingCore import vtkActor, vtkRenderer
from vtkmodules.vtkRenderingOpenGL2 import vtkOpenGLPolyDataMapper, vtkOpenGLTexture

from explorer.app.study.view_gbuffer import ViewportGBuffer
from explorer.base.arrays import Array
from explorer.gui.viewport.actors import poly_data
from explorer.gui.viewport.shaders import set_uniforms, shader_source, texture_image
from explorer.gui.viewport.tables import DOUBLED, Tables
from explorer.mesh.mesh import Mesh

_WIDTH = 4096
"""Of every table's texture, as the shader assumes."""
# VTK binds all of these for each picture, and OpenGL promises only 16 units, which is what macOS has.
# So tables that are never needed together share one.
_SAMPLERS = (
    "faces",
    "paints",
    "mappings",
    "levels",
    "texels",
    "visibility",
    "roots",
    "tree",
    "other_roots",  # Of u′, of the cells that no light reaches, or of the other hard lights.
    "other_tree",
    "node_values",  # Hours of sun, bounced light, or a shadow map.
    "soft",  # At the nodes, or at the pixels.
    "refined_planes",
    "colour_map",
    "points",
)
_NEEDS = {"PAINTED": "paints", "TEXTURED": "texels"}
"""The shader's flags that are set if the mesh has these tables."""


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
        self.actor.GetShaderProperty().SetVertexShaderCode(shader_source("surface.vert"))
        self._textures = {name: vtkOpenGLTexture() for name in _SAMPLERS}
        self._shown: dict[str, tuple[object, ...]] = {}
        self._defines: set[str] = set()
        self._own_defines = {flag for flag, name in _NEEDS.items() if name in tables}
        if (tables["faces"][:, 0, 3] >= DOUBLED).any():
            self._own_defines.add("DOUBLED")
        self._textures["texels"].UseSRGBColorSpaceOn()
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
        self._own_defines = self._own_defines | {"DEFERRED"} if gbuffer else self._own_defines - {"DEFERRED"}
        self.set(box=gbuffer.box if gbuffer else (0, 0, 1, 1))

    def is_new(self, name: str, *sources: object) -> bool:
        """Whether the tables under `name` last came from other objects than these."""
        before = self._shown.get(name, ())
        self._shown[name] = sources
        return list(map(id, before)) != list(map(id, sources))

    def put(self, name: str, table: Array) -> None:
        """Its numbers go four to a row, as float32 unless they are bytes."""
        count = max(-(-table.size // 4), 2)
        width = min(count, _WIDTH)
        height = max(-(-count // _WIDTH), 2)
        if table.dtype == np.float32 and table.size == 4 * width * height and not table.flags.writeable:
            texels = table.reshape(height, width, 4)  # A shadow map is large, and comes with each frame.
        else:
            texels = np.zeros((height, width, 4), np.uint8 if table.dtype == np.uint8 else np.float32)
            texels.ravel()[: table.size] = table.ravel()
        self._textures[name].SetInputData(texture_image(texels))

    def define(self, names: Iterable[str]) -> None:
        if (defines := {*names, *self._own_defines}) != self._defines:
            self._defines = defines
            self.actor.GetShaderProperty().SetFragmentShaderCode(shader_source("surface.frag", defines))

    def set(self, **values: int | float | Sequence[float] | Array) -> None:
        set_uniforms(self.actor, **values)
