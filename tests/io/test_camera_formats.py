"""Each format's file is written as its own program does, and held against PoseLib's projection."""

import json

import numpy as np
import pytest
from PIL import Image
from PIL.ExifTags import IFD, Base
from scipy.spatial.transform import Rotation

from explorer.base.errors import InputError
from explorer.io.camera_file import CameraFile, read_camera, save_camera
from explorer.io.cameras.exif import exif_focal
from explorer.io.cameras.points import read_points, save_points

poselib = pytest.importorskip("poselib")

SHAPE = (480, 640)
K = [[500, 0, 320], [0, 510, 240], [0, 0, 1]]
TURN = Rotation.from_rotvec([0.3, -0.2, 0.1])
R = TURN.as_matrix()
T = np.array([0.2, -0.1, 4])
D = [-0.25, 0.08, 0.004, -0.003]
POINTS = np.random.default_rng(0).uniform(-1, 1, (20, 3))
POSE = {"K": K, "R": R.tolist(), "t": T.tolist()}


def expected(model="OPENCV", parameters=(500, 510, 320, 240, *D)):
    seen = POINTS @ R.T + T
    lens = poselib.Camera(model, list(parameters), 640, 480)
    return pytest.approx(np.array(lens.project(seen[:, :2] / seen[:, 2:])), abs=1e-6)


def seen_by(source, picture=None, mesh_name="", **how):
    return CameraFile(source, **how).read(SHAPE, picture, mesh_name).camera(SHAPE).pixels_of(POINTS)


def write(path, content):
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    return path


@pytest.mark.parametrize(
    "lens",
    [
        *({name: D} for name in ("D", "dist", "distCoeffs", "distortion_coefficients", "Dist-Coeffs")),
        {"dist": [[*D, 0]], "distortion_model": "plumb_bob"},
        dict(zip(("k1", "k2", "p1", "p2"), D, strict=True)),
        {"distortion": dict(zip(("k1", "k2", "p1", "p2"), D, strict=True))},
    ],
)
def test_distortion_under_its_usual_names(lens, tmp_path):
    assert seen_by(POSE | lens) == expected()
    save_camera(CameraFile(POSE | lens).read(SHAPE).camera(SHAPE), tmp_path / "saved.json")
    assert read_camera(tmp_path / "saved.json", SHAPE).pixels_of(POINTS) == expected()


@pytest.mark.parametrize("mark", [{"fisheye_model": 1}, {"distortion_model": "equidistant"}])
def test_a_fisheye_has_its_own_model(mark):
    assert seen_by(POSE | mark | {"D": D}) == expected("OPENCV_FISHEYE")


def test_no_key_is_passed_over_in_silence():
    harmless = {"obj_id": 1, "depth_scale": 0.1, "rectification_matrix": np.eye(3).tolist(), "skew": 0}
    entry = CameraFile(POSE | harmless | {"cam_K": K}).read(SHAPE)
    assert entry.notes == entry.doubts == ()
    assert "iso: not used" in CameraFile(POSE | {"iso": 100}).read(SHAPE).notes[0]
    for key, value in {"xi": 0.8, "crop": [5, 5, 99, 99], "cam_t_m2c": [1, 2, 3], "extra": {"k1": 1}}.items():
        assert key in CameraFile(POSE | {key: value}).read(SHAPE).doubts[0]
    assert "k3" in CameraFile(POSE | {"D": D, "k3": 0.1}).read(SHAPE).doubts[0]


def test_opencvs_yaml_and_json(tmp_path):
    matrices = {
        "camera_matrix": K,
        "distortion_coefficients": [D],
        "rvec": TURN.as_rotvec()[:, None],
        "tvec": T[:, None],
    }
    text = '%YAML:1.0\n---\ncalibration_time: "Mon 1 Jan"\nimage_width: 640\nimage_height: 480\n'
    fields = {}
    for name, values in matrices.items():
        rows, columns = np.shape(values)
        data = np.ravel(values).tolist()
        listed = ",\n       ".join(f"{value:.16e}".replace("4.0000000000000000e+00", "4e0") for value in data)
        text += (
            f"{name}: !!opencv-matrix\n   rows: {rows}\n   cols: {columns}\n   dt: d\n   data: [ {listed} ]\n"
        )
        fields[name] = {"type_id": "opencv-matrix", "rows": rows, "cols": columns, "dt": "d", "data": data}
    assert seen_by(write(tmp_path / "a.yml", text)) == expected()
    assert CameraFile(tmp_path / "a.yml").read((1, 1)).shape == SHAPE
    assert seen_by(write(tmp_path / "a.json", "{ // flags\n" + json.dumps(fields)[1:])) == expected()


