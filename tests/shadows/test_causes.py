"""Why a point looks dark, by the API and by the command."""

import numpy as np
import pytest

import explorer
from tests.support.broken_shapes import prism, prism_terminator, smooth_obj

FLOOR = (0.5, 1.5, 0)


@pytest.mark.parametrize(
    ("light", "more", "cause"),
    [
        ("0,0,1", [], None),
        ("0,-1,0.5", [], "blocker"),
        ("0,1,-1", [], "facing_away"),
        ("1,0,0.1", [], "grazing"),
        ("1,0,0.13", [], None),
        ("0,0,1", ["--albedo", 0.09], "albedo"),
        ("1,0,0.2", ["--albedo", 0.3], "grazing"),
        ("1,0,0.4", ["--albedo", 0.2], "albedo"),
        ("0,0,1", ["--eye", "0.5,3,-4"], "back_face"),
        ("0,0,1", ["--eye", "0.5,3,4"], None),
    ],
)
def test_each_cause_on_the_toys_floor(gnomon, light, more, cause):
    facts = gnomon("shadows", "toy", "--light", light, "--at", "0.5,1.5,0", *more)
    assert (facts["at_causes"], facts["terminator"]) == ([cause], None)


def test_a_hidden_back_is_no_cause():
    camera = explorer.Camera((0.5, 0.5, -9), (0.5, 0.5, 0), (0, 1, 0))
    assert explorer.shadow("toy", (0, 0, 1), camera=camera).causes([FLOOR]) == ["back_face"]
    vertices, faces, _ = prism(4)
    camera = explorer.Camera((-9, -9, 1), (0, 0, 1), (0, 0, 1))
    assert explorer.shadow((vertices, faces), (1, 1, 0), camera=camera).causes([(0.5, 0.5, 1)]) == [None]


def test_the_terminator_by_the_command_and_the_api(tmp_path, gnomon):
    (path := tmp_path / "prism.obj").write_text(smooth_obj(*prism(4)))
    light = (np.cos(0.2), np.sin(0.2), 0)
    # The facet from +y to −x faces away, but its smooth normal is lit for a sixth of the way.
    points = "--at=-0.1,0.9,1", "--at=-0.3,0.7,1"
    facts = gnomon("shadows", path, "--light", ",".join(map(str, light)), *points)
    assert facts["at_causes"] == ["terminator", "facing_away"]
    assert facts["terminator"]["cut_off_area"] == pytest.approx(prism_terminator(4, 0.2)[0], rel=1e-5)
    assert explorer.terminator(path, light).as_json() == pytest.approx(facts["terminator"])
    with pytest.raises(explorer.InputError, match="no vertex normals"):
        explorer.terminator("toy", light)
