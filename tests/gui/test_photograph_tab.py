import json
from itertools import combinations

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QMimeData, QPoint, QPointF, QRectF, QSizeF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QWheelEvent
from PySide6.QtWidgets import QApplication

from explorer.app.study.painted_mask import with_strokes
from explorer.app.study.study_file import save_study
from explorer.base.srgb import srgb_from_linear
from explorer.gui.photographs.markers import beside
from explorer.io.camera_file import read_camera, save_camera
from explorer.io.meshes.load import load
from explorer.io.pictures.export import for_the_eye
from explorer.mesh.coarse import coarsened
from explorer.verification.photographs.move import PoseChange
from tests.support.photographs import apart, off_centre, save_obj, traced
from tests.support.window import LEFT, PLAIN, RIGHT, click, drag, settle, shown_number, type_into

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
    scroll(overlay, on_screen(100, 80), -5)
    assert tab.photo_controller.camera.from_file(mesh.centre) == pytest.approx(
        1.03**5 * turned.from_file(mesh.centre)
    )

    click(tab.controls.colour)
    type_into(tab.controls.ignore, "20")
    chosen = tab.photo_controller.verify_options
    assert chosen.grey and chosen.ignore == 0.2 and not tab.controls.auto_ignore.isChecked()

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

    panel = window.stage.image.widget
    assert panel.title.text() == "As photographed"
    relit = controller.renderer.render(lighting)
    assert np.array_equal(panel.view.pixels, for_the_eye(relit, controller.study.scene.camera))

    click(window.splitter.drawer_button)
    for index in (0, 3):
        click(window.tabs.bar, window.tabs.bar.tabRect(index).center())
        settle(window)
        assert window.splitter.folded and window.tabs.currentIndex() == index
    assert tab.verdict.height() >= tab.verdict.minimumSizeHint().height()
    assert figures.height() >= figures.sizeHint().height()
    assert tab.verdict.note.height() >= tab.verdict.note.heightForWidth(tab.verdict.note.width())
    click(window.splitter.drawer_button)

    controller.study.aim(10, 10)
    assert panel.title.text() != "As photographed"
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
    assert window.stage.subject is tab.cards["plot"].subject
    controller.study.update(stage="viewport")
    settle(window)
    tab.photo_controller.open(moved / "shot.png")
    settle(window)
    click(tab.first_action)
    settle(window)
    assert tab.placing.picker.isVisible()


def test_captions_stand_clear_of_the_object_and_of_each_other():
    subject = QRectF(180, 250, 40, 40)
    view = QRectF(0, 0, 400, 300)
    places = np.random.default_rng(0).uniform((180, 250), (220, 290), (8, 2))
    positions = {k: QPointF(*place) for k, place in enumerate(places)}
    boxes = beside(subject, positions, dict.fromkeys(positions, QSizeF(60, 14)), view).values()
    assert len(boxes) == 8 and all(view.contains(box) for box in boxes)
    assert not any(one.intersects(other) for one, other in combinations([subject, *boxes], 2))


def scroll(widget, position, notches):
    none = Qt.MouseButton.NoButton
    phase = Qt.ScrollPhase.NoScrollPhase
    event = QWheelEvent(position, position, QPoint(), QPoint(0, 120 * notches), none, PLAIN, phase, False)
    QApplication.sendEvent(widget, event)


def shown_colour(overlay, column, row):
    return overlay.grab().toImage().pixelColor(overlay.on_screen((column, row)).toPoint()).getRgb()[:3]


