"""The repairs of a welded mesh, in their order, and the report of those that change which rays pass."""

from explorer.mesh.edits import noted, warned, with_origin
from explorer.mesh.mesh import Mesh
from explorer.mesh.repair.record import EXACT
from explorer.mesh.repair.redundant import THINNEST, without_repeats, without_slivers
from explorer.mesh.repair.stitch import GAP, stitched
from explorer.mesh.shape_repairs import repairs_phrase


def mended(mesh: Mesh, rounding: float, repairs: bool) -> Mesh:
    """`rounding` is the step of the file's coordinates, in the unit frame.

    Without `repairs`, only what leaves the surface where it is is done: triangles with no area and repeats
    go, and edges are split at the vertices that lie on them.
    """
    mesh = with_origin(mesh, repairs_allowed=repairs)
    thinnest = THINNEST if repairs else EXACT
    gap = GAP + min(rounding, 10 * GAP) if repairs else EXACT
    mesh = without_repeats(without_slivers(mesh, thinnest))
    whole = stitched(mesh, gap)
    return _reported(mesh if whole is mesh else without_repeats(without_slivers(whole, thinnest)))


def _reported(mesh: Mesh) -> Mesh:
    repairs = mesh.origin.shape_repairs
    if not repairs:
        return mesh
    done = f"Loading {repairs_phrase(repairs)}, in the file's units"
    if all(repair.is_rounding for repair in repairs):
        return noted(mesh, f"{done}, which is within the rounding of its numbers.")
    return warned(mesh, f"{done}, and so changed where light passes: --no-repairs keeps them as they are.")
