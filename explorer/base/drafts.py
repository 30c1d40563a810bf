"""Hidden files that are written in place of others, and the removal of those that a killed program left."""

import os
import platform
import re
import sys
import time
import uuid
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path

_NAME = re.compile(r"\.draft-[0-9a-f]{12}(?:-(?P<machine>[0-9a-f]{8})-(?P<process>[0-9]{1,9}))?(\.[^.]*)?")
_ABANDONED_SECONDS = 24 * 3600


def new_draft(folder: Path, suffix: str = "") -> Path:
    """A name that says which process, on which machine, is writing."""
    return folder / f".draft-{uuid.uuid4().hex[:12]}-{_machine()}-{os.getpid()}{suffix}"


def probe_folder(folder: Path) -> None:
    """Raises `OSError` unless a file can be made here.

    On Windows `os.access` ignores permissions, and `tempfile` answers a refusal by trying 2³¹ other names.
    """
    draft = new_draft(folder)
    draft.touch(exist_ok=False)
    with suppress(OSError):
        draft.unlink()


def remove_abandoned(folder: Path) -> None:
    """Drafts whose writer has ended. Another machine's writer cannot be asked, so its drafts get a day."""
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if draft := _NAME.fullmatch(entry.name):
                with suppress(OSError):
                    has_ended = draft["machine"] == _machine() and not _is_running(int(draft["process"]))
                    if has_ended or time.time() - entry.stat().st_mtime > _ABANDONED_SECONDS:
                        Path(entry).unlink()


@cache
def _machine() -> str:
    """Containers may share a name and a disk, but not their process numbers."""
    numbering = 0
    with suppress(OSError):
        numbering = Path("/proc/self/ns/pid").stat().st_ino
    return f"{zlib.crc32(ascii((platform.node(), numbering)).encode()):08x}"


def _is_running(process: int) -> bool:
    try:
        if sys.platform == "win32":  # There, signal 0 is Ctrl+C.
            import _winapi

            _winapi.CloseHandle(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, process))
        else:
            os.kill(process, 0)
    except OSError as error:
        return isinstance(error, PermissionError)
    return True
