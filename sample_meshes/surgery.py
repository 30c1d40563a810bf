"""Edge collapses, splits and flips that keep a closed mesh manifold."""

import numpy as np

from explorer.base.arrays import Array, lengths, unit
from explorer.base.kernel import kernel
from sample_meshes.exact import Shape


def _diamonds(faces: Array) -> tuple[Array, Array]:
    """For each edge a→b: the vertices (a, b, left, right), and the faces on its left and right."""
    a, b, c = (np.roll(faces, -k, axis=1).ravel().astype(np.int64) for k in range(3))
    pairs = np.argsort((np.minimum(a, b) << 32) + np.maximum(a, b), kind="stable").reshape(-1, 2)
    left, right = pairs.T
    return np.c_[a[left], b[left], c[left], c[right]], pairs // 3


@kernel
def _apart(claims: Array, scores: Array) -> Array:
    """Rows with a positive score, best first, of which no two claim the same number."""
    taken = np.zeros(claims.max() + 1, np.bool_)
    chosen = np.zeros(len(claims), np.bool_)
    wanted = np.flatnonzero(scores > 0)
    for row in wanted[np.argsort(-scores[wanted])]:
        if not taken[claims[row]].any():
            taken[claims[row]] = True
            chosen[row] = True
    return chosen


def split(vertices: Array, faces: Array, longest: Array) -> Shape:
    corners, sides = _diamonds(faces)
    a, b = corners[:, :2].T
    chosen = _apart(sides, 2 * lengths(vertices[a] - vertices[b]) / (longest[a] + longest[b]) - 1)
    a, b, c, d = corners[chosen].T
    m = len(vertices) + np.arange(len(a))
    added = np.r_[np.c_[a, m, c], np.c_[m, b, c], np.c_[b, m, d], np.c_[m, a, d]]
    kept = np.delete(faces, sides[chosen].ravel(), axis=0)
    return np.r_[vertices, (vertices[a] + vertices[b]) / 2], np.r_[kept, added]


def flip(vertices: Array, faces: Array, by_valence: bool, crease: float = 0.5) -> Array:
    """Toward six edges a vertex, or else toward Delaunay. New faces' normals agree to the cosine `crease`."""
    corners, sides = _diamonds(faces)
    a, b, c, d = vertices[corners.T]
    if by_valence:
        gain = np.bincount(faces.ravel())[corners] @ np.array([1.0, 1.0, -1.0, -1.0]) - 2
    else:
        gain = -(unit(a - c) * unit(b - c) + unit(a - d) * unit(b - d)).sum(axis=1) - 1e-6
    level = (unit(np.cross(d - a, c - a)) * unit(np.cross(c - b, d - b))).sum(axis=1) > crease
    keys = np.sort(corners.reshape(-1, 2, 2), axis=2) @ np.array([1 << 32, 1])
    chosen = _apart(corners, gain * (level & ~np.isin(keys[:, 1], keys[:, 0])))
    faces = faces.copy()
    faces[sides[chosen, 0]] = corners[chosen][:, [0, 3, 2]]
    faces[sides[chosen, 1]] = corners[chosen][:, [1, 2, 3]]
    return faces


def collapse(vertices: Array, faces: Array, shortest: Array) -> Shape:
    for _ in range(3):
        ends = _diamonds(faces)[0][:, :2]
        ratios = lengths(vertices[ends[:, 0]] - vertices[ends[:, 1]]) / shortest[ends].mean(axis=1)
        order = np.argsort(faces.ravel(), kind="stable")
        fans = np.stack([np.roll(faces, -k, axis=1).ravel()[order] for k in (1, 2)], axis=1)
        starts = np.r_[0, np.bincount(faces.ravel()).cumsum()]
        vertices = vertices.copy()
        faces = _merge(vertices, ends[np.argsort(ratios)[: (ratios < 1).sum()]], fans, starts)[faces]
        used, faces = np.unique(faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)], return_inverse=True)
        vertices = vertices[used]
        faces = faces.reshape(-1, 3)
        shortest = shortest[used]
    return vertices, faces


@kernel
def _merge(vertices: Array, edges: Array, fans: Array, starts: Array) -> Array:
    """Move the ends of each safe edge to its middle, and return the vertex that each vertex becomes."""
    becomes = np.arange(len(vertices))
    frozen = np.zeros(len(vertices), np.bool_)
    for a, b in edges:
        if frozen[a] or frozen[b]:
            continue
        fan_a = fans[starts[a] : starts[a + 1]]
        fan_b = fans[starts[b] : starts[b + 1]]
        middle = (vertices[a] + vertices[b]) / 2
        shared = 0
        for i in fan_a[:, 0]:
            for j in fan_b[:, 0]:
                shared += i == j
        if (
            shared == 2
            and _upright(vertices, fan_a, a, b, middle)
            and _upright(vertices, fan_b, b, a, middle)
        ):
            vertices[a] = middle
            becomes[b] = a
            frozen[fan_a[:, 0]] = True
            frozen[fan_b[:, 0]] = True
    return becomes


@kernel
def _upright(vertices: Array, fan: Array, moved: int, other: int, to: Array) -> bool:
    """Whether no face of the fan turns over."""
    for i, j in fan:
        if other != i and other != j:
            edge_before = 0.0
            edge_after = 0.0
            both = 0.0
            square = 0.0
            for k in range(3):
                edge = vertices[j, k] - vertices[i, k]
                before = vertices[moved, k] - vertices[i, k]
                after = to[k] - vertices[i, k]
                edge_before = edge_before + edge * before
                edge_after = edge_after + edge * after
                both = both + before * after
                square = square + edge * edge
            if square * both <= edge_before * edge_after:
                return False
    return True
