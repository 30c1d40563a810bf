"""How a study names the files that it needs, and finds them again after a move."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from explorer.base.errors import InputError

Opened = TypeVar("Opened")


class LinkProblem(InputError):
    """The study is sound, but a file that it needs is missing, or is not the one that it was saved with."""

    def __init__(self, message: str, changed: Path | None = None) -> None:
        super().__init__(message)
        self.changed = changed
        """The file that stands in its place, if there is one."""


class MeshProblem(LinkProblem):
    pass


class MapProblem(LinkProblem):
    def __init__(self, index: int, message: str, changed: Path | None = None) -> None:
        super().__init__(message, changed)
        self.index = index
        """Which of the study's maps it is."""


def link_to(path: Path, folder: Path) -> tuple[str | None, str]:
    """Its name from the study's `folder`, and its whole name."""
    try:
        relative = as_text(Path(os.path.relpath(path, folder)).as_posix())
    except ValueError:  # On another drive.
        relative = None
    return relative, as_text(str(path))


def as_text(name: str) -> str:
    """JSON cannot hold a name that is not Unicode; such a file is located by hand."""
    return name.encode(errors="replace").decode()


def find_linked(
    study: Path,
    what: str,
    names: tuple[str | None, str | None],
    open_if_same: Callable[[Path], Opened | None],
    problem: Callable[[str, Path | None], LinkProblem],
) -> Opened:
    """Tries the relative and the absolute of `names`, and then the file's own name beside the study."""
    relative, absolute = names
    named = absolute or relative
    if not named:
        raise problem(f"{study}: the study names no {what}", None)
    beside = named.replace("\\", "/").rpartition("/")[2]
    places = [os.path.normpath(study.parent / place) for place in (relative, named, beside) if place]
    found = [Path(place) for place in dict.fromkeys(places) if os.path.isfile(place)]  # noqa: PTH113
    for place in found:
        try:
            opened = open_if_same(place)
        except InputError:
            continue
        if opened is not None:
            return opened
    if found:
        raise problem(f"{study}: the {what} {found[0]} has changed since the study was saved", found[0])
    raise problem(f"{study}: the {what} {named} is missing", None)
