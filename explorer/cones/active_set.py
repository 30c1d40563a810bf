"""Non-negative least squares by Lawson and Hanson's active set method, on the Gram matrix G of unit columns.

The Lawson-Hanson NNLS algorithm starts from x = 0. Each step brings in the column along which the residual
falls fastest, solves least squares on the columns in use, and steps back wherever a weight would be negative.
The Cholesky factor of their part of G is updated as columns come and go, and never computed anew.

A step costs n·p for the p columns in use, where one on the columns themselves costs n·m.
"""

from typing import NamedTuple

import numpy as np

from explorer.base.arrays import Array
from explorer.base.kernel import kernel, vector_kernel

FLAT = 4e-15
"""A smaller slope is the rounding in G."""
DEPENDENT = 1e-14
"""G cannot tell a column from the span of those in use, when its squared distance is smaller."""
MOST_IN_USE = 2048


class Gram(NamedTuple):
    """G as a `table`, or else as RᵀR + RᵀB + BᵀR + SᵀS for columns Q R + S, with QᵀQ = I and B = QᵀS."""

    table: Array
    right: Array
    overlap: Array
    by_column: tuple[Array, Array, Array]
    """S as values, indices and starts."""
    by_pixel: tuple[Array, Array, Array]

    @property
    def nbytes(self) -> int:
        return sum(
            part.nbytes for part in (self.table, self.right, self.overlap, *self.by_column, *self.by_pixel)
        )

    @staticmethod
    def whole(table: Array) -> "Gram":
        none = np.empty((0, 0))
        sparse = np.empty(0), np.empty(0, np.int32), np.empty(0, np.int64)
        return Gram(table, none, none, sparse, sparse)


@kernel
def solve_all(gram: Gram, correlations: Array, barred: Array, most: int, cached: int) -> tuple[Array, Array]:
    """Weights (k, n) for unit images with `correlations` Aᵀy (k, n), and the steepest slope left in each.

    Image i may not use column `barred[i]`. At most `most` columns are in use at once. Without a table,
    rows of G are computed as they are needed, and `cached` of them, more than `most`, are kept.
    """
    count, n = correlations.shape
    weights = np.zeros((count, n))
    slopes = np.empty(count)
    whole = len(gram.table) == n
    rows = gram.table if whole else np.empty((cached, n))
    slots = np.arange(n) if whole else np.full(n, -1)
    owners = np.full(cached + 1, -1)
    factor = np.empty(_start(most + 1))
    for i in range(count):
        slopes[i] = _solve(gram, rows, slots, owners, factor, most, correlations[i], barred[i], weights[i])
    return weights, slopes


@kernel
def _solve(
    gram: Gram,
    rows: Array,
    slots: Array,
    owners: Array,
    factor: Array,
    most: int,
    correlation: Array,
    barred: int,
    x: Array,
) -> float:
    """Lawson and Hanson's outer loop, for one image. Fills in `x`, and returns the steepest slope left.

    `factor` is the Cholesky factor F for the columns in use, and `reduced` is F⁻¹ Aᵀy for them.
    """
    used = np.empty(most + 1, np.int64)
    reduced = np.empty(most + 1)
    trial = np.empty(most + 1)
    slope = correlation.copy()
    size = len(used[:0])  # A plain 0 would have every callee compiled twice.
    for _ in range(10 * most + 100):
        left = 0.0
        for k in range(size):
            left = max(left, abs(slope[used[k]]))
            slope[used[k]] = 0.0
        if barred >= 0:
            slope[barred] = 0.0
        while True:
            best = _steepest(slope)
            left = max(left, slope[best])
            if slope[best] <= FLAT or size == most:
                return left
            if slots[best] < 0:
                _fetch_row(gram, best, rows, slots, owners, x)
            if _append(factor, reduced, used, size, rows[slots[best]], best, correlation[best]):
                break
            slope[best] = 0.0
        size = _descend(factor, reduced, used, size + 1, trial, x)
        _slopes(slope, correlation, rows, slots, used, size, x)
    return 1.0


@kernel
def _start(row: int) -> int:
    """Where a row begins in a packed lower triangle."""
    return row * (row + 1) // 2


@vector_kernel
def _steepest(slope: Array) -> int:
    # Positive floats sort as their bits do, and a maximum of integers is vectorised.
    bits = slope.view(np.int64)
    top = bits[0]
    for j in range(len(bits)):
        top = max(top, bits[j])
    for j in range(len(bits)):
        if bits[j] == top:
            return j
    return 0


@vector_kernel
def _slopes(
    slope: Array, correlation: Array, rows: Array, slots: Array, used: Array, size: int, x: Array
) -> None:
    """Aᵀ(y − A x), four rows of G a pass."""
    for j in range(len(slope)):
        slope[j] = correlation[j]
    for k in range(0, size - 3, 4):
        a = rows[slots[used[k]]]
        b = rows[slots[used[k + 1]]]
        c = rows[slots[used[k + 2]]]
        d = rows[slots[used[k + 3]]]
        p = x[used[k]]
        q = x[used[k + 1]]
        r = x[used[k + 2]]
        s = x[used[k + 3]]
        for j in range(len(slope)):
            slope[j] -= p * a[j] + q * b[j] + r * c[j] + s * d[j]
    for k in range(size - size % 4, size):
        _add(slope, -x[used[k]], rows[slots[used[k]]])


