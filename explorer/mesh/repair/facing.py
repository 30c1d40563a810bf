"""A terrain that faces down is right by the file, and is never lit from the sky."""

import numpy as np

from explorer.mesh.edits import warned
from explorer.mesh.mesh import Mesh
from explorer.mesh.repair.shells import Shells
from explorer.mesh.warning import announce

# A sheet shows more than this share of its area from above: a bowl shows half, and a tray without a lid less.
_SHEET = 0.6
# It matters if it covers this share of the mesh's plan.
_LARGE = 0.25


def checked_upright(mesh: Mesh, up: str) -> Mesh:
    """The mesh, with a warning if it is mainly a sheet that faces away from the axis `up`, such as "-z"."""
    fresh = [sentence for sentence in facing_warnings(mesh, up) if sentence not in mesh.warnings]
    announce(mesh.name, fresh)
    return warned(mesh, *fresh) if fresh else mesh


def facing_warnings(mesh: Mesh, up: str) -> list[str]:
    axis = "xyz".index(up[-1])
    sign = -1 if up.startswith("-") else 1
    downward = -sign * mesh.normals[:, axis] * mesh.face_areas
    plan = np.delete(np.ptp(mesh.vertices, axis=0), axis).prod()
    if downward.sum() <= 0.2 * _LARGE * plan:  # Closed parts cancel, and so do a room's floor and ceiling.
        return []
    shells = Shells(mesh)
    shown = shells.total(downward)
    if shown[shown > _SHEET * shells.areas].sum() <= _LARGE * plan:
        return []
    return [
        f"The sheet faces down, toward {'-' if sign > 0 else '+'}{up[-1]}, so no light from above "
        "shows on it: --orientation flip turns it over."
    ]
