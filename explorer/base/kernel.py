"""The one way that loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from explorer.base.kernel_cache import keep_compiled

Function = TypeVar("Function", bound=Callable[..., Any])


def _supported(**options: Any) -> dict[str, Any]:
    """Those that this Numba has, of some undocumented options. They only save time."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


_OPTIONS = {"error_model": "numpy", **_supported(no_cfunc_wrapper=True)}
_INNER_OPTIONS = _supported(_nrt=False, forceinline=True, no_cpython_wrapper=True)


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
    return cast(Function, numba.njit(**_INNER_OPTIONS, **_OPTIONS)(function))
