"""The areas on which a shadow map is wrong, without sampling.

The exact shadow divides the surface into triangles that are wholly lit or wholly dark. The map's grid cuts
those into convex pieces. On a piece the stored depth is one number and the surface's own depth is linear,
so a straight line parts what passes the depth test from what fails it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.kernel import inner_kernel, kernel
from explorer.base.parallel import chunks, each
from explorer.base.progress import Progress
from explorer.mesh.pieces import triangles_of
from explorer.shadows.mapping.buried import are_buried
from explorer.shadows.mapping.depth_map import EMPTY

if TYPE_CHECKING:
    from explorer.shadows.mapping.lookup import DepthTest
    from explorer.shadows.shadow import Shadow

_ROWS_AT_ONCE = 128
# The polygons that the kernel works on. Two serve as scratch for clipping.
_TRIANGLE, _STRIP, _PIECE, _HALF, _REST = range(5)
_MOST_CORNERS = 16
_ON_A_LINE = 1e-9


class _Triangles(NamedTuple):
    corners: Array
    """(N, 3, 3): where they are looked up, in map coordinates."""
    slopes: Array
    """(N, 2): the change of depth over a column and over a row."""
    are_lit: Array


def exact_errors(shadow: Shadow, test: DepthTest, progress: Progress) -> tuple[Array, float]:
    """Each part's falsely dark and falsely lit area, (parts, 2), and how much of the latter is buried."""
    mesh = shadow.mesh
    pieces, cells = triangles_of(shadow.cells)
    facing = shadow.front[pieces.faces]
    faces = pieces.faces[facing]
    normals = mesh.normals[faces]
    cosines = shadow.cosines[faces]
    buried = are_buried(mesh, faces, pieces.corners[facing].mean(axis=1), progress.part(0, 0.2))
    points = pieces.corners[facing] @ mesh.points[mesh.faces[faces]]
    axes = test.depth_map.map_from_unit[:2, :3]
    texel_area = 1 / float(axes[0] @ axes[0])
    triangles = _Triangles(
        test.looked_up(points, normals[:, None]),
        normals @ axes.T * texel_area / cosines[:, None],
        shadow.cell_is_lit[cells[facing]],
    )
    depths = test.depth_map.depths

    def band(rows: slice) -> Array:
        first = rows.start - (test.taps - 1)
        last = rows.stop - (test.taps - 1)
        return _shadowed_areas(triangles, depths, test.taps, test.bias, first, last)

    # From texels in the light's view to areas on the surface.
    bands = each(band, chunks(len(depths) + test.taps - 1, _ROWS_AT_ONCE), progress.part(0.2, 1))
    shadowed = sum(bands) * texel_area * mesh.radius**2 / cosines
    areas = pieces.shares[facing] * mesh.face_areas[faces]
    wrong = np.where(triangles.are_lit, shadowed, areas - shadowed)
    wrong[wrong < 1e-9 * areas] = 0
    groups = 2 * mesh.origin.parts[faces] + ~triangles.are_lit
    by_part = np.bincount(groups, wrong, 2 * len(mesh.origin.part_names)).reshape(-1, 2).astype(float)
    return by_part, float(wrong[buried & ~triangles.are_lit].sum())


@kernel
def _shadowed_areas(
    triangles: _Triangles, depths: Array, taps: int, bias: float, first_row: int, last_row: int
) -> Array:
    """(N,): the area of each triangle, in texels, that fails the depth test in these rows: the taps' mean.

    Sutherland-Hodgman clipping cuts a triangle into rows. Most texels of a row pass or fail as a whole, or
    lie wholly inside the triangle and have a closed form. The others are clipped out, and cut once more.
    """
    corners, slopes, _ = triangles
    size = len(depths)
    areas = np.zeros(len(corners))
    polygons = np.empty((5, _MOST_CORNERS, 2))
    for k in range(len(corners)):
        # Positions are measured from the texel of the first corner, which keeps slivers precise.
        left = np.floor(corners[k, 0, 0])
        bottom = np.floor(corners[k, 0, 1])
        lowest = max(min(corners[k, 0, 1], corners[k, 1, 1], corners[k, 2, 1]), first_row)
        highest = min(max(corners[k, 0, 1], corners[k, 1, 1], corners[k, 2, 1]), last_row)
        if lowest >= highest:
            continue
        for corner in range(3):
            polygons[_TRIANGLE, corner, 0] = corners[k, corner, 0] - left
            polygons[_TRIANGLE, corner, 1] = corners[k, corner, 1] - bottom
        per_column = slopes[k, 0]
        per_row = slopes[k, 1]
        base = corners[k, 0, 2] - bias
        base -= per_column * polygons[_TRIANGLE, 0, 0] + per_row * polygons[_TRIANGLE, 0, 1]
        reach = (abs(per_column) + abs(per_row)) / 2
        for row in range(int(np.floor(lowest)), int(np.ceil(highest))):
            # The triangle's strip in this row, its extent, and the columns that it fills.
            y = row - bottom
            strip = _between(polygons, _TRIANGLE, 3, 1, y, _STRIP)
            if strip < 3:
                continue
            start, end, inner_start, inner_end = _spans(polygons, strip, y)
            first = int(min(max(np.floor(start) + left, 1 - taps), size))
            last = int(min(max(np.ceil(end) + left, 1 - taps), size))
            total = 0.0
            for column in range(first, last):
                x = column - left
                middle = base + per_column * (x + 0.5) + per_row * (y + 0.5)
                is_whole = inner_start <= x and x + 1 <= inner_end
                piece = -1
                piece_area = 1.0
                for tap_row in range(max(row, 0), min(row + taps, size)):
                    for tap_column in range(max(column, 0), min(column + taps, size)):
                        stored = depths[tap_row, tap_column]
                        if stored >= EMPTY / 2 or middle + reach <= stored:
                            continue
                        if is_whole:
                            total += _square_beyond(abs(per_column), abs(per_row), stored - middle)
                            continue
                        if piece < 0:
                            piece = _between(polygons, _STRIP, strip, 0, x, _PIECE)
                            piece_area = _area(polygons, _PIECE, piece)
                        if middle - reach > stored:
                            total += piece_area
                        else:
                            rest = _clip(polygons, _PIECE, piece, per_column, per_row, base - stored, _REST)
                            total += _area(polygons, _REST, rest)
            areas[k] += total / taps**2
    return areas


