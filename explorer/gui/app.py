"""Starting and ending the application."""

from __future__ import annotations

import locale
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import TracebackType
from typing import Any

from PySide6.QtCore import QEvent, QEventLoop, QTimer
from PySide6.QtGui import QIcon, QSurfaceFormat
from PySide6.QtWidgets import QApplication

from explorer.app.controller.memory import MemoryTrimmer
from explorer.app.lessons.lesson import Lesson
from explorer.app.study.linked_files import LinkProblem
from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.base.bundled import RESOURCES
from explorer.base.display import check_display
from explorer.base.errors import InputError
from explorer.gui.files.exports import save_picture
from explorer.gui.kit import graphics, host
from explorer.gui.lessons.formulas import typeset
from explorer.gui.shell.main_window import MainWindow
from explorer.gui.shell.preloading import Preloader
from explorer.scene.options import SceneOptions


def application() -> QApplication:
    """The running one, or a new one, with Gnomon's name and style."""
    app = _started(guest=False)
    _dress(app)
    return app


def _started(guest: bool) -> QApplication:
    QSurfaceFormat.setDefaultFormat(graphics.surface_format())
    with graphics.quiet_start():
        if (app := QApplication.instance()) is None:
            platform = check_display()
            arguments = ["gnomon", *["-platform", platform] * bool(platform)]
            if guest:
                graphics.rehearse_start(arguments)
            app = QApplication(arguments)
        graphics.check_opengl()
    assert isinstance(app, QApplication)
    locale.setlocale(locale.LC_NUMERIC, "C")  # Qt has just set the user's, in which VTK may write 0,5.
    return app


def _dress(app: QApplication) -> None:
    app.setOrganizationName("Gnomon")
    app.setOrganizationDomain("")
    app.setApplicationName("Gnomon")
    app.setStyle("Fusion")
    app.setWindowIcon(QIcon(str(RESOURCES / "icons" / "gnomon.svg")))


def run_window(
    source: Any,
    options: SceneOptions,
    screenshot: str | Path | None = None,
    size: tuple[int, int] | None = None,
    lesson: tuple[Lesson, int] | None = None,
    guest: bool = True,
) -> bool:
    """Returns when the window is closed: False if a job that cannot be stopped is still running.

    A `guest` leaves the process as it found it, and lets it live on after an interrupt.
    """
    problem = None
    try:
        contents = lesson[0].contents(lesson[1]) if lesson else open_contents(source, options)
    except LinkProblem as error:
        if screenshot:
            raise
        problem = error
        contents = open_contents(None)
    if lesson:
        typeset(lesson[0])  # A fault in a formula is refused like any other in the file.
    with _window(Study(contents), not screenshot, guest) as window, _faults_shown(window) as faults:
        if size:
            window.resize(*size)
        window.show()
        if lesson:
            window.guide.start(*lesson)
        if screenshot:
            _photograph(window, screenshot, faults)
        else:
            window.files.refuse(problem, source) if problem else window.files.greet()
            window.files.offer_recovery()
            Preloader(window.controller)
            _wait_for_close(window)
        return window.ended_cleanly


@contextmanager
def _window(study: Study, remember: bool, guest: bool) -> Iterator[MainWindow]:
    with ExitStack() as undo:
        undo.enter_context(host.process_kept())
        app = _started(guest)
        if guest:
            undo.enter_context(host.application_kept(app))
        _dress(app)
        undo.enter_context(host.interruptible(lambda: window.close()) if guest else _ended_by_interrupt())
        window = MainWindow(study, remember)
        MemoryTrimmer(window.controller)
        undo.callback(_dispose, window, guest)
        undo.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(0.001)  # So that workers hand the interpreter back quickly.
        yield window


def _dispose(window: MainWindow, now: bool) -> None:
    window.close()
    window.deleteLater()
    if now and window.ended_cleanly:  # A script has no event loop that would delete it later.
        QApplication.sendPostedEvents(window, QEvent.Type.DeferredDelete)


def _wait_for_close(window: MainWindow) -> None:
    loop = QEventLoop()
    window.closed.connect(loop.quit)
    if not window.controller.jobs.closed:
        loop.exec()


def settle(window: MainWindow) -> None:
    """Run until all results are in and drawn."""
    loop = QEventLoop()
    timer = QTimer(interval=20)
    calm = [False]

    def poll() -> None:
        calm.append(window.controller.settled)
        if all(calm[-3:]) or window.controller.jobs.closed:
            loop.quit()

    timer.timeout.connect(poll)
    timer.start()
    loop.exec()
    timer.stop()


def _photograph(window: MainWindow, path: str | Path, faults: list[str]) -> None:
    settle(window)
    if window.controller.jobs.closed:
        return
    picture = window.grab().toImage()
    if problem := window.controller.camera_problem or next(iter(faults), None):
        raise InputError(problem)
    save_picture(picture, path)
    window.close()


@contextmanager
def _ended_by_interrupt() -> Iterator[None]:
    """Python's own handler would wait for Qt to call it."""
    on_main = threading.current_thread() is threading.main_thread()
    handler = signal.signal(signal.SIGINT, signal.SIG_DFL) if on_main else None
    try:
        yield
    finally:
        if handler is not None:
            signal.signal(signal.SIGINT, handler)


@contextmanager
def _faults_shown(window: MainWindow) -> Iterator[list[str]]:
    """A fault of ours, or of a shader, shows as a message. Yields the shaders' faults, as they come."""
    hook = sys.excepthook
    faults: list[str] = []

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        hook(kind, error, trace)
        window.controller.complain(f"Gnomon met a fault of its own, and your study is untouched: {error!r}")

    def report_shader(fault: str) -> None:
        faults.append(fault)
        QTimer.singleShot(
            0, window, lambda: window.controller.complain(fault)
        )  # Not in the middle of a frame.

    sys.excepthook = report
    try:
        with graphics.shader_faults(report_shader):
            yield faults
    finally:
        sys.excepthook = hook
