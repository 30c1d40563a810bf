"""`gnomon build`, `verify`, `recognize` and `roc`. The tests of `reduce` are with the reduction's."""

import json

import numpy as np
import pytest
from PIL import Image
from scipy.optimize import nnls

from explorer.cli.main import run

# The scene of the fixture `corner`, so that its images are shared.
TOY = ("toy", "--up", "z", "--view", "160,35", "--size", 12)


@pytest.fixture
def here(tmp_path, monkeypatch):
    """A folder with four disjoint images as stack.npy, and their cone."""
    monkeypatch.chdir(tmp_path)
    np.save("stack.npy", np.eye(4, 6).reshape(4, 2, 3))
    return tmp_path


@pytest.fixture
def cone(here, gnomon):
    gnomon("build", "stack.npy", "-o", "cone.npz")
    return "cone.npz"


def at_angles(*degrees):
    images = np.zeros((len(degrees), 6))
    images[:, 0] = np.cos(np.radians(degrees))
    images[:, 5] = np.sin(np.radians(degrees))
    return images.reshape(-1, 2, 3)


def test_build_from_a_mesh_writes_what_plain_numpy_reads(here, gnomon):
    figures = gnomon("build", *TOY, "--lights", 30, "-o", "toy.npz", "--map", "map.csv")
    with np.load("toy.npz") as file:
        assert (file["images"].shape, file["lights"].shape) == ((144, 31), (30, 3))
        assert json.loads(file["meta"].item())["epsilon"] == figures["epsilon"]
    assert figures["columns"] == 31 and 0 < figures["epsilon"] < figures["lemma_bound"]
    assert np.loadtxt("map.csv", delimiter=",", skiprows=1)[:, 2].max() == figures["epsilon"]


def test_build_from_a_light_file_then_verify_as_scipy_does(here, gnomon):
    (here / "lights.txt").write_text("0 0 1\n0 2 0\n1 1 1\n0 -1 -1\n")
    figures = gnomon("build", *TOY, "--lights", "lights.txt", "--ambient", 0, "--no-measure", "-o", "toy.npz")
    assert (figures["columns"], figures["epsilon"]) == (4, None)
    images = np.random.default_rng(0).random((3, 12, 12))
    np.save("tests.npy", images)
    with np.load("toy.npz") as file:
        assert file["lights"][1] == pytest.approx([0, 1, 0]) and not file["images"][:, 3].any()
        sines = [nnls(file["images"], y.ravel() / np.linalg.norm(y))[1] for y in images]
    angles = [result["angle_deg"] for result in gnomon("verify", "toy.npz", "tests.npy")["results"]]
    assert angles == pytest.approx(np.degrees(np.arcsin(sines)), abs=1e-4)


def test_build_to_an_epsilon_and_a_cone_too_coarse_for_tau_and_eta(here, gnomon, short_epsilon_search):
    figures = gnomon("build", *TOY, "--ambient", 1, "--epsilon", 0.2, "--plot", "curve.csv", "-o", "toy.npz")
    assert figures["reached"] and figures["epsilon"] < 0.2
    assert figures["ratio"] == pytest.approx(figures["lights"] / figures["even_lights"])
    assert "demanded by Lemma 3.3" in (here / "curve.csv").read_text()
    np.save("image.npy", np.ones((12, 12)))
    coarse = gnomon("verify", "toy.npz", "image.npy", "--tau", 5, "--eta", 0.1, "--no-proof")
    assert coarse["lemma_holds"] is False and "too coarse" in coarse["remark"]
    default = gnomon("verify", "toy.npz", "image.npy", "--tau", 5, "--no-proof")
    assert np.sin(np.radians(default["threshold_deg"])) == pytest.approx(
        np.sin(np.radians(5)) + figures["epsilon"]
    )


def test_verify_keeps_the_order_and_uses_the_lemmas_threshold(gnomon, cone):
    np.save("two.npy", at_angles(14.9, 15.0))
    np.save("one.npy", at_angles(3)[0])
    figures = gnomon("verify", cone, "two.npy", "one.npy", "--tau", 10, "--eta", 1)
    assert figures["threshold_deg"] == pytest.approx(14.9416, abs=1e-4)
    assert [result["angle_deg"] for result in figures["results"]] == pytest.approx([14.9, 15, 3])
    assert [result["accept"] for result in figures["results"]] == [True, False, True]


def test_a_reduced_file_alone_verifies(here, gnomon, cone):
    figures = gnomon("reduce", cone, "--gamma", 0.1, "-o", "small.npz", "--timing")
    assert figures["verification"]["dense"]["stored_bytes"] == 8 * 24
    (here / cone).unlink()
    np.save("image.npy", at_angles(30))
    assert gnomon("verify", "small.npz", "image.npy")["results"][0]["angle_deg"] == pytest.approx(30)


@pytest.mark.parametrize("decoding", [(), ("--linear",), ("--srgb",)])
def test_test_images_are_decoded_as_the_cones_photographs_were(here, gnomon, decoding):
    (here / "photos").mkdir()
    for k, values in enumerate(np.random.default_rng(0).integers(0, 256, (3, 6, 8), dtype=np.uint8)):
        Image.fromarray(values).save(f"photos/{k}.png")
    (here / "photos/notes.txt").write_text("three of them")
    figures = gnomon("build", "photos", *decoding, "-o", "photos.npz")
    linear = decoding == ("--linear",)
    assert figures["decoding"] == ("taken as linear" if linear else "decoded from sRGB")
    assert figures["skipped"] == ["notes.txt"]
    np.save("column.npy", np.load("photos.npz")["images"][:, 1].reshape(6, 8))
    results = gnomon("verify", "photos.npz", "photos", "column.npy")["results"]
    assert len(results) == 4 and max(result["angle_deg"] for result in results) < 1e-4
    wrong = gnomon("verify", "photos.npz", "photos/1.png", "--srgb" if linear else "--linear")
    assert wrong["results"][0]["angle_deg"] > 5


