"""The report's sentences follow the figures, also when those contradict the paper."""

import numpy as np

from explorer.cones.reduction.curve import ComplexityCurve, ComplexityPoint
from explorer.report import complexity, roc, tightness
from explorer.report.meshes import MeshChoice, open_report_meshes
from explorer.scene.camera import Camera
from explorer.verification.roc import RocCurve, Trials


def row(ratio, violations=0):
    return tightness.TightnessRow(0.1, ratio, None, 0.5, 0, violations)


def curve(*values):
    return ComplexityCurve(
        "", 0.5, tuple(ComplexityPoint(0.1 * k, value, 1, 1, 1.0) for k, value in enumerate(values, 1))
    )


def test_a_broken_bound_is_not_said_to_hold():
    text = tightness.finding({"vase": row(0.2), "face": row(None), "bunny": row(1.5, 3)})
    assert "exceeded in 3" in text and "holds" not in text
    assert "tightest for the bunny" in text and "face" not in text
    assert "holds" in tightness.finding({"vase": row(0.2)})
    assert "no r" in tightness.finding({"vase": row(None)})


def test_complexity_counts_the_cases_that_go_against_the_paper():
    face = curve(0.5, 0.3)
    text = complexity.finding([curve(1.2, 0.9), face], [face, curve(0.4, 0.2), curve(0.3, 0.25)])
    assert "from 0.200 to 1.200" in text and "7 of 8 cases" in text and "1 of 2 values" in text


def test_an_area_beats_chance_only_with_enough_images():
    areas = {"uniform": {"C1": 1, "C2": 1, "C3": 0.56, "C4": 0.9, "S": 0.9}}
    assert "Every model beats chance" in roc.finding(areas, 1000, 3000)
    assert roc.finding(areas, 20, 60).endswith("or both: C3.")


def test_lights_from_behind_are_left_out_of_the_area_in_front():
    """The subject is nearer under the lights in front, and further under those behind."""
    camera = Camera((0, -5, 0), (0, 0, 0), (0, 0, 1))
    lights = camera.light([0, 90, 120, 180], 0)
    trials = Trials(np.zeros((4, 1, 1)), lights, np.array([0, 1, 0, 1]))
    uniform = RocCurve("S", "", "uniform", trials, np.array([1.0, 2, 4, 3]))
    assert (uniform.area, roc.area_in_front(uniform, camera)) == (0.5, 1)


def test_a_sample_keeps_the_presets_that_are_not_given():
    for choice, camera in (
        (MeshChoice("toy", view=(100, 40)), ("z", (100, 40))),
        (MeshChoice("toy"), ("z", (125, 30))),
    ):
        face = open_report_meshes({"face": choice}, (), ["ambient"]).face
        assert (face.scene.up, face.view) == camera


def test_a_sample_face_meets_the_other_three():
    cast = open_report_meshes({"face": MeshChoice("face3")}, (), ["roc"])
    assert [mesh.name for mesh in cast.impostors] == ["face1", "face2", "face4"]
