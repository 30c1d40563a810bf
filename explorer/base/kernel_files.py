"""Where compiled kernels are kept. This builds on Numba's private classes, and `kernel_cache` guards it.

Numba itself fails where it finds no folder to write to, or a full disk, and its search for a folder can hang
on Windows. It also cannot ship kernels in a wheel, and misses a change to a number that a kernel imports.
"""

import hashlib
import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from explorer.base.bundled import SHIPPED_KERNELS
from explorer.base.cached import cached
from explorer.base.drafts import probe_folder
from explorer.base.fallback_cache import private_folder

SHIPPING = "GNOMON_SHIP_KERNELS"
"""While a wheel is built, this variable names the folder for its kernels."""


@cache
def _is_writable(folder: str) -> bool:
    with suppress(OSError):
        Path(folder).mkdir(parents=True, exist_ok=True)
        probe_folder(Path(folder))
        return True
    return False


class _Probed:
    def ensure_cache_path(self: Any) -> None:
        if not _is_writable(self.get_cache_path()):
            raise PermissionError(self.get_cache_path())


class _Temporary(_Probed):
    def get_cache_path(self: Any) -> str:
        return str(private_folder() / self.get_suitable_cache_subpath(self._py_file))


def _locators() -> list[type]:
    """Numba's places, which are NUMBA_CACHE_DIR, beside the source, and the user's cache; and then ours."""
    usual = caching.CompileResultCacheImpl._locator_classes[:3]
    return [
        type("Locator", bases, {}) for bases in [*((_Probed, one) for one in usual), (_Temporary, usual[1])]
    ]


class _Files(caching.CompileResultCacheImpl):
    _locator_classes = _locators()


class _Shipped:
    """Kernels compiled as the wheel was built. Installing keeps a file's bytes, and not its time."""

    def get_cache_path(self: Any) -> str:
        return str(Path(os.environ.get(SHIPPING, SHIPPED_KERNELS), Path(self._py_file).parent.name))

    def get_source_stamp(self: Any) -> bytes:
        return _digest(self._py_file)

    def ensure_cache_path(self: Any) -> None:
        if SHIPPING in os.environ:
            Path(self.get_cache_path()).mkdir(parents=True, exist_ok=True)


class _ShippedFiles(caching.CompileResultCacheImpl):
    _locator_classes = (type("Locator", (_Shipped, caching.CompileResultCacheImpl._locator_classes[1]), {}),)


@cache
def _digest(path: str | Path) -> bytes:
    return hashlib.sha256(Path(path).read_bytes()).digest()


class _Cache(caching.FunctionCache):
    _impl_class: type = _Files
    _has_our_key = False
    """A Numba that no longer calls `_index_key` could give a stale kernel, so its hits are not used."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        """Numba looks at the kernel's own file alone, though imported numbers and SIMD are compiled in."""
        self._has_our_key = True
        names = self._py_func.__globals__
        numbers = tuple((name, value) for name, value in names.items() if type(value) in (int, float))
        simd = "SIMD_WIDTH" in names and _digest(Path(__file__).with_name("simd.py"))
        return *super()._index_key(signature, codegen), numbers, simd

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # Numba would import its whole compiler here, where compiled code needs only the allocator.
            rtsys.initialize(context)
            compiled = self._load_overload(signature, context)
        except Exception:  # A damaged pickle raises errors of every type.
            self.flush()
            return None
        return compiled if self._has_our_key and isinstance(compiled, CompileResult) else None


class _ShippedCache(_Cache):
    _impl_class = _ShippedFiles


class KernelFiles(caching.NullCache):
    """A kernel's caches. The first that has it compiled gives it, and the last keeps what is new.

    Numba's dispatcher calls this. Its arguments are handed on as they come, and a failure is only a miss.
    """

    def __init__(self, function: Any) -> None:
        self._function = function

    @cached
    def _caches(self) -> list[_Cache]:
        """With no folder at all, the kernel is compiled in each run."""
        kinds = (
            [_ShippedCache]
            if SHIPPING in os.environ
            else [_ShippedCache] * SHIPPED_KERNELS.is_dir() + [_Cache]
        )
        found = []
        for kind in kinds:
            with suppress(Exception):
                found.append(kind(self._function))
        return found

    def load_overload(self, *arguments: Any, **options: Any) -> Any:
        for one in self._caches:
            with suppress(Exception):
                if (compiled := one.load_overload(*arguments, **options)) is not None:
                    return compiled
        return None

    def save_overload(self, *arguments: Any, **options: Any) -> None:
        with suppress(Exception):
            self._caches[-1].save_overload(*arguments, **options)

    def signatures(self) -> set[tuple[Any, ...]]:
        return {key[0] for one in self._caches for key in one._cache_file._load_index()}
