import random
import re
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QEvent, QPointF, Qt, QUrl
from PySide6.QtGui import QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from explorer.app.lessons.lesson import bundled_lessons
from explorer.app.results.experiments import ROC
from explorer.app.study.changes import Change
from explorer.app.study.cone_options import ConeOptions
from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.app.study.study_file import load_study
from explorer.base.srgb import srgb_from_linear
from explorer.cones.cone import Cone
from explorer.cones.file import save_cone
from explorer.gui.help.pages import html_of, manual_pages
from explorer.gui.kit.controls import number
from explorer.gui.kit.image_view import ImageView
from explorer.gui.kit.plot import Plot
from explorer.gui.panels.image_panel import shown_image
from explorer.mesh.mesh import Mesh
from explorer.rendering.renderer import Renderer
from explorer.scene.options import SceneOptions
from explorer.scene.scene import Scene
from tests.support.stage import box_of, check_charts, check_labels
from tests.support.window import LEFT, PLAIN, click, drag, open_all_controls, settle, shown_number, wait_until

pytestmark = pytest.mark.usefixtures("rough")

FIXTURES = Path(__file__).parents[1] / "fixtures"
LAMPS = np.array([[0.6, 0, 0.8], [-0.6, 0, 0.8], [0, 0.6, 0.8], [0, -0.6, 0.8], [0, 0, 1]])


@pytest.fixture(scope="module")
def contents(shared_samples):
    contents = open_contents("toy", SceneOptions.of(size=(16, 16)))
    options = ConeOptions(size=8, count=20, measure=False)
    return replace(contents, settings=replace(contents.settings, cone_options=options))


@pytest.fixture(scope="module")
def shared_window(qapp, contents):
    from explorer.gui.shell.main_window import MainWindow

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            "explorer.app.controller.controller.Controller._measure_visibility", lambda controller: None
        )
        window = MainWindow(Study(contents), remember=False)
        window.setUpdatesEnabled(False)  # Without a graphics card, painting would be most of the cost.
        window.show()
        window.activateWindow()
        open_all_controls(window)
        yield window
        window.controller.study.open(contents)
        window.close()
        window.deleteLater()


@pytest.fixture
def window(shared_window, contents, qtbot, answers):
    shared_window.guide.close()
    shared_window.controller.study.open(contents)
    settle(shared_window)
    return shared_window


@pytest.fixture
def ball(tmp_path):
    """A folder of photographs of a matt cap that no lamp leaves in shadow, and its normals."""
    x, y = np.meshgrid(*[np.linspace(-0.4, 0.4, 10)] * 2)
    normals = np.dstack([x, -y, np.sqrt(1 - x * x - y * y)])
    (folder := tmp_path / "ball").mkdir()
    for index, lamp in enumerate(LAMPS):
        Image.fromarray((normals @ lamp).astype(np.float32)).save(folder / f"{index}.tif")
    np.savetxt(folder / "lights.txt", LAMPS)
    return folder, normals


@pytest.fixture
def undrawn(monkeypatch):
    """Charts are given their data, and never drawn."""
    monkeypatch.setattr("explorer.gui.kit.plot._made", lambda name, data: None)


def double_click(widget, position):
    click(widget, position)
    places = position, widget.mapToGlobal(position)
    QApplication.sendEvent(widget, QMouseEvent(QEvent.Type.MouseButtonDblClick, *places, LEFT, LEFT, PLAIN))


def press(window, key):
    QTest.keyClick(window, key)
    settle(window)


def is_staged(window, widget):
    return widget.isVisible() and box_of(window.stage).contains(box_of(widget))


