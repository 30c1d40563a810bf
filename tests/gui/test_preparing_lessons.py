"""Steps are computed ahead of time, and what is kept is what would have been computed."""

import shutil

import numpy as np
import pytest
from PySide6.QtCore import QPointF

from explorer.app.controller.jobs import Worker
from explorer.app.lessons.lesson import load_lesson
from explorer.app.lessons.step_loader import StepLoader
from explorer.base.disk_cache import LIMIT_VARIABLE
from explorer.io.meshes.samples import sample_path
from tests.support.claims import check_claims
from tests.support.lessons import BUILD, HEAD, step, taught
from tests.support.window import click, settle, wait_until

VERIFY = """panel = "cones/verify"
run = "build"
cones = { count = 20, size = 4, measure = false, prove = false }
controls = [{ setting = "ambient", label = "α", values = [0.1, 1] }]"""
CURVE = """panel = "bounds/curve"
light = [0, -1, 1]
other = [0, -1.2, 1]
claim.slope = { equals = 0.5, within = 0.01 }"""


@pytest.fixture
def window(reopen, empty_cache, monkeypatch):
    monkeypatch.setattr("explorer.bounds.gnomon_map._MOST_LIGHTS", 64)
    return reopen(size=(16, 16))


@pytest.fixture
def jobs_run(monkeypatch):
    """The labels of the jobs that have been asked for."""
    labels = []
    submit = Worker.submit
    monkeypatch.setattr(
        Worker, "submit", lambda one, *job, **how: labels.append(one.label) or submit(one, *job, **how)
    )
    return labels


def finish(window):
    settle(window)
    wait_until(lambda: window.guide.preparation.idle)


def turn(window, by=1):
    window.guide.turn(by)
    settle(window)


def test_a_prepared_lesson_computes_nothing_on_another_day(window, tmp_path, jobs_run, monkeypatch):
    steps = step("a"), step("b", BUILD + "claim.certified_gamma = { at_most = 0.11 }"), step("c", CURVE)
    taught(window, tmp_path, *steps)
    before = window.controller.study.settings
    window.menus.actions["Prepare this lesson"].trigger()
    assert window.lesson.preparing.isVisible() and "1 of 3" in window.lesson.preparing.text.text()
    finish(window)
    assert "is prepared" in window.messages.text.text() and not window.lesson.preparing.isVisible()
    assert window.controller.study.settings is before and "Reducing the cone" in jobs_run

    window.guide.close()  # It forgets all that is in memory.
    jobs_run.clear()
    monkeypatch.setattr("explorer.bounds.curve.prepare", None)
    monkeypatch.setattr("explorer.rendering.renderer.open_shares", None)
    taught(window, tmp_path, *(one.replace("Look.", "Other words.") for one in steps))
    for _ in range(2):
        turn(window)
        check_claims(window)
    assert not {"Building the cone", "Reducing the cone"} & set(jobs_run)
    assert not window.controller.study.unsaved


def test_the_coming_step_is_computed_meanwhile_and_the_last_one_is_kept(
    window, tmp_path, jobs_run, monkeypatch
):
    monkeypatch.setattr(window.guide, "looks_ahead", True)
    taught(window, tmp_path, step("a", VERIFY), step("b", BUILD))
    first = window.controller.study.cone
    finish(window)
    assert jobs_run.count("Building the cone") == 2
    turn(window)
    assert window.controller.study.cone.factors is not None
    turn(window, -1)
    finish(window)
    assert window.controller.study.cone is first and jobs_run.count("Building the cone") == 2


def test_a_control_on_the_card_builds_again_and_leaves_the_steps_own_cone(window, tmp_path):
    taught(window, tmp_path, step("a", VERIFY))
    study = window.controller.study
    wait_until(lambda: StepLoader().load(window.guide.place.lesson, 0).has_run)
    images = np.array(study.cone.images)
    (slider,) = window.lesson.controls.widgets.values()
    click(slider, QPointF(slider.width() - 2, slider.height() / 2))
    settle(window)
    assert (study.cone.ambient, study.unsaved) == (1, [])
    click(window.lesson.reset)
    settle(window)
    assert study.cone.ambient == 0.1
    assert np.array_equal(StepLoader().load(window.guide.place.lesson, 0).contents.cone.images, images)


def test_preparing_can_be_cancelled(window, tmp_path):
    taught(window, tmp_path, step("a"), step("b", BUILD))
    window.guide.prepare()
    wait_until(lambda: window.guide.preparation.steps_done >= 1)
    click(window.lesson.preparing.cancel)
    finish(window)
    assert not (window.lesson.preparing.isVisible() or window.messages.isVisible())
    assert not StepLoader().load(window.guide.place.lesson, 1).has_run


@pytest.mark.parametrize(
    ("more", "limit", "cause"),
    [("", "0", "could not be kept"), ('run = "build"\ncones.lights = "file"', "1", "step 2: Choose a file")],
)
def test_it_says_when_a_lesson_is_not_prepared(window, tmp_path, monkeypatch, more, limit, cause):
    monkeypatch.setenv(LIMIT_VARIABLE, limit)
    taught(window, tmp_path, step("a"), step("b", more))
    window.guide.prepare()
    finish(window)
    assert cause in window.messages.text.text()


def test_results_are_kept_under_all_that_they_depend_on(tmp_path):
    def keys(more="", text="Look."):
        (path := tmp_path / "mine.toml").write_text(
            HEAD + step("a", f"{BUILD}{more}", text), encoding="utf-8"
        )
        return StepLoader().load(load_lesson(path), 0).keys

    usual = keys()
    assert keys(text="Other words.") == usual
    assert keys("light = [0, 9]").cone == usual.cone and keys("light = [0, 9]").rest != usual.rest
    for more in ("ambient = 1", "ground = true", "albedo = 0.5", "bounces = 1", "camera.fov = 20"):
        assert keys(more).cone != usual.cone, more
    found = set()
    for sample in ("toy", "nut"):
        shutil.copy(sample_path(sample), tmp_path / "a.ply")
        found |= {keys("mesh = 'a.ply'").cone, keys("photo.impostor = 'a.ply'").rest}
    assert len(found) == 4
