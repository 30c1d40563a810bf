"""Measuring a repair that moves the surface."""

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.edits import with_origin
from explorer.mesh.mesh import Mesh
from explorer.mesh.repair.precision import CONTACT
from explorer.mesh.shape_repairs import RepairKind, ShapeRepair, with_repair

EXACT = 1e-13
"""In the unit frame: what is smaller than this is the rounding of our own arithmetic."""
# Text with six digits can round a coordinate by this part of its size.
_SIX_DIGITS = 1e-5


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
