"""Broken files are refused in one line that names the file and the cause."""

import json
import struct
import tracemalloc

import numpy as np
import pytest

from explorer.base.errors import InputError
from explorer.io.meshes.load import MESH_SUFFIXES, load
from tests.support import mesh_files as files
from tests.support.exchange_files import zipped
from tests.support.mesh_files import CORNERS, QUADS, TRIANGLES, WRITERS, opened


@pytest.fixture
def refused(tmp_path, refusal):
    def call(name, content):
        (tmp_path / name).write_bytes(content)
        line = refusal("info", tmp_path / name)
        assert line.count(str(tmp_path / name)) == 1
        return line.partition(name)[2]

    return call


@pytest.mark.parametrize("suffix", MESH_SUFFIXES)
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\n\n<!DOCTYPE html>\n<html><body>Not found</body></html>", "web page"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n", "Git LFS"),
        (b"PK\x03\x04" + bytes(99), "archive"),
    ],
)
def test_what_is_no_mesh(refused, suffix, content, cause):
    assert cause in refused("a" + suffix, content)


@pytest.mark.parametrize("name", [name for name in WRITERS if name != "a.obj"])
def test_a_file_cut_anywhere_is_refused(tmp_path, name):
    whole = WRITERS[name](CORNERS, TRIANGLES)
    for length in range(1, len(whole) - 6, 7):
        with pytest.raises(InputError, match="cut off" if length > 150 else name):
            opened(tmp_path, name, whole[:length])


def test_an_obj_cut_within_a_line(refused):
    whole = files.obj(CORNERS, TRIANGLES)
    assert "line 20: the face is incomplete" in refused("a.obj", whole[:-3])
    assert "line 2: the vertex is incomplete" in refused("a.obj", whole[:22])


@pytest.mark.parametrize("name", WRITERS)
def test_nan(refused, name):
    assert "NaN" in refused(name, WRITERS[name](np.r_[CORNERS[:7], [(1, np.nan, 1)]], TRIANGLES))


@pytest.mark.parametrize("name", [name for name in WRITERS if "stl" not in name])
def test_point_clouds_and_indices_out_of_range(refused, name):
    assert "point cloud" in refused(name, WRITERS[name](CORNERS, []))
    assert "out of range" in refused(name, WRITERS[name](CORNERS, TRIANGLES + 1))