@inner_kernel
def _square_beyond(one: float, other: float, level: float) -> float:
    """The share of a unit square on which a linear function with these slopes, 0 in the middle, is above."""
    steep = max(one, other)
    gentle = min(one, other)
    to_corner = (steep + gentle) / 2 - abs(level)
    if to_corner <= 0:
        tail = 0.0
    elif to_corner < gentle:
        tail = to_corner**2 / (2 * steep * gentle)
    else:
        tail = (to_corner - gentle / 2) / steep
    return tail if level >= 0 else 1 - tail


@inner_kernel
def _spans(polygons: Array, count: int, y: float) -> tuple[float, float, float, float]:
    """The strip's least and greatest x, and those between which it reaches from y to y + 1."""
    start = np.inf
    end = -np.inf
    lower_start = np.inf
    lower_end = -np.inf
    upper_start = np.inf
    upper_end = -np.inf
    for k in range(count):
        x = polygons[_STRIP, k, 0]
        start = min(start, x)
        end = max(end, x)
        if polygons[_STRIP, k, 1] < y + _ON_A_LINE:
            lower_start = min(lower_start, x)
            lower_end = max(lower_end, x)
        elif polygons[_STRIP, k, 1] > y + 1 - _ON_A_LINE:
            upper_start = min(upper_start, x)
            upper_end = max(upper_end, x)
    return start, end, max(lower_start, upper_start), min(lower_end, upper_end)


@inner_kernel
def _between(polygons: Array, source: int, count: int, axis: int, low: float, target: int) -> int:
    """Clip a polygon to where its coordinate on an axis is from `low` to `low` + 1."""
    count = _clip(polygons, source, count, 1.0 - axis, 1.0 * axis, -low, _HALF)
    return _clip(polygons, _HALF, count, axis - 1.0, -1.0 * axis, low + 1, target)


@inner_kernel
def _clip(polygons: Array, source: int, count: int, a: float, b: float, c: float, target: int) -> int:
    """Write the part of a convex polygon where a x + b y + c > 0 to `target`, and count its corners."""
    kept = 0
    for k in range(count):
        previous = k - 1 if k else count - 1
        before = a * polygons[source, previous, 0] + b * polygons[source, previous, 1] + c
        after = a * polygons[source, k, 0] + b * polygons[source, k, 1] + c
        if (before > 0) != (after > 0):
            part = before / (before - after)
            for axis in range(2):
                start = polygons[source, previous, axis]
                polygons[target, kept, axis] = start + part * (polygons[source, k, axis] - start)
            kept += 1
        if after > 0:
            polygons[target, kept, 0] = polygons[source, k, 0]
            polygons[target, kept, 1] = polygons[source, k, 1]
            kept += 1
    return kept


@inner_kernel
def _area(polygons: Array, which: int, count: int) -> float:
    twice = 0.0
    for k in range(2, count):
        ux = polygons[which, k - 1, 0] - polygons[which, 0, 0]
        uy = polygons[which, k - 1, 1] - polygons[which, 0, 1]
        vx = polygons[which, k, 0] - polygons[which, 0, 0]
        vy = polygons[which, k, 1] - polygons[which, 0, 1]
        twice += ux * vy - uy * vx
    return abs(twice) / 2
