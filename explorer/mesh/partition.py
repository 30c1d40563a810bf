"""The surface in cells that no cut crosses, so that each is wholly lit or wholly dark.

A face with cuts is split into convex cells by a BSP tree. The other faces are merged into runs of
neighbours by a flood fill. Positions on a face are (s, t), its second and third barycentric weights.
"""

from typing import Any, NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.kernel import inner_kernel, kernel
from explorer.mesh.bvh import FaceBVH
from explorer.mesh.seams import Cuts

# A cut this near a line, in (s, t), lies on it.
_ON_LINE = 1e-10
# Runs are kept short, so that a cut lost to rounding could spoil only a speck.
_LONGEST_RUN = 256
_MOST_CORNERS = 4096
# The root of a face that is left out.
ABSENT = -1


class Partition(NamedTuple):
    """A reference is a node's number, or `~cell` for a cell. Cell 0 stands for the faces left out."""

    roots: Array
    """(F,) references."""
    lines: Array
    """(nodes, 3): a s + b t + c, with (a, b) of length 1."""
    children: Array
    """(nodes, 2): the references where that is negative, and where it is not."""
    faces: Array
    """(cells,): a face of each cell."""
    weights: Array
    """(cells, 3): a point inside each cell, on that face."""
    shares: Array
    """(cells,): the fraction of its face that a cell covers; 0 for a run of whole faces."""
    starts: Array
    """(cells + 1,) into `corners`."""
    corners: Array
    """(N, 2): the outlines of the cells of cut faces."""


def partition(bvh: FaceBVH, cuts: Cuts, wanted: Array, kinds: Array) -> Partition:
    """Partition the faces that are `wanted` (F,). A run has faces of one of the `kinds` (F,) only."""
    # One type for each argument, so that a kernel is compiled once.
    ends, wanted = (np.require(array, requirements=["C", "W"]) for array in (cuts.ends, wanted))
    roots, lines, children, cut_faces = _plant(bvh.points, bvh.faces, cuts.faces, ends, wanted)
    faces, weights, shares, starts, corners = _outline(roots, lines, children, cut_faces)
    seeds = _merge(roots, bvh.neighbours, wanted, kinds, len(faces))
    return Partition(
        roots,
        lines,
        children,
        np.concatenate([faces, seeds]),
        np.concatenate([weights, np.full((len(seeds), 3), 1 / 3)]),
        np.concatenate([shares, np.zeros(len(seeds))]),
        np.concatenate([starts, np.full(len(seeds), starts[-1])]),
        corners,
    )