def test_poses_in_other_conventions():
    to_world = np.linalg.inv(np.block([[R, T[:, None]], [np.eye(4)[3:]]]))
    lens = {"K": K, "D": D}
    assert seen_by(lens | {"c2w": to_world}) == expected()
    inverse = lens | {"R": to_world[:3, :3], "t": to_world[:3, 3]}
    assert seen_by(inverse, to_world=True) == expected()
    assert seen_by(inverse | {"camera_to_world": True}) == expected()
    blender = lens | {"R": to_world[:3, :3] * [1, -1, -1], "t": 1000 * to_world[:3, 3]}
    assert seen_by(blender, to_world=True, opengl=True, scale=0.001) == expected()


def test_a_bop_scene_gives_the_frame_and_the_object(tmp_path):
    right = {"cam_R_m2c": R.ravel().tolist(), "cam_t_m2c": T.tolist(), "obj_id": 5}
    other = right | {"cam_t_m2c": [0, 0, 9], "obj_id": 8}
    lens = {"cam_K": np.ravel(K).tolist(), "cam_R_w2c": np.eye(3).ravel().tolist(), "cam_t_w2c": [0, 0, 1]}
    write(tmp_path / "scene_camera.json", {"3": lens, "12": lens})
    write(tmp_path / "scene_gt.json", {"3": [other, other | right | {"obj_id": 8}], "12": [other, right]})
    pinhole = expected("PINHOLE", (500, 510, 320, 240))
    picture = tmp_path / "rgb" / "000012.png"
    for path in tmp_path.glob("scene_*"):
        assert seen_by(path, picture, "obj_000005.ply") == pinhole
    assert seen_by(path, picture, entry=3, object_id="8:2") == pinhole
    with pytest.raises(InputError, match="objects 8, 5; choose"):
        seen_by(path, picture, "duck.ply")
    with pytest.raises(InputError, match="objects 8:1, 8:2; choose"):
        seen_by(path, tmp_path / "000003.png", "obj_000008.ply")
    with pytest.raises(InputError, match=r"no entry for 000004\.png, only for 3, 12"):
        seen_by(path, tmp_path / "000004.png")


def test_an_only_entry_of_another_name_is_in_doubt(tmp_path):
    file = CameraFile({"7": POSE})
    assert not file.read(SHAPE, tmp_path / "duck.png").doubts
    assert "only entry is 7" in file.read(SHAPE, tmp_path / "000008.png").doubts[0]


@pytest.mark.parametrize(
    ("model", "focals", "rest"),
    [
        ("SIMPLE_PINHOLE", [500], []),
        ("RADIAL", [500], D[:2]),
        ("OPENCV", [500, 510], D),
        ("OPENCV_FISHEYE", [500, 510], D),
    ],
)
def test_colmaps_text_model(tmp_path, model, focals, rest):
    (folder := tmp_path / "sparse" / "0").mkdir(parents=True)
    numbers = " ".join(map(str, [*focals, 320.5, 240.5, *rest]))
    write(folder / "cameras.txt", f"# Camera list\n1 FOV 9 9 1 1 1 1 1\n2 {model} 640 480 {numbers}\n")
    pose = " ".join(map(str, [*np.roll(TURN.as_quat(), 1), *T]))
    features = "1.5 2.5 -1 " * 4
    write(
        folder / "images.txt",
        f"# Image list\n1 1 0 0 0 0 0 1 1 left/my shot.jpg\n\n2 {pose} 2 right/my shot.jpg\n{features}\n",
    )
    for source in (tmp_path, folder / "cameras.txt"):
        assert seen_by(source, tmp_path / "right" / "My shot.png") == expected(
            model, [*focals, 320, 240, *rest]
        )
    with pytest.raises(InputError, match="several entries"):
        seen_by(folder, tmp_path / "my shot.jpg")
    with pytest.raises(InputError, match=r"cameras\.txt, line 2: the lens model 'FOV'"):
        seen_by(folder, entry="left/my shot.jpg")


