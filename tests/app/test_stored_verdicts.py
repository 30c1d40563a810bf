"""Verdicts in a study that an earlier release saved."""

from pathlib import Path

import numpy as np
import pytest

from explorer.app.results.verdict_record import PHOTOGRAPH_VERDICT, TEST_IMAGE_VERDICT
from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.app.study.study_file import save_study

RELEASED = Path(__file__).parents[1] / "fixtures" / "study_v2_verdicts.gnomon"


def test_an_older_proof_and_photograph_open_as_verdicts_and_can_be_saved_again(tmp_path):
    older = Study(open_contents(RELEASED))
    for serialiser in (TEST_IMAGE_VERDICT, PHOTOGRAPH_VERDICT):
        older.keep(serialiser.of(older.result(serialiser)))
    save_study(older.contents(), tmp_path / "again.gnomon")
    again = Study(open_contents(tmp_path / "again.gnomon"))
    for study in (older, again):
        test_image = study.result(TEST_IMAGE_VERDICT).value
        photograph = study.result(PHOTOGRAPH_VERDICT).value
        assert (test_image.outcome, test_image.proven, test_image.tau) == ("accept", True, 20)
        assert photograph.outcome == "undecided" and "only 3 pixels" in photograph.reason
        assert photograph.pose.t == pytest.approx([-0.0669873, -0.125, 5.50070416])
        assert np.allclose(photograph.nearest, photograph.image, rtol=1e-4)
        assert "The subject is toy" in photograph.rests_on
