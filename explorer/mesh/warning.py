"""How a mesh's warnings reach the user: as Python warnings, unless a front end listens for them."""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

_listeners: list[Callable[[str], None]] = []


class MeshWarning(UserWarning):
    """Something about a mesh, or the way that it was read, can change a result."""


@contextmanager
def listening(listener: Callable[[str], None]) -> Iterator[None]:
    """Hand the warnings of all threads to `listener`, instead of issuing them."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def announce(name: str, sentences: Iterable[str]) -> None:
    for sentence in sentences:
        if _listeners:
            _listeners[-1](f"{name}: {sentence}")
        else:
            warnings.warn(f"{name}: {sentence}", MeshWarning, stacklevel=_level_of_caller())


def _level_of_caller() -> int:
    """The warning should point at the user's line, however deep in the package the mesh was opened."""
    frame = sys._getframe(1)
    level = 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "explorer":
        frame = frame.f_back
        level = level + 1
    return level
