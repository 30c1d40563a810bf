import json
import shlex
import shutil

import numpy as np
import pytest
import pyvista
from PIL import Image
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QGuiApplication

from explorer.gui.panels.image_panel import shown_image
from explorer.io.meshes.samples import SAMPLES, sample_path
from tests.support.window import LEFT, PLAIN, choose, click, settle, shown_number, type_into, wait_until

pytestmark = pytest.mark.usefixtures("rough")

STEP = "v 0 0 0\nv 1 0 0\nv 1 2 0\nv 0 2 0\nv 1 0 {0}\nv 0 0 {0}\nf 1 2 3 4\nf 1 6 5 2\n"


@pytest.fixture(autouse=True)
def no_visibility_map(monkeypatch):
    """It is most of the cost of opening a file, and nothing here looks at it."""
    monkeypatch.setattr(
        "explorer.app.controller.controller.Controller._measure_visibility", lambda controller: None
    )


def drop(window, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    window.dropEvent(QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, LEFT, PLAIN))
    settle(window)


def act(window, text):
    window.menus.actions[text].trigger()
    settle(window)


def test_a_bad_file_gets_a_message_and_leaves_the_mesh(open_window, answers, tmp_path):
    window = open_window()
    good = tmp_path / "<b>a & b.obj"
    bad = tmp_path / "<i>page.obj"
    good.write_text(STEP.format(1))
    bad.write_text("<!DOCTYPE html><html></html>")
    answers.append(good)
    act(window, "Open…")
    drop(window, bad)
    assert bad.name in window.messages.text.text()
    assert window.messages.text.textFormat() == Qt.TextFormat.PlainText
    assert window.controller.study.mesh.name == good.name
    window.menus.recent.aboutToShow.emit()
    assert [action.text() for action in window.menus.recent.actions()] == [str(good).replace("&", "&&")]


def test_dropped_photographs_become_a_cone(open_window, tmp_path):
    window = open_window()
    (folder := tmp_path / "photographs").mkdir()
    for number, pixels in enumerate(np.random.default_rng(0).integers(1, 255, (3, 8, 8), np.uint8)):
        Image.fromarray(pixels).save(folder / f"{number}.png")
    drop(window, folder)
    assert (window.tabs.name, window.controller.study.cone.columns) == ("cones", 3)


def test_the_gallery_opens_a_sample_and_explains_a_failed_download(open_window, monkeypatch):
    from pyvista import examples

    def offline(**_):
        raise ConnectionError

    monkeypatch.setattr(examples, "download_bunny", offline)
    window = open_window()
    tiles = window.show_gallery().tiles
    assert all(not tiles.item(row).icon().isNull() for row in range(len(SAMPLES)))
    click(tiles.viewport(), tiles.visualItemRect(tiles.item(list(SAMPLES).index("nut"))).center())
    settle(window)
    assert window.controller.study.mesh.name == "nut"
    click(window.show_gallery().downloads["bunny"])
    settle(window)
    assert "online" in window.messages.text.text()
    assert window.controller.study.mesh.name == "nut"


def test_a_changed_file_is_reloaded_in_the_same_view_and_light(open_window, tmp_path):
    path = tmp_path / "step.obj"
    path.write_text(STEP.format(1))
    window = open_window(path, light=(0, -1, 1), size=(20, 20))
    study = window.controller.study
    view = study.view
    light = study.settings.light
    (tmp_path / "new").write_text(STEP.format(1.5))
    (tmp_path / "new").replace(path)
    wait_until(lambda: study.mesh.area > 3.1)
    settle(window)
    assert shown_number(window.figures.figures.text("cast")) == 1.5
    assert (study.view, study.settings.light) == (view, light)
    assert not window.messages.offers
    choose(window.inspect.scene.orientation, "Flipped")
    settle(window)
    assert shown_number(window.figures.figures.text("attached")) == 2
    path.write_text(STEP.format(50))
    wait_until(lambda: window.messages.offers)
    click(window.messages.offers[0])
    assert (abs(study.view.project(study.mesh.vertices)) < 1.2).all()


