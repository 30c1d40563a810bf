"""Whether this machine can draw the viewport. VTK would crash, or draw nothing and only log why."""

from __future__ import annotations

import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from PySide6.QtCore import QtMsgType, qInstallMessageHandler
from PySide6.QtGui import QOffscreenSurface, QOpenGLContext, QSurfaceFormat
from vtkmodules.util.misc import calldata_type
from vtkmodules.util.vtkConstants import VTK_STRING
from vtkmodules.vtkCommonCore import vtkLogger, vtkOutputWindow

from explorer.base.errors import InputError

_OPENGL = (3, 2)
_GLSL = (1, 50)
_GL_RENDERER = 0x1F01
_GL_VERSION = 0x1F02
_GL_SHADING_LANGUAGE_VERSION = 0x8B8C
_ADVICE = "Update the graphics driver; commands such as `gnomon render` work without it"
_NO_OPENGL = f"the window needs OpenGL 3.2, and this display offers none. {_ADVICE}"
_REHEARSAL = """
import sys
from PySide6.QtGui import QGuiApplication, QOpenGLContext
app = QGuiApplication(sys.argv[1:])
QOpenGLContext().create()
"""


def surface_format() -> QSurfaceFormat:
    surface = QSurfaceFormat()
    surface.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)
    surface.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    surface.setVersion(*_OPENGL)
    return surface


@contextmanager
def quiet_start() -> Iterator[None]:
    """Where Qt cannot start, it prints a page of warnings and aborts. This makes that one line and code 2."""
    heard: list[str] = []

    def hear(kind: QtMsgType, _context: object, message: str) -> None:
        heard.append(message)
        if kind == QtMsgType.QtFatalMsg:
            print(f"gnomon: {_failed_start(heard)}", file=sys.stderr, flush=True)
            os._exit(2)

    usual = qInstallMessageHandler(hear)
    try:
        yield
    finally:
        qInstallMessageHandler(usual)


def rehearse_start(arguments: list[str]) -> None:
    """In another process, since Qt's abort would take a notebook's kernel with it."""
    if sys.platform in ("win32", "darwin"):
        return
    done = subprocess.run([sys.executable, "-c", _REHEARSAL, *arguments], capture_output=True, check=False)
    if done.returncode < 0:
        raise InputError(_failed_start(done.stderr.decode(errors="replace").splitlines()))


def _failed_start(messages: list[str]) -> str:
    if any("GLX" in message or "EGL" in message for message in messages):
        return _NO_OPENGL
    return f"the window cannot start: {' '.join((messages or ['Qt has crashed'])[0].split())}"


def check_opengl() -> None:
    """Asked for a version that it lacks, Qt hands over an older one without a word."""
    context = QOpenGLContext()
    surface = QOffscreenSurface()
    if context.create():
        surface.setFormat(context.format())
        surface.create()
    if not context.isValid() or not context.makeCurrent(surface):
        raise InputError(_NO_OPENGL)
    names = _GL_RENDERER, _GL_VERSION, _GL_SHADING_LANGUAGE_VERSION
    renderer, opengl, glsl = (str(context.functions().glGetString(name)) for name in names)
    context.doneCurrent()
    if context.isOpenGLES() or _version(opengl) < _OPENGL or _version(glsl) < _GLSL:
        offered = "OpenGL{} {}.{} with GLSL {}.{}".format(
            " ES" * context.isOpenGLES(), *_version(opengl), *_version(glsl)
        )
        raise InputError(
            f"the window needs OpenGL 3.2 with GLSL 1.50, and {renderer} has {offered}. {_ADVICE}"
        )


def _version(text: str) -> tuple[int, int]:
    found = re.search(r"(\d+)\.(\d+)", text)
    return (int(found[1]), int(found[2])) if found else (0, 0)


@contextmanager
def shader_faults(tell: Callable[[str], None]) -> Iterator[None]:
    """`tell` hears of each fault in a shader, once and in one line. VTK would list it in every frame."""
    seen: set[str] = set()

    @calldata_type(VTK_STRING)
    def hear(_source: object, event: str, text: str) -> None:
        report = re.sub(r" \((0x)?[0-9a-fA-F]+\)", "", text.partition("\n")[2]).strip()
        kind, _, message = (part.strip() for part in report.partition(":"))
        is_shader = "Shader" in kind and event == "ErrorEvent"
        # Around the driver's own words come the numbered source and two remarks that add nothing.
        if report in seen or re.match(r"1: |Could not (create|set) shader", message):
            return
        seen.add(report)
        if is_shader and message:
            cause = message.partition("\n")[0]
            tell(f"the graphics driver could not compile the viewport's shader ({cause}). {_ADVICE}")
        elif sys.stderr and not is_shader:
            print(report, file=sys.stderr)

    usual = vtkOutputWindow.GetInstance()
    verbosity = vtkLogger.GetCurrentVerbosityCutoff()
    ours = vtkOutputWindow()
    ours.SetDisplayModeToNever()
    for event in ("ErrorEvent", "WarningEvent"):
        ours.AddObserver(event, hear)
    vtkOutputWindow.SetInstance(ours)
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    try:
        yield
    finally:
        vtkLogger.SetStderrVerbosity(verbosity)
        vtkOutputWindow.SetInstance(usual)
