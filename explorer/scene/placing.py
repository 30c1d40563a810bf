"""Bringing an impostor's mesh, in other units or at another place, to where the subject stands."""

from dataclasses import replace

from explorer.base.arrays import Array, lengths
from explorer.mesh.mesh import Mesh

# Meshes that were registered to each other, as heads are, differ by far less than these, and must stay put.
_OTHER_SIZE = 4 / 3
_OTHER_PLACE = 0.25
"""Radii."""


def in_place_of(mesh: Mesh, centre: Array, radius: float) -> Mesh:
    """`mesh` itself if it shares the frame of a subject with this bounding ball; else a copy in that ball."""
    scale = radius / mesh.radius
    offset = float(lengths(mesh.centre - centre))
    same_size = 1 / _OTHER_SIZE < scale < _OTHER_SIZE
    if same_size and offset < _OTHER_PLACE * radius:
        return mesh
    done = "moved to the subject's place" if offset > 1e-3 * radius else ""
    if abs(scale - 1) > 1e-3:
        done = f"scaled by {scale:.4g} to the subject's size" + " and moved to its place" * bool(done)
    return moved(mesh, centre + radius * mesh.points, done)


def moved(mesh: Mesh, vertices: Array, how: str) -> Mesh:
    """A copy that says `how` it came to have these vertices."""
    origin = replace(mesh.origin, path=None, moves=(*mesh.origin.moves, how))
    return replace(mesh, vertices=vertices, origin=origin)


def placing_note(mesh: Mesh) -> str:
    """One sentence on how the mesh was moved, or nothing."""
    moves = mesh.origin.moves
    return f"{mesh.name} was {', then '.join(moves)}." if moves else ""
