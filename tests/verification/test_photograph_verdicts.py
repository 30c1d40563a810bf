import json

import numpy as np
import pytest
from PIL import Image

import explorer
from explorer.base.bundled import RESOURCES
from explorer.base.srgb import srgb_from_linear
from explorer.cones.subject import ConeRenderer
from explorer.io.camera_file import read_camera, save_camera
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene
from explorer.verification.options import VerifyOptions
from explorer.verification.photographs.alignment import align, rough_angle
from explorer.verification.photographs.evidence import (
    LEAST_DETAIL,
    Evidence,
    PixelCounts,
    detail_match,
    explained_share,
)
from explorer.verification.photographs.move import PoseChange
from explorer.verification.photographs.photograph import read_photograph
from explorer.verification.photographs.view import tau_for
from tests.support.photographs import SHAPE, apart, off_centre, save_obj

OFF = PoseChange((0.06, -0.08, 0.04), (0.09, -0.08), 0.05)


@pytest.fixture(scope="module")
def files(tmp_path_factory, rabbit, shot):
    folder = tmp_path_factory.mktemp("photograph")
    save_obj(rabbit, folder / "rabbit.obj")
    Image.fromarray(np.rint(255 * srgb_from_linear(shot[1])).astype(np.uint8)).save(folder / "shot.png")
    save_camera(OFF.applied(shot[0], rabbit), folder / "shot.json")
    return folder


@pytest.fixture
def here(files, monkeypatch):
    monkeypatch.chdir(files)


def test_a_photograph_in_clutter_is_aligned_and_accepted(gnomon, here, rabbit, shot, tmp_path):
    proof, camera, chart = (tmp_path / name for name in ("proof.npz", "found.json", "fit.csv"))
    outputs = "--proof", proof, "--save-camera", camera, "-o", chart
    data = gnomon(
        "verify", "rabbit.obj", "shot.png", "--camera", "shot.json", "--align", "--size", 30, *outputs
    )
    (result,) = data["results"]
    assert (data["tau_deg"], result["verdict"], result["proven"], result["accept"]) == (
        10,
        "accept",
        True,
        True,
    )
    assert result["angle_low_deg"] <= result["angle_high_deg"] < 3 < 8 < result["angle_before_deg"]
    assert result["explained"] > 0.95 and result["pixels"] == result["object_pixels"]["used"] > 200
    assert apart(rabbit, Camera.calibrated(**result["pose"], shape=SHAPE), shot[0]) < 0.4
    assert json.loads(camera.read_text()) == result["pose"] | {"height": SHAPE[0], "width": SHAPE[1]}
    saved = np.load(proof)
    assert len(np.unique(saved["pixels"])) == np.count_nonzero(saved["image"]) == result["pixels"]
    assert np.loadtxt(chart, delimiter=",", skiprows=1)[:, :3] == pytest.approx(saved["lights"])


def test_an_impostor_is_placed_and_its_rejection_names_the_pose(gnomon, here):
    data = gnomon(
        "verify",
        "rabbit.obj",
        "shot.png",
        "--camera",
        "shot.json",
        "--impostor",
        "toy",
        "--size",
        16,
        "--bounces",
        0,
    )
    assert data["results"][0]["verdict"] == "reject"
    assert "for the pose that was given, and not for all poses" in data["results"][0]["reason"]
    assert "toy was scaled by" in data["notes"][-1]


def test_a_cone_aligns_on_black_and_any_proportions_will_do(gnomon, tmp_path):
    toy = explorer.load("toy")
    camera = explorer.Camera.framing(toy, (140, 30), "z", size=32)
    explorer.save_cone(explorer.build(toy, 4, camera=camera, measure=False), tmp_path / "toy.npz")
    moved = OFF.applied(camera.for_picture((32, 32)), toy).uncalibrated(toy)
    for name, taken in (("moved", moved), ("wide", camera.resized((96, 64)))):
        np.save(
            tmp_path / name,
            ConeRenderer(Renderer(Scene(toy, taken))).images(camera.light(20, 30)[None]).reshape(taken.shape),
        )
    (result,) = gnomon("verify", tmp_path / "toy.npz", tmp_path / "moved.npy", "--align")["results"]
    assert result["verdict"] == "accept" and result["angle_high_deg"] < 2 < 8 < result["angle_before_deg"]
    scene = "--up", "z", "--view", "140,30", "--size", 32
    (result,) = gnomon("verify", "toy", tmp_path / "wide.npy", *scene)["results"]
    assert (result["verdict"], result["pixels"]) == ("accept", 48 * 32)


