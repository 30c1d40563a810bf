"""Exports that need the window's own pictures. A window that nobody sees makes them, in another process.

So they need no display, they leave the user's window free, and they look the same whoever asks for them.
"""

from __future__ import annotations

import json
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile
from typing import TYPE_CHECKING, Any

from explorer.app.study.study_file import save_study
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.base.writing import check_output, replacing

if TYPE_CHECKING:
    from explorer.app.lessons.lesson import Lesson
    from explorer.app.study.animation import Animation
    from explorer.app.study.study import StudyContents

_CHILD = "from explorer.gui.offscreen.process import serve; serve()"


@dataclass(frozen=True)
class LessonHandoutRequest:
    lesson: Lesson
    lights: int


@dataclass(frozen=True)
class StudyHandoutRequest:
    study: Path
    title: str
    lights: int


@dataclass(frozen=True)
class AnimationRequest:
    study: Path
    animation: Animation


OffscreenRequest = LessonHandoutRequest | StudyHandoutRequest | AnimationRequest


def save_animation(
    path: str | Path, contents: StudyContents, animation: Animation, progress: Progress = SILENT
) -> None:
    """The camera's image alone needs no window."""
    from explorer.app.study.animation import save_image_animation

    if animation.show == "image":
        save_image_animation(path, contents, animation, progress)
        return
    animation.check(path)
    animation.course(contents)  # A path that cannot be followed is refused at once.
    with as_file(contents) as study:
        write_offscreen(path, AnimationRequest(study, animation), progress)


@contextmanager
def as_file(contents: StudyContents) -> Iterator[Path]:
    """A passing copy of the study, for the other process."""
    with TemporaryDirectory(prefix="gnomon-") as folder:
        save_study(contents, path := Path(folder, "study.gnomon"))
        yield path


def write_offscreen(path: str | Path, request: OffscreenRequest, progress: Progress = SILENT) -> Any:
    """Returns what the other process has to say about the file. It answers in lines of JSON."""
    environment = {name: value for name, value in os.environ.items() if not name.endswith("PLUGIN_PATH")}
    environment["PYTHONPATH"] = os.pathsep.join(sys.path)
    pipe = subprocess.PIPE
    with (
        replacing(check_output(path)) as draft,
        TemporaryFile() as log,
        subprocess.Popen(
            [sys.executable, "-c", _CHILD], stdin=pipe, stdout=pipe, stderr=log, env=environment
        ) as child,
    ):
        assert child.stdin is not None and child.stdout is not None
        try:
            with suppress(BrokenPipeError), child.stdin:
                pickle.dump((request, draft), child.stdin)
            for message in map(json.loads, child.stdout):
                if "refusal" in message:
                    raise InputError(message["refusal"].replace(str(draft), str(path)))
                if "fault" in message:
                    raise RuntimeError(f"the process that draws the pictures failed:\n{message['fault']}")
                if "result" in message:
                    return message["result"]
                progress(message["done"], message["label"])
            code = child.wait()
        finally:
            child.kill()
        log.seek(0)
        last_words = log.read().decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(f"{path}: the process that draws the pictures ended with code {code}: {last_words}")
