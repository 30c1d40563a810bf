"""Lamps, maps and harmonics, used through the window's own controls."""

import math
import shlex
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QGuiApplication
from PySide6.QtTest import QTest

from explorer.app.study.cone_options import ConeOptions
from explorer.app.study.shown_lighting import ShownLighting
from explorer.app.study.study_file import save_study
from explorer.gui.files.dropped_maps import map_among
from explorer.gui.inspect.lamps_card import LampsCard
from explorer.gui.kit.colour_maps import as_array
from explorer.gui.panels.image_panel import shown_image
from explorer.io.environments import open_environment
from explorer.io.pictures.export import for_the_eye
from explorer.mesh.points import nearest_point
from explorer.rendering.renderer import Renderer
from explorer.scene.lighting import Lamp, Lighting
from tests.support.maps import write_map
from tests.support.stage import check_labels
from tests.support.window import CTRL, LEFT, PLAIN, click, drag, settle, shown_number, type_into

pytestmark = pytest.mark.usefixtures("rough")

BEHIND = (0, -1, 1)
"""Of the toy's wall, whose shadow is then 1 long."""


@pytest.fixture(scope="module")
def sky(tmp_path_factory):
    return replace(open_environment(write_map(tmp_path_factory.mktemp("maps") / "sky.png")), light_count=32)


@pytest.fixture
def window(reopen):
    window = reopen("toy", size=(24, 24), light=BEHIND, ambient=0.0, frame="world")
    window.viewport.setUpdatesEnabled(False)
    return window


def place(window, bearing, altitude):
    return window.light.picker.position_of(window.controller.study.scene.compass.light(bearing, altitude))


def test_lamps_are_added_selected_dragged_and_removed_on_the_sphere(window):
    study = window.controller.study
    picker = window.light.picker
    click(window.inspect.buttons["lighting"])
    click(picker, place(window, 0, 30), modifiers=CTRL)
    card = window.inspect.lamps
    type_into(card.strength_box, "0.25")
    next(action for action in card.colour.menu().actions() if action.text() == "Red").trigger()
    settle(window)
    first, second = study.settings.lighting.lamps
    renderer = window.controller.renderer
    expected = renderer.image(BEHIND)[..., None] + renderer.image(second.direction)[..., None] * [0.25, 0, 0]
    assert shown_image(window.controller) == pytest.approx(expected, rel=1e-4)
    assert (window.figures.title.text(), shown_number(window.figures.figures.text("cast"))) == (
        "Under lamp 2",
        0,
    )
    check_labels(window)

    click(picker, place(window, 180, 45) + QPointF(3, 2))
    type_into(card.diameter_box, "20")
    settle(window)
    assert study.settings.lighting.lamps == (replace(first, size=20), second)
    assert window.figures.title.text() == "Under the centre of lamp 1"
    assert shown_number(window.figures.figures.text("cast")) == pytest.approx(1)

    drag(picker, place(window, 180, 45), place(window, 180, 60))
    click(window.image.colour)
    settle(window)
    assert shown_number(window.figures.figures.text("cast")) == pytest.approx(math.tan(math.pi / 6), abs=1e-3)
    assert shown_image(window.controller) == pytest.approx(
        Renderer(study.scene).render(study.settings.lighting)
    )
    QTest.keyClick(picker, Qt.Key.Key_Delete)
    QTest.keyClick(picker, Qt.Key.Key_Delete)
    assert study.settings.lighting.lamps == (second,)
    assert not card.remove.isEnabled()


