"""Every step of every lesson is played in the window, and its claims are checked three ways."""

import shutil
from dataclasses import replace
from functools import partial

import msgspec
import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest

from explorer.app.controller.controller import Controller
from explorer.app.lessons.claims import QUANTITIES
from explorer.app.lessons.lesson import bundled_lessons, course
from explorer.app.lessons.step_setup import StepSetup
from explorer.cli.main import run
from explorer.cones.proof.counts import DELTAS, certified_counts
from explorer.gui.kit.chart_view import ChartView
from explorer.gui.kit.controls import undrawn
from explorer.gui.lessons import readings
from explorer.gui.lessons.formulas import picture_of
from explorer.io.meshes.samples import sample_path
from explorer.rendering import renderer
from explorer.rendering.sensor import LEAST_TILES
from explorer.shadows.shadow import Shadow
from tests.support.claims import check_claims
from tests.support.lessons import BUILD, HEAD, step, taught
from tests.support.stage import check_charts, check_space
from tests.support.window import LEFT, PLAIN, click, settle, shown_number

UNSEEN = 11
"""An image's side."""


@pytest.fixture
def teach(reopen, tmp_path):
    """Opens a lesson of these steps."""
    return partial(taught, reopen(size=(16, 16)), tmp_path)


def press(window, key, times=1):
    for _ in range(times):
        QTest.keyClick(window.viewport.canvas, key)


@pytest.mark.parametrize("number", range(1, len(course()) + 1))
def test_every_step_keeps_its_claims(reopen, monkeypatch, number):
    # The map of ν̃ is most of a large mesh's cost, and there only claims about the bound need it.
    measure = Controller._measure_visibility

    def where_needed(controller):
        if len(controller.study.mesh.faces) < 9 or controller.study.settings.panel in (
            "bounds/count",
            "bounds/slack",
        ):
            measure(controller)

    monkeypatch.setattr(Controller, "_measure_visibility", where_needed)
    # Of the certified counts, the lesson's claims are about one point of this curve, at δ = 0.1.
    fewer = partial(certified_counts, ambients=(1.0,), deltas=(DELTAS[0], 0.1))
    monkeypatch.setattr("explorer.app.results.certified_counts.certified_counts", fewer)
    # The claims about maps and harmonics hold on smaller images too, and against fewer lights.
    monkeypatch.setattr("explorer.rendering.renderer.CONVERGED_LIGHTS", 512)
    contents = StepSetup.contents

    def smaller(step, opened):
        is_costly = step.lamps or step.environment or step.harmonics != "off"
        is_unseen = not (step.panel.startswith("bounds") or step.stage == "image" or "image" in step.shown)
        size = 48 if is_costly else UNSEEN if is_unseen else step.size
        return contents(msgspec.structs.replace(step, size=size), opened)

    def sensor(mesh, camera, progress):
        """Elsewhere the camera's own image is neither shown nor claimed, so it needs few samples."""
        return sensor_of(mesh, camera, progress, UNSEEN if camera.width == UNSEEN else LEAST_TILES)

    sensor_of = renderer.sensor_of
    monkeypatch.setattr(renderer, "sensor_of", sensor)
    monkeypatch.setattr(StepSetup, "contents", smaller)
    window = reopen(size=(16, 16))
    lesson = course()[number - 1]
    study = window.controller.study
    with undrawn(window.viewport.canvas):  # Without a graphics card, drawing costs more still.
        window.guide.start(lesson)
        for index, expected in enumerate(lesson.steps):
            press(window, Qt.Key.Key_PageDown, bool(index))
            settle(window)
            assert (window.lesson.headline.text(), study.opened.source.sample) == (
                expected.title,
                expected.mesh,
            )
            direct = lesson.contents(index, study.opened)
            assert (study.settings, study.view) == (direct.settings, direct.view)
            assert (study.cone is not None) == expected.makes_cone
            assert study.cone is None or min(study.cone.shape) >= 40
            assert not [one for one in window.findChildren(ChartView) if one.isVisible() and not one.figure]
            check_space(window)
            check_charts(window)
            assert not window.messages.isVisible()
            check_claims(window)
    following = course()[number : number + 1]
    assert window.guide.neighbour(1) == next(((one, 0) for one in following), None)
    assert window.lesson.next.isEnabled() == bool(following)


