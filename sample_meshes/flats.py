"""Flat faces with holes, which join separate parts into one skin."""

import numpy as np
from mapbox_earcut import triangulate_float64

from explorer.base.arrays import Array
from sample_meshes.exact import Shape
from sample_meshes.surgery import flip


def filled(rings: list[Array]) -> Array:
    """Anticlockwise triangles inside the first ring and outside the others."""
    points = np.concatenate(rings)
    ends = np.cumsum([len(ring) for ring in rings], dtype=np.uint32)
    # Earcut skips points that are in line. The slivers made instead are flipped away later.
    points = points + np.random.default_rng(0).normal(0, 1e-7, points.shape)
    faces = triangulate_float64(points, ends).reshape(-1, 3).astype(int)
    return faces if np.linalg.det(points[faces[:, 1:]] - points[faces[:, :1]]).sum() > 0 else faces[:, ::-1]


def floored(vertices: Array, faces: Array, rims: list[Array]) -> Shape:
    """Close the mesh with a level floor. `rims` are rings of vertex numbers: its edge, then its holes."""
    faces = np.r_[faces, np.concatenate(rims)[filled([vertices[rim][:, [2, 0]] for rim in rims])]]
    for _ in range(80):
        faces = flip(vertices, faces, by_valence=False, crease=1 - 1e-12)
    return vertices, faces
