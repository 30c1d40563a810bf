"""Lists of unequal length, stored end to end in one array."""

import numpy as np

from explorer.base.arrays import Array


def run_starts(sizes: Array) -> Array:
    return np.cumsum(sizes, dtype=np.int64) - sizes


def run_members(sizes: Array) -> tuple[Array, Array]:
    """For each item: its list, and its place in that list."""
    owners = np.repeat(np.arange(len(sizes)), sizes)
    return owners, np.arange(len(owners)) - run_starts(sizes)[owners]


def run_indices(starts: Array, sizes: Array, step: int = 1) -> Array:
    """The ranges of these starts and sizes, joined."""
    return np.repeat(starts - step * run_starts(sizes), sizes) + step * np.arange(
        sizes.sum(dtype=np.int64), dtype=np.int64
    )
