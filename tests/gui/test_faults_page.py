"""The list of faults, the mesh as in the file, the terminator's marks and the probe's causes."""

import numpy as np
import pytest
from PySide6.QtCore import QPointF

import explorer
from explorer.gui.viewport.colouring import BACK
from explorer.gui.viewport.fault_marks import CUT_OFF
from tests.support import mesh_files as files
from tests.support.broken_shapes import broken_boxes, prism, prism_terminator, smooth_obj
from tests.support.viewport import colour_at, is_tint, spot_of
from tests.support.window import click, settle, shown_number, wait_until


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    # The map of visibility is most of the cost of opening a file.
    monkeypatch.setattr("explorer.app.controller.controller.Controller._measure_visibility", lambda _: None)
    monkeypatch.setattr("explorer.gui.inspect.flight._MILLISECONDS", 40)


def faults_page(reopen, path, **options):
    window = reopen(path, size=(8, 8), **options)
    click(window.inspect.buttons["faults"])
    settle(window)
    return window, window.inspect.faults


def arrive(window):
    wait_until(lambda: not window.inspect.faults.flight.is_under_way)
    settle(window)


def test_a_click_flies_to_a_fault_and_the_switch_shows_the_file(reopen, tmp_path):
    (path := tmp_path / "boxes.obj").write_bytes(files.obj(*broken_boxes()))
    window, card = faults_page(reopen, path, light=(-1, 0.5, 0.3))
    study = window.controller.study

    def listed():
        return [[card.table.item(line, k).text() for k in range(3)] for line in range(card.table.rowCount())]

    assert listed() == [[one.title, str(one.count), one.outcome] for one in explorer.faults(path)]
    assert listed()[0] == ["Flipped faces", "2", "turned over"]
    assert not card.terminator.isEnabled()
    click(card.table.viewport(), QPointF(card.table.visualItemRect(card.table.item(0, 0)).center()))
    arrive(window)
    assert study.view.pose.target == pytest.approx((10, 1, 1))
    click(card.next)
    arrive(window)
    assert (card.counter.text(), study.view.pose.target) == ("2 of 2", pytest.approx((0, 0.5, 0.5)))
    assert study.view.pose.eye[0] < 0
    rim = study.mesh.file_from_unit(window.viewport.canvas.layers["fault_place"].corners)
    assert (rim.shape, abs(rim[..., 0]).max()) == ((4, 2, 3), pytest.approx(0, abs=1e-9))

    click(card.as_in_file)
    settle(window)
    assert (listed()[0][2], card.counter.text()) == ("left as it is", "2 of 2")
    click(card.clear)
    assert window.viewport.canvas.layers["fault_place"].corners is None
    assert is_tint(colour_at(window, (0, 0.5, 0.3)), BACK)
    click(window.viewport.canvas, spot_of(window, (0, 0.5, 0.3)))
    settle(window)
    assert window.inspect.probe.state.text() == "A back face"

    click(card.as_in_file)
    settle(window)
    click(window.viewport.canvas, spot_of(window, (0, 0.5, 0.3)))
    for changes, headline in (
        ({}, "Lit"),
        ({"light": (-0.05, 1, 0)}, "Lit, but the light grazes it"),
        ({"light": (-1, 0, 0), "albedo": 0.03}, "Lit, but its paint is dark"),
    ):
        study.update(**changes)
        settle(window)
        assert window.inspect.probe.state.text() == headline
    study.update(light=(1, 0, 0))
    assert colour_at(window, (0, 0.5, 0.7)).min() > 100, "black paint in shadow hides the shape"
    click(window.inspect.buttons["mesh"])
    assert colour_at(window, (0, 0.5, 0.7)).max() < 30


def test_the_terminators_marks_follow_the_light(reopen, tmp_path):
    (path := tmp_path / "prism.obj").write_text(smooth_obj(*prism(4)))
    window, card = faults_page(reopen, path, up="z", eye=(-5, 5, 1))
    click(card.terminator)
    for azimuth, is_marked in ((0.6, True), (0.1, False)):
        window.controller.study.update(light=(np.cos(azimuth), np.sin(azimuth), 0))
        assert is_tint(colour_at(window, (-0.25, 0.75, 1)), CUT_OFF) == is_marked
        shown = [shown_number(card.figures.text(key)) for key in ("exposed", "unlit")]
        assert shown == pytest.approx(prism_terminator(4, azimuth), rel=5e-3)