def test_a_button_a_double_click_and_a_key_give_the_stage(window):
    study = window.controller.study
    stage = window.stage
    picker = window.light.picker
    before = study.settings
    double_click(picker, QPointF(picker.rect().center()))
    settle(window)
    assert is_staged(window, picker) and window.viewport.isVisible()
    assert study.settings == replace(before, stage="sphere") and not study.can_undo, "the first click counted"

    click(stage.image.button)
    settle(window)
    assert is_staged(window, window.image.view) and picker.isVisible() and not is_staged(window, picker)
    drag(picker, *(picker.position_of(before.scene.camera.light(azimuth, 30)) for azimuth in (-40, 20)))
    settle(window)
    expected = Renderer(Scene(study.mesh, before.scene.camera)).image(
        study.settings.light, before.lighting.ambient
    )
    assert study.settings.light != before.light and shown_image(window.controller) == pytest.approx(expected)

    for key, widget in (("S", picker), ("I", window.image.view), ("V", window.viewport)):
        press(window, key)
        assert is_staged(window, widget)
    study.undo()
    assert study.settings.light == before.light and is_staged(window, window.viewport)


def test_each_page_opens_on_the_stage_and_each_of_its_subjects_can_take_it(idle, window):
    study = window.controller.study
    for name in ("bounds", "cones"):
        tab = window.tabs.page(name)
        for step, page in tab.pages.items():
            tab.go_to(step)
            cards = list(page.cards.values())
            for card in (*cards, cards[0]):
                QApplication.processEvents()
                assert is_staged(window, card) and card.width() * card.height() > 0.38 * 1366 * 768, step
                assert window.light.picker.isVisible() and window.viewport.isVisible()
                QTest.keyClick(window, "P")
            study.update(stage="auto")
            click(cards[0].subject.button)
            assert is_staged(window, window.viewport) and cards[0].isVisible()
    settle(window)


def test_the_shapes_plot_sets_the_ambient_level(window):
    window.tabs.page("cones").go_to("shape")
    settle(window)
    check_charts(window)
    chart = window.tabs.page("cones").shape_page.chart
    click(chart, chart.position_of("width", 1.5, 45))
    assert window.controller.study.settings.lighting.ambient == 1.5


def test_a_steps_subject_has_its_space_beside_the_controls_and_under_a_title_bar(idle, window):
    window.resize(1366, 744)
    try:
        window.guide.start(bundled_lessons()[3], 3)
        settle(window)
        assert window.tabs.page("bounds").constants.isVisible() and not window.image.isVisible()
        assert is_staged(window, window.tabs.page("bounds").curve.plot)
        assert window.stage.width() * window.stage.height() >= 0.4 * 1366 * 768
    finally:
        window.resize(1366, 768)


@pytest.mark.parametrize("scale", [1e-6, 0.03, 400, 1e6])
def test_no_name_is_cut_short_in_any_units_or_beside_any_subject(window, scale):
    study = window.controller.study
    toy = window.controller.study.opened
    study.open(open_contents((scale * toy.mesh.vertices, toy.mesh.faces), SceneOptions.of(size=(16, 16))))
    usual = window.splitter.sizes()
    for stage in ("sphere", "image", "viewport"):
        study.update(stage=stage)
        for sizes in ([1366, 1], usual):
            window.splitter.setSizes(sizes)
            settle(window)
            check_labels(window, stage)


def test_folded_tabs_show_no_page(window):
    for folded in (True, False):
        window.splitter.fold(folded)
        assert window.tabs.bar.isVisible() and window.inspect.isVisible() != folded


def test_a_lesson_of_version_1_keeps_its_panels(undrawn, window):
    window.guide.open(FIXTURES / "lesson_v1.toml")
    for claim, control in (("cast_area", window.inspect.probe), ("strip_area", window.viewport)):
        settle(window)
        assert all(part.isVisible() for part in (window.image.ambient, window.figures, control))
        assert window.size().toTuple() == (1366, 768) and window.lesson.values[claim].text().endswith("✓")
        click(window.lesson.next)


