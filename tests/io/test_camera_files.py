import json
from dataclasses import replace

import msgspec
import numpy as np
import pytest

import explorer
from explorer.base.errors import InputError
from explorer.io.camera_file import read_camera, save_camera
from explorer.scene.camera import Camera, check_in_view
from tests.support.photographs import SHAPE, off_centre

K = [[500, 0, 320], [0, 510, 240], [0, 0, 1]]
R = [[0, -1, 0], [1, 0, 0], [0, 0, 1]]
T = [1, 2, 10]


@pytest.fixture(scope="module")
def mesh():
    """Far from the origin in large units, so that a frame that is mixed up shows."""
    toy = explorer.load("toy")
    return explorer.load((toy.vertices * 40 + [300, -20, 75], toy.faces))


def written(tmp_path, content, encoding="utf-8"):
    path = tmp_path / "camera.json"
    path.write_text(content if isinstance(content, str) else json.dumps(content), encoding)
    return path


@pytest.mark.parametrize(
    ("fields", "encoding"),
    [
        ({"K": K, "R": R, "t": T}, "utf-8-sig"),
        ({"K": sum(K, []), "R": sum(R, []), "t": [[value] for value in T], "dist": [[0, 0, 0, 0]]}, "utf-16"),  # noqa: RUF017
        ({"cam_K": K, "cam_R_m2c": R, "cam_t_m2c": T, "obj_id": 1}, "utf-8"),
    ],
)
def test_a_point_is_at_k_times_rx_plus_t(tmp_path, fields, encoding):
    camera = read_camera(written(tmp_path, fields, encoding), SHAPE)
    assert camera.pixels_of(np.array([3.0, 2.0, 10.0])) == pytest.approx([320 - 25, 240 + 127.5])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ('{"K": [1, 2,\n}', "not JSON.*line 2"),
        ("[" * 100_000, "nested"),
        ([K, R, T], "one JSON object"),
        ({"K": K, "R": R}, r"no t \(or cam_t_m2c\)"),
        ({"K": K[:2], "R": R, "t": T}, "K must be 9 numbers"),
        ({"K": [[1, 2], [3]], "R": R, "t": T}, "K must be 9 numbers"),
        ({"K": K, "R": R, "t": ["1", "2", "3"]}, "t must be 3 numbers"),
        ({"K": K, "R": None, "t": T}, "has no R"),
        ({"K": K, "R": R, "t": [0, float("nan"), 1]}, "NaN"),
        ({"K": K, "R": R, "t": [0, 10**400, 1]}, "infinite"),
        ({"K": np.transpose(K).tolist(), "R": R, "t": T}, "transposed"),
        ({"K": np.diag([-5, 5, 1]).tolist(), "R": R, "t": T}, "focal lengths must be positive"),
        ({"K": K, "R": (1.1 * np.array(R)).tolist(), "t": T}, "R is no rotation"),
        ({"K": K, "R": np.diag([1, 1, -1]).tolist(), "t": T}, "reflection"),
        ({"K": K, "R": R, "t": T, "dist": [0.1] * 14}, "tilted.*undistort"),
        ({"K": K, "R": R, "t": T, "D": [0.1, 0, 0]}, "D must be 4, 5, 8"),
        ({"K": K, "R": R, "t": T, "D": ["0.1"]}, "D must be a list of numbers"),
        ({"K": K, "R": R, "t": T, "distortion_model": "fov"}, "'fov' is not supported"),
        ({"K": K, "R": R, "t": T, "width": -3, "height": 2}, "whole numbers of pixels"),
        ({"K": K}, "a lens alone.*--points"),
        ({"K": K, "extrinsics": np.eye(4)[::-1].tolist()}, "last row of extrinsics"),
        ("<opencv_storage>", "XML is not read"),
        ("%YAML:1.0\nK: [1, 2", "not YAML.*line 2"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_bad_file_gets_one_line_with_its_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"^.*camera.json: .*{cause}.*$"):
        read_camera(written(tmp_path, content), SHAPE)


def test_a_rounded_rotation_is_made_exact_and_saved_to_the_bit(tmp_path, mesh):
    true = off_centre(mesh)
    rounded = Camera.calibrated(true.K, true.R.round(3), true.t, SHAPE)
    assert abs(rounded.R @ rounded.R.T - np.eye(3)).max() < 1e-14
    assert abs(rounded.R - true.R).max() < 1e-3
    save_camera(rounded, tmp_path / "again.json")
    assert read_camera(tmp_path / "again.json", SHAPE).as_json() == rounded.as_json()


def test_opencvs_pixels_are_half_a_pixel_from_the_models(mesh):
    camera = Camera.framing(mesh, (30, 20), size=(50, 30))
    places = np.column_stack(camera.project(mesh.vertices)[:2])
    assert camera.pixels_of(mesh.vertices) + 0.5 == pytest.approx(places)
    back = camera.for_picture(camera.shape).uncalibrated(mesh)
    assert np.column_stack(back.project(mesh.vertices)[:2]) == pytest.approx(places)


def test_the_fields_of_a_skewed_camera_hold_its_calibration():
    skewed = [[500, 7, 320], [0, 510, 240], [0, 0, 1]]
    copy = replace(Camera.calibrated(skewed, R, T, (6000, 8000)))
    assert copy.numbers == pytest.approx([*np.ravel(skewed), *np.ravel(R), *T])


def test_an_off_centre_camera_is_never_rendered_as_a_centred_one(mesh):
    camera = off_centre(mesh)
    for make in (explorer.render, explorer.build):
        with pytest.raises(InputError, match="off-centre"):
            make(mesh, (0, 0, 1), camera=camera)
    with pytest.raises(InputError, match="off-centre"):
        explorer.verify(mesh, np.ones(SHAPE), camera=camera)


def test_an_ordinary_camera_has_no_lens_in_stamps_or_files():
    camera = Camera((0, 0, 1), (0, 0, 0), fov=30)
    assert repr(camera) == (
        "Camera(eye=(0.0, 0.0, 1.0), target=(0.0, 0.0, 0.0), up=(0.0, 1.0, 0.0), "
        "fov=30.0, width=200, height=200)"
    )
    assert list(msgspec.to_builtins(camera)) == ["eye", "target", "up", "fov", "width", "height"]


@pytest.mark.parametrize(
    ("place", "cause"),
    [
        ({"radii": -10}, "puts mesh behind the camera"),
        ({"radii": 0.01}, "part of mesh behind the camera.*same units"),
        ({"column": 400}, "outside the picture of 220x150, at column 400 and row 50"),
    ],
)
def test_a_camera_that_cannot_see_the_mesh_is_refused(mesh, place, cause):
    check_in_view(off_centre(mesh, column=219), mesh)
    with pytest.raises(InputError, match=cause):
        check_in_view(off_centre(mesh, **place), mesh)
