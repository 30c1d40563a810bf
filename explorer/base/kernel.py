"""The one way that loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from explorer.base.kernel_cache import keep_compiled

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Serial and free of the GIL, because two threads inside a parallel kernel can abort the process.

    A kernel calls only kernels of its own file: the cache would miss a change to any other.
    """
    return cast(Function, keep_compiled(numba.njit(nogil=True, **_OPTIONS)(function)))


def vector_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered, which lets them use vector instructions."""
    flags = {"reassoc", "contract", "nsz", "nnan"}
    return cast(Function, keep_compiled(numba.njit(nogil=True, fastmath=flags, **_OPTIONS)(function)))


def inner_kernel(function: Function) -> Function:
    """A kernel for inner loops. It may not allocate, and in return counts no references to its arrays."""
    options = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(**options, **_OPTIONS)(function))