def test_recognize_ranks_cones_for_each_image(gnomon, cone):
    np.save("other.npy", at_angles(90))
    gnomon("build", "other.npy", "-o", "other.npz")
    np.save("tests.npy", at_angles(20, 80))
    first, second = gnomon("recognize", "other.npz", "tests.npy", cone)["results"]
    assert (first["best"], second["best"]) == (cone, "other.npz")
    assert [entry["angle_deg"] for entry in first["ranking"]] == pytest.approx([20, 70])


def test_roc_cannot_tell_a_mesh_from_itself(here, gnomon):
    sizes = ("--lights", 40, "--positives", 300, "--negatives", 300)
    figures = gnomon("roc", *TOY, "toy", *sizes, "-o", "roc.csv")
    for areas in figures["areas"].values():
        assert areas == pytest.approx(dict.fromkeys(("C", "C1", "C2", "C3", "C4", "S"), 0.5), abs=0.08)
    assert figures["gamma_certified"] <= 0.11 and "extreme,S," in (here / "roc.csv").read_text()


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("build stack.npy -o again.npz", "no guarantee is claimed"),
        ("build sphere --size 6 --lights 8 --ambient 0 -o ball.npz", "no bound at α = 0"),
        ("verify cone.npz stack.npy", "0.000°  accept"),
        ("verify cone.npz near.npy --tau 10 --eta 1", "12.000°  undecided, in the buffer"),
        ("recognize stack.npy cone.npz", "accept  cone.npz"),
        ("reduce cone.npz --gamma 0.1 -o small.npz --timing", "(certified)"),
        ("roc sphere sphere --size 6 --lights 8 --positives 3 --negatives 3 --no-reduce", "C4 (64 lights)"),
    ],
)
def test_output_for_people(cone, capsys, line, expected):
    np.save("near.npy", at_angles(12))
    assert run(line.split()) == 0
    assert expected in capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("build toy -o c.npz --size 2000", "648 images of 2000x2000 would need 20.7 GB"),
        ("build toy -o c.npz --lights 0", "at least 1"),
        ("build toy -o c.npz --epsilon 1", "--epsilon"),
        ("build toy -o c.npz --epsilon 0.1 --no-measure", "--epsilon cannot go with --no-measure"),
        ("build toy -o c.npz --plot p.png", "--plot needs --epsilon"),
        ("build toy -o c.npz --map map.doc", "map.doc"),
        ("build toy -o c.npz --linear", "photographs only"),
        ("build toy -o c.txt", "must end in .npz"),
        ("build toy -o nowhere/c.npz", "does not exist"),
        ("build stack.npy -o c.npz --bounces 1", "--bounces applies to meshes only"),
        ("build black.npy -o c.npz", "all black"),
        ("build nan.npy -o cone.npz", "nan.npy[1]: it holds NaN"),
        ("verify cone.npz black.npy", "black.npy: the image is all black"),
        ("verify cone.npz nan.npy", "nan.npy[1]: it holds NaN"),
        ("verify cone.npz tall.png", "tall.png: its size, 2x3, has other proportions"),
        ("verify cone.npz missing.png", "missing.png"),
        ("verify cut.npz stack.npy", "cut.npz: the file is cut off"),
        ("verify foreign.npz stack.npy", "foreign.npz: this is not a cone file"),
        ("verify cone.npz stack.npy --tau 60 --eta 1", "under 90"),
        ("verify cone.npz stack.npy --tau nan", "--tau"),
        ("verify cone.npz stack.npy -o v.png", "several"),
        ("verify cone.npz wide.png -o wide.png", "overwrite"),
        ("recognize cone.npz", "at least one image"),
        ("recognize stack.npy cone.npz cut.npz", "cut.npz"),
        ("roc toy", "impostor"),
        ("roc --gamma 0", "--gamma"),
        ("roc -o roc.doc", "roc.doc"),
    ],
)
def test_refusals_name_the_cause_and_touch_no_file(here, cone, refusal, line, cause):
    np.save("black.npy", np.zeros((2, 3)))
    np.save("nan.npy", at_angles(0, np.nan))
    np.savez("foreign.npz", images=np.eye(6))
    Image.new("L", (2, 3), 99).save("tall.png")
    Image.new("L", (3, 2), 99).save("wide.png")
    (here / "cut.npz").write_bytes((here / cone).read_bytes()[:-50])
    before = {path: path.read_bytes() for path in here.iterdir()}
    assert cause in refusal(*line.split())
    assert before == {path: path.read_bytes() for path in here.iterdir()}


def test_a_warning_about_photographs_is_given_once(here, capsys):
    (here / "photos").mkdir()
    for k, values in enumerate(np.random.default_rng(0).integers(0, 256, (3, 6, 8), dtype=np.uint8)):
        Image.fromarray(values).save(f"photos/{k}.png")
    (here / "photos/lights.txt").write_text("0 0 1\n0 1 1\n1 0 1\n1 1 1\n")
    assert run(["build", "photos", "-o", "photos.npz"]) == 0
    output = capsys.readouterr()
    assert [text.count("has 4 lights for 3 photographs") for text in (output.out, output.err)] == [0, 1]
