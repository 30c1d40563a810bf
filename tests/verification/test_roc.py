"""The ROC experiment, against SciPy's angles and Mann and Whitney's statistic."""

from threading import Event

import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import nnls
from scipy.stats import mannwhitneyu

from explorer.base.errors import Cancelled, InputError
from explorer.base.progress import Progress
from explorer.cones.subject import ConeRenderer
from explorer.io.meshes.load import load
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene
from explorer.verification.impostors import impostor_scene
from explorer.verification.roc import LIGHTINGS, RocCurve, Trials, roc_experiment
from explorer.verification.trial_images import seen_as
from tests.support.cones_tab import write_obj

pytestmark = pytest.mark.usefixtures("rough")


def curve_of(genuine, impostors):
    angles = np.array([*genuine, *impostors], float)
    who = np.repeat([0, 1], [len(genuine), len(impostors)])
    return RocCurve("C1", "", "uniform", Trials(angles[:, None, None], np.zeros((len(who), 3)), who), angles)


tied_angles = st.lists(st.integers(0, 9), min_size=1, max_size=30)


@given(tied_angles, tied_angles)
def test_the_area_is_the_chance_of_the_right_order_with_ties_as_halves(genuine, impostors):
    pairs = mannwhitneyu(impostors, genuine, method="asymptotic").statistic
    assert curve_of(genuine, impostors).area == pytest.approx(pairs / (len(genuine) * len(impostors)))


def test_a_click_finds_the_threshold_and_its_failures_worst_first():
    point = curve_of([1, 2, 7, 9], [1.5, 1.8, 8, 10]).near(0.5, 0.52)
    assert (point.threshold, point.false_rate, point.true_rate) == (2, 0.5, 0.5)
    assert [failure.image.item() for failure in point.rejected] == [9, 7]
    assert [(failure.angle, failure.who) for failure in point.accepted] == [(1.5, 1), (1.8, 1)]


@pytest.fixture(scope="module")
def subject():
    mesh = load("face1")
    return ConeRenderer(Renderer(Scene(mesh, Camera.framing(mesh, size=16))))


@pytest.fixture(scope="module")
def previews():
    return []


@pytest.fixture(scope="module")
def roc(subject, previews):
    impostors = [load("face2"), load("face3")]
    return roc_experiment(
        subject, impostors, 300, 0.11, 40, 61, progress=Progress(on_preview=previews.append)
    )


def test_trials_are_the_right_meshes_under_the_right_lights(subject, roc):
    for lighting, (low, high) in LIGHTINGS.items():
        trials = roc.curve("C1", lighting).trials
        assert np.bincount(trials.who).tolist() == [40, 31, 30]
        toward = trials.lights @ subject.renderer.camera.axes[2]
        assert low <= toward.min() < low + 0.1 and high - 0.1 < toward.max() <= high
    third = seen_as(roc.reduced, load("face3")).renderer
    assert np.allclose(trials.images[-1], third.image(trials.lights[-1], 0.1), rtol=1e-4, atol=1e-12)


@pytest.mark.parametrize(("model", "lights"), [("C1", 300), ("C2", None), ("C3", "yale19"), ("C4", "yale64")])
def test_each_cones_angles_are_scipys(subject, roc, model, lights):
    columns = subject.cone(lights).images if lights else roc.reduced.factors.dense()
    curve = roc.curve(model, "extreme")
    images = curve.trials.images[::10].reshape(-1, subject.pixels).astype(float)
    sines = [nnls(columns / np.linalg.norm(columns, axis=0), y / np.linalg.norm(y))[1] for y in images]
    assert curve.angles[::10] == pytest.approx(np.degrees(np.arcsin(sines)), abs=1e-4)


def test_the_subspace_is_that_of_nine_singular_vectors(subject, roc):
    columns = subject.cone(300).images
    curve = roc.curve("S", "uniform")
    basis = np.linalg.svd(columns / np.linalg.norm(columns, axis=0))[0][:, :9]
    images = curve.trials.images.reshape(-1, subject.pixels).astype(float)
    cosines = np.linalg.norm(images @ basis, axis=1) / np.linalg.norm(images, axis=1)
    assert curve.angles == pytest.approx(np.degrees(np.arccos(cosines)), abs=1e-4)


def test_the_full_cone_beats_frontal_lights_and_models_arrive_one_by_one(roc, previews):
    for lighting in LIGHTINGS:
        for model in ("C", "C1"):
            assert roc.curve(model, lighting).area > max(0.95, roc.curve("C3", lighting).area + 0.15)
    assert [len(shown.curves) for shown in previews] == [2, 4, 6, 8, 10, 12]
    weakest = roc.curve("C3", "extreme")
    middle = weakest.near(0.5, 0.5)
    assert roc.nearest_curve("extreme", middle.false_rate, middle.true_rate) is weakest


def test_cancelling_and_refusals(subject):
    stop = Event()
    other = [subject.renderer.mesh]
    with pytest.raises(Cancelled):
        roc_experiment(
            subject, other, 20, None, 2, 2, progress=Progress(on_preview=lambda _: stop.set(), stop=stop)
        )
    with pytest.raises(InputError, match="needs an impostor"):
        roc_experiment(subject, [])
    with pytest.raises(InputError, match="too many to certify"):
        roc_experiment(subject, other, 9000)


def test_an_impostor_in_other_units_is_brought_to_the_subject(gnomon, tmp_path):
    """The subject's own shape must then be hard to tell from it, where a speck would be easy."""
    toy = load("toy")
    lines = [f"v {x} {y} {z}" for x, y, z in toy.vertices / 1000 + 7]
    lines += [f"f {a} {b} {c}" for a, b, c in toy.faces + 1]
    (tmp_path / "metres.obj").write_text("\n".join(lines))
    few = "--lights", 30, "--no-reduce", "--positives", 60, "--negatives", 60, "--size", 8, "--view", "160,30"
    found = gnomon("roc", "toy", tmp_path / "metres.obj", "--up", "z", *few)
    assert found["notes"] == ["metres.obj was scaled by 1000 to the subject's size and moved to its place."]
    assert found["areas"]["uniform"]["C1"] == pytest.approx(0.5, abs=0.15)


@pytest.mark.parametrize("align", [(), ("--align",)])
def test_an_impostor_is_sized_without_the_ground_and_then_stands_on_it(gnomon, tmp_path, align):
    rabbit = load("rabbit")
    copy = write_obj(tmp_path / "metres.obj", rabbit.vertices / 1000 + 7, rabbit.faces)
    few = "--lights", 20, "--no-reduce", "--positives", 60, "--negatives", 60, "--size", 16, "--proofs", 0
    found = gnomon("roc", "rabbit", copy, "--ground", *few, *align)
    assert found["notes"][0].startswith("metres.obj was scaled by 1000 to the subject's size")
    assert found["areas"]["uniform"]["C1"] == pytest.approx(0.5, abs=0.15)


def test_a_lower_impostor_in_the_subjects_frame_is_not_scaled_for_its_smaller_ground():
    cube = trimesh.creation.box()
    tall, low = (load((cube.vertices * [1, height, 1], cube.faces)) for height in (1, 0.6))
    subject = ConeRenderer(Renderer(Scene(tall, Camera.framing(tall).resized(6), ground=True)))
    stood = impostor_scene(low, subject.renderer.scene).mesh
    assert stood.origin.part_names[-1] == "ground"
    assert np.array_equal(stood.vertices[: len(low.vertices)], low.vertices)
