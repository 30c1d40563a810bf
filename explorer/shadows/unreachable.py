"""The area that no light can ever reach: faces that are buried, or inside a closed shell.

A surface can pass into a solid only along a seam, so the seams cut it into cells that are wholly enclosed or
not at all. The cells' areas are exact. Which are enclosed is found by rays, so the result is an estimate: an
opening that every ray misses counts as shut.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from explorer.base.arrays import Array, unit
from explorer.base.cached import cached
from explorer.base.parallel import chunks, each
from explorer.base.progress import SILENT, Progress
from explorer.base.writing import check_output, write_csv
from explorer.mesh.bvh import bvh_of
from explorer.mesh.mesh import Mesh
from explorer.mesh.partition import Partition, partition
from explorer.mesh.pieces import triangles_of
from explorer.mesh.seams import seams_of
from explorer.scene.directions import upright_axes
from explorer.shadows.parts import PartAreas, by_part, face_shares
from explorer.shadows.sky import RAYS_AT_ONCE

if TYPE_CHECKING:
    from explorer.shadows.shadow import Shadow

# Rays from each cell that has found no sky so far, round by round, and the most in one round.
_ROUNDS = (4, 64, 1024, 16_384)
_MOST_RAYS = 1_000_000
_LOWEST_SKY = np.radians(10)
"""Lower light also reaches the uneven base of a scan, and a basement, from past the edge of its terrain."""


@dataclass(frozen=True, eq=False)
class Unreachable:
    cells: Partition
    enclosed: Array
    """(cells,) bool."""
    shares: Array
    """(F,): the fraction of each face."""
    area: float

    @cached
    def faces(self) -> Array:
        """Those with a share."""
        return np.flatnonzero(self.shares)


def unreachable_of(mesh: Mesh, progress: Progress = SILENT) -> Unreachable:
    """Computed once a mesh."""
    return mesh.cache.get("unreachable", lambda: _unreachable(mesh, progress))


def sky_shares(mesh: Mesh, up: str, progress: Progress = SILENT) -> Array:
    """(F,): the fraction of each face that sees some of the sky, more than 10° above the horizon."""
    return mesh.cache.get(("sky shares", up), lambda: _sky_shares(mesh, upright_axes(up)[1], progress))


def save_parts(
    path: str | Path, shadow: Shadow, progress: Progress = SILENT, more: Mapping[str, Array] | None = None
) -> None:
    """The parts' areas under one light, as CSV. `more` columns have a value for each of the `part_names`."""
    check_output(path, (".csv",))
    mesh = shadow.mesh
    columns = {"unreachable_area": by_part(mesh, unreachable_of(mesh, progress).shares), **(more or {})}
    values = dict(zip(mesh.origin.part_names, np.column_stack([*columns.values()]).tolist(), strict=True))
    write_csv(path, (*PartAreas._fields, *columns), ((*part, *values[part.name]) for part in shadow.parts))


def _unreachable(mesh: Mesh, progress: Progress) -> Unreachable:
    count = len(mesh.faces)
    cells = partition(bvh_of(mesh), seams_of(mesh), np.ones(count, bool), np.ones(count, np.int8))
    sampler = _Sampler(mesh, cells)
    enclosed = sampler.shut_in(sampler.areas > 0, progress)
    shares = face_shares(cells, enclosed)
    shares = np.where(shares > 1 - 1e-12, 1.0, shares)
    return Unreachable(cells, enclosed, shares, float(mesh.face_areas @ shares))


def _sky_shares(mesh: Mesh, up: Array, progress: Progress) -> Array:
    found = unreachable_of(mesh, progress.part(0, 0.5))
    cells = found.cells
    sampler = _Sampler(mesh, cells, up)
    is_underside = mesh.normals @ up < -np.cos(_LOWEST_SKY)
    # A cell can span many faces, so that it may be an underside only in part.
    wanted = sampler.has_any(~is_underside) & ~found.enclosed
    return face_shares(cells, wanted & ~sampler.shut_in(wanted, progress.part(0.5, 1))) * ~is_underside


class _Sampler:
    """Rays from points that are spread over a cell by area. With a vector `up`, they all rise."""

    def __init__(self, mesh: Mesh, cells: Partition, up: Array | None = None) -> None:
        self._mesh = mesh
        self._up = up
        self._pieces, owners = triangles_of(cells)
        self._owners = owners
        self._order = np.argsort(owners, kind="stable")
        areas = mesh.face_areas[self._pieces.faces] * self._pieces.shares / mesh.area
        self.areas = np.bincount(owners, areas, len(cells.faces))
        self._totals = np.cumsum(areas[self._order])
        self._starts = np.cumsum(self.areas) - self.areas

    def has_any(self, faces: Array) -> Array:
        """(cells,) bool: those with some area on the `faces` (F,) that are marked."""
        return (np.bincount(self._owners, faces[self._pieces.faces], len(self.areas)) > 0) & (self.areas > 0)

    def shut_in(self, wanted: Array, progress: Progress) -> Array:
        """(cells,) bool: those that are `wanted` and from which no ray escapes."""
        dark = np.flatnonzero(wanted)
        for index, most in enumerate(_ROUNDS):
            rays = int(np.clip(_MOST_RAYS // max(len(dark), 1), _ROUNDS[0], most))
            step = progress.part(index / len(_ROUNDS), (index + 1) / len(_ROUNDS))
            dark = dark[~self._see_sky(dark, rays, step)]
        return np.bincount(dark, minlength=len(wanted)) > 0

    def _see_sky(self, cells: Array, rays: int, progress: Progress) -> Array:
        """(len(cells),) bool."""
        parts = chunks(len(cells), max(RAYS_AT_ONCE // rays, 1))
        found = each(lambda part: self._escape(cells[part], rays), parts, progress)
        return np.concatenate([np.zeros(0, bool), *found])

    def _escape(self, cells: Array, rays: int) -> Array:
        mesh = self._mesh
        random = np.random.default_rng([rays, cells[0]])
        marks = self._starts[cells, None] + self.areas[cells, None] * (np.arange(rays) + 0.5) / rays
        chosen = self._order[np.searchsorted(self._totals[:-1], marks.ravel())]
        faces = self._pieces.faces[chosen]
        # Clear of the outline, where a ray could start on the far side of a seam.
        within = 0.01 + 0.97 * random.dirichlet(np.ones(3), len(faces))
        origins = mesh.ray_origins(faces, np.einsum("nc,ncw->nw", within, self._pieces.corners[chosen]))
        # Every other ray is bent toward the normal. The rest graze often, as light does under a canopy.
        normals = mesh.normals[faces]
        anywhere = unit(random.normal(size=origins.shape))
        directions = anywhere * np.sign(np.einsum("ij,ij->i", anywhere, normals))[:, None]
        directions[::2] = unit(directions[::2] + normals[::2])
        if self._up is not None:
            directions -= 2 * np.minimum(directions @ self._up, 0)[:, None] * self._up
        escapes = ~mesh.rays.blocked(origins, directions) & (np.einsum("ij,ij->i", directions, normals) > 0)
        if self._up is not None:
            escapes &= directions @ self._up > np.sin(_LOWEST_SKY)
        return escapes.reshape(-1, rays).any(axis=1)
