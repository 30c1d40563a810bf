"""Albedo from colours and textures. The sRGB greys 128 and 188 are 0.2159 and 0.5029 in linear light."""

import json

import numpy as np
import pytest

from explorer.mesh.load import load
from tests.support import mesh_files as files
from tests.support.mesh_files import opened

DARK, LIGHT = 0.2159, 0.5029
SQUARE = np.array([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], float)
HALVES = [(0, 1, 2), (0, 2, 3)]
TOP_LEFT_LIGHT = files.png([[188, 128], [128, 128]])
MAPPED_OBJ = (
    "mtllib my paint.mtl\nusemtl Paint #1\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n"
    "vt 0 1\nvt 1 1\nvt 1 0\nvt 0 0\nf 1/4 2/3 3/2 4/1\n"
)


def samples(mesh):
    """Points on the mesh, and the albedo at each."""
    random = np.random.default_rng(0)
    faces, weights = random.integers(len(mesh.faces), size=200), random.dirichlet(np.ones(3), 200)
    return mesh.file_from_unit(mesh.points_at(faces, weights)), mesh.albedo.at(faces, weights)


def assert_top_left_is_light(mesh, factor=1):
    points, albedo = samples(mesh)
    expected = np.where((points[:, 0] < 0.5) & (points[:, 1] > 0.5), LIGHT, DARK)
    assert albedo == pytest.approx(factor * expected, abs=1e-4)
    assert mesh.albedo.largest == pytest.approx(factor * LIGHT, abs=1e-4)


@pytest.mark.parametrize("orientation", ["auto", "flip"])
def test_obj_texture_named_as_on_another_computer(tmp_path, orientation):
    (tmp_path / "my paint.mtl").write_text(
        "newmtl Paint #1\nKd 0 0 0\nmap_Kd -bm 1 -s 1 1 1 C:\\art\\My Map.PNG\n"
    )
    (tmp_path / "my map.png").write_bytes(TOP_LEFT_LIGHT)
    assert_top_left_is_light(opened(tmp_path, "a.obj", MAPPED_OBJ, orientation=orientation))


@pytest.mark.parametrize(
    ("library", "missing"),
    [(None, "my paint.mtl"), ("map_Kd gone.png", "gone.png"), ("map_Kd a.obj", "could not be decoded")],
)
def test_a_missing_material_or_texture_gives_a_warning_and_the_default(tmp_path, library, missing):
    if library:
        (tmp_path / "my paint.mtl").write_text(f"newmtl Paint #1\nKd 0.3 0.3 0.3\n{library}\n")
    mesh = opened(tmp_path, "a.obj", MAPPED_OBJ)
    assert (samples(mesh)[1] == 0.8).all()
    assert [missing in repair for repair in mesh.repairs] == [True]


def test_materials_are_linear_and_brought_into_range(tmp_path):
    (tmp_path / "a.mtl").write_text("newmtl black\nKd 0 0 0\nnewmtl white\nKd 1\nnewmtl green\nKd 0 0,5 0\n")
    lines = files.obj(files.CORNERS, files.QUADS[:4]).decode().splitlines()
    for place, name in ((11, "green"), (10, "white"), (9, "black")):
        lines.insert(place, f"usemtl {name}")
    mesh = opened(tmp_path, "a.obj", "\n".join(["mtllib a.mtl", *lines]))
    assert mesh.albedo.corners[::2, 0] == pytest.approx([0.8, 0.01, 0.99, 0.3576])
    assert "Black or white" in mesh.repairs[-1]


def coloured_ply(kind, dark, light):
    properties = "".join(f"property {kind} {name}\n" for name in ("red", "green", "blue"))
    rows = [[*point, *[light if point[0] else dark] * 3] for point in SQUARE]
    return files.ply(rows, HALVES).replace(b"element face", properties.encode() + b"element face")


