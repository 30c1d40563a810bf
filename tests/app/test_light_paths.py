from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from explorer.app.study.bookmark import Bookmark
from explorer.app.study.disc import HORIZON, direction_from_disc, disc_from_direction
from explorer.app.study.paths import light_path, lighting_path
from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.app.study.study_file import save_study
from explorer.base.arrays import unit

TOY = open_contents("toy")


@given(st.floats(-179, 179), st.floats(-89, 89))
def test_the_disc_holds_every_light_once(azimuth, elevation):
    light = TOY.settings.scene.camera.axes @ TOY.settings.scene.camera.light(azimuth, elevation)
    spot = disc_from_direction(light)
    assert direction_from_disc(spot) == pytest.approx(light, abs=1e-9)
    assert (np.linalg.norm(spot) - HORIZON) * light[2] <= 1e-12


def test_an_orbit_keeps_its_height_and_closes():
    path = light_path(TOY.settings)
    x, y, z = TOY.settings.light
    assert path(0) == pytest.approx([x, y, z])
    assert path(0.25) == pytest.approx([-y, x, z])
    assert path(1) == pytest.approx(path(0))


def test_a_day_runs_from_left_to_right_over_the_horizon():
    path = light_path(replace(TOY.settings, path="day"))
    right = TOY.settings.scene.camera.axes[0]
    assert (path(0) @ right, path(1) @ right) == pytest.approx((-1, 1))
    assert all(path(time)[2] > 0 for time in np.linspace(0.01, 0.99, 20))


def test_a_path_through_bookmarks_moves_evenly_on_arcs():
    whole = lighting_path(replace(TOY.settings, path="bookmarks"), [Bookmark(tuple(u)) for u in np.eye(3)])

    def path(time):
        return whole(time).light

    assert path(1 / 3) == pytest.approx([0, 1, 0])
    assert path(1 / 9) == pytest.approx([np.sqrt(3) / 2, 0.5, 0])
    assert path(5 / 6) == pytest.approx(unit([1, 0, 1]))


def test_undo_steps_are_gestures():
    study = Study(TOY)
    study.update(ambient=1.0)
    with study.gesture():
        study.aim(10, 0)
        study.aim(20, 0)
    study.undo()
    assert study.settings == TOY.settings.changed(ambient=1.0)
    study.undo()
    assert (study.settings, study.can_undo) == (TOY.settings, False)
    study.redo()
    study.update(bounces=1)
    assert not study.can_redo


def test_animate_draws_each_light(gnomon, refusal, tmp_path):
    study = Study(TOY)
    gif = tmp_path / "a.gif"
    for light in ((0, -1, 1), (0, 0, -1)):
        study.update(light=light)
        study.add_bookmark()
    file = save_study(study.contents(), tmp_path / "a.gnomon").file
    gnomon("animate", file, "--path", "bookmarks", "--frames", 2, "--size", 64, "--ambient", 0, "-o", gif)
    with Image.open(gif) as picture:
        first = np.array(picture.convert("RGB"))
        picture.seek(1)
        assert not np.array(picture.convert("RGB")).any()
    columns, rows, _ = study.scene.camera.resized(64).project(np.array([[0.5, 0, 1], [0.5, 1.5, 0]]))
    column, floor_column = columns.astype(int)
    row, floor_row = rows.astype(int)
    assert (first[row - 1 : row + 2, column] == (255, 210, 31)).all(axis=1).any()
    assert first[floor_row, floor_column, 0] == pytest.approx(255 * (0.8 * 0.5**0.5) ** (1 / 2.2), abs=10)
    assert "at least two" in refusal("animate", "toy", "--path", "bookmarks", "-o", gif)
    assert ".gif" in refusal("animate", "toy", "-o", tmp_path / "a.avi")
