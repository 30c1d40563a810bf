"""Being a guest in someone else's process: a script, a notebook's kernel, or another Qt program."""

from __future__ import annotations

import locale
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from PySide6.QtCore import QTimer
from PySide6.QtGui import QPalette, QSurfaceFormat
from PySide6.QtWidgets import QApplication


@contextmanager
def process_kept() -> Iterator[None]:
    """Puts back what the window changes before there is an application."""
    surface = QSurfaceFormat.defaultFormat()
    numbers = locale.setlocale(locale.LC_NUMERIC)
    try:
        yield
    finally:
        QSurfaceFormat.setDefaultFormat(surface)
        locale.setlocale(locale.LC_NUMERIC, numbers)


@contextmanager
def application_kept(app: QApplication) -> Iterator[None]:
    """Puts back the application's look, and its names, which say where its settings are."""
    sheet = app.styleSheet()
    palette = QPalette(app.palette())
    with ExitStack() as undo:
        undo.callback(app.setStyleSheet, sheet)
        undo.callback(app.setPalette, palette)
        undo.callback(app.setStyleSheet, "")
        undo.callback(app.setWindowIcon, app.windowIcon())
        undo.callback(app.setApplicationName, app.applicationName())
        undo.callback(app.setOrganizationName, app.organizationName())
        undo.callback(app.setOrganizationDomain, app.organizationDomain())
        undo.callback(app.setQuitOnLastWindowClosed, app.quitOnLastWindowClosed())
        app.setQuitOnLastWindowClosed(False)
        app.setStyleSheet("")  # A sheet hides the style beneath it.
        style = app.style()
        style.setParent(None)  # Qt deletes a style that it owns when another is set.
        undo.callback(app.setStyle, style)
        yield


@contextmanager
def interruptible(close: Callable[[], bool]) -> Iterator[None]:
    """Ctrl+C, or a notebook's stop button, calls `close`. If that succeeds, the host's handler follows."""
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield
        return
    asked = threading.Event()
    obeyed = threading.Event()

    def look() -> None:
        if not asked.is_set():
            return
        if dialog := QApplication.activeModalWidget():
            dialog.close()  # Its own event loop has to end first.
            return
        asked.clear()
        if close():
            obeyed.set()

    # Python runs a handler only between its own instructions, and an idle Qt gives it none.
    timer = QTimer(interval=100)
    timer.timeout.connect(look)
    timer.start()
    signal.signal(signal.SIGINT, lambda *_: asked.set())
    try:
        yield
    finally:
        timer.stop()
        signal.signal(signal.SIGINT, usual)
    if asked.is_set() or obeyed.is_set():
        usual(signal.SIGINT, None)
