"""The area that is covered twice by faces that lie in one plane and point one way, as under a road."""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array, tangents
from explorer.mesh.edges import dots
from explorer.mesh.groups import components, first_equal, pair_keys, scrambled
from explorer.mesh.mesh import Mesh
from explorer.mesh.repair.precision import CONTACT
from explorer.mesh.runs import run_members

# Planes are first sorted into cells of this size, shifted so that round numbers are not on their walls.
_CELL = 2e-3
_SHIFT = 0.381966
# With more pieces of outline than this, strips are widened, and the area is an estimate.
_MOST_PIECES = 1_000_000
# Less than this share of the surface is not worth a warning.
_NEGLIGIBLE = 1e-5


class _Outline(NamedTuple):
    """Segments in the planes' own coordinates, from left to right. The planes are set side by side."""

    left: Array
    right: Array
    steps: Array
    """How many more faces cover the plane just above the segment than just below."""
    faces: Array
    """The face whose side each is."""

    def heights(self, which: Array, x: Array) -> Array:
        x0, y0 = self.left[which].T
        x1, y1 = self.right[which].T
        return y0 + (y1 - y0) * (x - x0) / (x1 - x0)


class _Trapezoids(NamedTuple):
    """What is covered again, in the order of the strips and then upward."""

    strips: Array
    x: Array
    """(2, N): the left and the right side."""
    below: Array
    above: Array
    """The segments of the outline between which each lies."""


def overlap_warnings(mesh: Mesh) -> list[str]:
    area, exact = overlap(mesh)
    sentence = (
        f"Faces overlap in one plane, so an area of {area:.6g} is counted twice"
        if exact
        else f"Faces overlap in one plane, so an area of about {area:.3g} is counted twice"
    )
    return [f"{sentence}: cut one out of the other, or raise it a little."] * (area > _NEGLIGIBLE * mesh.area)


def overlap(mesh: Mesh) -> tuple[float, bool]:
    """The faces' area less that of their union, and whether it is exact."""
    planes = _planes(mesh)
    faces = _in_shared_planes(mesh, planes)
    if not len(faces):
        return 0.0, True
    area, exact, _ = _covered_again(_outline(mesh, faces, planes[faces]))
    return area * mesh.radius**2, exact


def overlapping(mesh: Mesh) -> tuple[Array, Array, Array] | None:
    """Triangles (N, 3, 3) in the file's coordinates that tile the overlaps, unless those are negligible.

    Beside them come a face at each, and a label that those of one connected overlap share.
    """
    planes = _planes(mesh)
    faces = _in_shared_planes(mesh, planes)
    if not len(faces):
        return None
    outline = _outline(mesh, faces, planes[faces])
    area, _, found = _covered_again(outline)
    if area * mesh.radius**2 <= _NEGLIGIBLE * mesh.area:
        return None
    low, high = (np.stack([outline.heights(side, x) for x in found.x]) for side in (found.below, found.above))
    faces = outline.faces[found.below]
    normals = mesh.normals[planes[faces]]
    across, along = tangents(normals)
    base = normals * dots(normals, mesh.points[mesh.faces[planes[faces], 0]])[:, None]
    x = (found.x - 4 * (found.x / 4).round())[..., None]
    (a, b), (d, c) = (base + x * across + y[..., None] * along for y in (low, high))
    triangles = np.concatenate([np.stack([a, b, c], axis=1), np.stack([a, c, d], axis=1)])
    groups = _joined_trapezoids(found.strips, low, high)
    return mesh.file_from_unit(triangles), np.tile(faces, 2), np.tile(groups, 2)


def _joined_trapezoids(strips: Array, low: Array, high: Array) -> Array:
    """A label for those that touch. `low` and `high` (2, N) are their heights at the left and the right."""
    # With the strips stacked on each other, one search finds each one's neighbours in the next strip.
    first = np.searchsorted(4.0 * strips + high[0], 4.0 * (strips + 1) + low[1] - CONTACT)
    stop = np.searchsorted(4.0 * strips + low[0], 4.0 * (strips + 1) + high[1] + CONTACT)
    owners, place = run_members(np.maximum(stop - first, 0))
    stacked = np.flatnonzero((np.diff(strips) == 0) & ((low[:, 1:] - high[:, :-1]).min(axis=0) < CONTACT))
    return components(len(strips), np.r_[owners, stacked], np.r_[first[owners] + place, stacked + 1])


def _planes(mesh: Mesh) -> Array:
    """(F,): a face of each face's plane."""
    offsets = dots(mesh.normals, mesh.points.take(mesh.faces[:, 0], axis=0))
    cells = np.zeros(len(offsets), np.int64)
    for values in (*mesh.normals.T, offsets):
        cells = cells << 11 | ((values + 1.1) / _CELL + _SHIFT).astype(np.int64)
    first = first_equal(cells)
    planes = np.arange(len(cells))
    pending = np.flatnonzero(np.bincount(first)[first] > 1)
    pending = pending[np.argsort(-mesh.face_areas[pending], kind="stable")]
    for _ in range(3):  # The largest face that is left in a cell lends its normal to those parallel to it.
        if len(pending):
            leaders = pending[first_equal(cells[pending])]
            heights = np.einsum("ncx,nx->cn", mesh.points[mesh.faces[pending]], mesh.normals[leaders])
            level = np.ptp(heights, axis=0) < CONTACT
            _label_runs(planes, pending[level], heights[0, level] + 4.0 * leaders[level])
            pending = pending[~level]
    return planes


