"""The surface's radiosity under some lights. They are fixed to the mesh, so no change of pose alters it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from explorer.base.arrays import Array, even_spread, tangents, unit
from explorer.base.parallel import chunks, each
from explorer.base.progress import SILENT, Progress
from explorer.mesh.bvh import order_of
from explorer.mesh.coarse import coarsened
from explorer.mesh.lattice import Lattice, lattice_of
from explorer.mesh.mesh import Mesh
from explorer.shadows.receivers import Receivers, light_frames, receivers_of
from explorer.shadows.sky import inner_origins

LIGHTS = 128
SPACING = (4 * np.pi / LIGHTS) ** 0.5
"""Radians between those lights."""
_MOST_TRIANGLES = 120_000
"""More are far smaller than the pixels of a view."""


@dataclass(frozen=True, eq=False)
class Shading:
    mesh: Mesh
    lattice: Lattice
    albedo: Array
    """(nodes,)"""
    lights: Array
    """(n, 3). The first `LIGHTS` are spread evenly, so their mean is the ambient light."""
    table: Array
    """(nodes, n) uint8: 255 n·u where the light reaches."""
    colours: Array | None = None
    """(nodes, 3): the albedo's red, green and blue, if the mesh has them and they were asked for."""

    def refined(self, around: Array, reach: float, progress: Progress = SILENT) -> Shading:
        """The even lights, those `around` (k, 3), and a ring of others at `reach` radians from each."""
        turns = np.arange(5)[:, None, None] * 2 * np.pi / 5
        first, second = tangents(around)
        ring = unit(around + reach * (np.cos(turns) * first + np.sin(turns) * second))
        added = np.concatenate([around, ring.reshape(-1, 3)])
        table = np.hstack([self.table[:, :LIGHTS], _table(self.mesh, added, progress)])
        return replace(self, lights=np.concatenate([self.lights[:LIGHTS], added]), table=table)


def stand_in(mesh: Mesh) -> Mesh:
    """The mesh, or a coarser one in the same unit frame."""
    if len(mesh.faces) <= _MOST_TRIANGLES:
        return mesh
    # Copies with another albedo share the cache, so it is part of the key.
    return mesh.cache.get(("stand-in", mesh.albedo), lambda: coarsened(mesh, _MOST_TRIANGLES // 2))


def shading_of(mesh: Mesh, progress: Progress = SILENT, in_colour: bool = False) -> Shading:
    coarse = stand_in(mesh)
    lattice = lattice_of(coarse)
    lights = even_spread(LIGHTS)
    table = mesh.cache.get("shading table", lambda: _table(coarse, lights, progress))
    albedo = coarse.albedo
    colours = albedo.colour_at(lattice.faces, lattice.weights) if in_colour and albedo.is_coloured else None
    return Shading(coarse, lattice, albedo.at(lattice.faces, lattice.weights), lights, table, colours)


def _table(mesh: Mesh, lights: Array, progress: Progress) -> Array:
    receivers, places = mesh.cache.get("shading receivers", lambda: _receivers(mesh))

    def columns(part: slice) -> Array:
        lit = np.stack([receivers.lit(frame) for frame in light_frames(lights[part])])
        return (255 * np.maximum(lit, 0) + 0.5).astype(np.uint8)

    return np.concatenate(each(columns, chunks(len(lights), 16), progress)).T.take(places, axis=0)


def _receivers(mesh: Mesh) -> tuple[Receivers, Array]:
    """At the lattice's nodes in a compact order, and each node's place in it."""
    lattice = lattice_of(mesh)
    nodes = np.argsort(np.argsort(order_of(mesh))[lattice.faces], kind="stable")
    faces = lattice.faces[nodes]
    origins = inner_origins(mesh, faces, lattice.weights[nodes])
    return receivers_of(mesh, origins, mesh.normals[faces]), np.argsort(nodes)
