"""Reading NumPy's array format from strangers: no pickle, and sizes are checked before allocating."""

import math
from tokenize import TokenError
from typing import IO

import numpy as np
from numpy.lib import format as npy_format

from explorer.base.arrays import Array
from explorer.base.errors import InputError

LARGEST_ARRAY = 2_000_000_000
"""Bytes."""


def read_npy(stream: IO[bytes], length: int, name: str, kinds: str = "buif") -> Array:
    """The array in a seekable stream of `length` bytes, if its type is of one of NumPy's `kinds`."""
    shape, dtype = _header(stream, name)
    if dtype.kind not in kinds:
        held = "Python objects, which are never unpickled" if dtype.hasobject else f"values of type {dtype}"
        raise InputError(f"{name}: it holds {held}")
    count = math.prod(shape)
    if count * dtype.itemsize > length - stream.tell():
        raise InputError(f"{name}: it is cut off: its header promises {count:,} values")
    needed = max(math.prod(max(side, 1) for side in shape), 1) * max(dtype.itemsize, 8)
    if needed > LARGEST_ARRAY:
        raise InputError(
            f"{name}: it would need {needed // 10**6:,} MB of memory; "
            f"the limit is {LARGEST_ARRAY // 10**6:,} MB"
        )
    stream.seek(0)
    try:
        return npy_format.read_array(stream, allow_pickle=False)
    except ValueError as error:
        raise InputError(f"{name}: it is cut off or damaged") from error


def _header(stream: IO[bytes], name: str) -> tuple[tuple[int, ...], np.dtype]:
    try:
        first = npy_format.read_magic(stream) == (1, 0)
        read = npy_format.read_array_header_1_0 if first else npy_format.read_array_header_2_0
        shape, _, dtype = read(stream)
    except (ValueError, TypeError, SyntaxError, TokenError, RecursionError) as error:
        raise InputError(f"{name}: it is not a NumPy array, or its header is damaged") from error
    if any(side < 0 for side in shape):
        raise InputError(f"{name}: its header gives a negative size")
    return shape, dtype