def test_the_sum_shows_each_term_at_the_exposure(window):
    study = window.controller.study
    lamps = Lighting.of(study.scene.compass.light(np.arange(8) * 45, 40), np.arange(1, 9) / 50).lamps
    study.update(lamps=lamps, ambient=0.5, exposure=1.0, panel="inspect/lighting")
    click(window.inspect.views["sum"])
    settle(window)
    equation = window.image.views.equation
    captions = [tile.caption for tile in equation.tiles]
    assert captions[:2] == ["0.02 × lamp 1", "0.1 × lamp 5"]
    assert captions[-3:] == ["3 other lamps", "0.5 × ambient", "The image y"]
    renderer = window.controller.renderer
    images = [0.1 * renderer.image(lamps[4].direction), renderer.render(study.settings.lighting)]
    for tile, image in zip((equation.tiles[1], equation.tiles[-1]), images, strict=True):
        assert abs(tile.pixels.astype(int) - for_the_eye(2 * image, study.scene.camera)).max() <= 1
    boxes = equation.boxes()
    assert all(equation.rect().contains(box.toRect()) for box in boxes)
    assert not any(one.intersects(other) for k, one in enumerate(boxes) for other in boxes[:k])
    click(equation, boxes[1].center())
    assert study.settings.selected == 4


def test_a_dropped_map_turns_under_the_mouse_and_is_refined(window, sky):
    study = window.controller.study
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(sky.source.path))])
    window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, PLAIN))
    settle(window)
    assert [offer.text() for offer in window.messages.offers] == ["It is a photograph"]
    drag(window.light.picker, place(window, 100, 30), place(window, 80, 30), place(window, 50, 30))
    settle(window)
    lighting = study.settings.lighting
    assert (lighting.lamps, lighting.environment.turn) == ((), pytest.approx(-50))
    assert shown_image(window.controller) == pytest.approx(
        Renderer(study.scene).render(lighting, colour=True)
    )
    sphere = as_array(window.light.picker.grab().toImage())
    patch, elsewhere = (place(window, bearing, 45).toPoint() for bearing in (182, 230))
    assert (
        sphere[patch.y() - 3 : patch.y() + 4, patch.x()].max()
        > 240
        > sphere[elsewhere.y(), elsewhere.x()].max()
    )

    study.probe(nearest_point(study.mesh, np.array([0.5, 0.3, 0])))
    settle(window)
    assert 85 < shown_number(window.inspect.probe.state.text()) < 100
    assert window.inspect.probe.of_u.text().startswith("From light u: shadowed by face")
    assert window.light.picker.map_image.hasAlphaChannel()
    study.undo()
    study.undo()
    assert study.settings.lighting.environment.turn == 0


def test_which_dropped_pictures_are_maps(window, sky, tmp_path):
    settings = window.controller.study.settings
    Image.new("L", (30, 20)).save(photograph := tmp_path / "photograph.png")
    pages = ("inspect", "inspect/lighting", "photograph", "cones/verify")
    taken = [
        [bool(map_among([path], replace(settings, panel=panel))) for panel in pages]
        for path in (sky.source.path, photograph, tmp_path / "sky.HDR")
    ]
    assert taken == [[True, True, False, False], [False, True, False, False], [True] * 4]


def test_the_slider_sets_the_lights_and_their_error_follows(window, sky, monkeypatch):
    monkeypatch.setattr("explorer.rendering.renderer.CONVERGED_LIGHTS", 128)
    study = window.controller.study
    study.update(lighting=Lighting(environment=sky), panel="inspect/lighting")
    card = window.inspect.environment
    settle(window)
    assert 0 < shown_number(card.figures.text("error")) < 3
    for key, count in ((Qt.Key.Key_End, 1024), (Qt.Key.Key_Home, 1)):
        QTest.keyClick(card.count, key)
        assert (study.settings.lighting.environment.light_count, card.figures.text("error")) == (count, "…")
    settle(window)
    assert shown_number(card.figures.text("error")) > 5
    assert window.light.legend.scale.label.startswith(f"1 light: error {card.figures.text('error')}")


