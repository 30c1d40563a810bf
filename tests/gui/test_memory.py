"""Long use leaves no mesh in memory that has been closed, and opens no more and more files."""

import gc
import weakref
from dataclasses import replace
from threading import Thread
from time import sleep
from typing import get_args

import psutil
import pytest

from explorer.app.controller import controller
from explorer.app.lessons.step_setup import Panel
from explorer.app.study import frame
from explorer.app.study.start import open_contents
from explorer.gui.kit.chart_view import ChartView
from explorer.io.meshes.load import load
from explorer.mesh.points import SurfacePoint
from explorer.plots.chart import Chart
from explorer.scene.options import SceneOptions
from tests.support.window import settle

pytestmark = pytest.mark.usefixtures("rough")


def open_fonts():
    return [file.path for file in psutil.Process().open_files() if file.path.endswith((".ttf", ".otf"))]


def test_a_closed_mesh_is_let_go(open_window, monkeypatch):
    # The renderers that tests share would keep the mesh.
    monkeypatch.setattr(controller, "prepare_renderer", frame.prepare_renderer)
    toy = load("toy")
    window = open_window((toy.vertices, toy.faces), size=(12, 12), ambient=1.0, up="z", view=(160, 35))
    study = window.controller.study
    options = replace(study.settings.cone_options, size=4, count=12, measure=False)
    study.update(cone_options=options, probe=SurfacePoint(0, (0.3, 0.3, 0.4)))
    window.tabs.page("cones").cone_controller.build()
    for panel in (*get_args(Panel), "inspect/parts", "photograph", "inspect"):
        study.update(panel=panel)
        settle(window)

    closed = weakref.ref(study.mesh)
    study.open(open_contents("toy", SceneOptions(size=(12, 12))))
    settle(window)
    gc.collect()
    assert closed() is None


def test_a_chart_that_is_drawn_again_opens_no_more_fonts(open_window):
    window = open_window(size=(12, 12))
    view = ChartView(window.controller)
    view.setParent(window)
    view.show()
    counts = []
    for turn in range(4):
        view.show_chart(Chart("t", lambda figure, _, turn=turn: figure.suptitle(f"turn {turn}"), [], []))
        settle(window)
        counts.append(len(open_fonts()))
        # A thread's number would otherwise be used again by the next, which hides the leak.
        threads = [Thread(target=sleep, args=(0.05,)) for _ in range(turn + 1)]
        for thread in threads:
            thread.start()
    assert counts[0] > 0
    assert counts == [counts[0]] * 4