def test_unsaved_work_is_asked_about_and_a_lost_mesh_can_be_located(open_window, answers, tmp_path):
    mesh = shutil.copy(sample_path("toy"), tmp_path / "wall.ply")
    file = tmp_path / "class.gnomon"
    window = open_window(mesh, size=(20, 20))
    type_into(window.light.azimuth, "17")
    type_into(window.inspect.path.note, "keep me")
    answers.append(None)
    assert not window.close()
    answers += ["Save", file]
    drop(window, sample_path("toy"))
    assert not window.controller.study.bookmarks
    moved = mesh.rename(tmp_path / "elsewhere.ply")
    drop(window, file)
    drop(window, file)
    assert "wall.ply is missing" in window.messages.text.text()
    assert window.messages.offers[0].height() >= window.messages.offers[0].sizeHint().height()
    assert "the bookmarks" in answers.asked[0]
    answers.append(moved)
    click(window.messages.offers[0])
    settle(window)
    assert window.light.azimuth.value() == 17
    assert window.inspect.path.bookmarks.topLevelItem(0).text(1) == "keep me"


def test_exports(open_window, answers, tmp_path):
    window = open_window("toy", light=(0, -1, 1))
    for text, name, size in (
        ("Viewport…", "view.png", (2100, 700)),
        ("Camera image…", "image.png", (90, 60)),
        ("Export the animation…", "orbit.gif", (32, 32)),
        ("Yellow and cyan lines…", "lines.vtp", None),
        ("Mesh with visibility and light…", "lit.ply", None),
    ):
        answers += [size, tmp_path / name] if size else [tmp_path / name]
        act(window, text)
        assert window.messages.text.text() == f"Saved {tmp_path / name}"
        if size:
            with Image.open(tmp_path / name) as picture:
                assert picture.size == size
                assert np.array(picture.convert("L"))[size[1] // 2 :, size[0] // 2 :].max() > 100
    lengths = pyvista.read(tmp_path / "lines.vtp").compute_cell_sizes()["Length"]
    assert lengths.sum() == pytest.approx(2)
    assert pyvista.read(tmp_path / "lit.ply").area == pytest.approx(3)


def test_the_copied_command_renders_the_image_shown(open_window, gnomon, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    window = open_window("toy", size=(30, 20), albedo=0.5, fov=50.0)
    act(window, "Top")
    for _ in range(2):  # The first click shows the frame.
        click(window.viewport.view_tools.camera_here)
    act(window, "Render this image")
    gnomon(*shlex.split(QGuiApplication.clipboard().text())[1:-1], "image.npy")
    assert np.load("image.npy") == pytest.approx(shown_image(window.controller), rel=1e-5)


def test_the_layout_and_theme_come_back(open_window):
    window = open_window(remember=True)
    window.resize(1500, 900)
    act(window, "Light theme")
    window.close()
    again = open_window(remember=True)
    assert (again.size().toTuple(), again.controller.appearance.dark) == ((1500, 900), False)


def test_presenting_enlarges_and_the_dialog_lists_every_key(open_window):
    window = open_window()
    size = window.light.azimuth.fontMetrics().height()
    act(window, "Presenter mode")
    assert window.light.azimuth.fontMetrics().height() > size
    assert not window.menuBar().isVisible()
    assert not window.tabs.isVisible()
    act(window, "Put the controls away")
    settle(window)
    assert window.tabs.height() > 200
    act(window, "Clear the probe, or stop presenting")
    assert window.menuBar().isVisible()
    keys = [key.toString() for action in window.menus.actions.values() for key in action.shortcuts()]
    listed = json.dumps(window.show_shortcuts().sections)
    assert len(set(keys)) == len(keys)
    assert all(key in listed for key in keys)
