"""The surfaces on the canvas: the mesh's, and its coarse copy's if it has one."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from vtkmodules.vtkRenderingCore import vtkRenderer

from explorer.app.controller.controller import SURFACE, Controller
from explorer.app.study.changes import Change
from explorer.gui.viewport.surface import Surface
from explorer.gui.viewport.tables import Tables, mesh_tables
from explorer.mesh.mesh import Mesh


class Surfaces:
    def __init__(self, controller: Controller, scene: vtkRenderer, on_loaded: Callable[[], None]) -> None:
        self._controller = controller
        self._scene = scene
        self._on_loaded = on_loaded
        self._loaded: dict[Mesh, Surface] = {}
        self._tables = controller.jobs.worker()
        self._coarse_tables = controller.jobs.worker()
        controller.watch(SURFACE, self._load)
        controller.watch(Change.level_of_detail, self._load_level_of_detail)

    def __contains__(self, mesh: Mesh) -> bool:
        return mesh in self._loaded

    def show_only(self, mesh: Mesh) -> Surface:
        for surface in self._loaded.values():
            surface.actor.SetVisibility(surface.mesh is mesh)
        return self._loaded[mesh]

    def _load(self) -> None:
        mesh = self._controller.study.mesh
        self._coarse_tables.cancel()
        self._tables.submit(lambda _: mesh_tables(mesh), partial(self._add, mesh))

    def _load_level_of_detail(self) -> None:
        frame = self._controller.level_of_detail.frame
        if frame is not None and frame.mesh not in self._loaded and not self._coarse_tables.active:
            self._coarse_tables.submit(lambda _: mesh_tables(frame.mesh), partial(self._add, frame.mesh))

    def _add(self, mesh: Mesh, tables: Tables) -> None:
        coarse = self._controller.level_of_detail.frame
        kept = {self._controller.study.mesh, coarse and coarse.mesh} - {mesh}
        for old in set(self._loaded) - kept:
            self._loaded.pop(old).remove()
        self._loaded[mesh] = Surface(mesh, tables, self._scene)
        self._on_loaded()
