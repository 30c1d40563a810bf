"""The files that a mesh's file names, such as materials, buffers and textures, noted as they are read."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple


class Companion(NamedTuple):
    path: Path
    place: Path
    """Where a copy must be, in relation to the mesh's own file, to be found on another machine."""


_noted: ContextVar[list[Companion] | None] = ContextVar("companions", default=None)


@contextmanager
def noting_companions() -> Iterator[list[Companion]]:
    """The list fills with those that this thread reads."""
    found: list[Companion] = []
    token = _noted.set(found)
    try:
        yield found
    finally:
        _noted.reset(token)


def note_companions(*companions: Companion) -> None:
    if (found := _noted.get()) is not None:
        found += companions