def test_the_sundials_whole_straight_edge_casts_onto_the_dial():
    contents = bundled_lessons()[1].contents(0, None)
    mesh = contents.opened.mesh
    light = np.array(contents.settings.light)
    edges = Shadow(mesh, light).gnomon
    tip = mesh.vertices[mesh.vertices[:, 1].argmax()]
    assert np.ptp(edges[..., 1], axis=1).max() > 0.1 and edges[..., 1].max() == pytest.approx(tip[1])
    landing = tip - light * tip[1] / light[1]
    assert np.hypot(landing[0], landing[2]) < 0.9
    assert (landing - tip)[2] * contents.view.pose.eye[2] > 0, "the plate would hide its shadow"


def test_every_quantity_has_a_reading(teach):
    assert {*readings._FROM_FRAME, *readings._FROM_IMAGES, *readings._FROM_TAB} == set(QUANTITIES)
    window = teach(
        step("a", 'panel = "cones/shape"\ncones.size = 8\nclaim.light_angle = { at_most = 90 }'),
        step(
            "b",
            'panel = "cones/build"\nrun = "build"\ncones = { count = 20, size = 4 }\n'
            "claim.cone_error = { at_most = 1 }",
        ),
    )
    check_claims(window)
    click(window.lesson.next)
    settle(window)
    shown = shown_number(window.lesson.values["cone_error"].text())
    assert shown == pytest.approx(window.controller.study.cone.epsilon, rel=1e-3)


def test_the_controls_stay_live_and_reset_restores_the_scene(teach):
    window = teach(step("a", "light = [0, -1, 1]\nclaim.cast_area = { equals = 1 }"))
    window.controller.study.update(light=(0, -1.5, 1), colouring="albedo")
    settle(window)
    assert window.lesson.values["cast_area"].text() == "now 1.5"
    click(window.lesson.reset)
    settle(window)
    assert (window.lesson.values["cast_area"].text(), window.controller.study.settings.colouring) == (
        "1 ✓",
        "shading",
    )
    card = window.lesson
    window.files.open("toy")
    settle(window)
    assert card.gone.isVisible() and not (card.prose.isVisible() or card.values)
    click(card.reset)
    settle(window)
    assert card.prose.isVisible() and not card.gone.isVisible() and card.values["cast_area"].text() == "1 ✓"
    click(window.lesson.leave)
    assert not window.lesson.isVisible()
    assert window.controller.study.settings.light == pytest.approx((0, -(0.5**0.5), 0.5**0.5))


def test_quick_steps_leave_only_the_last_scene(teach):
    window = teach(step("a"), step("b", BUILD), step("c", "mesh = 'nut'"), step("d", "ambient = 2"))
    study = window.controller.study
    for pause in (0, 15):
        for _ in range(5):
            press(window, Qt.Key.Key_PageDown)
            QTest.qWait(pause)
        settle(window)
        assert (window.lesson.headline.text(), study.cone, study.settings.lighting.ambient) == ("d", None, 2)
        assert window.controller.frame.mesh is study.mesh
        assert len(study.mesh.faces) == 4
        press(window, Qt.Key.Key_PageUp, 3)
        settle(window)
        assert window.lesson.headline.text() == "a"
    window.lesson.steps.actions()[1].trigger()
    settle(window)
    assert study.cone.factors is not None


def test_only_the_users_own_work_is_asked_about(teach, answers):
    window = teach(step("a", BUILD), step("b"))
    study = window.controller.study
    cone_controller = window.tabs.page("cones").cone_controller
    cone_controller.set(gamma=0.3)
    settle(window)
    assert study.cone.gamma > 0.11
    assert not study.unsaved

    cone_controller.set(count=30)
    cone_controller.build()
    settle(window)
    for work in ("cone", "bookmarks"):
        kept = getattr(study, work)
        answers[:] = [None, "Discard"]
        before = window.guide.place.index
        for expected in (before, 1 - before):
            assert getattr(study, work) is kept
            window.guide.go_to(1 - before)
            settle(window)
            assert window.guide.place.index == expected
        assert (answers, study.bookmarks, study.unsaved) == ([], (), [])
        study.add_bookmark()


