"""This verdict rests on a small sampling error, so it is tested at the full effort."""

from dataclasses import replace

import numpy as np
import pytest

from explorer.app.study.changes import Change
from explorer.app.study.start import open_contents
from explorer.app.study.study_file import save_study
from explorer.cones.interval import PROOFS_REST_ON
from explorer.rendering.renderer import Renderer
from tests.support import cones_tab
from tests.support.cones_tab import (
    drop,
    headline,
    use,
)
from tests.support.window import settle, shown_number

pytestmark = pytest.mark.usefixtures("slow_screen")

contents, shared_window, window, tab, built = cones_tab.FIXTURES


def test_an_image_with_bounces_is_never_shown_as_rejected_unless_they_are_left_out(window, tab, tmp_path):
    study = tab.study
    page = tab.verify_page
    tab.cone_controller.set(prove=True, try_bounces=False)
    use(window, tab.go)
    scene = replace(study.scene.resized(12), bounces="all")
    np.save(tmp_path / "bounced.npy", Renderer(scene).image(study.settings.light, 1.0))
    tab.cone_controller.set(tau=1.0)
    drop(window, tab, tmp_path / "bounced.npy")
    assert headline(page) == ("Rejected", "bad")
    seen = []
    watching = [True]
    window.controller.watch(Change.verdict, lambda: watching and seen.append(headline(page)[0]))
    use(window, page.trial.try_bounces)
    watching.clear()
    assert set(seen) == {"Proving…", "Accepted with interreflection"} and seen[-1] != "Proving…"
    verdict = page.finding.verdict
    assert shown_number(page.panel.figures.text("sampling")) == round(verdict.sampling_error.angle, 2)
    use(window, page.panel.basis)
    assert PROOFS_REST_ON in window.messages.text.text() and "albedo of 0.8" in page.panel.note.text()
    save_study(study.contents(), tmp_path / "kept.gnomon")
    study.open(open_contents(tmp_path / "kept.gnomon"))
    settle(window)
    again = page.finding.verdict
    assert again is not verdict and (again.reason, again.sampling_error) == (
        verdict.reason,
        verdict.sampling_error,
    )