def test_the_default_angle_allows_for_what_was_done_to_the_picture(rabbit, shot):
    own = explorer.Camera.framing(rabbit).for_picture(SHAPE)
    options = VerifyOptions()
    assert tau_for(rabbit, own, "black", options) == 2
    assert 2 < tau_for(rabbit, shot[0], "black", options) < tau_for(rabbit, own, "any", options)


def test_a_blank_wall_is_near_the_cone_and_is_not_accepted(rabbit, shot):
    found = explorer.verify_photograph(rabbit, np.full(SHAPE, 0.4), camera=shot[0].as_json(), size=28, tau=15)
    assert found.proof.verdict == "accept" and found.pixels > 200
    assert (found.verdict, found.accept, found.explained) == ("undecided", False, 0)
    assert "blank wall" in found.reason


def test_too_few_pixels_are_not_accepted(rabbit, shot):
    camera, image = shot
    keep = np.zeros(SHAPE, bool)
    keep[45:65, 150:166] = True
    masked = explorer.verify_photograph(rabbit, image, camera=camera, mask=keep)
    assert masked.proof.verdict == "accept" and masked.verdict == "undecided"
    assert f"only {masked.pixels} pixels" in masked.reason and "masked" in masked.reason
    white = explorer.verify_photograph(rabbit, np.full((*SHAPE, 3), 255, np.uint8), camera=camera, align=True)
    assert (white.verdict, white.pixels, white.high, white.angle_before) == ("undecided", 0, None, None)
    assert "overexposed" in white.reason


@pytest.mark.parametrize("seed", range(5))
def test_a_shared_ramp_or_edge_explains_much_but_is_no_detail(seed):
    rng = np.random.default_rng(seed)
    used = np.ones((30, 30), bool)
    shared = np.linspace(1, 2, 30) + 0.2 * (np.arange(30) > 27)[:, None]
    image, fit = (shared + 0.05 * rng.normal(size=(30, 30)) for _ in range(2))
    assert explained_share(image, fit, used) == pytest.approx(1 - np.mean((image - fit) ** 2) / image.var())
    assert detail_match(image, fit, used) < LEAST_DETAIL < detail_match(image, 3 * image + 1, used)
    assert "smooth surface" in Evidence.of(image, fit, used, PixelCounts(900, 0, 0, 0), "any").doubt
    both = Evidence.of(image, fit, used, PixelCounts(190, 0, 0, 0), "any").doubt
    assert both.index("smooth surface") < both.index("only 190 pixels")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--camera", "rabbit.obj"), "rabbit.obj: this is not JSON"),
        (("--camera", "behind.json"), "behind.json: it puts rabbit.obj behind the camera"),
        (("--camera", "aside.json"), "aside.json: it puts rabbit.obj outside the picture"),
        (("--camera", "shot.json", "--view", "1,2"), "--view cannot go with --camera"),
        (("--camera", "shot.json", "--save-camera", "shot.json"), "would overwrite"),
        (("shot.png", "--align", "--save-camera", "one.json"), "several"),
        (("--mask", "missing.png"), "missing.png"),
        (("--align", "--no-proof"), "--align cannot go with --no-proof"),
        (("--ignore", 0.1, "--no-proof"), "--ignore cannot go with --no-proof"),
        (("--ignore", 0.6), "--ignore"),
        (("--align", "--ambient", 0), "--align needs a proof"),
    ],
)
def test_refusals(refusal, here, rabbit, arguments, cause):
    save_camera(off_centre(rabbit, radii=-10), "behind.json")
    save_camera(off_centre(rabbit, column=900), "aside.json")
    assert cause in refusal("verify", "rabbit.obj", "shot.png", *arguments)


def test_the_example_comes_within_the_default_angle():
    rabbit = explorer.load("rabbit")
    photograph = read_photograph(RESOURCES / "examples" / "desk.jpg")
    start = read_camera(RESOURCES / "examples" / "desk.json", photograph.shape)
    found = align(rabbit, photograph, start, "any").camera
    assert (
        rough_angle(rabbit, photograph, found, "any") < 8 < 15 < rough_angle(rabbit, photograph, start, "any")
    )


def test_a_real_photograph_of_a_partly_hidden_object_is_accepted(gnomon, data):
    photograph = data / "lmo" / "occluded" / "ape_0521.png"
    camera = photograph.with_suffix(".json")
    (result,) = gnomon("verify", data / "lmo" / "ape.ply", photograph, "--camera", camera, "--align")[
        "results"
    ]
    assert (result["verdict"], result["proven"], result["colour"], result["cause"]) == (
        "accept",
        True,
        True,
        None,
    )
    assert 0.2 < result["dropped_pixels"] / (result["dropped_pixels"] + result["pixels"]) < 0.45
    # The ape stands on a table, with z up, and the room is lit from above.
    assert result["main_light"][2] > 0.5
