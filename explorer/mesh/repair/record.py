"""Where a repair was made, and how far it moved the surface."""

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.edits import with_origin
from explorer.mesh.file_record import MendedKind, MendedPlaces
from explorer.mesh.mesh import Mesh
from explorer.mesh.repair.precision import CONTACT
from explorer.mesh.shape_repairs import RepairKind, ShapeRepair, with_repair

EXACT = 1e-13
"""In the unit frame: what is smaller than this is the rounding of our own arithmetic."""
# Text with six digits can round a coordinate by this part of its size.
_SIX_DIGITS = 1e-5


def with_faces_noted(mesh: Mesh, kind: MendedKind, which: Array) -> Mesh:
    """`mesh`, which is about to lose the faces `which`, (F,) bool."""
    return _with_places(mesh, kind, mesh.faces[which], np.flatnonzero(which))


def with_edges_noted(mesh: Mesh, kind: MendedKind, edges: Array, ends: Array) -> Mesh:
    """`mesh`, whose border `edges` are about to be joined to others, between the vertices `ends` (N, 2)."""
    return _with_places(mesh, kind, ends, mesh.edges.sides[mesh.edges.starts[edges]] // 3)


def _with_places(mesh: Mesh, kind: MendedKind, vertices: Array, faces: Array) -> Mesh:
    if not len(faces):
        return mesh
    places = MendedPlaces(kind, mesh.vertices[vertices], mesh.origin.file_faces[faces])
    return with_origin(mesh, mended=(*mesh.origin.mended, places))


def recorded(mesh: Mesh, kind: RepairKind, sizes: Array, vertices: Array) -> Mesh:
    """`mesh`, about to be repaired by `sizes` (N,), in the unit frame, beside its `vertices` (N, K)."""
    changed = sizes > EXACT
    if not changed.any():
        return mesh
    sizes = sizes[changed] * mesh.radius
    magnitudes = abs(mesh.vertices[vertices[changed]]).max(axis=(1, 2))
    # Far from the origin, a real gap can hide in the digits, so what shadows resolve is never excused.
    is_rounding = (sizes <= np.minimum(_SIX_DIGITS * magnitudes, CONTACT * mesh.radius)).all()
    repair = ShapeRepair(kind, len(sizes), float(sizes.max()), bool(is_rounding))
    return with_origin(mesh, shape_repairs=with_repair(mesh.origin.shape_repairs, repair))