def test_a_dropped_lesson_brings_its_mesh_and_its_text_stays_text(open_window, tmp_path):
    window = open_window(size=(16, 16))
    words = '<a href="x">y</a> <img src="z"> &amp;'
    shutil.copy(sample_path("toy"), tmp_path / "wall.ply")
    (path := tmp_path / "mine.toml").write_text(HEAD + step("<i>a", "mesh = 'wall.ply'", words + " $x^2$"))
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(file)) for file in (tmp_path / "wall.ply", path)])
    window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, PLAIN))
    settle(window)
    card = window.lesson
    assert window.controller.study.opened.source.path == tmp_path / "wall.ply"
    assert card.prose.toPlainText() == f"{words} \N{OBJECT REPLACEMENT CHARACTER}"
    assert {card.headline.textFormat(), card.course.textFormat()} == {Qt.TextFormat.PlainText}


@pytest.mark.parametrize("formula", [r"\nosuch", r"\frac{1}", "{" * 150 + "}" * 150, r"a\hspace{99999}b"])
def test_a_bad_formula_is_named_and_leaves_the_study(teach, formula):
    window = teach(step("a", "ambient = 2"), step("b", text=f"${formula}$"))
    assert "mine.toml: step 2: text: " in window.messages.text.text()
    assert (window.guide.place, window.controller.study.settings.lighting.ambient) == (None, 0.1)


def test_formulas_take_the_themes_ink_and_the_screens_density(teach):
    window = teach(step("a", text=r"$$\blacksquare$$"))
    for _ in range(2):
        image = window.lesson.prose.grab().toImage()
        column = {image.pixelColor(image.width() // 2, y).name() for y in range(30)}
        assert window.controller.appearance.palette.ink in column
        window.menus.actions["Light theme"].trigger()
    (outline,) = window.guide.place.outlines.values()
    plain, dense = (picture_of(outline, 20, "#000000", density, 4) for density in (1, 2))
    assert (dense.size(), dense.deviceIndependentSize()) == (2 * plain.size(), plain.deviceIndependentSize())


def test_a_narrow_viewport_is_cleared_of_tools_while_presenting(open_window, tmp_path):
    window = taught(open_window(size=(16, 16)), tmp_path, step("a"))
    tools = window.viewport.layer_tools
    usual = window.lesson.prose.pixels
    window.controller.set_appearance(replace(window.controller.appearance, presenting=True, bare=True))
    settle(window)
    assert window.lesson.prose.pixels > usual
    prose = window.lesson.prose
    shown = window.guide.place.step
    prose.show_step(msgspec.structs.replace(shown, text="One.\n\nTwo.\n\nThree."), {})
    prose.setFixedHeight(75)  # At 15 pixels and the usual spacing, these need 81.
    settle(window)
    assert (
        prose.pixels >= window.lesson.reset.font().pixelSize() and not prose.verticalScrollBar().isVisible()
    )
    assert not tools.isVisible()
    click(window.lesson.leave)
    window.controller.set_appearance(replace(window.controller.appearance, bare=False))
    settle(window)
    assert tools.layers["gnomon"].isVisible()


def test_escape_stops_presenting_before_it_clears_the_probe(teach):
    window = teach(step("a", "probe = [0.5, 0.5, 0]"))
    study = window.controller.study
    escape = window.menus.actions["Clear the probe, or stop presenting"]
    window.present(True)
    escape.trigger()
    assert not window.controller.appearance.presenting
    assert study.settings.probe is not None
    escape.trigger()
    assert study.settings.probe is None


def test_the_command_photographs_a_step(qapp, tmp_path, monkeypatch):
    from explorer.gui import app

    seen = []
    save = app.save_picture

    def note(image, path):
        (window,) = [one for one in qapp.topLevelWidgets() if one.isVisible()]
        seen.append(window.lesson.values["gnomon_length"].text())
        save(image, path)

    monkeypatch.setattr(app, "save_picture", note)
    assert run(["--lesson", "2:2", "--screenshot", str(tmp_path / "step.png")]) == 0
    assert seen == ["1.75 ✓"]
    assert (tmp_path / "step.png").stat().st_size > 10_000
