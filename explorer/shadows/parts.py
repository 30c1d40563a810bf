"""Areas by the mesh's named parts."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.mesh import Mesh
from explorer.mesh.points import SurfacePoint

if TYPE_CHECKING:
    from explorer.mesh.partition import Partition


class PartAreas(NamedTuple):
    name: str
    lit_area: float
    cast_area: float
    attached_area: float


def by_part(mesh: Mesh, shares: Array | float) -> Array:
    """For each of the mesh's `part_names`, the area that these `shares` (F,) of its faces make up."""
    return np.bincount(mesh.origin.parts, mesh.face_areas * shares, len(mesh.origin.part_names))


def face_shares(cells: Partition, chosen: Array) -> Array:
    """(F,): the fraction of each face that lies in the `chosen` cells."""
    whole = chosen[np.maximum(~cells.roots, 0)]
    return whole + np.bincount(cells.faces, cells.shares * chosen, len(whole))


def part_of(mesh: Mesh, face: int) -> str:
    return mesh.origin.part_names[mesh.origin.parts[face]]


def point_on(mesh: Mesh, part: int, toward: Array) -> SurfacePoint | None:
    """The middle of the part's face that looks largest from the direction `toward`. None if it is hidden."""
    faces = np.flatnonzero(mesh.origin.parts == part)
    if not len(faces):
        return None
    return SurfacePoint(
        int(faces[np.argmax(mesh.face_areas[faces] * (mesh.normals[faces] @ toward))]), (1 / 3,) * 3
    )
