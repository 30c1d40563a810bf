"""Proven verdicts and certified cones from the command line and the API."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import trimesh

import explorer
from explorer.cli.main import run
from explorer.cones.interval import interval_text, rounded_up
from explorer.cones.light_sets import random_lights
from explorer.cones.mesh_record import find_scene
from explorer.cones.proof.sampled_camera import points_of
from explorer.scene.fingerprint import mesh_fingerprint
from explorer.verification.ranking import RankedCone, ranked
from tests.support.mitsuba_scene import mitsuba_image

pytestmark = pytest.mark.usefixtures("impatient")

DIRECT = ("--bounces", 0)
"""It spares the set-up for interreflection, which has its own tests."""
SMALL = ("--size", 10)
QUICK = (*SMALL, "--lights", 30, "--no-measure")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A mesh file, its cone, and an image of it and of an impostor."""
    folder = tmp_path_factory.mktemp("proofs")
    ball = trimesh.creation.icosphere(1)
    rng = np.random.default_rng(0)
    radii = rng.uniform(0.6, 1.2, (len(ball.vertices), 1))
    for name, noise in (("rock", 0), ("pebble", 0.05)):
        vertices = ball.vertices * rng.normal(radii, noise)
        trimesh.Trimesh(vertices, ball.faces).export(folder / f"{name}.ply")
    rock = explorer.load(folder / "rock.ply")
    camera = explorer.Camera.framing(rock, size=10)
    for name, mesh in (("same", rock), ("other", folder / "pebble.ply")):
        np.save(folder / f"{name}.npy", explorer.render(mesh, (30, 10), camera=camera, ambient=0.1))
    explorer.save_cone(explorer.build(rock, 100, camera=camera), folder / "rock.npz")
    return folder


def test_with_the_defaults_the_subject_is_accepted_and_no_impostor_is(gnomon, tmp_path):
    """Mitsuba makes the images, so they owe nothing to the proof's samples."""
    faces = [explorer.load(f"face{k}") for k in (1, 2, 3, 4)]
    rng = np.random.default_rng(0)
    camera = explorer.Camera.framing(faces[0], size=40)
    images = []
    for mesh, count in zip(faces, (3, 1, 1, 1), strict=True):
        lights = np.concatenate([random_lights(count, rng, band) for band in ((-1, 1), (-0.1, 0.4))])
        fill = explorer.render(mesh, (0, 0), camera=camera, ambient=0.1) - explorer.render(
            mesh, (0, 0), camera=camera
        )
        single = [mitsuba_image(mesh, camera, u, samples=256) + fill for u in lights @ camera.axes]
        images += [*single, sum(single)]
    np.save(tmp_path / "all.npy", images)
    results = gnomon("verify", "face1", tmp_path / "all.npy", *DIRECT)["results"]
    assert [one["verdict"] for one in results] == ["accept"] * 7 + ["reject"] * 9
    for one in results:
        assert one["proven"] and one["accept"] == (one["verdict"] == "accept")
        assert 0 <= one["angle_high_deg"] - one["angle_low_deg"] < 1


