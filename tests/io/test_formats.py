"""Every way of writing a shape gives that shape."""

import json
import locale
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from explorer.io.meshes.load import load
from tests.support import mesh_files as files
from tests.support.mesh_files import CORNERS, QUADS, TRIANGLES, WRITERS, opened, volume

pytestmark = pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")


def assert_cube(mesh):
    assert (len(mesh.vertices), len(mesh.faces), mesh.closed) == (8, 12, True)
    assert (mesh.area, volume(mesh)) == pytest.approx((6, 1))
    assert not mesh.origin.flipped.any()


@pytest.mark.parametrize("name", WRITERS)
def test_each_format_keeps_faces_in_order(tmp_path, name):
    mesh = opened(tmp_path, "Würfel 模型 " + name.upper(), WRITERS[name](CORNERS, TRIANGLES))
    assert_cube(mesh)
    assert (mesh.vertices[mesh.faces] == CORNERS[TRIANGLES]).all()
    assert mesh.origin.file_faces.tolist() == list(range(12))
    assert mesh.origin.path.parent == tmp_path
    assert mesh.repairs == (("Welded 28 repeated vertices.",) if "stl" in name else ())


SAVED_AS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t ").encode(),
    "indented": lambda text: text.replace("\n", " \n\n   ").encode(),
    "unfinished": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("how", SAVED_AS)
@pytest.mark.parametrize("name", files.TEXT_FILES)
def test_text_as_editors_save_it(tmp_path, name, how):
    assert_cube(opened(tmp_path, name, SAVED_AS[how](WRITERS[name](CORNERS, TRIANGLES).decode())))


@pytest.mark.parametrize("name", ["a.obj", "a.off", "text.stl"])
def test_decimal_commas(tmp_path, name):
    mesh = opened(tmp_path, name, WRITERS[name](CORNERS + 0.25, TRIANGLES).replace(b".", b","))
    assert (mesh.vertices.min(), mesh.vertices.max()) == (0.25, 1.25)


def test_a_decimal_comma_locale(tmp_path):
    before = locale.setlocale(locale.LC_NUMERIC)
    try:
        locale.setlocale(locale.LC_NUMERIC, "de_DE.UTF-8")
    except locale.Error:
        pytest.skip("the German locale is not installed")
    try:
        assert opened(tmp_path, "a.obj", files.obj(CORNERS * 1.5, QUADS)).area == pytest.approx(13.5)
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)


@pytest.mark.parametrize("name", files.POLYGON_WRITERS)
def test_concave_polygons_and_holes(tmp_path, name):
    flat = [(0, 0), (4, 0), (4, 4), (0, 4), (1, 1), (1, 3), (3, 3), (3, 1), (6, 0), (8, 1), (10, 0), (8, 3)]
    polygons = [(0, 1, 2, 3, 0, 4, 5, 6, 7, 4), (8, 9, 10, 11)]
    mesh = opened(tmp_path, name, WRITERS[name](np.c_[flat, np.zeros(12)], polygons))
    assert np.bincount(mesh.origin.file_faces, mesh.face_areas) == pytest.approx([12, 4])
    assert mesh.origin.triangles_in_file == 10
    assert (mesh.normals[:, 2] == 1).all()
    assert (mesh.edges.face_counts == 1).sum() == 12


@given(st.lists(st.floats(0.1, 1), min_size=4, max_size=30), st.integers(0, 99))
def test_any_star_has_its_area_and_normal(radii, seed):
    turn = 2 * np.pi * np.arange(len(radii)) / len(radii)
    axes = np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 2)))[0].T
    mesh = load((np.c_[radii * np.cos(turn), radii * np.sin(turn)] @ axes, [range(len(radii))]))
    assert mesh.area == pytest.approx(np.dot(radii, np.roll(radii, 1)) * np.sin(turn[1]) / 2, rel=1e-4)
    assert mesh.normals @ np.cross(*axes) == pytest.approx(1)


