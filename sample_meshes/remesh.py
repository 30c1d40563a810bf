"""From a field to a closed mesh of well-shaped triangles, small where the surface bends."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree
from skimage.measure import marching_cubes

from explorer.base.arrays import Array, lengths, unit
from sample_meshes.exact import Shape
from sample_meshes.fields import Field
from sample_meshes.surgery import collapse, flip, split


def surface(field: Field, box: ArrayLike, cell: float, triangles: int, detail: Field | None = None) -> Shape:
    """About `triangles` faces on the zero set. `detail` says how many times finer a place should be."""
    vertices, faces = contour(field, np.array(box, float), cell)
    for _ in range(2):
        vertices = _project(field, _relaxed(vertices, faces, np.ones(len(vertices))), cell)
    sizes = _edge_lengths(vertices, faces, cell, triangles, detail)
    tree = KDTree(vertices)
    for step in range(16):
        if step < 12:
            vertices, faces = collapse(vertices, faces, 0.72 * sizes[tree.query(vertices)[1]])
            vertices, faces = split(vertices, faces, 1.42 * sizes[tree.query(vertices)[1]])
        faces = flip(vertices, faces, by_valence=step < 10)
        wanted = sizes[tree.query(vertices)[1]]
        for _ in range(2):
            vertices = _relaxed(vertices, faces, wanted)
        vertices = _project(field, vertices, cell)
    return vertices, flip(vertices, faces, by_valence=False)


def contour(field: Field, box: Array, cell: float) -> Shape:
    """The largest part that marching cubes finds. The field is evaluated finely only near its zeros."""
    shape = np.ceil((box[1] - box[0]) / cell / 3).astype(int) + 1
    coarse = field(box[0] + cell * (3 * np.indices(shape).reshape(3, -1).T + 1)).reshape(shape)
    near = (abs(coarse) < 2 * cell) | (
        ndimage.maximum_filter(coarse, 3) * ndimage.minimum_filter(coarse, 3) < 0
    )
    values, near = (grid.repeat(3, 0).repeat(3, 1).repeat(3, 2) for grid in (coarse, near))
    batches = np.array_split(box[0] + cell * np.argwhere(near), near.sum() // 40_000 + 1)
    values[near] = np.concatenate([field(batch) for batch in batches])
    values[abs(values) < 1e-2 * cell] = 1e-2 * cell  # Zeros at grid points would make coincident vertices.
    vertices, faces, _, _ = marching_cubes(values, 0.0)
    parts = connected_components(_neighbours(faces))[1]
    used, faces = np.unique(faces[parts[faces[:, 0]] == np.bincount(parts).argmax()], return_inverse=True)
    return box[0] + cell * vertices[used], faces.reshape(-1, 3)


def _neighbours(faces: Array) -> sparse.csr_array:
    return sparse.csr_array((np.ones(faces.size), (faces.ravel(), np.roll(faces, 1, axis=1).ravel())))


def _area_vectors(vertices: Array, faces: Array) -> Array:
    a, b, c = vertices[faces.T]
    return np.cross(b - a, c - a) / 2


def _gathered(faces: Array, values: Array) -> Array:
    """For each vertex, the sum of `values` (F, K) over its faces."""
    return np.stack([np.bincount(faces.ravel(), column.repeat(3)) for column in values.T], axis=1)


def _edge_lengths(vertices: Array, faces: Array, cell: float, triangles: int, detail: Field | None) -> Array:
    areas = _area_vectors(vertices, faces)
    ring = _neighbours(faces)
    normals = unit(_gathered(faces, areas))
    share = _gathered(faces, lengths(areas)[:, None])[:, 0] / 3
    a, b = ring.nonzero()
    steps = lengths(vertices[a] - vertices[b])
    bend = np.bincount(a, lengths(normals[a] - normals[b])) / np.bincount(a, steps)
    sizes = (bend + 1 / np.ptp(vertices, axis=0).max()) ** -0.6 / (detail(vertices) if detail else 1)
    for _ in range(12):
        sizes = np.maximum(sizes * np.sqrt((share / sizes**2).sum() / (np.sqrt(3) / 4) / triangles), cell / 2)
        # Sizes that change slowly keep the triangles near equilateral.
        sizes = np.minimum(sizes, np.minimum.reduceat(sizes[b] + 0.3 * steps, ring.indptr[:-1]))
    return sizes


def _relaxed(vertices: Array, faces: Array, sizes: Array) -> Array:
    """Each vertex slides along the surface to the centre of its faces, weighted by the wanted density."""
    areas = _area_vectors(vertices, faces)
    weights = (lengths(areas) / sizes[faces].mean(axis=1) ** 2)[:, None]
    step = _gathered(faces, weights * vertices[faces].mean(axis=1)) / _gathered(faces, weights) - vertices
    normals = unit(_gathered(faces, areas))
    return vertices + step - normals * (step * normals).sum(axis=1, keepdims=True)


def _project(field: Field, vertices: Array, cell: float) -> Array:
    for _ in range(2):
        value = field(vertices)
        slope = np.stack([field(vertices + 0.01 * cell * axis) - value for axis in np.eye(3)], 1) / (
            0.01 * cell
        )
        vertices = vertices - unit(slope) * np.clip(value / lengths(slope), -cell / 2, cell / 2)[:, None]
    return vertices
