"""Costly results, kept between runs in the user's cache folder. It can only ever save time.

Each result is one file, named by a hash of its question and of the code's version. It holds arrays in NumPy's
.npy format, one after another: their names, the arrays themselves, and a checksum. A zip archive of them
would take three times as long to read. A file is written under another name and then renamed, so any number
of processes can share the folder without locks. Whatever goes wrong in reading or writing, the result is
computed as if there were no cache.
"""

from __future__ import annotations

import math
import os
import re
import shutil
import time
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from explorer.base.array_tree import digest_of, flattened, rebuilt
from explorer.base.arrays import Array
from explorer.base.code_version import code_version
from explorer.base.drafts import new_draft, remove_abandoned

Record = TypeVar("Record")

FOLDER_VARIABLE = "GNOMON_CACHE"
LIMIT_VARIABLE = "GNOMON_CACHE_GB"
DEFAULT_LIMIT_GB = 5.0
# The cache never takes the last of a disk, which the user's own files may need.
_LEFT_FREE = 1e9
_FILE_NAME = re.compile(r"(?P<kind>[a-z0-9_]+)-[0-9a-f]{40}\.arrays")


class CacheEntry(NamedTuple):
    path: Path
    kind: str
    size: int
    """Bytes."""
    last_used: float


def folder() -> Path:
    if chosen := os.environ.get(FOLDER_VARIABLE):
        return Path(chosen)
    from platformdirs import user_cache_path

    return user_cache_path("gnomon", appauthor=False) / "results"


def limit() -> float:
    """In bytes. With 0, nothing is read or written."""
    with suppress(KeyError, ValueError):
        gigabytes = float(os.environ[LIMIT_VARIABLE])
        if math.isfinite(gigabytes) and gigabytes >= 0:
            return gigabytes * 1e9
    return DEFAULT_LIMIT_GB * 1e9


def kept(kind: str, question: object, record_type: type[Record], compute: Callable[[], Record]) -> Record:
    """The record that `compute` gives, from an earlier run if there was one. See `array_tree` for records.

    `kind` is a lower-case word. `question` must hold everything that the record depends on, in any form that
    `digest_of` takes.
    """
    question = digest_of(question)
    if (arrays := load(kind, question)) is not None:
        return rebuilt(record_type, arrays)
    record = compute()
    store(kind, question, dict(flattened(record)))
    return record


def has(kind: str, question: object) -> bool:
    """A quick guess at whether `load` will answer: the file may yet prove to be damaged."""
    name = _file_name(kind, question)
    with suppress(OSError, RuntimeError):
        return bool(limit()) and (folder() / name).is_file()
    return False


def load(kind: str, question: object) -> dict[str, Array] | None:
    """The arrays that were stored for this question, or None."""
    name = _file_name(kind, question)
    if not limit():
        return None
    try:
        path = folder() / name
        arrays = _read(path)
    except Exception:  # Damage shows as errors of every type, as NumPy parses a header.
        return None
    with suppress(OSError):
        os.utime(path)
    return arrays


def store(kind: str, question: object, arrays: Mapping[str, Array]) -> bool:
    """Whether the arrays were kept. Other results are dropped to make room for them."""
    name = _file_name(kind, question)
    size = sum(array.nbytes for array in arrays.values())
    if size >= limit():
        return False
    try:
        place = folder()
        place.mkdir(0o700, parents=True, exist_ok=True)
        remove_abandoned(place)
        _shrink_to(limit() - size)
        if shutil.disk_usage(place).free < size + _LEFT_FREE:
            return False
        _write(place / name, arrays)
    except (OSError, RuntimeError):  # The second is for a user with no home.
        return False
    _shrink_to(limit())  # Another process may have written meanwhile.
    return True


def entries() -> list[CacheEntry]:
    """The folder may be the user's own choice, so other files are not counted."""
    found = []
    with suppress(OSError, RuntimeError), os.scandir(folder()) as files:
        for file in files:
            if name := _FILE_NAME.fullmatch(file.name):
                with suppress(OSError):
                    status = file.stat()
                    found.append(CacheEntry(Path(file), name["kind"], status.st_size, status.st_mtime))
    return found


def clear() -> None:
    _shrink_to(-1)
    with suppress(RuntimeError):
        remove_abandoned(folder())


def _shrink_to(size: float) -> None:
    """Large and long unused results go first, so that a few large proofs do not push out a whole lesson."""
    now = time.time()
    present = sorted(entries(), key=lambda entry: entry.size * (entry.last_used - now))
    total = sum(entry.size for entry in present)
    for entry in present:
        if total <= size:
            break
        with suppress(OSError):  # On Windows, while another process reads it.
            entry.path.unlink(missing_ok=True)
            total -= entry.size


def _file_name(kind: str, question: object) -> str:
    name = f"{kind}-{digest_of(code_version(), question)[:40]}.arrays"
    assert _FILE_NAME.fullmatch(name), f"{kind!r} is not a lower-case word"
    return name


def _write(path: Path, arrays: Mapping[str, Array]) -> None:
    """Without waiting for the disk: after a power cut, the checksum finds what was lost."""
    arrays = {name: array if array.flags.forc else array.copy() for name, array in arrays.items()}
    draft = new_draft(path.parent)
    try:
        with draft.open("wb") as file:
            for array in (np.array(list(arrays), str), *arrays.values(), np.array(_checksum(path, arrays))):
                np.lib.format.write_array(file, array, allow_pickle=False)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _read(path: Path) -> dict[str, Array]:
    with path.open("rb") as file:
        read = partial(np.lib.format.read_array, file, allow_pickle=False)
        arrays = {name: read() for name in read().tolist()}
        if read().tolist() != _checksum(path, arrays):
            raise ValueError(f"{path} is damaged")
    return arrays


def _checksum(path: Path, arrays: Mapping[str, Array]) -> str:
    """It covers the file's name too, so that a renamed file answers no other question."""
    layouts = [(name, array.dtype.str, array.shape, np.isfortran(array)) for name, array in arrays.items()]
    contents = [zlib.crc32(array.ravel("A").view(np.uint8).data) for array in arrays.values()]
    return digest_of(path.name, layouts, contents)