def endless_gltf():
    tree = files.gltf_tree(CORNERS, TRIANGLES)
    tree["accessors"][0] = {"count": 9 * 10**9, "type": "SCALAR", "componentType": 5125}
    return json.dumps(tree).encode()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.ply", files.ply(CORNERS, QUADS, "<").replace(b"face 6", b"face 4000000000")),
        ("a.ply", files.ply(CORNERS, QUADS).replace(b"vertex 8", b"vertex 4000000000")),
        ("a.off", files.off(CORNERS, QUADS).replace(b"8 6", b"8 5000001")),
        ("a.stl", bytes(80) + struct.pack("<I", 4_000_000_000) + bytes(500)),
        ("a.gltf", endless_gltf()),
        ("a.vtk", files.vtk(CORNERS, QUADS).replace(b"POINTS 8", b"POINTS 4000000000")),
        ("a.vti", b'<VTKFile type="ImageData"><ImageData WholeExtent="0 99999 0 99999 0 0">'),
        ("a.vtp", b'<VTKFile type="PolyData"><PolyData><Piece NumberOfPolys="4000000000">'),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_huge_counts_are_refused_before_allocating(refused, name, content):
    tracemalloc.start()
    try:
        assert "limit" in refused(name, content)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.obj", b"v 0 0 0\nv 1 0 zero\n", "line 2: 'zero' is not a number"),
        ("a.obj", b"v 0 0 1.#QNAN\n", "'1.#QNAN' is not a number"),
        ("a.obj", b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 0 1 2\n", "line 4: the vertex index 0 is out of range"),
        ("a.obj", b"v 0 0 0\nv 1 0 0\nv 2 0 0\nf 1 2 3\n", "area"),
        ("a.obj", files.obj(CORNERS * 1e200, QUADS), "limit"),
        ("a.off", files.off(CORNERS, [(0, 1, 2.5)]), "2.5 is not a valid vertex index"),
        ("a.ply", files.ply(np.c_[CORNERS, np.zeros(8)], QUADS) + b"7\n", "more values"),
        ("a.vtk", files.vtk(CORNERS, QUADS)[:-20], "cut off"),
        ("a.vtk", files.vtk(CORNERS[:7], QUADS), "out of range"),
        ("a.docx", b"words", ".obj, .ply"),
        (
            "a.usdz",
            zipped({"a.usda": "#usda 1.0"}),
            "a USD scene, which cannot be opened: import it into Blender",
        ),
        ("a.obj", b"BLENDER-v300", "File, Export, glTF"),
        ("a.skp", bytes(99), "COLLADA"),
        ("a.kmz", zipped({"doc.kml": "", "models/a.dae": ""}), "unpack it, and open 'models/a.dae'"),
        ("a.zip", zipped({"a.max": ""}), "no mesh in it"),
        ("a.vtk", b'<VTKFile type="vtkMultiBlockDataSet">', "Merge Blocks"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_causes(refused, name, content, cause):
    assert cause in refused(name, content)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"nodes": [{"mesh": 0, "children": [0]}]}, "loop"),
        ({"nodes": [{"mesh": -1}]}, "out of range"),
        ({"buffers": [{"uri": "gone.bin"}] * 2}, "'gone.bin' was not found"),
        ({"extensionsRequired": ["EXT_meshopt_compression"]}, "EXT_meshopt_compression"),
        ({"asset": {"version": "1.0"}}, "version 2"),
    ],
)
def test_gltf_causes(refused, change, cause):
    assert cause in refused("a.gltf", json.dumps(files.gltf_tree(CORNERS, TRIANGLES) | change).encode())


def test_paths_that_are_no_file(tmp_path, refusal):
    assert "no such file or sample" in refusal("info", tmp_path / "gone.obj")
    assert "no such file or sample" in refusal("info", "x" * 5000)
    assert "folder" in refusal("info", tmp_path)


@pytest.mark.parametrize(
    "source",
    [
        None,
        3,
        (CORNERS[:, :2], TRIANGLES),
        (CORNERS, TRIANGLES.ravel()),
        (CORNERS, -TRIANGLES),
        ("a", "b"),
        (CORNERS, []),
    ],
)
def test_bad_objects(source):
    with pytest.raises(InputError):
        load(source)


SPLICES = [
    b"-",
    b"9999999999",
    b"1e999",
    b"nan",
    b"\n",
    b" ",
    b"/",
    b"\0",
    b"\xff\xff\xff\x7f",
    b"0",
    b"[]",
    b"null",
    b"",
]


@pytest.mark.filterwarnings("error", "ignore::explorer.mesh.warning.MeshWarning")
@pytest.mark.parametrize("name", WRITERS)
def test_a_damaged_file_is_refused_or_gives_a_sound_mesh(tmp_path, name):
    random = np.random.default_rng(0)
    whole = WRITERS[name](CORNERS, TRIANGLES)
    for _ in range(150):
        damaged = bytearray(whole)
        for at in random.integers(len(whole), size=random.integers(1, 3)):
            splice = SPLICES[random.integers(len(SPLICES))] if random.random() < 0.6 else random.bytes(1)
            damaged[at : at + random.choice([len(splice), 1, 3])] = splice
        try:
            mesh = opened(tmp_path, name, damaged)
        except InputError as error:
            assert name in str(error) and "\n" not in str(error)
        else:
            assert np.isfinite(mesh.vertices).all() and (mesh.face_areas > 0).all()
            assert len(np.unique(mesh.faces)) == len(mesh.vertices)