@kernel
def _plant(points: Array, faces: Array, cut_faces: Array, ends: Array, wanted: Array) -> tuple[Array, ...]:
    """Build a 2D BSP tree on each face from its cuts. Gives the roots, lines, children, and those faces.

    The cuts are inserted one at a time, in a scrambled order, as in a randomised autopartition. A cut goes
    down its face's tree, is split by each line that it crosses, and becomes a new node at each leaf that it
    reaches.
    """
    roots = np.full(len(faces), ABSENT, np.int32)
    lines = np.empty((2 * len(ends) + 8, 3))
    children = np.empty((2 * len(ends) + 8, 2), np.int32)
    with_trees = [0][:0]
    nodes = 0
    pending: list[Any] = [(0, 0, 0.0, 0.0, 0.0, 0.0)][:0]
    # Cuts come in order along curves, which would make the trees deep: stride through them instead.
    stride = 1 << int(np.log2(len(ends) + 1))
    for step in range(2 * stride):
        i = step * (int(1.236 * stride) | 1) & (2 * stride - 1)
        if i >= len(ends) or not wanted[cut_faces[i]]:
            continue
        # The cut's ends and its line, in (s, t).
        face = cut_faces[i]
        s0, t0 = _on_face(points, faces, face, ends[i, 0, 0], ends[i, 0, 1], ends[i, 0, 2])
        s1, t1 = _on_face(points, faces, face, ends[i, 1, 0], ends[i, 1, 1], ends[i, 1, 2])
        length = np.sqrt((s1 - s0) ** 2 + (t1 - t0) ** 2)
        if not length > _ON_LINE:
            continue
        a = (t0 - t1) / length
        b = (s1 - s0) / length
        c = -(a * s0 + b * t0)
        # Send it down the face's tree.
        pending.append((-1, 0, s0, t0, s1, t1))
        while pending:
            parent, side, s0, t0, s1, t1 = pending.pop()
            node = roots[face] if parent < 0 else children[parent, side]
            # At a leaf it becomes a node.
            if node == ABSENT:
                if nodes == len(lines):
                    lines = np.concatenate((lines, lines))
                    children = np.concatenate((children, children))
                lines[nodes, 0] = a
                lines[nodes, 1] = b
                lines[nodes, 2] = c
                children[nodes, 0] = ABSENT
                children[nodes, 1] = ABSENT
                if parent < 0:
                    roots[face] = nodes
                    with_trees.append(face)
                else:
                    children[parent, side] = nodes
                nodes += 1
                continue
            # At a node it goes to one side, or is split between both, or ends if it lies on the line.
            first = lines[node, 0] * s0 + lines[node, 1] * t0 + lines[node, 2]
            last = lines[node, 0] * s1 + lines[node, 1] * t1 + lines[node, 2]
            if min(first, last) < -_ON_LINE and max(first, last) > _ON_LINE:
                s = s0 + (s1 - s0) * first / (first - last)
                t = t0 + (t1 - t0) * first / (first - last)
                pending.append((np.int64(node), int(first > 0), s0, t0, s, t))
                pending.append((np.int64(node), int(last > 0), s, t, s1, t1))
            elif max(abs(first), abs(last)) > _ON_LINE:
                pending.append((np.int64(node), int(first + last > 0), s0, t0, s1, t1))
    return roots, lines[:nodes], children[:nodes], np.array(with_trees)


@inner_kernel
def _on_face(points: Array, faces: Array, face: int, x: float, y: float, z: float) -> tuple[float, float]:
    """The barycentric (s, t) of a point's projection onto a face's plane."""
    a = faces[face, 0]
    b = faces[face, 1]
    c = faces[face, 2]
    ux = points[b, 0] - points[a, 0]
    uy = points[b, 1] - points[a, 1]
    uz = points[b, 2] - points[a, 2]
    vx = points[c, 0] - points[a, 0]
    vy = points[c, 1] - points[a, 1]
    vz = points[c, 2] - points[a, 2]
    x = x - points[a, 0]
    y = y - points[a, 1]
    z = z - points[a, 2]
    nx = uy * vz - uz * vy
    ny = uz * vx - ux * vz
    nz = ux * vy - uy * vx
    square = nx * nx + ny * ny + nz * nz
    s = (y * vz - z * vy) * nx + (z * vx - x * vz) * ny + (x * vy - y * vx) * nz
    t = (uy * z - uz * y) * nx + (uz * x - ux * z) * ny + (ux * y - uy * x) * nz
    return s / square, t / square