@pytest.mark.parametrize("orientation", ["auto", "flip"])
@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.ply", coloured_ply("uchar", 128, 188)),
        ("a.ply", coloured_ply("float", 128 / 255, 188 / 255)),
        ("a.obj", files.obj([[*p, *[(128 + 60 * p[0]) / 255] * 3] for p in SQUARE], HALVES)),
        ("a.off", b"C" + files.off([[*p, *[128 + 60 * p[0]] * 3, 255] for p in SQUARE], HALVES)),
        (
            "a.gltf",
            json.dumps(files.gltf_tree(SQUARE, HALVES, COLOR_0=DARK + (LIGHT - DARK) * SQUARE[:, [0] * 3])),
        ),
    ],
    ids=["bytes", "floats", "obj", "off", "gltf"],
)
def test_vertex_colours_are_interpolated_in_linear_light(tmp_path, name, content, orientation):
    points, albedo = samples(opened(tmp_path, name, content, orientation=orientation))
    assert albedo == pytest.approx(DARK + (LIGHT - DARK) * points[:, 0], abs=1e-4)


def test_ply_texture(tmp_path):
    (tmp_path / "map.png").write_bytes(TOP_LEFT_LIGHT)
    text = files.ply(SQUARE, [(0, 1, 2, 3)]).decode().rstrip() + " 8 0 0 1 0 1 1 0 1\n"
    text = text.replace(
        "end_header", "property list uchar float texcoord\ncomment TextureFile map.png\nend_header"
    )
    assert_top_left_is_light(opened(tmp_path, "a.ply", text))


def textured_gltf(vertices, faces, uv, **texture):
    tree = files.gltf_tree(vertices, faces, TEXCOORD_0=uv)
    paint = {"baseColorFactor": [0.5, 0.5, 0.5, 1], "baseColorTexture": {"index": 0, **texture}}
    tree["materials"], tree["meshes"][0]["primitives"][0]["material"] = [{"pbrMetallicRoughness": paint}], 0
    return tree | {"textures": [{"source": 0}], "images": [{"uri": files.data_uri(TOP_LEFT_LIGHT)}]}


def test_gltf_texture_follows_a_split_at_a_t_junction(tmp_path):
    vertices = np.r_[SQUARE, [(0.25, 0.25, 0), (0.625, 0.625, 0)]]
    tree = textured_gltf(
        vertices, [(0, 1, 4), (4, 1, 5), (5, 1, 2), (0, 2, 3)], vertices[:, :2] * (1, -1) + (0, 1)
    )
    mesh = opened(tmp_path, "a.gltf", json.dumps(tree))
    assert mesh.origin.file_faces.tolist() == [0, 1, 2, 3, 3, 3]
    assert_top_left_is_light(mesh, 0.5)


def test_gltf_texture_transform_and_mirrored_repeat(tmp_path):
    transform = {"KHR_texture_transform": {"offset": [2, 1], "scale": [-1, -1]}}
    tree = textured_gltf(SQUARE, HALVES, SQUARE[:, :2], extensions=transform)
    tree["textures"][0]["sampler"], tree["samplers"] = 0, [{"wrapS": 33648}]
    assert_top_left_is_light(opened(tmp_path, "a.gltf", json.dumps(tree)), 0.5)


def test_trimesh_textures_and_colours(tmp_path):
    import trimesh

    (tmp_path / "a.gltf").write_text(
        json.dumps(textured_gltf(SQUARE, HALVES, SQUARE[:, :2] * (1, -1) + (0, 1)))
    )
    assert_top_left_is_light(load(trimesh.load(tmp_path / "a.gltf")), 128 / 255)
    painted = trimesh.Trimesh(SQUARE, HALVES, face_colors=[[128] * 3, [188] * 3])
    assert load(painted).albedo.corners[:, 0] == pytest.approx([DARK, LIGHT], abs=1e-4)
    (tmp_path / "a.obj").write_text(MAPPED_OBJ)
    assert load(trimesh.load(tmp_path / "a.obj")).albedo.largest == 0.8
