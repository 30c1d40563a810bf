"""A few hundred random clicks, loads and cancels. pytest-qt fails the test on any exception."""

import random
from dataclasses import replace

import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialog

from explorer.app.study.lighting_images import ImageRequest
from explorer.app.study.study_file import load_study, save_study
from explorer.gui.kit import dialogs
from explorer.gui.panels.image_panel import shown_image
from explorer.gui.stage.tabs import TABS
from explorer.io.environments import open_environment
from explorer.rendering.renderer import Renderer
from explorer.shadows.shadow import Shadow
from tests.support.random_use import RandomUser, cancel_all, use_a_widget
from tests.support.window import settle, shown_number

pytestmark = pytest.mark.usefixtures("rough")


def check_saves_and_opens_equal(study, path):
    """Without waiting for the jobs that are running."""
    saved = save_study(study.contents(), path)
    opened = load_study(path)
    assert opened.settings == saved.settings
    assert opened.view == saved.view
    assert opened.bookmarks == saved.bookmarks
    assert repr(opened.cone) == repr(saved.cone)
    assert opened.results.keys() == saved.results.keys()


def test_random_use_of_the_lighting_ends_in_a_true_picture(open_window, monkeypatch, tmp_path):
    monkeypatch.setattr("explorer.rendering.renderer.CONVERGED_LIGHTS", 64)
    monkeypatch.setattr("explorer.gui.files.files.open_environment", lambda _: sky)
    monkeypatch.setattr(dialogs, "file_to_open", lambda *_: None)
    sky = replace(open_environment("overcast"), light_count=16)
    window = open_window(size=(12, 12))
    study = window.controller.study
    study.update(panel="inspect/lighting")
    window.viewport.setUpdatesEnabled(False)
    chance = random.Random(2)
    panels = window.inspect.lamps, window.inspect.environment, window.light, window.image.views
    light_menu = window.menuBar().actions()[2].menu().actions()
    kinds = set()
    every_kind = {1, 2, "map", "order"}
    for turn in range(400):
        if chance.random() < 0.3:
            chance.choice([*light_menu, window.menus.actions["Undo"]]).trigger()
        elif (panel := chance.choice(panels)).isVisible():
            use_a_widget(panel, chance)
        for dialog in window.findChildren(QDialog):
            dialog.close()
        QTest.qWait(1)
        if turn % 25 == 24:
            window.player.pause()
            settle(window)
            check_saves_and_opens_equal(study, tmp_path / "now.gnomon")
            request = window.controller.images.request
            assert request == ImageRequest.of(study.settings)
            image = Renderer(study.scene).render(request.lighting, colour=request.colour)
            assert shown_image(window.controller) == pytest.approx(image, rel=1e-4, abs=1e-5 * image.max())
        lighting = study.settings.lighting
        kinds |= {min(len(lighting.lamps), 2), lighting.environment and "map", lighting.harmonics and "order"}
        # Any new control changes what the seed leads to, so it may take longer to meet every kind.
        if turn >= 74 and turn % 25 == 24 and kinds >= every_kind:
            break
    assert kinds >= every_kind


@pytest.mark.parametrize("seed", [1])
def test_random_use_ends_in_a_true_picture(open_window, monkeypatch, tmp_path, seed):
    window = open_window(size=(40, 40))
    (tmp_path / "broken.ply").write_text("ply\nformat ascii 1.0\nelement vertex 9\n")
    for name in ("file_to_open", "folder_to_open", "file_to_save", "ask_size"):
        monkeypatch.setattr(dialogs, name, lambda *_: None)
    monkeypatch.setattr(dialogs, "ask", lambda _, text, *answers: answers[-1])
    user = RandomUser(window, seed, ["toy", "nut", "ant", tmp_path / "broken.ply"])
    tabs = set()
    for turn in range(300):
        window.setUpdatesEnabled(turn % 6 == 5)  # Without a graphics card, painting is most of the cost.
        user.act()
        QTest.qWait(1)
        if turn % 5 == 0:
            check_saves_and_opens_equal(window.controller.study, tmp_path / "now.gnomon")
        tabs.add(window.tabs.name)
        staged = window.stage.subject.widget
        assert staged.isVisible() and staged.parent() is window.stage and window.light.picker.isVisible()
        if window.tabs.name == "bounds":
            assert window.tabs.open_tab.current.card.whose == window.controller.study.mesh.name
    assert tabs == set(TABS)

    window.player.pause()
    cancel_all(window)
    window.controller.study.update(panel="inspect", stage="auto")
    settle(window)
    controller = window.controller
    mesh = window.controller.study.mesh
    settings = window.controller.study.settings
    assert (controller.frame.mesh, controller.frame.main.light) == (mesh, settings.light)
    lit = Shadow(mesh, settings.light).areas.lit
    assert shown_number(window.figures.figures.text("lit")) == pytest.approx(lit, rel=1e-3)
    if not controller.camera_problem:
        image = Renderer(settings.scene).render(settings.lighting, colour=settings.in_colour)
        assert shown_image(controller) == pytest.approx(image, rel=1e-4)
