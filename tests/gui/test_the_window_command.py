import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from explorer.gui.app import run_window
from explorer.scene.options import SceneOptions

CLOSED_WHILE_BUSY = """
import sys
from PySide6.QtCore import QTimer
from explorer.cli.main import run
from explorer.gui.shell.main_window import MainWindow
from explorer.app.study.changes import Change

def close_once_busy(window):
    window.controller.study.update(panel="bounds/curve", bounces="all")
    window.controller.watch(Change.frame, lambda: QTimer.singleShot(100, window.close))
    show(window)

show, MainWindow.show = MainWindow.show, close_once_busy
sys.exit(run(["knot"]))
"""


def python(*arguments, **environment):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, timeout=280)


def test_a_screenshot_shows_the_yellow_edge(open_window, tmp_path):
    run_window("toy", SceneOptions.of((0, -1, 1)), tmp_path / "window.png")
    with Image.open(tmp_path / "window.png") as picture:
        viewport = np.array(picture.convert("RGB"))[30:480, 200:820]
    assert (viewport == (255, 210, 31)).all(axis=2).sum() > 100


def test_closing_in_the_middle_of_work_exits_cleanly(qapp, tmp_path):
    done = python("-c", CLOSED_WHILE_BUSY, XDG_CONFIG_HOME=str(tmp_path))
    assert done.returncode == 0
    assert "Traceback" not in done.stderr


def test_the_probe_agrees_on_a_dense_screen(qapp):
    tests = f"{os.path.dirname(__file__)}/test_viewport.py"  # noqa: PTH120
    chosen = "probe_says_why or probed_pixel"
    done = python("-m", "pytest", "-q", "-p", "no:cacheprovider", tests, "-k", chosen, QT_SCALE_FACTOR="2")
    assert "2 passed" in done.stdout, done.stdout


@pytest.mark.skipif(not sys.platform.startswith("linux"), reason="other systems always have a display")
def test_with_no_display_there_is_one_line(refusal, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
    assert "no display" in refusal()
    assert "nothing.ply" in refusal("nothing.ply")
    assert "png" in refusal("toy", "--screenshot", "window.jpg")