def test_photographs_take_the_meshs_place_and_the_sphere_relights_them(window, ball):
    folder, normals = ball
    tab = window.tabs.page("cones")
    study = window.controller.study
    tab.build()
    settle(window)
    own = study.cone
    photo_grid = tab.photo_grid
    picker = window.light.picker
    tab.take_file(folder)
    settle(window)
    assert is_staged(window, photo_grid.view) and len(photo_grid.sheet.pictures) == 5
    assert not any(part.isVisible() for part in (window.viewport, window.image, window.figures))
    assert window.windowTitle().startswith("ball")

    wanted = np.array([0.2, 0.3, 0.87**0.5])
    drag(picker, QPointF(), picker.position_of(wanted @ study.scene.camera.axes))
    settle(window)
    exact = 255 * srgb_from_linear(normals @ wanted / (normals @ LAMPS.T).max())
    assert photo_grid.view.pixels == pytest.approx(exact, abs=0.51) and photo_grid.sheet.marked == [0, 2, 4]
    study.aim(90, 0)
    settle(window)
    assert "53° away" in photo_grid.note.text()
    click(photo_grid.sheet, photo_grid.sheet.areas()[1].center())
    settle(window)
    assert (
        photo_grid.view.caption == "1.tif"
        and study.scene.camera.axes @ study.settings.light == pytest.approx(LAMPS[1])
    )

    tab.go_to("shape")
    settle(window)
    units = (normals @ LAMPS.T).reshape(-1, 5) / np.linalg.norm(normals @ LAMPS.T, axis=(0, 1))
    mean = units.sum(axis=1) / np.linalg.norm(units.sum(axis=1))
    page = tab.shape_page
    angles = np.degrees(np.arccos(np.minimum(mean @ units, 1)))
    assert page.cards["plot"].whose == "ball" and photo_grid.isVisible() and not window.viewport.isVisible()
    assert [row[-1] for row in page.chart.chart.rows] == pytest.approx(angles, abs=1e-3)
    assert shown_number(page.figures.text("light")) == pytest.approx(angles[1], abs=0.06)

    while study.cone.source == "photographs":
        study.undo()
    settle(window)
    assert study.cone is own and page.cards["plot"].whose == "toy"
    assert window.viewport.isVisible() and window.image.isVisible() and not photo_grid.isVisible()


def test_a_study_shows_its_results_and_asks_about_new_ones_in_english(undrawn, window, answers):
    window.files.open(FIXTURES / "study_v2.gnomon")
    settle(window)
    study = window.controller.study
    tab = window.tabs.page("cones")
    assert is_staged(window, window.light.picker)
    tab.go_to("compare")
    settle(window)
    page = tab.compare_page
    assert (
        page.chart._made_from == ("roc.roc_chart", (study.result(ROC).value,))
        and "earlier" not in page.caption.text()
    )
    assert window.tabs.page("bounds").sweep.sweep.grid.step == 60 and not study.unsaved
    tab.cone_controller.set(impostors=(), measure=False)
    assert page.subject.currentText() == "This mesh" and "earlier" in page.caption.text()
    tab.build()
    study.add_bookmark()
    settle(window)
    answers.append(None)
    assert not window.files.may_discard()
    assert answers.asked == [
        "Do you want to save the scene, the bookmarks and the cone in a study file first?"
    ]


def names_in(data):
    """Of the cones and meshes that a chart was made from."""
    if isinstance(data, Cone | Mesh):
        return {data.name}
    if isinstance(data, tuple):
        return set().union(*map(names_in, data))
    owners = (getattr(data, name, None) for name in ("cone", "renderer", "mesh"))
    return set(getattr(data, "names", ())[:1]).union(*(names_in(one) for one in owners if one is not None))