def test_a_cone_finds_its_mesh_and_the_manual_checks_the_proof(gnomon, folder, tmp_path):
    proof = tmp_path / "proof.npz"
    (found,) = gnomon(
        "verify", folder / "rock.npz", folder / "other.npy", "--proof", proof, "--precision", 0.3, *DIRECT
    )["results"]
    bounds = found["angle_low_deg"], found["angle_high_deg"]
    assert (found["verdict"], found["proven"], found["accept"], found["zone"]) == (
        "reject",
        True,
        False,
        "buffer",
    )
    assert 2 < bounds[0] <= bounds[1] <= bounds[0] + 0.3
    page = (Path(__file__).parents[2] / "docs" / "reference/proof-files.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"```python\n(import numpy.*?)```", page, re.DOTALL)[1], names)
    assert names["check"](proof, folder / "rock.ply", 20) == pytest.approx(bounds, abs=0.03)
    arrays = dict(np.load(proof))
    arrays["witness"] += 0.03 * arrays["ambient_image"] / np.linalg.norm(arrays["ambient_image"])
    np.savez(proof, **arrays)
    with pytest.raises(AssertionError, match="witness"):
        names["check"](proof, folder / "rock.ply", 20)


def test_with_no_mesh_the_buffer_is_undecided_and_the_reason_is_given(
    gnomon, refusal, folder, tmp_path, capsys
):
    moved = tmp_path / "first"
    image = folder / "other.npy"
    moved.mkdir()
    shutil.copy(folder / "rock.ply", moved)
    gnomon("build", moved / "rock.ply", "-o", moved / "c.npz", *SMALL, "--lights", 100, "--albedo", 0.5)
    moved = moved.rename(tmp_path / "second")
    assert explorer.load_cone(moved / "c.npz").found_scene.mesh.albedo.largest == 0.5
    (moved / "rock.ply").unlink()
    data = gnomon("verify", moved / "c.npz", image)
    (found,) = data["results"]
    assert "was not found" in data["unproven"]
    assert (found["verdict"], found["proven"], found["zone"]) == ("undecided", False, "buffer")
    assert found["angle_low_deg"] is None and found["angle_high_deg"] is None
    assert found["accept"] == (found["angle_deg"] <= data["threshold_deg"])
    assert gnomon("verify", moved / "c.npz", image, "--no-proof")["results"] == data["results"]
    assert run(["verify", str(moved / "c.npz"), str(image)]) == 0
    assert "undecided, in the buffer" in capsys.readouterr().out
    assert "nothing to save" in refusal("verify", moved / "c.npz", image, "--proof", tmp_path / "p.npz")
    assert "not the mesh" in refusal("verify", moved / "c.npz", image, "--mesh", folder / "pebble.ply")
    assert gnomon("verify", moved / "c.npz", image, "--mesh", folder / "rock.ply", *DIRECT)["results"][0][
        "proven"
    ]
    shutil.copy(folder / "pebble.ply", moved / "rock.ply")
    assert "has changed" in gnomon("verify", moved / "c.npz", image)["unproven"]


@pytest.mark.parametrize(
    "options", [("--orientation", "flip", "--view", "180,0"), ("--ground", "--up", "z", "--view", "150,30")]
)
def test_a_cone_remembers_how_its_mesh_stood(gnomon, tmp_path, options):
    (tmp_path / "sheet.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0.4\nf 1 2 3\nf 2 4 3\n")
    gnomon("build", tmp_path / "sheet.obj", "-o", tmp_path / "c.npz", *QUICK, *options)
    cone = explorer.load_cone(tmp_path / "c.npz")
    again = explorer.render(cone.found_scene.mesh, cone.lights[3], camera=cone.camera, ambient=0.1)
    assert again == pytest.approx(cone.image(3))


def test_without_ambient_light_a_cone_has_no_proof(gnomon, folder, tmp_path):
    gnomon("build", folder / "rock.ply", "-o", tmp_path / "c.npz", *QUICK, "--ambient", 0)
    data = gnomon("verify", tmp_path / "c.npz", folder / "same.npy")
    assert "α = 0" in data["unproven"] and not data["results"][0]["proven"]


@pytest.mark.parametrize(
    ("option", "cause"), [(("--ambient", 0), "α = 0"), (("--bounces", 1), "interreflection")]
)
def test_some_cones_can_have_no_certified_delta(refusal, tmp_path, option, cause):
    assert cause in refusal("build", "missing.ply", "-o", tmp_path / "c.npz", "--delta", 0.1, *option)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("rock.npz", "same.npy", "--size", 20), "--size applies to a mesh"),
        (("face1", "same.npy", "--mesh", "face1"), "--mesh applies to a cone"),
        (("rock.npz", "same.npy", "--proof", "rock.npz"), "would overwrite"),
        (("rock.npz", "same.npy", "--proof", "p.npz", "--no-proof"), "cannot go with"),
        (("rock.npz", "same.npy", "--precision", 0), "--precision"),
        (("face1", "same.npy", "--size", 2000), "GB of memory"),
        (("face1", "missing.png"), "missing.png"),
    ],
)
def test_bad_options_are_refused_before_any_proof(refusal, folder, monkeypatch, arguments, cause):
    monkeypatch.chdir(folder)
    monkeypatch.setattr("explorer.cones.proof.sampled_camera.skies_of", None)
    assert cause in refusal("verify", *arguments)


