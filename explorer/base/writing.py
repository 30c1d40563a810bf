"""Files are written whole or not at all."""

import csv
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from explorer.base.errors import InputError


def check_output(path: str | Path, suffixes: Sequence[str] = ()) -> Path:
    """Refuse an output that cannot be written, before any work is spent on it."""
    path = Path(path)
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")
    if not os.path.isdir(path.parent):  # noqa: PTH112 (Path.is_dir raises on an overlong name)
        raise InputError(f"{path}: the folder {path.parent} does not exist")
    if os.path.isdir(path):  # noqa: PTH112
        raise InputError(f"{path}: this is a folder")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"{path}: the folder is read-only")
    return path


def check_apart(inputs: Iterable[str | Path | None], outputs: Mapping[str, str | Path | None]) -> None:
    """Refuse outputs, by their options' names, that would replace an input or one another."""
    taken = {os.path.realpath(path): "the input" for path in inputs if path is not None}
    for option, path in outputs.items():
        if path is not None and (owner := taken.setdefault(os.path.realpath(path), option)) != option:
            raise InputError(f"{path}: {option} would overwrite {owner}")


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a draft's path, with the same suffix, which replaces `path` if the block succeeds."""
    target = check_output(path).resolve()
    draft = target.with_name(f".draft-{uuid.uuid4().hex[:12]}{Path(path).suffix.lower()}")
    try:
        yield draft
        with draft.open("r+b") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"{path}: could not be written: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_csv(path: str | Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    # A file's name can hold bytes that are not text.
    with replacing(path) as draft, draft.open("w", newline="", encoding="utf-8", errors="replace") as file:
        writer = csv.writer(file)
        writer.writerow([_as_text(cell) for cell in header])
        writer.writerows([_as_text(cell) for cell in row] for row in rows)


def _as_text(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip()[:1] in ("=", "+", "-", "@") else cell
