"""Numba's cache of compiled kernels, made so that it can only ever save time.

Numba itself fails where it finds no folder to write to, or a full disk, and its search for a folder can hang
on Windows.
"""

from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching

from explorer.base.drafts import probe_folder
from explorer.base.homeless import private_folder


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


class _Cache(caching.FunctionCache):
    _impl_class = _Files

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # A damaged pickle raises errors of every type.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


def keep_compiled(dispatcher: Any) -> Any:
    """With no folder at all, the kernel is compiled in each run. With NUMBA_DISABLE_JIT it is a function."""
    if hasattr(dispatcher, "py_func"):
        with suppress(RuntimeError):
            dispatcher._cache = _Cache(dispatcher.py_func)
    return dispatcher
