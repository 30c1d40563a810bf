"""The parts of χ[u] that a camera sees, for drawing over its image with no OpenGL."""

import numpy as np

from explorer.base.arrays import Array
from explorer.mesh.points import in_sight
from explorer.mesh.runs import run_members
from explorer.scene.camera import Camera
from explorer.shadows.shadow import Shadow


def seen_edges(shadow: Shadow, camera: Camera) -> Array:
    """(N, 2, 2) in pixels. Long edges are cut into short pieces, since part of one can be hidden."""
    mesh = shadow.mesh
    segments = shadow.gnomon
    spans = segments[:, 1] - segments[:, 0]
    counts = np.ceil(np.linalg.norm(spans, axis=1) / mesh.radius * camera.height / 4).astype(int)
    which, steps = run_members(counts)
    if not len(which):
        return np.zeros((0, 2, 2))
    marks = (steps[:, None] + [0, 1]) / counts[which, None]
    pieces = segments[which, :1] + marks[..., None] * spans[which, None]
    columns, rows, depths = (part.reshape(-1, 2) for part in camera.project(pieces.reshape(-1, 3)))
    seen = in_sight(mesh, pieces.mean(axis=1), np.array(camera.eye), 0.01) & (
        depths > 1e-3 * mesh.radius
    ).all(1)
    return np.stack([columns, rows], axis=-1)[seen]