@given(
    st.sampled_from(sorted(files.POLYGON_WRITERS)),
    st.lists(st.integers(3, 4), min_size=1),
    st.integers(0, 99),
)
def test_any_doubles_and_any_mix_of_polygons_survive(tmp_path_factory, name, sizes, seed):
    random = np.random.default_rng(seed)
    vertices = random.normal(size=(sum(sizes), 3)) * 10.0 ** random.integers(-9, 9)
    faces = np.split(np.arange(len(vertices)), np.cumsum(sizes)[:-1])
    mesh = opened(tmp_path_factory.mktemp("any"), name, WRITERS[name](vertices, faces), orientation="keep")
    assert (mesh.vertices == vertices).all()
    assert np.bincount(mesh.origin.file_faces).tolist() == [size - 2 for size in sizes]


def test_obj_oddities(tmp_path):
    text = (
        "# caf\xe9 C:\\scans\\\nv 0 0 0\nv 2 0 \\\n 0 1.0\nv 0 2 0 # third\nvn 0 0 1\np 1\nl 1 2\n"
        "f -3/7 -2/8 \\\n-1/9\nv 2 2 0\nf 2//1 -1//1 3//1\n"
    )
    mesh = opened(tmp_path, "a.obj", text.encode("latin-1"))
    assert (mesh.area, mesh.faces.tolist()) == (pytest.approx(4), [[0, 1, 2], [1, 3, 2]])
    assert "points and lines" in mesh.repairs[0]


@pytest.mark.parametrize(
    "header", ["OFF8 6 0", "OFF 8 6", "# cube\nCOFF # colours\n\n# counts\n8 6 12", "8 6 0"]
)
def test_off_headers(tmp_path, header):
    assert_cube(opened(tmp_path, "a.off", files.off(CORNERS, QUADS).replace(b"OFF\n8 6 0", header.encode())))


@pytest.mark.parametrize("order", ["", "<", ">"])
def test_ply_strips(tmp_path, order):
    strips = [[0, 1, 2, 3, 6, 7, 4, 5, 0, 1, -1, 0, 2, 4, 6], [1, 5, 3, 7]]
    assert_cube(opened(tmp_path, "a.ply", files.ply(CORNERS, strips, order, "tristrips")))


def test_stl_with_several_solids(tmp_path):
    halves = files.stl_text(CORNERS, TRIANGLES[:5]) + files.stl_text(CORNERS, TRIANGLES[5:]).upper()
    assert_cube(opened(tmp_path, "a.stl", halves + b"solid empty\nendsolid\n"))


def test_contents_come_before_the_name(tmp_path):
    assert_cube(opened(tmp_path, "a.obj", files.ply(CORNERS, QUADS, "<")))
    assert_cube(opened(tmp_path, "download", files.stl_binary(CORNERS, TRIANGLES)))


def test_gltf_transforms_instances_and_mirrors(tmp_path):
    tree = files.gltf_tree(CORNERS, TRIANGLES)
    quarter_turn_about_z = [0, 0, 0.5**0.5, 0.5**0.5]
    tree["nodes"] = [
        {"children": [1, 2], "translation": [10, 0, 0], "rotation": quarter_turn_about_z, "scale": [2, 1, 1]},
        {"mesh": 0},
        {"mesh": 0, "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -3, 0, 0, 0, -1, 1]},
        {"mesh": 0, "name": "in no scene"},
    ]
    mesh = opened(tmp_path, "a.gltf", json.dumps(tree), orientation="keep")
    assert volume(mesh) == pytest.approx(2 + 6)
    assert np.r_[mesh.vertices.min(axis=0), mesh.vertices.max(axis=0)] == pytest.approx([9, 0, -4, 10, 2, 1])


def test_gltf_gpu_instances_and_sparse_accessors(tmp_path):
    tree = files.gltf_tree(CORNERS, TRIANGLES, _PLACES=[(0, 0, 0), (5, 0, 0)], _MOVED=[(0, 0, -1)])
    tree["nodes"][0]["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": 2}}}
    indices = {"bufferView": 0, "componentType": 5125}
    tree["accessors"][1]["sparse"] = {"count": 1, "indices": indices, "values": {"bufferView": 3}}
    mesh = opened(tmp_path, "a.gltf", json.dumps(tree))
    assert mesh.vertices[[0, 8]].tolist() == [[0, 0, -1], [5, 0, -1]]