def test_nerfs_transforms(tmp_path):
    right, down, forward = R
    matrix = np.vstack([np.column_stack([right, -down, -forward, -R.T @ T]), [0, 0, 0, 1]]).tolist()
    frames = [
        {"file_path": "./train/r_1", "transform_matrix": np.eye(4).tolist()},
        {"file_path": "./train/r_10", "transform_matrix": matrix, "rotation": 0.01},
    ]
    picture = tmp_path / "train" / "r_10.png"
    blender = {"camera_angle_x": 2 * np.arctan(320 / 500), "frames": frames}
    assert seen_by(blender, picture) == expected("SIMPLE_PINHOLE", (500, 319.5, 239.5))
    frames[1] |= {"fl_y": 510, "k1": D[0]}
    lens = {"fl_x": 500, "fl_y": 1, "cx": 320.5, "cy": 240.5, "w": 640, "h": 480, "camera_model": "OPENCV"}
    studio = blender | lens | dict(zip(("k2", "p1", "p2"), D[1:], strict=True))
    assert seen_by(studio, picture) == expected()
    assert not CameraFile(studio).read(SHAPE, picture).doubts
    assert "another folder" in CameraFile(studio).read(SHAPE, tmp_path / "test" / "r_10.png").doubts[0]
    assert CameraFile(studio | {"w": "640"}).read((1, 1), picture).shape == SHAPE


@pytest.mark.parametrize(
    ("tags", "focal"),
    [
        ({Base.FocalLengthIn35mmFilm: 50}, 50 * 60 / 36),
        (
            {
                Base.FocalLength: 9,
                Base.FocalPlaneXResolution: 25400,
                Base.ExifImageWidth: 6000,
                Base.ExifImageHeight: 4000,
            },
            90,
        ),
        ({Base.FocalLengthIn35mmFilm: 50, Base.ExifImageWidth: 4000, Base.ExifImageHeight: 3000}, None),
        ({Base.FocalLength: 9}, None),
    ],
)
def test_the_focal_length_from_exif(tmp_path, tags, focal):
    exif = Image.Exif()
    exif.get_ifd(IFD.Exif).update(tags)
    Image.new("L", (60, 40)).save(tmp_path / "a.jpg", exif=exif)
    assert exif_focal(tmp_path / "a.jpg", (40, 60)) == pytest.approx(focal)


@pytest.mark.parametrize(
    "text",
    [
        "column,row,x,y,z\n1.5,2,3,4,5\n6,7,8,9,-10\n",
        "Clicks\n\nname;X;Y;Z;Row (px);Column (px)\near;3;4;5;2;1,5\ntail;8;9;-10;7;6\n",
        "column,row,x,y,z\npx,px,mm,mm,mm\n1.5,2,3,4,5\n6,7,8,9,-10\n",
        "1.5 2 3 4 5\n6 7 8 9 -10",
    ],
)
def test_point_pairs(tmp_path, text):
    pairs = read_points(write(tmp_path / "a.csv", text))
    assert pairs.tolist() == [[1.5, 2, 3, 4, 5], [6, 7, 8, 9, -10]]
    save_points(pairs / 3, tmp_path / "b.csv")
    assert np.array_equal(read_points(tmp_path / "b.csv"), pairs / 3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no pairs"),
        ("x,y,z,a,b\n1,2,3,4,5\n", "header must name"),
        ("column,row,x,y,z\n1,2,3,4,5\n1,2,3,4\n", "row 3: a number is missing"),
        ("column,row,x,y,z\n1,2,3,4,nan\n", "row 2: a point must be finite"),
        ("column,row,x,y,z\n1,2,3,4,5\n1,5,2,3,4,5\n", "row 3 has more cells"),
        ("1,2,3\n4,5,6\n", "five finite numbers"),
    ],
)
def test_bad_point_pairs(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"a.csv: .*{cause}"):
        read_points(write(tmp_path / "a.csv", text))
