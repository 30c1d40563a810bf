"""Starting and ending the application."""

from __future__ import annotations

import locale
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import TracebackType
from typing import Any

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtGui import QIcon, QOpenGLContext, QSurfaceFormat
from PySide6.QtWidgets import QApplication

from explorer.base.bundled import RESOURCES
from explorer.base.errors import InputError
from explorer.gui.files.exports import save_picture
from explorer.gui.lessons.formulas import typeset
from explorer.gui.shell.window import Window
from explorer.lessons.lesson import Lesson
from explorer.study.start import open_contents
from explorer.study.study import Study
from explorer.study.study_file import MeshProblem
from explorer.study.wishes import Wishes


def application() -> QApplication:
    """The running one, or a new one."""
    surface = QSurfaceFormat()
    surface.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)
    surface.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    surface.setVersion(3, 2)
    QSurfaceFormat.setDefaultFormat(surface)
    app = QApplication.instance() or QApplication(["gnomon"])
    assert isinstance(app, QApplication)
    locale.setlocale(locale.LC_NUMERIC, "C")  # Qt has just set the user's, in which VTK may write 0,5.
    app.setOrganizationName("Gnomon")
    app.setApplicationName("Gnomon")
    app.setStyle("Fusion")
    app.setWindowIcon(QIcon(str(RESOURCES / "icons" / "gnomon.svg")))
    return app


def run_window(
    source: Any, wishes: Wishes, screenshot: str | Path | None = None, size: tuple[int, int] | None = None,
    lesson: tuple[Lesson, int] | None = None,
) -> bool:  # fmt: skip
    """Returns when the window is closed: False if a job that cannot be stopped is still running."""
    problem = None
    try:
        contents = lesson[0].contents(lesson[1]) if lesson else open_contents(source, wishes)
    except MeshProblem as error:
        if screenshot:
            raise
        problem, contents = error, open_contents(None)
    if lesson:
        typeset(lesson[0])  # A fault in a formula is refused like any other in the file.
    application()
    if not QOpenGLContext().create():
        raise InputError("the window needs OpenGL 3.2, which this display does not offer")
    window = Window(Study(contents), remember=not screenshot)
    if size:
        window.resize(*size)
    window.show()
    with _responsive(window):
        if lesson:
            window.guide.start(*lesson)
        if screenshot:
            _photograph(window, screenshot)
        else:
            window.files.refuse(problem, source) if problem else window.files.greet()
            loop = QEventLoop()
            window.closed.connect(loop.quit)
            loop.exec()
    window.deleteLater()
    return window.ended_cleanly


def settle(window: Window) -> None:
    """Run until all results are in and drawn."""
    loop, timer, calm = QEventLoop(), QTimer(interval=20), [False]

    def poll() -> None:
        calm.append(window.live.settled)
        if all(calm[-3:]) or window.live.jobs.closed:
            loop.quit()

    timer.timeout.connect(poll)
    timer.start()
    loop.exec()
    timer.stop()


def _photograph(window: Window, path: str | Path) -> None:
    try:
        settle(window)
        if window.live.camera_problem:
            raise InputError(window.live.camera_problem)
        save_picture(window.grab().toImage(), path)
    finally:
        window.close()


@contextmanager
def _responsive(window: Window) -> Iterator[None]:
    """Ctrl+C works, a fault shows as a message, and workers hand the interpreter back quickly."""
    hook, interval = sys.excepthook, sys.getswitchinterval()
    on_main = threading.current_thread() is threading.main_thread()
    handler = signal.signal(signal.SIGINT, signal.SIG_DFL) if on_main else None

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        hook(kind, error, trace)
        window.live.complain(f"Gnomon met a fault of its own, and your study is untouched: {error!r}")

    sys.excepthook = report
    sys.setswitchinterval(0.001)
    try:
        yield
    finally:
        sys.excepthook = hook
        sys.setswitchinterval(interval)
        if handler is not None:
            signal.signal(signal.SIGINT, handler)
