import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QWheelEvent
from PySide6.QtWidgets import QApplication

from explorer.app.study.study_file import save_study
from explorer.base.srgb import srgb_from_linear
from explorer.io.camera_file import read_camera, save_camera
from explorer.io.meshes.load import load
from explorer.mesh.coarse import coarsened
from explorer.verification.photographs.move import PoseChange
from tests.support.photographs import apart, off_centre, save_obj, traced
from tests.support.window import LEFT, PLAIN, RIGHT, click, drag, settle, shown_number

LAMP = np.array([0.5, 0.6, 0.8]) / np.sqrt(1.25)


@pytest.fixture
def scene(tmp_path, open_window, monkeypatch):
    """The window on a coarse rabbit, with a picture of it and a camera that is a little off."""
    monkeypatch.setattr(
        "explorer.app.controller.controller.Controller._measure_visibility", lambda controller: None
    )
    save_obj(coarsened(load("rabbit"), 2000), tmp_path / "rabbit.obj")
    window = open_window(tmp_path / "rabbit.obj")
    mesh = window.controller.study.mesh
    true = off_centre(mesh, radii=11)
    Image.fromarray(np.rint(255 * srgb_from_linear(traced(mesh, true, fine=2))).astype(np.uint8)).save(
        tmp_path / "shot.png"
    )
    save_camera(PoseChange((0.05, -0.05, 0), (0.05, 0), 0.03).applied(true, mesh), tmp_path / "rough.json")
    return window, mesh, true


def drop(window, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, LEFT, PLAIN))
    settle(window)
    return window.tabs.page("photograph")


def test_the_mesh_is_placed_by_hand_or_by_a_file(scene, answers, tmp_path):
    window, mesh, _ = scene
    tab = drop(window, tmp_path / "shot.png")
    study = window.controller.study
    overlay = tab.placing.overlay
    start = tab.photo_controller.camera
    assert window.stage.subject is tab.cards["plot"].subject

    def on_screen(column, row):
        return overlay.to_screen().map(QPointF(column, row))

    drag(overlay, on_screen(100, 80), on_screen(110, 70), on_screen(130, 60))
    settle(window)
    moved = tab.photo_controller.camera
    assert moved.pixels_of(mesh.centre) - start.pixels_of(mesh.centre) == pytest.approx([30, -20])
    assert moved.eye == pytest.approx(start.eye)
    corners = moved.pixels_of(mesh.vertices)
    assert overlay.lines.min(axis=(0, 1)) == pytest.approx(corners.min(axis=0), abs=1)
    assert overlay.lines.max(axis=(0, 1)) == pytest.approx(corners.max(axis=0), abs=1)
    study.undo()
    assert study.settings.photo.pose == start.numbers

    nearest = mesh.centre - 0.5 * mesh.radius * start.R[2]
    drag(overlay, on_screen(100, 80), on_screen(120, 80), button=RIGHT)
    turned = tab.photo_controller.camera
    assert turned.pixels_of(mesh.centre) == pytest.approx(start.pixels_of(mesh.centre))
    assert turned.pixels_of(nearest)[0] > start.pixels_of(nearest)[0] + 3
    here = on_screen(100, 80)
    none = Qt.MouseButton.NoButton
    QApplication.sendEvent(
        overlay,
        QWheelEvent(here, here, QPoint(), QPoint(0, -600), none, PLAIN, Qt.ScrollPhase.NoScrollPhase, False),
    )
    assert tab.photo_controller.camera.from_file(mesh.centre) == pytest.approx(
        1.03**5 * turned.from_file(mesh.centre)
    )

    told = []
    window.controller.told.connect(lambda text, *_: told.append(text))
    (tmp_path / "bad.json").write_text('{"K": [1, 2, 3]}')
    (tmp_path / "bad.png").write_text("no picture")
    before = study.settings.photo
    drop(window, tmp_path / "bad.json")
    drop(window, tmp_path / "bad.png")
    assert "K must be 9 numbers" in told[0] and "bad.png" in told[1] and study.settings.photo == before
    answers.append(tmp_path / "rough.json")
    tab.controls.load.trigger()
    settle(window)
    assert study.settings.photo.pose == read_camera(tmp_path / "rough.json", start.shape).numbers


def test_align_shows_the_fit_and_its_lighting_and_a_study_keeps_them(scene, tmp_path):
    window, mesh, true = scene
    tab = drop(window, tmp_path / "shot.png", tmp_path / "rough.json")
    controller = window.controller
    click(tab.controls.align)
    settle(window)
    found = tab.photo_controller.verdict.value
    figures = tab.verdict.figures
    assert tab.verdict.headline.text() == "Accepted" and apart(mesh, tab.photo_controller.camera, true) < 0.5
    assert (
        figures.text("bounds") == found.proof.interval
        and shown_number(figures.text("pixels")) == found.pixels
    )
    assert window.stage.subject is tab.cards["pictures"].subject and tab.strip.views[1].area().width() > 180
    assert np.array_equal(tab.strip.views[1].pixels > 0, found.used)
    lighting = controller.displays.shown_lighting.lighting
    assert lighting.directions[0] @ LAMP > 0.97 and np.array_equal(
        controller.displays.sphere.dots.marked, lighting.directions
    )

    controller.study.aim(10, 10)
    click(tab.relight)
    assert controller.displays.shown_lighting is not None
    drag(tab.placing.overlay, QPointF(50, 50), QPointF(70, 50))
    settle(window)
    assert tab.verdict.headline.text() == "No verdict yet"
    assert controller.displays.shown_lighting is None and controller.displays.sphere is None
    controller.study.undo()
    assert tab.verdict.headline.text() == "Accepted"

    (moved := tmp_path / "moved").mkdir()
    controller.study.mark_saved(save_study(controller.study.contents(), moved / "kept.gnomon"))
    (tmp_path / "shot.png").rename(moved / "shot.png")
    window.files.open(moved / "kept.gnomon")
    settle(window)
    again = tab.photo_controller.verdict.value
    assert (
        again is not found
        and tab.photo_controller.open_photo is not None
        and tab.verdict.headline.text() == "Accepted"
    )
    assert (again.pose.numbers, again.low, again.high) == (found.pose.numbers, found.low, found.high)
    assert np.array_equal(again.proof.witness, found.proof.witness)

    tab.photo_controller.use(impostor="toy")
    settle(window)
    assert tab.verdict.headline.text() == "No verdict yet" and "toy was scaled" in tab.verdict.note.text()


def test_compare_brings_an_impostor_to_the_subject_and_says_so(open_window, tmp_path):
    toy = load("toy")
    window = open_window("toy")
    save_obj(load((toy.vertices / 1000 + 7, toy.faces)), tmp_path / "metres.obj")
    window.controller.visit("cones/compare")
    page = window.tabs.page("cones").compare_page
    page.cone_controller.set(size=12, roc_lights=20, positives=40, negatives=40, roc_reduced=False)
    page.add_impostor(str(tmp_path / "metres.obj"))
    click(page.align)
    click(page.run)
    settle(window)
    assert "scaled by 1000" in page.placed.text() and "then aligned" in page.placed.text()
    assert page.roc.curve("C1", "uniform").area < 0.8
