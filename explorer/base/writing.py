"""Files are written whole or not at all."""

import csv
import os
import re
import shutil
import signal
import sys
import threading
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from explorer.base.drafts import new_draft, probe_folder, remove_abandoned
from explorer.base.errors import InputError

_HELD = "if it is open in another program, such as Excel, close it there"
# Control characters, line separators, and those that reorder the text around them.
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def check_output(path: str | Path, suffixes: Sequence[str] = ()) -> Path:
    """Refuse an output that cannot be written, before any work is spent on it."""
    path = Path(path)
    if suffixes and path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in {' or '.join(suffixes)}")
    if not os.path.isdir(path.parent):  # noqa: PTH112 (Path.is_dir raises on an overlong name)
        raise InputError(f"{path}: the folder {path.parent} does not exist")
    if os.path.isdir(path):  # noqa: PTH112
        raise InputError(f"{path}: this is a folder")
    try:
        probe_folder(path.parent)
    except OSError as error:
        cause = "is read-only" if isinstance(error, PermissionError) else f"takes no files: {error.strerror}"
        raise InputError(f"{path}: the folder {cause}") from error
    if sys.platform == "win32":  # Only there does an open file resist being replaced.
        with _naming(path), suppress(FileNotFoundError):
            path.open("r+b").close()
    return path


def check_not_an_input(inputs: Iterable[str | Path | None], outputs: Mapping[str, str | Path | None]) -> None:
    """Refuse outputs, by their options' names, that would replace an input or one another."""
    taken = [("the input", path) for path in inputs if path is not None]
    for option, path in outputs.items():
        if path is not None:
            for owner, other in taken:
                if _is_one_file(Path(os.path.realpath(path)), Path(os.path.realpath(other))):
                    raise InputError(f"{path}: {option} would overwrite {owner}")
            taken.append((option, path))


def _is_one_file(first: Path, second: Path) -> bool:
    """The disk decides, since it may ignore letter case and how accents are composed."""
    with suppress(OSError):
        if first.stat().st_ino:  # Some network drives give 0 for every file.
            return first.samefile(second)
    if str(first) == str(second) or _folded(first.name) != _folded(second.name):
        return str(first) == str(second)
    # They need not exist yet, so a draft is made under one spelling and looked for under the other.
    draft = new_draft(first.parent)
    trial = draft.with_name(f"{draft.name}.{first.name.replace('.', '')[-200:]}")
    with suppress(OSError), _removing([trial]):
        trial.touch()
        return (second.parent / f"{draft.name}.{second.name.replace('.', '')[-200:]}").exists()
    return False


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


@contextmanager
def replacing(path: str | Path) -> Iterator[Path]:
    """Yield a draft's path, with the same suffix, which replaces `path` if the block succeeds."""
    with replacing_all([path]) as (draft,):
        yield draft


@contextmanager
def replacing_all(paths: Sequence[str | Path]) -> Iterator[list[Path]]:
    """As `replacing`, for files that belong together: if one cannot be replaced, all stay as they were."""
    targets = [check_output(path).resolve() for path in paths]
    for folder in {target.parent for target in targets}:
        remove_abandoned(folder)
    suffixes = [Path(path).suffix.lower() for path in paths]
    drafts = [new_draft(target.parent, suffix) for target, suffix in zip(targets, suffixes, strict=True)]
    # Nothing can fail after the last file, so it needs no copy to go back to.
    copies = {target: new_draft(target.parent) for target in targets[:-1] if target.exists()}
    with _removing([*drafts, *copies.values()]):
        with _naming(paths[0] if len(paths) == 1 else targets[0].parent):
            yield drafts
        for path, draft, target in zip(paths, drafts, targets, strict=True):
            with _naming(path):
                _finish(draft, target, copies.get(target))
        with _uninterrupted():
            _swap(paths, drafts, targets, copies)


def _finish(draft: Path, target: Path, copy: Path | None) -> None:
    with draft.open("r+b") as written:
        os.fsync(written.fileno())
    if copy:
        shutil.copyfile(target, copy)
    for new in filter(None, (draft, copy)):
        with suppress(OSError):  # There may be no old file, and a memory stick keeps no permissions.
            shutil.copymode(target, new)


def _swap(
    paths: Sequence[str | Path], drafts: list[Path], targets: list[Path], copies: Mapping[Path, Path]
) -> None:
    for done, (path, draft, target) in enumerate(zip(paths, drafts, targets, strict=True)):
        try:
            with _naming(path):
                draft.replace(target)
        except InputError:
            for replaced in targets[:done]:
                with suppress(OSError):
                    copies[replaced].replace(replaced) if replaced in copies else replaced.unlink()
            raise


@contextmanager
def _naming(path: str | Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        advice = f"; {_HELD}" * isinstance(error, PermissionError)
        raise InputError(f"{path}: could not be written: {error.strerror or error}{advice}") from error


@contextmanager
def _removing(drafts: list[Path]) -> Iterator[None]:
    try:
        yield
    finally:
        for draft in drafts:
            with suppress(OSError):
                draft.unlink()


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl+C between two renames would leave the files of two runs. Only the main thread receives it."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) is None:
        yield
        return
    usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def write_csv(path: str | Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    # A file's name can hold bytes that are not text.
    with replacing(path) as draft, draft.open("w", newline="", encoding="utf-8", errors="replace") as file:
        writer = csv.writer(file)
        writer.writerow([_as_text(cell) for cell in header])
        writer.writerows([_as_text(cell) for cell in row] for row in rows)


def _as_text(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula, and a terminal obeys control characters."""
    if not isinstance(cell, str):
        return cell
    text = _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), cell)
    return f"'{text}" if cell.lstrip()[:1] in ("=", "+", "-", "@") else text
