"""A coarse stand-in for a large mesh. It is for pictures in motion, and never for a figure."""

import numpy as np

from explorer.mesh.mesh import Mesh


def coarsened(mesh: Mesh, triangles: int) -> Mesh:
    """With about this many triangles, by merging the vertices in each cell of a grid."""
    side = np.sqrt(2.8 * mesh.area / triangles) / mesh.radius
    cells = ((mesh.points + 1) / max(side, 2e-6)).astype(np.int64)
    _, merged = np.unique(cells @ np.array([1 << 42, 1 << 21, 1], np.int64), return_inverse=True)
    sums = np.stack([np.bincount(merged, axis) for axis in mesh.points.T], axis=1)
    points = sums / np.bincount(merged)[:, None]
    faces = merged[mesh.faces]
    kept = np.flatnonzero((faces != faces[:, [1, 2, 0]]).all(axis=1))
    a, b, c = points[faces[kept].T]
    kept = kept[np.linalg.norm(np.cross(b - a, c - a), axis=1) > 1e-6 * side**2]
    if not len(kept):
        return mesh
    used, faces = np.unique(faces[kept], return_inverse=True)
    albedo = mesh.albedo.sampled(kept, np.full((3, 3), 1 / 3))
    coarse = Mesh(mesh.file_from_unit(points[used]), faces.reshape(-1, 3), albedo, mesh.origin.take(kept))
    # It keeps the mesh's unit frame, so that the one can be drawn in place of the other.
    coarse.cache.get("centre", lambda: mesh.centre)
    coarse.cache.get("radius", lambda: mesh.radius)
    return coarse
