"""Which points lie beneath faces, as a light sees them, in float32.

Points are sorted into a grid across the light, and each face marks those beneath it. In the grid's frame
x and y count cells, and a larger z is nearer the light.

A ray that leaves a solid must first have entered it, so only the faces turned away from the light are
drawn. The others matter just for points inside the solid, and for rays that could enter through a hole.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from explorer.base.arrays import Array
from explorer.base.kernel import inner_kernel, kernel
from explorer.shadows.casters import CLUSTER, Casters, Clusters

_LANES = 16
# Not plain integers, for each of which a kernel would be compiled again.
_AWAY, _TOWARD = np.float32(-1), np.float32(1)
# Cells along a side of the coarse maps of the lowest points and the highest faces.
_COARSE = 64
Triple = tuple[float, float, float]
Matrix = tuple[tuple[float, ...], ...]


class _Grid(NamedTuple):
    side: int
    starts: Array
    """The first point of each cell, row after row, and then the number of points."""
    floors: Array
    """The least z in each cell of the coarse map, in that map's frame."""
    numbers: Array
    """Each sorted point's number."""
    blocks: Array
    """The x, the y and the z of `_LANES` sorted points, then of the next."""


def windings(casters: Casters, points: Array, ball: Array, frame: Array) -> Array:
    """(N,): how often the closed surface winds around each point, counted along one direction."""
    grid = _sort(points, np.arange(points.shape[1], dtype=np.uint32), ball, frame)
    found = np.zeros(len(grid.blocks) // 3, np.int32)
    for clusters in casters:
        found += _cover(clusters, grid, ball, frame, _TOWARD)
        found -= _cover(clusters, grid, ball, frame, _AWAY)
    unsorted = np.empty(len(grid.numbers), np.int32)
    unsorted[grid.numbers] = found[: len(unsorted)]
    return unsorted


@kernel
def shade(responses: Array, frame: Array) -> Array:
    values, zero = np.empty(responses.shape[1], np.float32), np.float32(0)
    x, y, z = frame[2, 0], frame[2, 1], frame[2, 2]
    for i in range(len(values)):
        value = responses[0, i] * x + responses[1, i] * y + responses[2, i] * z
        values[i] = value if value > 0 else zero
    return values


@kernel
def overhung(
    faces: Clusters, lids: Clusters, balls: Array, values: Array, ball: Array, frame: Array
) -> Array:
    """The points that face the light and could be in shadow, judging by the `balls` around their runs."""
    to_map, scale = _frame(ball, frame, _COARSE)
    ceilings = np.empty(_COARSE * _COARSE, np.float32)
    for cell in range(len(ceilings)):
        ceilings[cell] = np.inf
    _raise_ceilings(faces, to_map, scale, ceilings)
    _raise_ceilings(lids, to_map, scale, ceilings)
    chosen, count = np.empty(len(values) + 1, np.uint32), np.uint64(0)
    for run in range(balls.shape[1]):
        x, y, z = _place(to_map, balls[0, run], balls[1, run], balls[2, run])
        reach = balls[3, run] * scale
        if reach < 0 or _is_any_below(ceilings, x, y, reach, reach - z):
            for i in range(np.uint64(run * CLUSTER), np.uint64(min((run + 1) * CLUSTER, len(values)))):
                chosen[count] = i
                count += np.uint64(values[i] > 0)
    return chosen[:count]


@inner_kernel
def _raise_ceilings(clusters: Clusters, to_map: Matrix, scale: float, ceilings: Array) -> None:
    """`ceilings` holds −z of the highest cluster that has a face turned away."""
    normals, balls, (lx, ly, lz, _) = clusters.normals, clusters.balls, to_map[2]
    for cluster in range(balls.shape[1]):
        turned_away = False
        for k in range(CLUSTER):
            f = np.uint64(cluster * CLUSTER + k)
            turned_away |= normals[0, f] * lx + normals[1, f] * ly + normals[2, f] * lz < 0
        if turned_away:
            x, y, z = _place(to_map, balls[0, cluster], balls[1, cluster], balls[2, cluster])
            reach = balls[3, cluster] * scale
            first, end = _within(x - reach, x + reach, _COARSE)
            first_row, end_row = _within(y - reach, y + reach, _COARSE)
            for row in range(first_row, end_row):
                for cell in range(np.uint64(row * _COARSE + first), np.uint64(row * _COARSE + end)):
                    ceilings[cell] = ceilings[cell] if ceilings[cell] < -z - reach else -z - reach


@kernel
def darken(
    faces: Clusters, lids: Clusters, points: Array, chosen: Array, inside: Array, ball: Array, frame: Array,
    values: Array,
) -> None:  # fmt: skip
    """Negate the `values` of those `chosen` points that have a face above them."""
    grid = _sort(points, chosen, ball, frame)
    covers, holes = _cover(faces, grid, ball, frame, _AWAY), _cover(lids, grid, ball, frame, _AWAY)
    numbers, doubtful, count = grid.numbers, np.empty(len(chosen), np.uint32), 0
    for j in range(len(numbers)):
        i = numbers[j]
        values[i] *= np.float32(1 - 2 * (covers[j] > 0))
        if (covers[j] == 0) & ((holes[j] > 0) | inside[i]):
            doubtful[count], count = i, count + 1
    if count:
        grid = _sort(points, doubtful[:count], ball, frame)
        covers = _cover(faces, grid, ball, frame, _TOWARD)
        for j in range(count):
            values[grid.numbers[j]] *= np.float32(1 - 2 * (covers[j] > 0))


@inner_kernel
def _frame(ball: Array, frame: Array, side: int) -> tuple[Matrix, float]:
    """The map onto a grid of `side`×`side` cells that covers a ball, and its scale."""
    scale: Any = np.float32(side / (2 * ball[3]))
    rows = _row(ball, frame[0], scale), _row(ball, frame[1], scale), _row(ball, frame[2], scale)
    return rows, scale


@inner_kernel
def _row(ball: Array, axis: Array, scale: float) -> tuple[float, ...]:
    x, y, z = axis[0] * scale, axis[1] * scale, axis[2] * scale
    return x, y, z, ball[3] * scale - (x * ball[0] + y * ball[1] + z * ball[2])


@inner_kernel
def _place(matrix: Matrix, x: float, y: float, z: float) -> Triple:
    a, b, c = matrix
    return (
        a[0] * x + a[1] * y + a[2] * z + a[3],
        b[0] * x + b[1] * y + b[2] * z + b[3],
        c[0] * x + c[1] * y + c[2] * z + c[3],
    )


@kernel
def _sort(points: Array, chosen: Array, ball: Array, frame: Array) -> _Grid:
    side = max(int(np.sqrt(points.shape[1]) * 0.4), 96)
    to_grid, coarser = _frame(ball, frame, side)[0], np.float32(_COARSE / side)
    placed, cells = np.empty((len(chosen), 3), np.float32), np.empty(len(chosen), np.uint32)
    starts, floors = np.zeros(side * side + 1, np.uint32), np.empty(_COARSE * _COARSE, np.float32)
    for cell in range(len(floors)):
        floors[cell] = np.inf
    for j in range(len(chosen)):
        i = chosen[j]
        placed[j, 0], placed[j, 1], placed[j, 2] = x, y, z = _place(
            to_grid, points[0, i], points[1, i], points[2, i]
        )
        cells[j] = np.int32(y) * side + np.int32(x)
        starts[cells[j]] += 1
        square = np.uint64(np.int32(y * coarser) * _COARSE + np.int32(x * coarser))
        floors[square] = floors[square] if floors[square] < z * coarser else z * coarser
    total = 0
    for cell in range(len(starts)):
        total += starts[cell]
        starts[cell] = total
    numbers, blocks = np.empty(total, np.uint32), np.empty((total // _LANES + 1) * 3 * _LANES, np.float32)
    for k in range(len(blocks) - 3 * _LANES, len(blocks)):
        blocks[k] = 0
    for j in range(len(chosen)):
        at = starts[cells[j]] = np.uint32(starts[cells[j]] - 1)
        numbers[at] = chosen[j]
        for axis in range(3):
            blocks[np.uint64((at // _LANES * 2 + axis) * _LANES + at)] = placed[j, axis]
    return _Grid(side, starts, floors, numbers, blocks)


@kernel
def _cover(clusters: Clusters, grid: _Grid, ball: Array, frame: Array, turned: Any) -> Array:
    """For each sorted point, how many faces are above it, of those `turned` away from or toward the light."""
    corners, normals, balls = clusters
    side, starts, floors, blocks = grid.side, grid.starts, grid.floors, grid.blocks
    (to_map, scale), to_grid = _frame(ball, frame, _COARSE), _frame(ball, frame, side)[0]
    covers, picked = np.zeros(len(blocks) // 3, np.int32), np.empty(len(corners) + 1, np.uint32)
    (lx, ly, lz, _), count = to_map[2], np.uint64(0)
    for cluster in range(balls.shape[1]):
        x, y, z = _place(to_map, balls[0, cluster], balls[1, cluster], balls[2, cluster])
        reach = balls[3, cluster] * scale
        if _is_any_below(floors, x, y, reach, z + reach):
            for k in range(CLUSTER):
                f = picked[count] = np.uint64(cluster * CLUSTER + k)
                count += np.uint64(
                    turned * (normals[0, f] * lx + normals[1, f] * ly + normals[2, f] * lz) > 0
                )
    for k in range(count):
        f = picked[k]
        a = _place(to_grid, corners[f, 0], corners[f, 1], corners[f, 2])
        b = _place(to_grid, corners[f, 3], corners[f, 4], corners[f, 5])
        c = _place(to_grid, corners[f, 6], corners[f, 7], corners[f, 8])
        b, c = (b, c) if turned < 0 else (c, b)
        _draw(a, b, c, starts, side, blocks, covers)
    return covers


@inner_kernel
def _within(low: Any, high: Any, side: int) -> tuple[Any, Any]:
    """The range of cells below `side` that meet an interval."""
    zero, last, high = np.float32(0), np.float32(side), high + np.float32(1)
    low, high = (low if low > zero else zero), (high if high > zero else zero)
    return np.int64(low if low < last else last), np.int64(high if high < last else last)


@inner_kernel
def _is_any_below(coarse: Array, x: float, y: float, reach: float, limit: float) -> bool:
    """Whether a coarse map has a value below `limit` within `reach` of a place."""
    first, end = _within(x - reach, x + reach, _COARSE)
    first_row, end_row = _within(y - reach, y + reach, _COARSE)
    for row in range(first_row, end_row):
        for cell in range(np.uint64(row * _COARSE + first), np.uint64(row * _COARSE + end)):
            if coarse[cell] < limit:
                return True
    return False


@inner_kernel
def _draw(a: Triple, b: Triple, c: Triple, starts: Array, side: int, blocks: Array, covers: Array) -> None:
    """Count a clockwise triangle over the points beneath it."""
    left, right = _extent(a[0], b[0], c[0])
    bottom, top = _extent(a[1], b[1], c[1])
    first, end = _within(left, right, side)
    is_large, block = end - first > 8, 0
    first_row, end_row = _within(bottom, top, side)
    for row in range(first_row, end_row):
        if is_large:
            low, high = _narrowed(_narrowed(_narrowed((left, right), a, b, row), b, c, row), c, a, row)
            first, end = _within(low, high, side)
        start, stop = starts[np.uint64(row * side + first)], starts[np.uint64(row * side + end)]
        if start < stop:
            block = max(block, start // _LANES)
            while block * _LANES < stop:
                _count_beneath(blocks, covers, block, a + b + c)
                block += 1


@inner_kernel
def _extent(p: float, q: float, r: float) -> tuple[float, float]:
    low, high = (p if p < q else q), (p if p > q else q)
    return (low if low < r else r), (high if high > r else r)


@inner_kernel
def _narrowed(span: tuple[float, float], a: Triple, b: Triple, row: int) -> tuple[Any, Any]:
    """The part of `span` that is to the right of the side a → b somewhere in a row of cells."""
    slope = (b[0] - a[0]) / (b[1] - a[1])
    if not abs(slope) < 1e3:
        return span
    middle, half = a[0] + slope * (row + 0.5 - a[1]), abs(slope) / 2 + 0.1
    if b[1] > a[1]:
        return max(span[0], np.float32(middle - half)), span[1]
    return span[0], min(span[1], np.float32(middle + half))


@intrinsic
def _count_beneath(_: Any, blocks: Any, covers: Any, block: Any, corners: Any) -> Any:
    """Test a block of points against a triangle, in vectors. Faces that share a side leave no gap there."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        word, whole = ir.IntType(32), ir.IntType(64)
        floats, words = ir.VectorType(ir.FloatType(), _LANES), ir.VectorType(word, _LANES)

        def address(argument: int, kind: Any, per_block: int, offset: int) -> Any:
            data = context.make_array(signature.args[argument])(context, builder, arguments[argument]).data
            index = builder.add(builder.mul(arguments[2], whole(per_block * _LANES)), whole(offset * _LANES))
            return builder.bitcast(builder.gep(data, [index]), kind.as_pointer())

        def relative(k: int) -> Any:
            value = builder.insert_element(floats(None), builder.extract_value(arguments[3], k), word(0))
            point = builder.load(address(0, floats, 3, k % 3), align=4)
            return builder.fsub(builder.shuffle_vector(value, floats(None), words(None)), point)

        a, b, c = ([relative(3 * corner + axis) for axis in range(3)] for corner in range(3))
        height, tests = floats(None), []
        for p, q, opposite in ((a, b, c), (b, c, a), (c, a, b)):
            weight = builder.fsub(builder.fmul(p[1], q[0]), builder.fmul(p[0], q[1]))
            tests.append(builder.fcmp_ordered(">=", weight, floats(None)))
            height = builder.fadd(height, builder.fmul(weight, opposite[2]))
        beneath = builder.fcmp_ordered(">", height, floats(None))
        for test in tests:
            beneath = builder.and_(beneath, test)
        counts = address(1, words, 1, 0)
        builder.store(
            builder.add(builder.load(counts, align=4), builder.zext(beneath, words)), counts, align=4
        )

    return types.void(blocks, covers, types.int64, types.UniTuple(types.float32, 9)), build
