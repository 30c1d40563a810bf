"""Cameras that do not fit their pictures as they are written, and cameras from point pairs."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import explorer
from explorer.base.errors import InputError
from explorer.io.cameras.points import save_points
from explorer.io.pictures.page import upright
from explorer.mesh.coarse import coarsened
from explorer.scene.calibration import centred_intrinsics
from explorer.scene.camera import Camera
from explorer.scene.distortion import Distortion
from explorer.verification.photographs.photograph import Photograph
from explorer.verification.photographs.point_pose import reprojection_errors
from explorer.verification.photographs.scripting import camera_and_origin
from tests.support.photographs import SHAPE, apart, off_centre, save_obj, traced

BLANK = Photograph(np.ones(SHAPE))
SIZE = {"width": SHAPE[1], "height": SHAPE[0]}
QUICK = {"size": 30, "bounces": 0, "precision": 3}


@pytest.fixture(scope="module")
def mesh():
    rabbit = coarsened(explorer.load("rabbit"), 1000)
    return explorer.load((rabbit.points * 50, rabbit.faces))


def checked(fields, mesh, photograph=BLANK, points=None):
    return camera_and_origin(fields, points, photograph, mesh, "")


def clicks(mesh, camera, count, error, seed):
    random = np.random.default_rng(seed)
    eye = mesh.unit_from_file(np.array(camera.eye))
    seen = mesh.vertices[~mesh.rays.blocked(mesh.points + 0.002 * (eye - mesh.points), eye - mesh.points)]
    points = seen[random.choice(len(seen), count, replace=False)]
    return np.hstack([camera.pixels_of(points) + error * random.normal(size=(count, 2)), points])


def test_k_is_scaled_to_a_resized_picture(mesh):
    true = off_centre(mesh)
    camera, origin = checked(true.as_json() | SIZE, mesh, Photograph(np.ones((75, 110))))
    assert camera.pixels_of(mesh.vertices) + 0.5 == pytest.approx((true.pixels_of(mesh.vertices) + 0.5) / 2)
    assert "scaled from the camera file's 220x150 to 110x75" in origin.notes[0] and not origin.doubts


@pytest.mark.parametrize(
    ("size", "shape", "doubt"),
    [(SIZE, (150, 200), "cropped"), ({}, (300, 440), "about 220x150, and this one is 440x300")],
)
def test_a_size_that_cannot_be_corrected_is_a_doubt(mesh, size, shape, doubt):
    true = off_centre(mesh)
    fields = true.as_json() | size | {"K": centred_intrinsics(300, SHAPE)}
    camera, origin = checked(fields, mesh, Photograph(np.ones(shape)))
    assert np.array_equal(camera.K, fields["K"])
    assert doubt in origin.doubts[0]


@pytest.mark.parametrize("orientation", [3, 6, 8])
def test_a_camera_of_the_stored_pixels_turns_with_them(mesh, orientation):
    lens = Distortion((-0.2, 0.05, 0.02, -0.01, 0, 0, 0, 0, 0.01, 0.02, -0.03, 0.01))
    true = off_centre(mesh)
    stored = Camera.calibrated(true.K + np.outer([9, 0, 0], [0, 1, 0]), true.R, true.t, SHAPE, lens)
    rows, columns = (upright(one, orientation).astype(float) for one in np.indices(SHAPE))
    camera, origin = checked(stored.as_json() | SIZE, mesh, Photograph(rows, orientation=orientation))
    if orientation == 3:  # The size does not tell, so the picture will have to.
        camera = Camera.from_numbers(origin.others[0].numbers, SHAPE)
    places = camera.pixels_of(mesh.vertices).T[::-1]
    back = np.column_stack([ndimage.map_coordinates(one, places, order=1) for one in (columns, rows)])
    assert back == pytest.approx(stored.pixels_of(mesh.vertices))


def test_a_camera_of_the_upright_picture_keeps_its_meaning(mesh):
    true = off_centre(mesh)
    for size in (SIZE, {}):
        camera, origin = checked(true.as_json() | size, mesh, replace(BLANK, orientation=6))
        assert camera.numbers == true.numbers and not origin.remarks


@pytest.mark.parametrize("scale", [1000, 0.001])
def test_other_units_are_named(mesh, scale):
    true = off_centre(mesh)
    with pytest.raises(InputError, match=f"units.*metres.*--camera-scale {1 / scale:g}"):
        checked(true.as_json() | {"t": true.t * scale}, mesh)


def test_the_picture_decides_between_readings(mesh, tmp_path):
    true = off_centre(mesh, column=120, row=70, radii=7)
    true = true.with_pose(np.diag([1.0, -1, -1]), true.t * [3, 1, 1])
    image = traced(mesh, true, fine=2)
    assert explorer.verify_photograph(mesh, image, camera=true, **QUICK).accept
    inverse = true.as_json() | {"R": true.R.T, "t": true.eye}
    with pytest.warns(explorer.MeshWarning, match="--camera-to-world"):
        found = explorer.verify_photograph(mesh, image, camera=inverse, **QUICK)
    assert found.low > found.tau and found.verdict == "undecided" and "camera to world" in found.reason
    # Where no reading fits, the rejection stands.
    assert explorer.verify_photograph(mesh, image[::-1], camera=inverse, **QUICK).verdict == "reject"

    exif = Image.Exif()
    exif[274] = 3
    Image.fromarray(np.rint(60000 * image).astype(np.uint16)).save(tmp_path / "a.png", exif=exif)
    with pytest.warns(explorer.MeshWarning, match="EXIF"):
        assert explorer.verify_photograph(mesh, tmp_path / "a.png", camera=true.as_json(), **QUICK).accept


def test_a_distorting_lens_is_verified_through_and_kept_by_the_alignment(mesh):
    pinhole = off_centre(mesh, column=180, row=45, radii=9)
    image = traced(mesh, pinhole, fine=2)
    # Each pixel of the bent picture is looked up by the inverse of r (1 + k r²), found by iteration.
    rows, columns = np.indices(SHAPE)
    bent = pinhole.pixel_rays(columns, rows)[..., :2]
    ideal = bent
    for _ in range(30):
        ideal = bent / (1 - 0.8 * np.square(ideal).sum(axis=2, keepdims=True))
    places = ideal @ pinhole.K[:2, :2].T + pinhole.K[:2, 2]
    image = ndimage.map_coordinates(image, np.moveaxis(places, 2, 0)[::-1], order=1, mode="nearest")
    fields = pinhole.as_json() | {"D": [-0.8, 0, 0, 0]}
    found = explorer.verify_photograph(mesh, image, camera=fields, align=True, **QUICK)
    assert found.accept and found.pose.as_json()["dist"][0] == -0.8
    assert apart(mesh, found.pose, checked(fields, mesh)[0]) < 0.7


@pytest.mark.parametrize("seed", range(4))
def test_four_exact_pairs_and_a_lens_give_the_pose(mesh, seed):
    pinhole = off_centre(mesh, radii=6 + seed, column=140, row=70)
    lens = {"K": pinhole.K, "D": [-0.3, 0.1, 0, 0]}
    true = checked(pinhole.as_json() | lens, mesh)[0]
    camera, origin = checked(lens, mesh, points=clicks(mesh, true, 4, 0, seed))
    assert apart(mesh, camera, true) < 1e-3 and origin.from_points


def test_the_focal_length_is_estimated_and_says_how_well(mesh):
    large = Photograph(np.ones((3, 4)), file_shape=(1500, 2000))
    R = off_centre(mesh).R
    near = Camera.calibrated(centred_intrinsics(1300, large.shape), R, [0, 0, 2.2 * mesh.radius], large.shape)
    camera, _ = checked(None, mesh, large, clicks(mesh, near, 12, 0, 0))
    assert camera.focal == pytest.approx(1300, rel=0.02)

    far = Camera.calibrated(centred_intrinsics(400, SHAPE), R, [40, 0, 12 * mesh.radius], SHAPE)
    for seed in range(5):
        camera, origin = checked(None, mesh, points=clicks(mesh, far, 6, 0.7, seed))
        assert apart(mesh, camera, far) < 3 and "only loosely" in origin.doubts[0]


def test_a_wrong_pair_stands_out_and_bad_pairs_are_refused(mesh):
    true = off_centre(mesh, radii=7, column=120, row=70)
    pairs = clicks(mesh, true, 8, 0, 1)
    pairs[2, 0] += 25
    camera, origin = checked(true, mesh, points=pairs)
    assert reprojection_errors(camera, pairs).argmax() == 2 and "pair 3 is" in origin.doubts[0]
    line = np.linspace(pairs[0], pairs[1], 5)
    causes = {
        "at least 4 different": pairs[[0, 1, 2, 2]],
        "one line": line,
        "outside the picture": pairs * [9, 1, 1, 1, 1],
        "units": pairs * [1, 1, 0.001, 0.001, 0.001],
    }
    for cause, bad in causes.items():
        with pytest.raises(InputError, match=cause):
            checked(None, mesh, points=bad)


def test_the_command_takes_points(mesh, tmp_path, gnomon, refusal):
    true = off_centre(mesh, radii=8, column=140, row=70)
    save_obj(mesh, tmp_path / "a.obj")
    np.save(tmp_path / "a.npy", traced(mesh, true, fine=2))
    save_points(clicks(mesh, true, 6, 0.7, 0), tmp_path / "a.csv")
    start = "verify", tmp_path / "a.obj", tmp_path / "a.npy", "--size", 30, "--points", tmp_path / "a.csv"
    found = gnomon(*start, "--align", "--save-camera", tmp_path / "a.json")
    assert "focal length only loosely" in checked(tmp_path / "a.json", mesh)[1].doubts[0]
    (result,) = found["results"]
    assert result["verdict"] == "accept" and apart(mesh, checked(result["pose"], mesh)[0], true) < 1.5
    assert "6 point pairs" in "".join(found["notes"])
    assert "needs --camera" in refusal(*start, "--camera-to-world")
    assert "cannot go with --points" in refusal(*start, "--fov", 30)
