import numpy as np
import pytest

from explorer.cones.cone import Cone
from explorer.study.cone_options import ConeOptions
from tests.support.window import click, settle


def test_a_file_that_is_chosen_again_is_read_again(open_window, answers, tmp_path):
    window, path = open_window("toy", size=(20, 20)), tmp_path / "image.npy"
    window.live.study.set_cone(Cone("corner", (2, 2), images=np.eye(4, 1), source="photographs"))
    window.live.study.update(panel="cones/verify", cone_options=ConeOptions(test="file"))
    settle(window)
    page = window.tabs.page("cones").verify_page
    for degrees in (30, 60):
        np.save(path, np.diag([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))]))
        answers.append(path)
        click(page.trial.file)
        settle(window)
        assert page.finding.verdict.angle == pytest.approx(degrees)
