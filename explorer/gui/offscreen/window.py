"""The main window with no screen. Qt paints its panels in memory, and on Linux VTK finds its own OpenGL."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication
from vtkmodules.vtkRenderingCore import vtkRenderWindow

from explorer.app.controller import controller as controller_module
from explorer.app.study.study import Study, StudyContents
from explorer.base.errors import InputError
from explorer.base.progress import Progress
from explorer.gui.app import application
from explorer.gui.kit.graphics import shader_faults
from explorer.gui.kit.waiting import wait_until
from explorer.gui.shell.main_window import MainWindow

_HAS_DESKTOP = sys.platform in ("win32", "darwin")
"""There the window is the usual one, and is merely kept off the screen."""
_NO_OPENGL = (
    "drawing the viewport needs OpenGL 3.2, and none was found. Without a display, Mesa's will do: "
    "on Debian or Ubuntu, install libegl1 and libgl1-mesa-dri"
)


class OffscreenWindow(MainWindow):
    def __init__(self, contents: StudyContents, opengl: vtkRenderWindow | None) -> None:
        super().__init__(Study(contents), remember=False)
        self.faults: list[str] = []
        self.controller.told.connect(lambda text, is_fault, _: self.faults.append(text) if is_fault else None)
        if opengl is not None:
            self.viewport.canvas.draw_offscreen(opengl)
        self.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        self.setUpdatesEnabled(False)
        self.show()

    def dress(self, dark: bool = False) -> None:
        self.controller.set_appearance(replace(self.controller.appearance, dark=dark, bare=True))

    def settle(self, progress: Progress) -> None:
        """Until every result is in. What the window would complain of is refused."""

        def is_settled() -> bool:
            progress(0.0)  # The parent can cancel only when it hears from us.
            return self.controller.settled or bool(self.faults)

        wait_until(self.controller, is_settled)
        if problem := next(iter(self.faults), self.controller.camera_problem):
            raise InputError(problem)


@contextmanager
def offscreen_window(contents: StudyContents) -> Iterator[OffscreenWindow]:
    """It takes the process over, and so is only for one that has nothing else to do."""
    opengl = _start_qt()
    window = OffscreenWindow(contents, opengl)
    sys.excepthook = lambda _, error, __: window.faults.append(f"Gnomon met a fault of its own: {error!r}")
    with shader_faults(window.faults.append):
        yield window
    if window.faults:
        raise InputError(window.faults[0])


def _start_qt() -> vtkRenderWindow | None:
    """Returns where the viewport is to be drawn, unless its own widget will do."""
    controller_module.REST_SECONDS = 0.0  # There is no hand on the mouse to wait for.
    if _HAS_DESKTOP:
        application()
        return None
    os.environ["QT_QPA_OFFSCREEN_NO_GLX"] = "1"  # Qt's contexts on an X display would clash with VTK's.
    QApplication(["gnomon", "-platform", "offscreen"]).setStyle("Fusion")
    opengl = vtkRenderWindow()
    opengl.SetOffScreenRendering(True)
    opengl.Initialize()
    if not opengl.GetInitialized():  # `SupportsOpenGL` says yes even where no driver was found.
        raise InputError(_NO_OPENGL)
    return opengl
