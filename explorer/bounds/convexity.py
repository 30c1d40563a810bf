"""Whether a mesh is convex, so that no front face can be shadowed or see another."""

import numpy as np

from explorer.mesh.mesh import Mesh
from explorer.mesh.tolerances import CONTACT


def is_convex(mesh: Mesh) -> bool:
    """Whether every face lies on the convex hull and looks outward. The mesh need not be closed."""
    return mesh.cache.get("convex", lambda: not _plainly_concave(mesh) and _on_hull(mesh))


def _plainly_concave(mesh: Mesh) -> bool:
    """A quick answer for most scans, from the faces whose normals are surest."""
    for face in np.argsort(-mesh.face_areas)[:32]:
        heights = mesh.points @ mesh.normals[face]
        if heights.max() - heights[mesh.faces[face, 0]] > 1e-2:
            return True
    return False


def _on_hull(mesh: Mesh) -> bool:
    from scipy.spatial import ConvexHull, KDTree, QhullError

    try:
        planes = ConvexHull(mesh.points).equations
    except QhullError:  # The mesh is flat.
        return True
    planes = planes[KDTree(planes[:, :3]).query(mesh.normals)[1]]
    heights = np.einsum("fcx,fx->fc", mesh.points[mesh.faces], planes[:, :3]) + planes[:, 3:]
    return bool(heights.min() > -CONTACT)
