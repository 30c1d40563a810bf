import numpy as np
import pytest
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from explorer.app.study.changes import Change
from explorer.gui.panels.image_panel import shown_image
from explorer.rendering.renderer import Renderer
from explorer.scene.scene import Scene
from explorer.shadows.shadow import Shadow
from tests.support.viewport import hurry_visibility
from tests.support.window import CTRL, choose, click, drag, settle, shown_number, type_into, wait_until


def test_the_figures_are_the_toys_closed_forms(reopen):
    figures = reopen("toy", light=(0, -1, 1)).figures.figures
    assert [shown_number(figures.text(key)) for key in ("gnomon", "lit", "cast", "attached")] == [1, 1, 1, 1]


def test_the_picker_reaches_every_side(reopen):
    window = reopen()
    picker = window.light.picker
    study = window.controller.study
    centre = QPointF(picker.width() / 2, picker.height() / 2)
    click(picker, centre)
    assert study.settings.light == pytest.approx(study.scene.camera.axes[2])
    for angles in ((40, 20), (-90, 0), (150, -30), (-170, 5), (0, 85)):
        click(picker, spot := picker.position_of(study.scene.camera.light(*angles)))
        assert (window.light.azimuth.value(), window.light.elevation.value()) == pytest.approx(angles)
        assert (
            np.sign(np.round([spot.x() - centre.x(), centre.y() - spot.y()], 9)).tolist()
            == np.sign(angles).tolist()
        )


def test_boxes_keys_and_ctrl_drag_move_the_same_light(open_window):
    window = open_window()
    study = window.controller.study
    canvas = window.viewport.canvas
    type_into(window.light.azimuth, "-12,5")
    wait_until(window.isActiveWindow)
    window.light.elevation.setFocus()
    type_into(window.light.elevation, "0")
    assert not window.light.elevation.hasFocus()
    assert study.light_angles() == pytest.approx((-12.5, 0), abs=1e-9)
    QTest.keyClick(window, Qt.Key.Key_Right)
    assert study.light_angles() == pytest.approx((-10.5, 0), abs=1e-9)
    view = study.view
    drag(canvas, QPointF(500, 200), QPointF(550, 200), modifiers=CTRL)
    assert window.light.azimuth.value() == pytest.approx(9.5)
    assert study.view == view


def test_after_a_drag_every_panel_shows_the_last_light(open_window, monkeypatch):
    hurry_visibility(monkeypatch)
    window = open_window("nut")
    picker = window.light.picker
    study = window.controller.study
    frames = []
    window.controller.watch(Change.frame, lambda: frames.append(window.controller.frame.main.light))
    before = study.settings.light
    spots = [QPointF(40 + 4 * k, 90 + k) for k in range(25)]
    drag(picker, *spots)
    settle(window)
    light = study.settings.light
    asked = [tuple(picker.light_at(spot)) for spot in spots]
    assert light == asked[-1] == frames[-1]
    assert (np.diff([asked.index(frame) for frame in frames]) > 0).all()
    shown = shown_number(window.figures.figures.text("gnomon"))
    assert shown == pytest.approx(Shadow(study.mesh, light).gnomon_length, rel=1e-3)
    image = Renderer(Scene(study.mesh, study.scene.camera)).image(light, 0.1)
    assert shown_image(window.controller) == pytest.approx(image, rel=1e-6)
    window.menus.actions["Undo"].trigger()
    assert study.settings.light == before
    window.menus.actions["Redo"].trigger()
    assert study.settings.light == light


def test_the_exposure_is_fixed_and_resolution_keeps_the_camera(reopen):
    window = reopen("sphere", light=(0, 0), ambient=0.0)
    study = window.controller.study
    bright = window.image.view.pixels
    assert bright.max() == pytest.approx(255 * (1.055 * 0.8 ** (1 / 2.4) - 0.055), abs=1)
    eye = study.scene.camera.eye
    choose(window.image.size_choice, "40 × 40")
    type_into(window.light.azimuth, "150")
    settle(window)
    assert window.image.view.pixels.shape == (40, 40)
    assert window.image.view.pixels.max() < 0.7 * bright.max()
    assert study.scene.camera.eye == eye
    type_into(window.image.ambient_box, "1")
    assert window.image.view.pixels[20, 20] == pytest.approx(255 * (1.055 * 0.2 ** (1 / 2.4) - 0.055), abs=1)


def test_the_heat_map_is_the_length_of_the_gnomon(reopen):
    window = reopen()
    choose(window.light.map, "Edge length χ[u]")
    settle(window)
    assert window.light.picker.map_image is not None
    light = np.array([[0.25, -1, 1]]) / np.sqrt(2.0625)
    assert window.controller.maps["gnomon"].values_at(light) == pytest.approx([1.75], abs=0.1)


def test_playing_scrubbing_and_bookmarks(open_window):
    window = open_window()
    study = window.controller.study
    card = window.inspect.path
    first = study.settings.light
    type_into(card.note, "<b>noon</b>")
    click(card.play)
    wait_until(lambda: window.player.time > 0.02)
    click(card.play)
    second = study.settings.light
    assert second != first
    assert second[2] == pytest.approx(first[2])
    click(card.keep)
    assert card.bookmarks.topLevelItem(0).text(1) == "<b>noon</b>"
    click(card.bookmarks.viewport(), card.bookmarks.visualItemRect(card.bookmarks.topLevelItem(0)).center())
    assert study.settings.light == first
    choose(card.path, "Through bookmarks")
    card.scrub.setValue(500)
    assert study.settings.light == pytest.approx(second)
    click(card.remove)
    assert [bookmark.light for bookmark in study.bookmarks] == [second]
    click(card.play)
    assert "at least two" in window.messages.text.text()
    assert not window.player.playing


def test_an_idle_window_runs_no_timer_and_draws_nothing(open_window):
    from PySide6.QtCore import QTimer

    window = open_window()
    drawn = []
    QTest.qWait(50)
    window.viewport.canvas.painted.connect(lambda: drawn.append(1))
    QTest.qWait(300)
    assert not drawn
    assert not [timer for timer in window.findChildren(QTimer) if timer.isActive()]