@kernel
def _outline(roots: Array, lines: Array, children: Array, cut_faces: Array) -> tuple[Array, ...]:
    """Number the trees' leaves as cells, and clip each face down to them.

    This is a depth-first traversal of each BSP tree, which carries a convex polygon. The polygon starts as
    the whole face, and each node splits it in two by Sutherland-Hodgman clipping. What reaches a leaf is that
    cell.
    """
    count = 1 + len(lines) + len(cut_faces)
    faces = np.zeros(count, np.int64)
    weights = np.full((count, 3), 1 / 3)
    shares = np.zeros(count)
    starts = np.zeros(count + 1, np.int64)
    corners = np.empty((8 * count, 2))
    stack = np.empty((_MOST_CORNERS + 8 * count, 2))
    pending: list[Any] = [(0, 0, 0)][:0]
    cell = 1
    for face in cut_faces:
        # The whole face is the first polygon on the stack.
        stack[0, 0] = 0
        stack[0, 1] = 0
        stack[1, 0] = 1
        stack[1, 1] = 0
        stack[2, 0] = 0
        stack[2, 1] = 1
        pending.append((np.int64(roots[face]), 0, 3))
        while pending:
            node, first, last = pending.pop()
            free = last
            if last + 4 * (last - first) > len(stack):
                stack = np.concatenate((stack, stack))
            for side in range(2):
                # The part on one side goes on down the tree, unless that side is a leaf.
                end = _clip(stack, first, last, lines, node, 2.0 * side - 1, free)
                if children[node, side] != ABSENT:
                    pending.append((np.int64(children[node, side]), free, end))
                    free = end
                    continue
                # A leaf becomes a cell.
                children[node, side] = ~cell
                faces[cell] = face
                starts[cell + 1] = starts[cell] + end - free
                while starts[cell + 1] > len(corners):
                    corners = np.concatenate((corners, corners))
                # Its corners, their mean, and its area as a fan.
                s = 0.0
                t = 0.0
                for k in range(free, end):
                    corners[starts[cell] + k - free, 0] = stack[k, 0]
                    corners[starts[cell] + k - free, 1] = stack[k, 1]
                    s = s + stack[k, 0] / (end - free)
                    t = t + stack[k, 1] / (end - free)
                    if k > free + 1:
                        us = stack[k - 1, 0] - stack[free, 0]
                        ut = stack[k - 1, 1] - stack[free, 1]
                        shares[cell] += us * (stack[k, 1] - stack[free, 1]) - ut * (
                            stack[k, 0] - stack[free, 0]
                        )
                if end > free:
                    weights[cell, 0] = 1 - s - t
                    weights[cell, 1] = s
                    weights[cell, 2] = t
                cell += 1
    return faces, weights, shares, starts, corners[: starts[-1]]


@inner_kernel
def _clip(stack: Array, first: int, last: int, lines: Array, node: int, sign: float, free: int) -> int:
    """Write the part of the polygon `stack[first:last]` on one side of a line at `free`; return its end.

    This is one stage of Sutherland-Hodgman clipping.
    """
    a = sign * lines[node, 0]
    b = sign * lines[node, 1]
    c = sign * lines[node, 2]
    s0 = stack[last - 1, 0]
    t0 = stack[last - 1, 1]
    for k in range(first, last):
        s1 = stack[k, 0]
        t1 = stack[k, 1]
        before = a * s0 + b * t0 + c
        after = a * s1 + b * t1 + c
        if (before > 0) != (after > 0):
            part = before / (before - after)
            stack[free, 0] = s0 + part * (s1 - s0)
            stack[free, 1] = t0 + part * (t1 - t0)
            free += 1
        if after > 0:
            stack[free, 0] = s1
            stack[free, 1] = t1
            free += 1
        s0 = s1
        t0 = t1
    return free


@kernel
def _merge(roots: Array, neighbours: Array, wanted: Array, kinds: Array, first_cell: int) -> Array:
    """Give the uncut faces their cells by flooding, and return a face of each.

    It is a breadth-first flood fill across shared sides, which stops at about `_LONGEST_RUN` faces.
    """
    seeds = np.empty(len(roots), np.int64)
    queue = np.empty(_LONGEST_RUN + 4, np.uint32)
    count = 0
    for seed in range(len(roots)):
        # Each face that has no cell yet starts one.
        if wanted[seed] & (roots[seed] == ABSENT):
            reference = ~(first_cell + count)
            kind = kinds[seed]
            seeds[count] = seed
            roots[seed] = reference
            queue[0] = seed
            head = 0
            tail = 1
            count = count + 1
            # It takes in neighbours of its kind, the nearest first.
            while head < tail < _LONGEST_RUN:
                for k in range(3):
                    face = neighbours[queue[head], k]
                    joins = wanted[face] & (roots[face] == ABSENT) & (kinds[face] == kind)
                    roots[face] = reference if joins else roots[face]
                    queue[tail] = face
                    tail += joins
                head += 1
    return seeds[:count]


@kernel
def cells_at(cells: Partition, faces: Array, weights: Array) -> Array:
    """(N,): the cell of each surface point, by point location in its face's BSP tree."""
    roots = cells.roots
    lines = cells.lines
    children = cells.children
    found = np.empty(len(faces), np.int64)
    for i in range(len(faces)):
        node = roots[faces[i]]
        while node >= 0:
            distance = lines[node, 0] * weights[i, 1] + lines[node, 1] * weights[i, 2] + lines[node, 2]
            node = children[node, int(distance >= 0)]
        found[i] = ~node
    return found
