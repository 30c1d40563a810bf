import numpy as np
import pytest

from explorer.app.study.cone_options import ConeOptions
from explorer.cones.cone import Cone
from tests.support.cones_tab import scipy_angle
from tests.support.window import click, settle


def test_a_file_that_is_chosen_again_is_read_again_and_its_verdict_explained(open_window, answers, tmp_path):
    window = open_window("toy", size=(20, 20))
    path = tmp_path / "image.npy"
    window.controller.study.set_cone(Cone("corner", (2, 2), images=np.eye(4, 1), source="photographs"))
    window.controller.study.update(panel="cones/verify", cone_options=ConeOptions(test="file"))
    settle(window)
    page = window.tabs.page("cones").verify_page
    panel = page.panel
    for degrees in (30, 60):
        np.save(path, np.diag([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))]))
        answers.append(path)
        click(page.trial.file)
        settle(window)
        assert page.finding.verdict.angle == pytest.approx(degrees)
        window.tabs.page("cones").cone_controller.set(tau=20.0, eta=2.5)
        settle(window)
        assert page.finding.verdict.accept == (degrees == 30)
        assert (panel.headline.text(), panel.headline.property("tone")) == ("Undecided", "warn")
        assert panel.reason.text().startswith("In the buffer") and "cone's own" not in panel.note.text()
        assert panel.note.text().startswith("No proof: a cone of photographs has no mesh")
    stack = np.random.default_rng(0).random((3, 2, 2))
    np.save(path, 7 * stack[1])
    window.controller.study.set_cone(
        Cone("three", (2, 2), images=stack.reshape(3, 4).T, source="photographs")
    )
    settle(window)
    left_out = scipy_angle(stack[::2].reshape(2, 4).T, stack[1])
    assert f"own photographs. Left out, it is {left_out:.2f}°" in panel.note.text()
