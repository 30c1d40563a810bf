"""The window on old graphics, beside other builds of Qt, and inside other people's programs."""

import os
import signal
import socket
import subprocess
import sys
import threading
import types

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QSettings, QTimer
from PySide6.QtGui import QColor, QPalette

import explorer
from explorer.app.controller.controller import Controller
from explorer.base.display import check_display
from explorer.gui.app import application, run_window
from explorer.gui.kit import host
from explorer.gui.shell.main_window import MainWindow
from explorer.gui.viewport import surface
from explorer.scene.options import SceneOptions

linux_only = pytest.mark.skipif(not sys.platform.startswith("linux"), reason="needs Mesa, X11 or Wayland")
SMALL = SceneOptions.of(size=(80, 80))


def gnomon(*arguments, **environment):
    command = [sys.executable, "-m", "explorer", *map(str, arguments)]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, timeout=280)


@linux_only
@pytest.mark.parametrize(
    ("environment", "cause"),
    [({"MESA_GL_VERSION_OVERRIDE": "3.1"}, "has OpenGL 3.1"), ({"QT_QPA_PLATFORM": "none"}, '"none"')],
)
def test_a_window_that_cannot_start_is_refused_in_one_line(qapp, tmp_path, environment, cause):
    done = gnomon("toy", "--screenshot", tmp_path / "a.png", **environment)
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1), done.stderr
    assert cause in done.stderr
    assert not list(tmp_path.iterdir())


@linux_only
def test_a_stale_wayland_display_gives_way_to_x11(qapp, monkeypatch, tmp_path_factory):
    folder = tmp_path_factory.mktemp("w")
    for name, value in {
        "XDG_RUNTIME_DIR": folder,
        "WAYLAND_DISPLAY": "w",
        "QT_QPA_PLATFORM": "wayland",
    }.items():
        monkeypatch.setenv(name, str(value))
    with socket.socket(socket.AF_UNIX) as desktop:
        desktop.bind(str(folder / "w"))
        desktop.listen()
        assert check_display() == ""
    assert check_display() == "xcb"
    monkeypatch.delenv("DISPLAY")
    with pytest.raises(explorer.InputError, match="Wayland display w cannot be opened"):
        check_display()


def test_a_shader_that_does_not_compile_is_reported(open_window, monkeypatch, tmp_path, capfd):
    source = surface.shader_source
    shown = []
    monkeypatch.setattr(
        surface,
        "shader_source",
        lambda name, *flags: source(name, *flags) + "\nnonsense;" * name.endswith("frag"),
    )
    monkeypatch.setattr(Controller, "complain", lambda _, problem: shown.append(problem))
    with pytest.raises(explorer.InputError, match=r"could not compile the viewport's shader \(.*error"):
        run_window("toy", SMALL, tmp_path / "a.png")
    assert not (tmp_path / "a.png").exists()
    assert capfd.readouterr().err == ""
    assert shown and all("error" in problem for problem in shown)


def test_the_surface_fits_the_sixteen_texture_units_that_opengl_promises(open_window):
    actors = open_window("toy", size=(20, 20)).viewport.canvas.scene.GetActors()
    assert 8 < max(actor.GetProperty().GetNumberOfTextures() for actor in actors) <= 16


def test_an_interrupt_closes_the_window_and_leaves_the_host_as_it_was(open_window, qapp, monkeypatch):
    def state():
        colour = qapp.palette().color(QPalette.ColorRole.Window).name()
        return (
            QSettings().fileName(),
            qapp.styleSheet(),
            colour,
            signal.getsignal(signal.SIGINT),
            sys.excepthook,
        )

    def show(window):
        usual(window)
        QTimer.singleShot(0, threading.Timer(0.05, signal.raise_signal, [signal.SIGINT]).start)

    usual = MainWindow.show
    monkeypatch.setattr(MainWindow, "show", show)
    with host.application_kept(qapp):
        qapp.setOrganizationName("Lab")
        qapp.setApplicationName("Host")
        qapp.setStyle("Windows")
        qapp.setPalette(QPalette(QColor("#abcdef")))
        qapp.setStyleSheet("QLabel { color: red }")
        before = state()
        with pytest.raises(KeyboardInterrupt):
            run_window("toy", SMALL)
        assert state() == before
        assert before[2] == "#abcdef" and "Host" in before[0]
        assert not [widget for widget in qapp.topLevelWidgets() if isinstance(widget, MainWindow)]
        qapp.setStyleSheet("")
        assert qapp.style().name() == "windows"
    application()


def test_beside_another_qt_the_window_has_its_own_process_and_binding(qapp, monkeypatch, tmp_path):
    from explorer.cli.window import show_window

    (tmp_path / "PyQt5").mkdir()
    (tmp_path / "PyQt5" / "__init__.py").write_text("raise SystemExit('qtpy chose PyQt5')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("QT_API", "pyqt5")
    monkeypatch.setitem(sys.modules, "PyQt5.QtCore", types.ModuleType("QtCore"))
    monkeypatch.setattr(MainWindow, "show", None)
    show_window((np.eye(3), [[0, 1, 2]]), SMALL, tmp_path / "a.png")
    with Image.open(tmp_path / "a.png") as picture:
        assert picture.size == (1366, 768)


def test_the_window_shares_pyvista_with_its_host_and_leaves_its_choice_of_qt(display):
    script = (
        "import os, explorer.gui.app, pyvista, pyvistaqt, qtpy\n"
        "from explorer.gui.viewport.canvas import Canvas\n"
        "assert Canvas.__base__ in pyvistaqt.QtInteractor.__mro__\n"
        "assert pyvista.Cube().n_cells == 6 and qtpy.API == 'pyside6'\n"
        "assert os.environ['QT_API'] == 'pyqt5' and 'FORCE_QT_API' not in os.environ"
    )
    subprocess.run([sys.executable, "-c", script], env=os.environ | {"QT_API": "pyqt5"}, check=True)
