"""A copy of unsaved work, in a folder of its own: an ordinary study file, and a note on whose copy it is."""

from __future__ import annotations

import os
import shutil
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import msgspec

from explorer.app.study.study import StudyContents
from explorer.app.study.study_file import save_study
from explorer.base.writing import replacing


class _Note(msgspec.Struct):
    name: bytes = b"a study"
    file: bytes = b""
    """The study's own file, if it had one. Bytes, because a file's name need not be text."""
    digest: str = ""


@dataclass(frozen=True)
class RecoveryCopy:
    folder: Path

    @property
    def study(self) -> Path:
        return self.folder / "study.gnomon"

    @property
    def time(self) -> datetime | None:
        """When it was written, or None if it never was."""
        try:
            return datetime.fromtimestamp(self.study.stat().st_mtime)
        except OSError:
            return None

    @property
    def name(self) -> str:
        """Of the study's file, or else of its mesh."""
        return self._note().name.decode(errors="replace")

    def write(self, contents: StudyContents) -> None:
        name = (contents.file or contents.opened.mesh).name
        note = _Note(name.encode(errors="replace"), bytes(contents.file or b""), contents.digest)
        # A study beside the note of an earlier one would be taken for that one, and saved over it.
        if note.file != self._note().file:
            self.clear()
        with replacing(self._note_file) as draft:
            draft.write_bytes(msgspec.json.encode(note))
        save_study(contents, self.study)

    def restored(self, contents: StudyContents) -> StudyContents:
        """What was read from the copy, as unsaved work that belongs to the study's own file."""
        note = self._note()
        file = Path(os.fsdecode(note.file)) if note.file else None
        return replace(contents, file=file, digest=note.digest, recovered=True)

    def clear(self) -> None:
        with suppress(OSError):
            self.study.unlink()

    def remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    @property
    def _note_file(self) -> Path:
        return self.folder / "note.json"

    def _note(self) -> _Note:
        """Without it, the study can still be restored, and is saved under a new name."""
        try:
            return msgspec.json.decode(self._note_file.read_bytes(), type=_Note)
        except (OSError, msgspec.DecodeError):
            return _Note()
