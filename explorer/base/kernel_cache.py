"""The cache of compiled kernels, made so that it can only ever save time.

`kernel_files` does the work with private classes of Numba, which any release may change. If it cannot be
imported, or fails later, kernels are compiled in each run and give the same answers.
"""

from contextlib import suppress
from typing import Any

try:
    from explorer.base.kernel_files import KernelFiles
except Exception:  # A changed class raises errors of every type.
    KernelFiles = None  # type: ignore[assignment, misc]


def keep_compiled(dispatcher: Any) -> Any:
    """With NUMBA_DISABLE_JIT it is a plain function."""
    if KernelFiles is not None and hasattr(dispatcher, "_cache"):
        with suppress(Exception):
            dispatcher._cache = KernelFiles(dispatcher.py_func)
    return dispatcher


def is_kept(thing: Any) -> bool:
    return KernelFiles is not None and isinstance(getattr(thing, "_cache", None), KernelFiles)


def kept_signatures(dispatcher: Any) -> set[tuple[Any, ...]]:
    return dispatcher._cache.signatures()