def test_under_random_use_every_page_says_whose_result_it_shows(undrawn, window, ball, tmp_path):
    chance = random.Random(4)
    study = window.controller.study
    tab = window.tabs.page("cones")
    images = np.random.default_rng(0).random((64, 12))
    save_cone(Cone("stranger", (8, 8), images=images, fingerprint="0-0"), tmp_path / "stranger.npz")
    toy = study.opened
    options = study.settings.cone_options
    wall = toy._replace(mesh=Mesh.unrepaired(0.9 * toy.mesh.vertices, toy.mesh.faces, "wall"))
    tab.cone_controller.set(prove=False)
    study.keep(load_study(FIXTURES / "study_v2.gnomon").results["roc"])
    deeds = [
        lambda: (tab.cone_controller.set(source="mesh", count=options.count), tab.build()),
        lambda: tab.take_file(ball[0]),
        lambda: tab.take_file(tmp_path / "stranger.npz"),
        lambda: study.reload(wall if study.opened == toy else toy),
        tab.reduce,
        study.undo,
    ]
    seen = set()
    for deed in (one for _ in range(2) for one in chance.sample(deeds, len(deeds))):
        deed()
        for step in chance.sample([*tab.pages, "pair"], 4):
            window.controller.visit(f"{'bounds' if step == 'pair' else 'cones'}/{step}")
            settle(window)
            cone = study.cone
            page = window.tabs.open_tab.current
            owner = {"pair": study.mesh.name, "compare": "toy"}.get(step, cone and cone.name)
            if step == "shape" and cone is None:
                owner = study.mesh.name
            for card in page.cards.values():
                plotted = set().union(*(names_in(plot._made_from) for plot in card.findChildren(Plot)))
                pictured = any(view.pixels is not None for view in card.findChildren(ImageView))
                assert plotted <= {card.whose}, step
                if plotted or pictured or card.whose:
                    assert card.whose == owner and card.heading.text().startswith(f"{owner}: "), step
                    seen.add((step, owner))
            of_photographs = step != "pair" and cone is not None and cone.source == "photographs"
            assert window.viewport.isVisible() != of_photographs == tab.photo_grid.isVisible()
    assert {step for step, _ in seen} == {*tab.pages, "pair"}
    assert {"ball", "stranger"} < {owner for step, owner in seen if step == "shape"}


def test_a_misspelt_change_is_an_error(window):
    with pytest.raises(AttributeError):
        window.controller.watch(Change.ligth, print)
    for use in (lambda: window.controller.watch("light", print), lambda: window.controller.announce("light")):
        with pytest.raises((TypeError, ValueError)):
            use()


def test_figures_keep_one_notation_and_the_column_holds_still(window):
    assert [number(value, zeros=True) for value in (10432.0, 1588.0)] == ["10430", "1588"]
    assert [number(value, beside=3e6) for value in (2.5e6, 1588.0)] == ["2.500e6", "1.588e3"]
    before = box_of(window.light)
    window.figures.figures.put("lit", "8" * 60)
    settle(window)
    assert box_of(window.light) == before


def test_help_opens_the_manual_and_the_glossary(window):
    press(window, Qt.Key.Key_F3)
    manual = window.show_manual()
    lines = manual.text.toPlainText().splitlines()
    for symbol in ("χ", "ν̃", "α", "ε", "δ", "γ", "τ", "η", "ξ"):
        meaning = lines[lines.index(symbol) + 2]
        assert meaning.endswith(".") and ". " not in meaning
    manual.text.anchorClicked.emit(QUrl("../guides/writing-lessons.md#writing-a-lesson"))
    assert manual.contents.currentItem().text() == "Writing a lesson"
    assert manual.text.verticalScrollBar().value() > 0
    click(manual.back)
    assert manual.contents.currentItem().text() == "Glossary"
    QTest.keyClicks(manual.search, "MATHTEXT")
    assert manual.text.textCursor().selectedText() == "mathtext" and manual.contents.isRowHidden(0)
    manual.activateWindow()
    wait_until(manual.isActiveWindow)
    QTest.keyClick(manual.search, Qt.Key.Key_F3)
    assert manual.contents.currentItem().text() == "Glossary"
    manual.close()


def test_the_manuals_links_and_pictures_lead_somewhere():
    texts = {page.path: html_of(page.text) for page in manual_pages()}
    for path, html in texts.items():
        for link, anchor in re.findall(r'(?:href|src)="(?!http)([^"#]*)#?([^"]*)"', html):
            target = (path.parent / link).resolve() if link else path
            assert target in texts or (target.suffix in (".png", ".gif") and target.is_file()), (
                f"{path.name}: {link}"
            )
            assert not anchor or f'name="{unquote(anchor)}"' in texts[target], f"{path.name}: {link}#{anchor}"
