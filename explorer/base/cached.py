"""Values computed once, however many threads ask."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from threading import Lock
from typing import Any, Generic, TypeVar

import numpy as np

Value = TypeVar("Value")


class Cache:
    """One lock a key, so that a slow value never holds up a quick one."""

    def __init__(self) -> None:
        self._values: dict[Hashable, Any] = {}
        self._locks: dict[Hashable, Lock] = {}

    def __contains__(self, key: Hashable) -> bool:
        return key in self._values

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        if key not in self._values:
            with self._locks.setdefault(key, Lock()):
                if key not in self._values:
                    value = compute()
                    if isinstance(value, np.ndarray):
                        value.flags.writeable = False
                    self._values[key] = value
        return self._values[key]

    def __reduce__(self) -> tuple[type[Cache], tuple[()]]:
        return Cache, ()  # Locks cannot be copied, and the values can be computed again.


class cached(Generic[Value]):
    """A read-only property kept in its owner's `cache`, which is made on first use if there is none.

    Before Python 3.12, `functools.cached_property` has one lock for all instances.
    """

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self.compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, owner: Any, kind: type | None = None) -> Value:
        if owner is None:
            return self  # type: ignore[return-value]
        cache = vars(owner).get("cache") or vars(owner).setdefault("cache", Cache())
        return cache.get(self.compute.__name__, lambda: self.compute(owner))
