"""Where parts of a mesh touch or pass through each other. Light can change there with no edge to cast it."""

from typing import Any, NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.kernel import inner_kernel, kernel
from explorer.mesh.box_bvh import FAN, BoxBVH, box_bvh, triangle_boxes
from explorer.mesh.bvh import FaceBVH, bvh_of
from explorer.mesh.mesh import Mesh
from explorer.mesh.tolerances import CONTACT


class Cuts(NamedTuple):
    """Segments that lie on faces."""

    faces: Array
    ends: Array
    """(N, 2, 3) in the unit frame."""


def join(*cuts: Cuts) -> Cuts:
    return Cuts(*(np.concatenate(parts) for parts in zip(*cuts, strict=True)))


def seams_of(mesh: Mesh) -> Cuts:
    def find() -> Cuts:
        bvh = bvh_of(mesh)
        rows = _seams(bvh, box_bvh(*triangle_boxes(mesh.points, mesh.faces[bvh.order])))
        return Cuts(rows[:, 0].astype(int), rows[:, 1:].reshape(-1, 2, 3))

    return mesh.cache.get("seams", find)


@kernel
def _seams(bvh: FaceBVH, tree: BoxBVH) -> Array:
    """(N, 7): each seam's face and its two ends.

    This is self-collision detection, by traversing the BVH against itself. A stack holds pairs of nodes whose
    boxes meet, and pairs of faces whose boxes meet go to the triangle-triangle test.
    """
    boxes, levels = tree
    points = bvh.points
    faces = bvh.faces
    normals = bvh.normals
    order = bvh.order
    rows = np.empty((64, 7))
    written: Any = np.int64(0)  # A plain 0 would have `_seam` compiled twice.
    # Pairs of nodes whose boxes meet, starting with the root and itself.
    stack = [(len(levels) - 2, 0, 0)]
    while stack:
        level, one, other = stack.pop()
        first = levels[level - 1]
        size = levels[level] - levels[level - 1]
        for i in range(one * FAN, min((one + 1) * FAN, size)):
            # A child that misses the other node misses all of its children.
            if _are_disjoint(boxes, first + i, levels[level] + other):
                continue
            for j in range(max(other * FAN, i), min((other + 1) * FAN, size)):
                if _are_disjoint(boxes, first + i, first + j):
                    continue
                if level > 1:
                    stack.append((level - 1, i, j))
                    continue
                # Two faces: each may rise from the other.
                if written + 2 > len(rows):
                    rows = np.concatenate((rows, rows))
                written += _seam(points, faces, normals, order[i], order[j], rows, written)
                written += _seam(points, faces, normals, order[j], order[i], rows, written)
    return rows[:written]


@inner_kernel
def _are_disjoint(boxes: Array, one: int, other: int) -> bool:
    a = np.uint64(one)
    b = np.uint64(other)
    disjoint = False
    for k in range(3):
        disjoint |= (boxes[a, k] - boxes[b, k + 3] > CONTACT) | (boxes[b, k] - boxes[a, k + 3] > CONTACT)
    return disjoint


@inner_kernel
def _seam(points: Array, faces: Array, normals: Array, face: int, other: int, rows: Array, at: int) -> int:
    """Write the segment along which `other` rises from `face`, if there is one.

    This is a triangle-triangle intersection: cut `other` with the plane of `face`, and clip that segment
    against the three sides of `face` by the Cyrus-Beck method.
    """
    # Neighbours meet only along their own edge.
    shared = 0
    for k in range(3):
        v = faces[other, k]
        shared += (v == faces[face, 0]) | (v == faces[face, 1]) | (v == faces[face, 2])
    if shared > 1:
        return 0
    # The heights of the other's corners over the face's plane.
    normal = (normals[0, face], normals[1, face], normals[2, face])
    origin = _point(points, faces[face, 0])
    a = _point(points, faces[other, 0])
    b = _point(points, faces[other, 1])
    c = _point(points, faces[other, 2])
    ha = _dot(normal, _minus(a, origin))
    hb = _dot(normal, _minus(b, origin))
    hc = _dot(normal, _minus(c, origin))
    above = (ha > CONTACT) + (hb > CONTACT) + (hc > CONTACT)
    if above == 0 or above == 3:
        return 0
    while (ha > CONTACT) != (above == 1):  # Bring the corner that is alone on its side to the front.
        a, b, c, ha, hb, hc = b, c, a, hb, hc, ha
    # The segment in which it meets that plane.
    start = _between(a, b, min(max(ha / (ha - hb), 0.0), 1.0))
    end = _between(a, c, min(max(ha / (ha - hc), 0.0), 1.0))
    # Clip it by the face's three sides.
    low = 0.0
    high = 1.0
    for k in range(3):
        corner = _point(points, faces[face, k])
        inward = _cross(normal, _minus(_point(points, faces[face, (k + 1) % 3]), corner))
        slack = CONTACT * np.sqrt(_dot(inward, inward))
        first = _dot(inward, _minus(start, corner)) + slack
        last = _dot(inward, _minus(end, corner)) + slack
        if first < 0 and last < 0:
            return 0
        low = max(low, first / (first - last)) if first < 0 else low
        high = min(high, first / (first - last)) if last < 0 else high
    # A mere touch is no seam.
    span = _minus(end, start)
    if (high - low) * np.sqrt(_dot(span, span)) < 20 * CONTACT:
        return 0
    rows[at, 0] = face
    rows[at, 1], rows[at, 2], rows[at, 3] = _between(start, end, low)
    rows[at, 4], rows[at, 5], rows[at, 6] = _between(start, end, high)
    return 1


Triple = tuple[float, float, float]


@inner_kernel
def _point(points: Array, v: int) -> Triple:
    return points[v, 0], points[v, 1], points[v, 2]


@inner_kernel
def _minus(a: Triple, b: Triple) -> Triple:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inner_kernel
def _dot(a: Triple, b: Triple) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inner_kernel
def _cross(a: Triple, b: Triple) -> Triple:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inner_kernel
def _between(a: Triple, b: Triple, t: float) -> Triple:
    return a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1]), a[2] + t * (b[2] - a[2])