def test_harmonics_stand_beside_the_true_image(window):
    study = window.controller.study
    window.menus.actions["Show harmonics"].trigger()
    views = window.image.views
    click(views.shadows)
    settle(window)
    renderer = window.controller.renderer
    true = renderer.image(BEHIND)
    error = np.linalg.norm(shown_image(window.controller) - true) / np.linalg.norm(true)
    assert shown_number(views.figures.text("unshadowed")) == pytest.approx(100 * error, abs=0.06)
    assert views.equation.tiles[0].caption == "9 harmonics, no cast shadows"
    assert "negative on about 49%" in window.light.legend.scale.label
    QTest.keyClick(views.order, Qt.Key.Key_End)
    settle(window)
    assert shown_number(views.figures.text("shadowed")) < shown_number(views.figures.text("unshadowed")) / 2
    check_labels(window)
    click(window.image.buttons["basis"])
    settle(window)
    assert [tile.caption for tile in views.equation.tiles][:3:2] == ["0.28 × (1)", "0.35 × (z)"]
    study.update(stage="auto")
    click(window.image.restore)
    settle(window)
    assert shown_image(window.controller) == pytest.approx(true)


def test_commands_and_exports_take_the_whole_lighting(window, sky, gnomon, answers, tmp_path):
    lamps = (Lamp(BEHIND, 0.02, size=5, colour="ff8800"), Lamp((1, 1, 1), 0.01))
    window.controller.study.update(lighting=Lighting(lamps, 0.01, replace(sky, turn=-20.0)), exposure=-1.0)
    window.menus.actions["Render this image"].trigger()
    gnomon(*shlex.split(QGuiApplication.clipboard().text())[1:-1], str(tmp_path / "command.png"))
    answers[:] = [(24, 24), tmp_path / "export.png"]
    window.exports.image()
    settle(window)
    assert window.image.view.pixels.std() > 10
    for name in ("command.png", "export.png"):
        assert abs(np.array(Image.open(tmp_path / name), int) - window.image.view.pixels).max() <= 1


def test_a_missing_map_can_be_located(window, sky, answers, tmp_path):
    study = window.controller.study
    gone = replace(sky.map, source=replace(sky.source, path=tmp_path / "gone.png"))
    settings = study.settings.changed(environment=replace(sky, map=gone, turn=12.0))
    save_study(replace(study.contents(), settings=settings), path := tmp_path / "a.gnomon")
    window.files.open(path)
    settle(window)
    assert [offer.text() for offer in window.messages.offers] == ["Locate the map…", "Do without it"]
    answers[:] = [sky.source.path]
    click(window.messages.offers[0])
    settle(window)
    assert study.settings.lighting.environment == replace(sky, turn=12.0)


def test_a_found_lighting_is_taken_over_in_one_step(window):
    study = window.controller.study
    before = study.settings.lighting
    found = Lighting.of(np.eye(3), [0.2, 0, 0.7], ambient=0.3)
    window.controller.displays.light_with(ShownLighting(found))
    click(window.light.take_over)
    assert study.settings.lighting == Lighting(found.lamps[::-2], 0.3)
    assert window.inspect.lamps.isVisible() and not window.light.take_over.isVisible()
    study.undo()
    assert study.settings.lighting == before


def test_any_lighting_is_a_test_image(window, sky):
    study = window.controller.study
    lighting = Lighting((Lamp(BEHIND, 0.05, size=30),), 0.0, sky)
    options = ConeOptions(size=24, count=12, prove=False, measure=False)
    study.update(lighting=lighting, panel="cones/verify", cone_options=options)
    tab = window.tabs.page("cones")
    tab.build()
    settle(window)
    tested = tab.verify_page.finding.verdict.image.ravel()
    image = window.controller.renderer.render(lighting).ravel()
    assert tested / tested.max() == pytest.approx(image / image.max(), abs=1e-4)
    assert window.light.note.text() == "Cones, bounds and proofs are grey."


def test_a_picture_that_is_burnt_out_says_so_until_the_exposure_is_lowered(window):
    study = window.controller.study
    note = window.findChild(LampsCard).note
    study.update(lamps=Lighting.of([study.scene.camera.axes[2]] * 2, 4).lamps, panel="inspect/lighting")
    settle(window)
    assert "burnt out" in note.text()
    study.update(exposure=-4.0)
    settle(window)
    assert "burnt out" not in note.text()
