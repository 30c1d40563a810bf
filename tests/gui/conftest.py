import functools
import os
import shutil
import subprocess
import sys
import threading

import pytest
from PySide6.QtCore import QEvent, QSettings
from PySide6.QtTest import QTest

from tests.support.window import open_all_controls, settle, wait_until


@pytest.fixture(scope="session")
def display():
    """On Linux, a virtual screen of our own, so that tests neither need nor disturb a desktop."""
    if not sys.platform.startswith("linux"):
        yield
        return
    assert shutil.which("Xvfb"), "window tests need Xvfb, which ./run test installs"
    # Qt keeps its connection to the very end, so the server ends itself when that closes.
    server = subprocess.Popen(
        ["Xvfb", "-displayfd", "1", "-screen", "0", "1920x1200x24", "-nolisten", "tcp", "-terminate"],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )
    os.environ.update(DISPLAY=f":{int(server.stdout.readline())}", QT_QPA_PLATFORM="xcb")
    os.environ.pop("WAYLAND_DISPLAY", None)
    yield server


@pytest.fixture(scope="session")
def qapp(display):
    from explorer.gui.app import application

    return application()


@pytest.fixture(autouse=True)
def own_settings(tmp_path_factory, monkeypatch):
    """No test sees the user's layout or recent files, or changes them; nor does a window that it starts."""
    folder = str(tmp_path_factory.mktemp("settings"))
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
    monkeypatch.setenv("XDG_CONFIG_HOME", folder)


@pytest.fixture
def answers(monkeypatch):
    """Append what the user will answer to the next dialogs. `answers.asked` lists the questions."""
    from explorer.gui.kit import dialogs

    class Answers(list):
        asked = None

    script = Answers()
    script.asked = []

    def answer(parent, question, *_):
        script.asked.append(question)
        assert script, f"the window asked: {question}"
        return script.pop(0)

    for name in ("file_to_open", "folder_to_open", "file_to_save", "ask", "ask_size"):
        monkeypatch.setattr(dialogs, name, answer)
    return script


@pytest.fixture
def idle(monkeypatch):
    """Nothing is computed but a lesson's scene, for tests of the layout alone."""
    from explorer.app.controller.jobs import Worker

    submit = Worker.submit
    monkeypatch.setattr(
        Worker, "submit", lambda worker, *job, **how: "lesson" in worker.label and submit(worker, *job, **how)
    )
    for method in (
        "app.controller.task.Task.run",
        "gui.kit.page.Derived.want",
        "app.results.pair_controller.PairController.newest",
    ):
        monkeypatch.setattr(f"explorer.{method}", lambda *_, **__: None)


@pytest.fixture(autouse=True)
def no_looking_ahead(monkeypatch):
    """A lesson's coming steps would be computed for nothing."""
    monkeypatch.setattr("explorer.gui.lessons.guide.Guide.looks_ahead", False)


@pytest.fixture(scope="module")
def slow_screen(display):
    from tests.support.slow_screen import skip_passing_pictures

    with pytest.MonkeyPatch.context() as patch:
        skip_passing_pictures(patch)
        patch.setattr("explorer.app.controller.controller.REST_SECONDS", 0.06)
        yield


@pytest.fixture(scope="module")
def rough(rough, slow_screen):
    """A window also draws fewer pictures, and does not smooth the viewport's edges at rest."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("explorer.gui.viewport.composer.LARGE", 0)
        yield


@pytest.fixture(scope="session")
def shared_samples(display, sharing):
    """Each sample is read once, and each camera aimed once, so that what follows is computed once."""
    from explorer.app.controller import controller
    from explorer.io.meshes import opening as source
    from explorer.io.meshes.samples import SAMPLES

    load = source.load_mesh
    once = functools.cache(lambda is_rough, *given: load(*given))  # A mesh keeps what was measured on it.
    prepare = controller.prepare_renderer
    renderers = {}

    def shared_mesh(given, *how):
        return once(sharing.is_rough, given, *how) if str(given) in SAMPLES else load(given, *how)

    def shared_renderer(scene, progress):
        key = sharing.is_rough, scene.mesh, scene
        if key not in renderers:
            renderers[key] = prepare(scene, progress)
        return renderers[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(controller, "prepare_renderer", shared_renderer)
        patch.setattr(source, "load_mesh", shared_mesh)
        yield


@pytest.fixture
def open_window(qapp, qtbot, answers, shared_samples, monkeypatch):
    """Shown and settled, with its controls opened. A thread or a window that outlives the test fails it."""
    from explorer.app.study.start import open_contents
    from explorer.app.study.study import Study
    from explorer.app.study.study_file import is_study
    from explorer.gui.shell.main_window import MainWindow
    from explorer.scene.options import SceneOptions

    monkeypatch.setattr("explorer.app.controller.controller.REST_SECONDS", 0.06)
    windows = []

    def open_one(source="toy", remember=False, first_screen=False, **options):
        if not is_study(str(source)):
            options.setdefault("size", (80, 80))
        windows.append(
            window := MainWindow(Study(open_contents(source, SceneOptions.of(**options))), remember)
        )
        window.show()
        window.activateWindow()
        if not first_screen:
            open_all_controls(window)
        settle(window)
        return window

    yield open_one
    for window in windows:
        answers[:] = ["Discard"] * 2
        window.close()
        window.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    wait_until(lambda: not [thread for thread in threading.enumerate() if thread.name.startswith("gnomon")])
    assert not [widget for widget in qapp.topLevelWidgets() if widget.isVisible()]


@pytest.fixture(scope="module")
def kept_windows(qapp):
    windows = []
    yield windows
    for window in windows:
        window.close()
        window.deleteLater()
        assert window.ended_cleanly
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def reopen(open_window, kept_windows):
    """Like `open_window`, in one window for the module. For tests that change only what a user can."""
    from explorer.app.study.start import open_contents
    from explorer.app.study.study import Study
    from explorer.gui.shell.main_window import MainWindow
    from explorer.scene.options import SceneOptions

    def open_one(source="toy", **options):
        contents = open_contents(source, SceneOptions.of(**{"size": (80, 80)} | options))
        if kept_windows:
            kept_windows[0].controller.study.open(contents)
        else:
            kept_windows.append(MainWindow(Study(contents), remember=False))
        (window,) = kept_windows
        window.show()
        assert QTest.qWaitForWindowExposed(window)  # Until then, a request for the focus is lost.
        window.activateWindow()
        open_all_controls(window)
        settle(window)
        return window

    yield open_one
    for window in kept_windows:
        window.hide()
        window.player.pause()
        window.guide.close()
        window.controller.tell("")
        window.viewport.choose(None)
        if (more := window.viewport.layer_tools.more).text() == "Fewer":
            more.click()
        for worker in window.controller.jobs.workers:
            worker.cancel()
        settle(window)
        window.controller.study.mark_saved(window.controller.study.contents())
