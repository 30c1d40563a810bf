"""Whatever the user has done, and whatever goes wrong, their work can be saved and is not thrown away."""

import numpy as np
import pytest

from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.app.study.study_file import load_study, save_study
from explorer.base.errors import InputError
from explorer.base.progress import Progress
from explorer.io.meshes.load import load
from explorer.shadows.visibility import visibility_of


def test_the_least_visibility_can_be_saved_while_it_is_still_a_preview(tmp_path):
    previews = []
    visibility_of(load("toy"), Progress(on_preview=previews.append))
    study = Study(open_contents("toy"))
    study.show_point(previews[0].lowest)
    save_study(study.contents(), tmp_path / "study.gnomon")
    assert load_study(tmp_path / "study.gnomon").settings.probe == previews[0].lowest


def test_settings_that_hold_numpy_numbers_are_saved(tmp_path):
    study = Study(open_contents("toy"))
    study.update(ambient=np.float64(0.25), bounces=np.int64(2), albedo=np.float32(0.5))
    save_study(study.contents(), tmp_path / "study.gnomon")
    assert load_study(tmp_path / "study.gnomon").settings == study.settings


@pytest.mark.parametrize("fault", [InputError("the disk is full"), TypeError("the disk is full")])
def test_a_failed_save_leaves_the_window_open(open_window, answers, tmp_path, monkeypatch, fault):
    def fail(*_):
        raise fault

    window = open_window()
    window.controller.study.add_bookmark("my work")
    monkeypatch.setattr("explorer.gui.files.files.save_study", fail)
    messages = []
    window.controller.told.connect(lambda text, *_: messages.append(text))
    answers += ["Save", tmp_path / "study.gnomon"]
    assert not window.close()
    assert window.isVisible()
    assert not window.controller.jobs.closed
    assert "the disk is full" in messages[-1]
    assert window.controller.study.unsaved == ["the bookmarks"]