def test_points_give_the_pose_and_the_brush_a_mask(scene, tmp_path):
    window, mesh, true = scene
    study = window.controller.study
    tab = drop(window, tmp_path / "shot.png")
    photo = tab.photo_controller
    overlay = tab.placing.overlay
    picker = tab.placing.picker
    assert tab.first_action.text() == "Match points"
    click(tab.first_action)
    settle(window)
    assert not tab.first_action.isEnabled()

    middle = true.pixels_of(mesh.centre)
    here = overlay.on_screen(middle)
    scroll(overlay, here, 3)
    assert overlay.in_photo(here) == pytest.approx(middle)
    unturned = picker.shown
    drag(picker, QPointF(20, 20), QPointF(50, 30))
    settle(window)
    assert not np.allclose(picker.shown.rotation, unturned.rotation) and not photo.points.all

    seen = mesh.vertices[~picker.shown.are_hidden(mesh.vertices)]
    angles = np.radians(range(0, 360, 60))
    places = picker.shown.positions_of(seen)
    for point in seen[(places @ [np.cos(angles), np.sin(angles)]).argsort(axis=0)[-30]]:
        click(picker, picker.on_screen(point))
        assert "on the photograph" in tab.placing.step.text()
        click(overlay, overlay.on_screen(true.pixels_of(np.array(photo.points.all[-1].point))))
    assert len(photo.points.pairs) == 6 and apart(mesh, photo.camera, true) < 1

    good = photo.options
    first = np.array(good.points[0].pixel)
    drag(overlay, overlay.on_screen(first), overlay.on_screen(first + np.array([-20, 15])))
    error = np.linalg.norm(photo.camera.pixels_of(np.array(good.points[0].point)) - photo.points.all[0].pixel)
    assert overlay.point_tool.markers.captions()[0] == f"1: {error:.1f} px"
    assert "far off" in tab.placing.step.text()
    click(picker, picker.on_screen(np.array(good.points[0].point)), button=RIGHT)
    assert photo.points.all == good.points[1:] and apart(mesh, photo.camera, true) < 1.5
    study.undo()
    study.undo()
    assert photo.options == good
    photo.move(lambda handle: handle.shifted((0.2, 0)))
    tab.placing.clear.click()
    assert "focal length only loosely" in photo.options.origin.doubts[0]
    study.undo()

    click(tab.placing.buttons["mask"])
    settle(window)
    column, row = middle.round().astype(int)
    levels = photo.open_photo.pixels[..., 0]
    drag(overlay, overlay.on_screen((column - 9, row)), overlay.on_screen((column + 9, row)))
    click(tab.placing.eraser)
    click(overlay, overlay.on_screen((column + 9, row)))
    masked = with_strokes(photo.open_photo.photograph, photo.options.strokes).masked
    for place, is_masked in {
        (column - 6, row): True,
        (column + 9, row): False,
        (column - 6, row + 9): False,
    }.items():
        red, green, _ = shown_colour(overlay, *place)
        assert masked[place[::-1]] == is_masked == (red > green + 30)
        assert is_masked or green == pytest.approx(levels[place[::-1]], abs=12)

    click(tab.first_action)
    settle(window)
    assert tab.verdict.headline.text() == "Accepted"
    assert photo.verdict.value.photograph.evidence.tally.masked > 20

    # A file in other units is read in the likeliest ones, and is in doubt.
    lens = {"D": [-0.1, 0, 0, 0]}
    (tmp_path / "far.json").write_text(json.dumps(true.as_json() | lens | {"t": (1000 * true.t).tolist()}))
    drop(window, tmp_path / "far.json")
    assert photo.camera.t == pytest.approx(true.t) and "millimetres" in tab.verdict.note.text()
    click(tab.controls.verify)
    settle(window)
    kept = photo.options
    study.mark_saved(save_study(study.contents(), tmp_path / "kept.gnomon"))
    window.files.open(tmp_path / "kept.gnomon")
    settle(window)
    assert photo.options == kept and kept.points and kept.strokes and kept.origin.doubts
    assert photo.verdict.value.pose.distortion.coefficients[0] == -0.1


def test_a_pose_at_the_bound_stays_in_doubt(scene, tmp_path, monkeypatch, impatient):
    window, mesh, true = scene
    save_camera(PoseChange(shift=(0.7, 0)).applied(true, mesh), tmp_path / "far.json")
    tab = drop(window, tmp_path / "shot.png", tmp_path / "far.json")
    tab.photo_controller.set(tau=1.0, try_bounces=False)
    monkeypatch.setattr(PoseChange, "is_at_bound", True)
    for one in (tab.controls.align, tab.controls.verify):
        click(one)
        settle(window)
        found = tab.photo_controller.verdict.value
        assert found.outcome_of_bounds == "reject" and found.outcome == "undecided"
        assert "ended at its bound" in found.reason
        assert "ended at its bound" in "".join(tab.photo_controller.camera_to_save.doubts)
    tab.photo_controller.camera_file.load(tmp_path / "rough.json")
    settle(window)
    assert not tab.photo_controller.options.origin_for(False).doubts


def test_compare_brings_an_impostor_to_the_subject_and_says_so(open_window, tmp_path):
    toy = load("toy")
    window = open_window("toy")
    save_obj(load((toy.vertices / 1000 + 7, toy.faces)), tmp_path / "metres.obj")
    window.controller.visit("cones/compare")
    page = window.tabs.page("cones").compare_page
    page.cone_controller.set(
        size=12, roc_lights=20, positives=40, negatives=40, roc_reduced=False, roc_proofs=2
    )
    page.add_impostor(str(tmp_path / "metres.obj"))
    click(page.align)
    click(page.run)
    settle(window)
    assert "scaled by 1000" in page.placed.text() and "then aligned" in page.placed.text()
    assert page.roc.curve("C1", "uniform").area < 0.8