def test_a_certified_cone_is_a_detector_with_no_mesh(gnomon, folder, tmp_path, capsys):
    mesh, cone, small = (tmp_path / name for name in ("rock.ply", "c.npz", "small.npz"))
    shutil.copy(folder / "rock.ply", mesh)
    built = gnomon("build", mesh, "-o", cone, *SMALL, "--ambient", 1, "--delta", 0.15, "--no-measure")
    assert built["reached"] and built["delta_certified"] <= 0.15 and built["columns"] < 200
    mesh.unlink()
    reduced = gnomon("reduce", cone, "--gamma", 0.05, "-o", small)
    assert reduced["delta_certified"] == built["delta_certified"] + reduced["gamma_certified"]
    np.save(tmp_path / "noise.npy", np.random.default_rng(0).random((10, 10)))
    data = gnomon("verify", small, tmp_path / "noise.npy")
    (found,) = data["results"]
    assert (
        data["lemma_holds"] and "certified" in data["remark"] and data["delta"] == reduced["delta_certified"]
    )
    assert (found["verdict"], found["proven"]) == ("reject", True)
    assert 2 < found["angle_low_deg"] < found["angle_deg"] < found["angle_high_deg"]


def test_the_api_proves_and_certifies(folder):
    cone, same, other = (
        explorer.load_cone(folder / "rock.npz"),
        *(np.load(folder / f"{n}.npy") for n in ("same", "other")),
    )
    by_cone = explorer.verify(cone, other, bounces=0)
    by_mesh = explorer.verify(cone.found_scene.mesh, other, camera=cone.camera, bounces=0)
    assert (by_cone.verdict, by_cone.proven, by_cone.accept) == ("reject", True, False)
    assert by_cone.bounds == by_mesh.bounds == (by_mesh.proof.low, by_mesh.proof.high)
    assert by_mesh.angle == pytest.approx(by_mesh.angle_high, abs=0.01)
    assert explorer.verify(cone, same).accept
    assert explorer.verify(cone, other, proof=False).angle_low is None
    # A proof's τ is not widened for a cone whose ε is unknown.
    assert explorer.verify(replace(cone, epsilon=None, scene=cone.found_scene), same).detector.tau == 2
    with pytest.warns(UserWarning, match="not reached.*more lights"):
        short = explorer.build(
            cone.found_scene.mesh, camera=cone.camera, ambient=1, delta=0.01, most_lights=20
        )
    assert len(short.lights) == 20 and 0.01 < short.delta_certified < 1


def test_recognize_ranks_by_intervals_and_says_which_overlap(gnomon, folder, tmp_path):
    camera = explorer.load_cone(folder / "rock.npz").camera
    explorer.save_cone(
        explorer.build(folder / "pebble.ply", 2, camera=camera, measure=False), tmp_path / "two.npz"
    )
    shutil.copy(folder / "rock.npz", tmp_path / "twin.npz")
    cones = [str(path) for path in (folder / "rock.npz", tmp_path / "twin.npz", tmp_path / "two.npz")]
    (found,) = gnomon("recognize", folder / "other.npy", *cones, *DIRECT)["results"]
    first, second, third = found["ranking"]
    assert (found["best"], found["best_proven"], first["verdict"]) == (cones[2], True, "accept")
    assert first["angle_deg"] > second["angle_deg"], "the stored images alone would have chosen wrongly"
    assert (first["overlaps"], second["overlaps"], third["overlaps"]) == ([], [cones[1]], [cones[0]])


def test_a_mesh_that_was_repainted_anywhere_is_another_mesh():
    sphere = explorer.load("sphere")
    cone = explorer.build(sphere, 3, camera=explorer.Camera.framing(sphere, size=4), measure=False)
    corners = np.array(sphere.albedo.corners)
    corners[1] = 0.1
    repainted = replace(sphere, albedo=replace(sphere.albedo, corners=corners))
    assert mesh_fingerprint(repainted) == cone.fingerprint
    with pytest.raises(explorer.InputError, match="not the mesh"):
        find_scene(replace(cone, record=replace(cone.record, albedo=None)), repainted)


def test_a_mask_of_any_numbers_keeps_the_samples_of_its_pixels():
    mesh = explorer.load("nut")
    camera = explorer.Camera.framing(mesh, size=4)
    mask = np.arange(16).reshape(4, 4) % 3
    assert set(points_of(mesh, camera, mask).pixels) == set(points_of(mesh, camera, mask > 0).pixels)


def test_cones_with_no_bounds_are_ranked_by_their_angles():
    standings = [RankedCone(9, (3, 4)), RankedCone(3.5, None), RankedCone(8, (3.9, 4.5))]
    assert ranked(standings) == [(1, []), (0, [2]), (2, [0])]


def test_printed_bounds_are_rounded_outward():
    assert interval_text(1.999, 2.001) == "1.99° to 2.01°"
    assert [rounded_up(value) for value in (0.099901, 0.1, 0.10001, 1)] == ["0.1", "0.1", "0.101", "1"]
