"""Surface inside a solid, such as the ground under a house. Light that leaks there is never seen."""

import numpy as np

from explorer.base.arrays import Array
from explorer.base.errors import InputError
from explorer.base.progress import Progress
from explorer.mesh.mesh import Mesh
from explorer.mesh.partition import cells_at
from explorer.shadows.unreachable import unreachable_of


def are_buried(mesh: Mesh, faces: Array, weights: Array, progress: Progress) -> Array:
    """(N,) bool, estimated: no light can reach the point, and it looks at the back of a face.

    The floor of a closed room is not buried, since it looks at the front of the ceiling.
    """
    try:
        found = unreachable_of(mesh, progress)
    except InputError:  # There is no ray tracer.
        return np.zeros(len(faces), bool)
    if not found.area:
        return np.zeros(len(faces), bool)

    def buried_cells() -> Array:
        cells = np.flatnonzero(found.enclosed)
        own = found.cells.faces[cells]
        above = mesh.rays.casting.first_faces(
            mesh.ray_origins(own, found.cells.weights[cells]), mesh.normals[own]
        )
        buried = np.zeros(len(found.enclosed), bool)
        buried[cells] = (above >= 0) & (np.einsum("ij,ij->i", mesh.normals[above], mesh.normals[own]) > 0)
        return buried

    cells = cells_at(found.cells, faces.astype(np.int64), np.array(weights, np.float64, order="C"))
    return mesh.cache.get("buried cells", buried_cells)[cells]
