"""A mesh and its shadows as the tables that resources/shaders/surface.frag reads."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from explorer.base.arrays import Array
from explorer.gui.viewport.albedo_tables import albedo_tables
from explorer.mesh.edges import back_to_back
from explorer.mesh.lattice import lattice_of
from explorer.mesh.mesh import Mesh

if TYPE_CHECKING:
    from explorer.app.study.surface_light import ShadowCells
    from explorer.mesh.partition import Partition
    from explorer.shadows.shadow import Shadow
    from explorer.shadows.sunlight import Sunlight

Tables = dict[str, Array]

_LIT = -1
_CAST = -2
_ATTACHED = -3
FLIPPED = 1
DOUBLED = 2


def mesh_tables(mesh: Mesh) -> Tables:
    """What no light changes. Slow on a large mesh, so not for the GUI thread."""
    flags = mesh.origin.flipped * FLIPPED
    flags[back_to_back(mesh.edges, mesh.normals)] |= DOUBLED
    lattice = lattice_of(mesh)
    # Four rows a face: its normal and flags, the functions s and t, and its place in the lattice.
    faces = np.zeros((len(mesh.faces), 4, 4), np.float32)
    faces[:, 0] = np.column_stack([mesh.normals, flags])
    faces[:, 1], faces[:, 2] = _barycentric_rows(mesh)
    faces[:, 3, :2] = np.column_stack([lattice.firsts, lattice.steps])
    return {"faces": faces} | albedo_tables(mesh)


def as_rows(values: Array) -> Array:
    """(N, k) as whole rows of four numbers, filled up with zeros."""
    rows = np.zeros((len(values), -(-values.shape[1] // 4) * 4), np.float32)
    rows[:, : values.shape[1]] = values
    return rows


def _barycentric_rows(mesh: Mesh) -> list[Array]:
    """The affine functions of position that give s and t on each face."""
    a, b, c = (mesh.points[mesh.faces[:, k]] for k in range(3))
    scaled = mesh.normals / np.maximum(2 * mesh.face_areas / mesh.radius**2, 1e-30)[:, None]
    slopes = np.cross(c - a, scaled), np.cross(scaled, b - a)
    return [np.column_stack([slope, -np.einsum("ij,ij->i", slope, a)]) for slope in slopes]


def shadow_tables(shadow: Shadow) -> tuple[Array, Array]:
    return cell_tables(shadow.cells, shadow.cell_is_lit)


def cell_tables(cells: Partition, are_lit: Array, first_node: int = 0) -> tuple[Array, Array]:
    """Each face's root, and the nodes as pairs of rows. A reference to a cell becomes that cell's state."""
    states = np.where(are_lit, _LIT, _CAST)
    states[0] = _ATTACHED
    # A reference is a node or ~cell, so it indexes this from the one end or the other.
    resolved = np.concatenate([first_node + np.arange(len(cells.lines)), states[::-1]]).astype(np.float32)
    tree = np.zeros((len(cells.lines), 8), np.float32)
    tree[:, :3] = cells.lines
    tree[:, 4:6] = resolved[cells.children]
    return resolved[cells.roots], tree.reshape(-1, 4)


def hard_light_tables(shadows: Sequence[ShadowCells]) -> tuple[Array, Array]:
    """For each face the roots of all lights, in whole rows; and all the trees."""
    roots = []
    trees: list[Array] = []
    for cells, are_lit in shadows:
        own_roots, tree = cell_tables(cells, are_lit, sum(map(len, trees)) // 2)
        roots.append(own_roots)
        trees.append(tree)
    return as_rows(np.column_stack(roots)), np.concatenate(trees)


def hours_table(sunlight: Sunlight) -> Array:
    """Each face's first node and its steps, and then the hours at the nodes."""
    lattice = sunlight.lattice
    heads = np.column_stack([lattice.firsts + 2 * len(lattice.steps), lattice.steps])
    return np.concatenate([heads.ravel(), sunlight.hours])


def unshadowed(mesh: Mesh) -> tuple[Array, Array]:
    """In place of `shadow_tables`, until the first shadow is ready."""
    return np.full(len(mesh.faces), _LIT, np.float32), np.zeros((0, 4), np.float32)
