"""The other end of `explorer.app.offscreen.write_offscreen`."""

from __future__ import annotations

import json
import os
import pickle
import sys
import time
import traceback
from pathlib import Path
from typing import Any, NoReturn

from explorer.app.offscreen import AnimationRequest, LessonHandoutRequest, OffscreenRequest
from explorer.base.errors import InputError
from explorer.base.progress import Progress
from explorer.gui.offscreen.animation import write_animation
from explorer.gui.offscreen.handout import write_lesson_handout, write_study_handout

_SECONDS_BETWEEN_REPORTS = 0.1


class _Parent:
    """Standard output is kept for the answers, and whatever a library prints goes to the log."""

    def __init__(self) -> None:
        self._answers = os.fdopen(os.dup(1), "w")
        os.dup2(2, 1)
        self._reported = 0.0

    def report(self, done: float, label: str) -> None:
        if time.monotonic() > self._reported + _SECONDS_BETWEEN_REPORTS:
            self._reported = time.monotonic()
            self.send(done=done, label=label)

    def send(self, **message: Any) -> None:
        try:
            print(json.dumps(message), file=self._answers, flush=True)
        except OSError:  # The parent is gone.
            os._exit(1)


def serve() -> NoReturn:
    parent = _Parent()
    request, path = pickle.load(sys.stdin.buffer)
    try:
        parent.send(result=_write(request, path, Progress(parent.report)))
    except InputError as error:
        parent.send(refusal=str(error))
    except MemoryError:
        parent.send(refusal="not enough memory for this input")
    except Exception:
        parent.send(fault=traceback.format_exc())
    os._exit(0)  # Nothing is left to save, and a kernel that is compiling could not be stopped.


def _write(request: OffscreenRequest, path: Path, progress: Progress) -> Any:
    if isinstance(request, AnimationRequest):
        return write_animation(path, request, progress)
    if isinstance(request, LessonHandoutRequest):
        return write_lesson_handout(path, request, progress)
    return write_study_handout(path, request, progress)
