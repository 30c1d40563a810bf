"""Which items belong together. In NumPy alone, since importing SciPy takes longer than opening a mesh."""

import numpy as np

from explorer.base.arrays import Array


def components(count: int, first: Array, second: Array) -> Array:
    """(count,): the lowest item that each is joined to, by links from `first` to `second`."""
    lowest = np.arange(count, dtype=np.int32)
    while len(first):
        np.minimum.at(lowest, np.maximum(first, second), np.minimum(first, second).astype(np.int32))
        while ((further := lowest[lowest]) != lowest).any():
            lowest = further
        first = lowest[first]
        second = lowest[second]
        unjoined = first != second
        first = first[unjoined]
        second = second[unjoined]
    return lowest


def first_equal(keys: Array) -> Array:
    """For each key, the place of the first one equal to it."""
    order = np.argsort(keys)
    starts = np.flatnonzero(np.r_[True, np.diff(keys[order]) != 0])
    first = np.empty(len(keys), np.int64)
    first[order] = np.repeat(np.minimum.reduceat(order, starts), np.diff(starts, append=len(keys)))
    return first


def ranks(keys: Array) -> Array:
    """For each key, how many equal ones come before it."""
    order = np.argsort(keys, kind="stable")
    found = np.empty(len(keys), np.int64)
    found[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return found


def pair_keys(high: Array, low: Array) -> Array:
    """One number for two. The type is stated, since NumPy 1's own integer has 32 bits on Windows."""
    return high.astype(np.int64) << 32 | low


def unpaired(keys: Array) -> tuple[Array, Array]:
    return keys >> 32, keys & 0xFFFFFFFF


def renumbered(items: Array, count: int) -> tuple[Array, Array]:
    """Which of `count` numbers occur in `items`, and `items` as places among those."""
    used = np.zeros(count, bool)
    used[items] = True
    return np.flatnonzero(used), (np.cumsum(used, dtype=np.int32) - 1)[items]


def scrambled(bits: Array) -> Array:
    """A 64-bit hash of each integer. Their sum is a hash of a set."""
    mixed = bits.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    for multiplier in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
        mixed ^= mixed >> np.uint64(31)
        mixed *= np.uint64(multiplier)
    return mixed ^ mixed >> np.uint64(31)