@vector_kernel
def _add(total: Array, weight: float, values: Array) -> None:
    for j in range(len(total)):
        total[j] += weight * values[j]


@vector_kernel
def _dot(first: Array, second: Array, count: int) -> float:
    total = 0.0
    for j in range(count):
        total += first[j] * second[j]
    return total


@kernel
def _append(
    factor: Array, reduced: Array, used: Array, size: int, row: Array, column: int, aim: float
) -> bool:
    """Extend the factor by a column, unless it is dependent or would get no weight.

    The new row of the Cholesky factor comes from one forward substitution.
    """
    new = factor[_start(size) :]
    for k in range(size):
        old = factor[_start(k) :]
        new[k] = (row[used[k]] - _dot(old, new, k)) / old[k]
    pivot = row[column] - _dot(new, new, size)
    gain = aim - _dot(new, reduced, size)
    if pivot <= DEPENDENT or gain <= 0:
        return False
    new[size] = np.sqrt(pivot)
    reduced[size] = gain / new[size]
    used[size] = column
    return True


@kernel
def _descend(factor: Array, reduced: Array, used: Array, size: int, trial: Array, x: Array) -> int:
    """Move x to the least-squares fit on the columns in use, dropping each whose weight reaches 0.

    This is Lawson and Hanson's inner loop. Back substitution gives the unconstrained fit. If that has a
    weight that is not positive, x moves toward it only until the first weight is 0, and that column leaves.
    """
    while True:
        for k in range(size):
            trial[k] = reduced[k]
        for k in range(size - 1, -1, -1):
            trial[k] /= factor[_start(k) + k]
            _add(trial[:k], -trial[k], factor[_start(k) :])
        step = 1.0
        blocking = -1
        for k in range(size):
            if trial[k] <= 0:
                reach = x[used[k]] / (x[used[k]] - trial[k]) if x[used[k]] > 0 else 0.0
                if reach <= step:
                    step = reach
                    blocking = k
        for k in range(size):
            x[used[k]] = trial[k] if blocking < 0 else max(x[used[k]] + step * (trial[k] - x[used[k]]), 0.0)
        if blocking < 0:
            return size
        x[used[blocking]] = 0.0
        _remove(factor, reduced, used, size, blocking)
        size -= 1


@kernel
def _remove(factor: Array, reduced: Array, used: Array, size: int, gone: int) -> None:
    """Delete a row of the factor, and make the rows below it a triangle again by Givens rotations."""
    for k in range(gone, size - 1):
        below = _start(k + 1)
        length = np.hypot(factor[below + k], factor[below + k + 1])
        cos = factor[below + k] / length
        sin = factor[below + k + 1] / length
        for i in range(k + 1, size):
            at = _start(i) + k
            factor[at], factor[at + 1] = (
                cos * factor[at] + sin * factor[at + 1],
                cos * factor[at + 1] - sin * factor[at],
            )
        reduced[k], reduced[k + 1] = (
            cos * reduced[k] + sin * reduced[k + 1],
            cos * reduced[k + 1] - sin * reduced[k],
        )
        for j in range(k + 1):
            factor[_start(k) + j] = factor[below + j]
        used[k] = used[k + 1]


@vector_kernel
def _low_rank_row(right: Array, overlap: Array, column: int, row: Array) -> None:
    """A row of RᵀR + RᵀB + BᵀR, three ranks a pass. Ranks beyond the last count for nothing."""
    for j in range(len(row)):
        row[j] = 0.0
    last = len(right) - 1
    for k in range(0, last + 1, 3):
        second = min(k + 1, last)
        third = min(k + 2, last)
        a = right[k]
        b = right[second]
        c = right[third]
        d = overlap[k]
        e = overlap[second]
        f = overlap[third]
        s = a[column]
        t = b[column] * (k < last)
        u = c[column] * (k + 1 < last)
        p = s + d[column]
        q = t + e[column] * (k < last)
        r = u + f[column] * (k + 1 < last)
        for j in range(len(row)):
            row[j] += p * a[j] + q * b[j] + r * c[j] + s * d[j] + t * e[j] + u * f[j]


@kernel
def _fetch_row(gram: Gram, column: int, rows: Array, slots: Array, owners: Array, x: Array) -> None:
    """Compute a row of G into the next slot that holds no column in use. `owners[-1]` is the last slot.

    The slots are a cache with round-robin eviction. A row is its dense low-rank part, plus a row of SᵀS by
    Gustavson's sparse product.
    """
    slot = (owners[-1] + 1) % len(rows)
    for _ in range(len(rows)):
        if owners[slot] < 0 or x[owners[slot]] == 0:
            break
        slot = (slot + 1) % len(rows)
    if owners[slot] >= 0:
        slots[owners[slot]] = -1
    owners[slot] = column
    owners[-1] = slot
    slots[column] = slot
    row = rows[slot]
    _low_rank_row(gram.right, gram.overlap, column, row)
    values, pixels, starts = gram.by_column
    others, columns, pixel_starts = gram.by_pixel
    for entry in range(starts[column], starts[column + 1]):
        value = values[entry]
        first = pixel_starts[pixels[entry]]
        last = pixel_starts[pixels[entry] + 1]
        where = columns[first:last]
        what = others[first:last]
        for other in range(len(where)):
            row[np.uint32(where[other])] += value * what[other]