def _label_runs(planes: Array, faces: Array, heights: Array) -> None:
    """`faces` come largest first. Each run of nearly equal `heights` takes its largest face as its label."""
    order = np.argsort(heights)
    runs = np.empty(len(order), np.int64)
    runs[order] = np.cumsum(np.diff(heights[order], prepend=-np.inf) > CONTACT)
    planes[faces] = faces[first_equal(runs)]


def _in_shared_planes(mesh: Mesh, planes: Array) -> Array:
    """The faces of the planes that hold more than one flat piece."""
    if (planes == np.arange(len(planes))).all():
        return planes[:0]
    edges = mesh.edges
    starts = edges.starts[:-1][edges.face_counts == 2]
    one = edges.sides[starts]
    other = edges.sides[starts + 1]
    corners = mesh.faces.ravel()
    joined = (planes[one // 3] == planes[other // 3]) & (corners[one] != corners[other])
    pieces = components(len(planes), one[joined] // 3, other[joined] // 3)
    return np.flatnonzero(np.bincount(planes, pieces == np.arange(len(pieces)))[planes] > 1)


def _outline(mesh: Mesh, faces: Array, planes: Array) -> _Outline:
    """The sides that no face of the same plane runs back along."""
    starts = mesh.faces[faces].ravel()
    stops = mesh.faces[faces][:, [1, 2, 0]].ravel()
    planes = planes.repeat(3)
    first = first_equal(scrambled(pair_keys(planes, mesh.edges.of_side[faces].ravel())))
    excess = np.bincount(first, np.where(starts == starts[first], 1, -1))
    kept = np.flatnonzero(excess)
    labels, place = np.unique(planes[kept], return_inverse=True)
    axes = np.stack(tangents(mesh.normals[labels]), axis=1)[place]
    beside = np.c_[4.0 * place, np.zeros(len(place))]
    a, b = (np.einsum("nkx,nx->nk", axes, mesh.points[v[kept]]).round(9) + beside for v in (starts, stops))
    forward = (a[:, 0] < b[:, 0])[:, None]
    steps = np.where(forward[:, 0], 1, -1) * excess[kept]
    return _Outline(np.where(forward, a, b), np.where(forward, b, a), steps, faces[kept // 3])


def _covered_again(outline: _Outline) -> tuple[float, bool, _Trapezoids]:
    """Strip by strip. In a strip where no segment ends or crosses another, the middle line gives the area."""
    cuts = np.unique(np.r_[outline.left[:, 0], outline.right[:, 0]])
    exact = True
    for _ in range(12):
        while (spans := _spans(outline, cuts))[1].sum() > _MOST_PIECES and len(wider := _thinned(cuts)) < len(
            cuts
        ):
            cuts = wider
            exact = False
        which, place = run_members(spans[1])
        strips = spans[0][which] + place
        heights = outline.heights(which, (cuts[strips] + cuts[strips + 1]) / 2)
        order = np.lexsort((heights, strips))
        which = which[order]
        strips = strips[order]
        gaps = np.diff(heights[order])
        again = np.maximum(np.cumsum(outline.steps[which])[:-1] - 1, 0) * (gaps > CONTACT)
        area = float((again * gaps) @ np.diff(cuts)[strips[:-1]])
        rows = np.flatnonzero(again)
        found = _Trapezoids(strips[rows], cuts[strips[rows] + [[0], [1]]], which[rows], which[rows + 1])
        if not exact or not len(crossings := _crossings(outline, which, strips, cuts)):
            return area, exact, found
        cuts = np.union1d(cuts, crossings)
    return area, False, found


def _spans(outline: _Outline, cuts: Array) -> tuple[Array, Array]:
    """For each segment, the first strip whose middle line it meets, and how many it meets."""
    first, stop = np.searchsorted((cuts[1:] + cuts[:-1]) / 2, [outline.left[:, 0], outline.right[:, 0]])
    return first, stop - first


def _thinned(cuts: Array) -> Array:
    """Every other cut, and the first and last of each plane."""
    distinct = np.diff((cuts / 4).round()) > 0
    return cuts[(np.arange(len(cuts)) % 2 == 0) | np.r_[True, distinct] | np.r_[distinct, True]]


def _crossings(outline: _Outline, which: Array, strips: Array, cuts: Array) -> Array:
    """Where segments that are neighbours in the middle of a strip change places within it."""
    left, right = (np.diff(outline.heights(which, cuts[strips + side])) for side in (0, 1))
    swapped = (strips[1:] == strips[:-1]) & (left * right < 0) & (np.minimum(abs(left), abs(right)) > CONTACT)
    strips = strips[:-1][swapped]
    left = left[swapped]
    right = right[swapped]
    return cuts[strips] + np.diff(cuts)[strips] * left / (left - right)