@pytest.mark.parametrize(("mode", "order"), [(5, [0, 1, 2, 3]), (6, [0, 1, 3, 2])])
def test_gltf_strips_and_fans(tmp_path, mode, order):
    tree = files.gltf_tree(CORNERS[:4], order)
    tree["meshes"][0]["primitives"][0]["mode"] = mode
    mesh = opened(tmp_path, "a.gltf", json.dumps(tree), orientation="keep")
    assert mesh.face_areas @ mesh.normals == pytest.approx([-1, 0, 0])


def test_gltf_indices_written_with_a_point(tmp_path):
    tree = json.loads(files.gltf(CORNERS, TRIANGLES), parse_int=float)
    assert_cube(opened(tmp_path, "a.gltf", json.dumps(tree)))


def test_gltf_with_draco(tmp_path):
    import DracoPy

    packed = DracoPy.encode(CORNERS, TRIANGLES)
    tree = files.gltf_tree(np.zeros((8, 3)), np.zeros(36))
    tree["buffers"][0]["uri"] = files.data_uri(packed)
    tree["bufferViews"][0]["byteLength"] = len(packed)
    draco = {"bufferView": 0, "attributes": {"POSITION": 0}}
    tree["meshes"][0]["primitives"][0]["extensions"] = {"KHR_draco_mesh_compression": draco}
    assert_cube(opened(tmp_path, "a.gltf", json.dumps(tree)))


@pytest.mark.parametrize(("name", "binary"), [("ä.vtp", True), ("a.vtp", False), ("a.vtk", True)])
def test_vtk_files_with_colours(tmp_path, name, binary):
    import pyvista

    cube = pyvista.PolyData.from_regular_faces(CORNERS, QUADS)
    cube.cell_data["RGB"] = np.repeat([[128], [188], [128], [128], [128], [128]], 3, axis=1).astype(np.uint8)
    cube.save(tmp_path / name, binary=binary)
    mesh = load(tmp_path / name)
    assert_cube(mesh)
    assert mesh.albedo.corners[:, 0] == pytest.approx(
        np.where(mesh.origin.file_faces == 1, 0.5029, 0.2159), abs=1e-4
    )


def test_objects_in_memory():
    import pyvista
    import trimesh

    cube = pyvista.PolyData.from_regular_faces(CORNERS, QUADS)
    solid = trimesh.Trimesh(CORNERS, TRIANGLES)
    grid = pyvista.ImageData(dimensions=(2, 2, 2))
    for source in (
        cube,
        cube.triangulate().strip(),
        grid,
        pyvista.MultiBlock([cube]),
        solid,
        (CORNERS, QUADS),
    ):
        assert_cube(load(source))
    scene = trimesh.Scene(solid)
    scene.add_geometry(solid, transform=np.diag([-2.0, 1, 1, 1]) + np.eye(4, k=3) * -1)
    assert volume(load(scene, orientation="keep")) == pytest.approx(3)


def test_opening_a_mesh_imports_nothing_heavy(tmp_path):
    path = tmp_path / "open.ply"
    path.write_bytes(files.ply(CORNERS, QUADS[1:], "<"))
    code = "import sys; from explorer.io.meshes.load import load; load(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code, path], capture_output=True, text=True, check=True)
    assert not {"scipy", "trimesh", "vtkmodules", "numba", "embreex", "PIL"} & set(modules.stdout.split())
