"""Files that other programs wrote, and real scans."""

import numpy as np
import pytest

from explorer.base.errors import InputError
from explorer.io.meshes.load import MESH_SUFFIXES, load
from explorer.shadows.shadow import Shadow
from tests.support.mesh_files import volume

pytestmark = pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")
# Every other file has 12.
TRIANGLES = {
    "one_face_123_mirror": 1,
    "TriangleWithoutIndices": 1,
    "float-color": 1,
    "triangle_with_empty_solid": 1,
    "SimpleMeshes": 2,
    "Mesh_PrimitiveMode_04": 2,
    "Mesh_PrimitiveMode_05": 2,
    "rectangle_face_colors_int": 2,
    "rectangle_vertex_colors_float": 2,
    "two_objects_mixed_case_names": 24,
    "cornell_box": 36,
    "CubeHierarchy": 48,
    "cubevc": 48,
    "Node_NegativeScale_01": 54,
    "concave_polygon": 64,
    "OrientationTest": 524,
    "angle_block": 704,
    "quadknot": 2880,
}
AREAS = {"concave_polygon": 0.2455, "SimpleSparseAccessor": 12, "Box_Draco": 6, "made_cube_utf8_bom": 24}


def test_formats(data):
    paths = {path.stem: path for path in data.glob("formats/*/*") if path.suffix.lower() in MESH_SUFFIXES}
    with pytest.raises(InputError, match="point cloud"):
        load(paths.pop("points_ascii"))
    meshes = {stem: load(path) for stem, path in paths.items()}
    counts = {stem: (mesh.origin.triangles_in_file, len(mesh.faces)) for stem, mesh in meshes.items()}
    assert counts == {stem: (TRIANGLES.get(stem, 12),) * 2 for stem in {*meshes, *TRIANGLES}}
    assert {stem: meshes[stem].area for stem in AREAS} == pytest.approx(AREAS, rel=1e-4)
    assert [stem for stem, mesh in meshes.items() if mesh.origin.flipped.any()] == []


@pytest.mark.parametrize(
    ("name", "length"),
    [
        ("scans/bunny_69451.ply", 0.2687),
        ("pyvista/Data/bunny.ply", 0.2687),
        ("scans/bunny_closed.obj", 1.117),
        ("scans/koala.obj", 16.756),
        ("scans/spot.obj", 1.434),
    ],
)
def test_length_of_chi(data, name, length):
    mesh = load(data / name)
    assert Shadow(mesh, (1, 2, 3)).gnomon_length == pytest.approx(length, rel=2e-3)
    assert mesh.origin.flipped.mean() == mesh.origin.orientation_guessed == name.startswith("pyvista")


@pytest.mark.parametrize(
    ("name", "triangles"),
    [
        ("vase_plastic.ply", 35_708),
        ("vase_goblet.stl", 10_910),
        ("head_lee_perry_smith.glb", 17_684),
        ("head_demosthenes.obj", 16_719),
        ("ict_head_0.ply", 28_552),
        ("ict_head_1.ply", 28_552),
    ],
)
def test_scans_come_out_alike_however_they_are_wound(data, name, triangles):
    mesh = load(data / "scans" / name)
    assert len(mesh.faces) == mesh.origin.triangles_in_file == triangles
    assert volume(mesh) > 0 and not mesh.origin.orientation_guessed
    for share, tolerance in ((1, 1e-9), (0.2, 1e-3), (0.5, 1e-3), (0.8, 1e-3)):
        turn = np.random.default_rng(0).random((triangles, 1)) < share
        other = load((mesh.vertices, np.where(turn, mesh.faces[:, ::-1], mesh.faces)))
        wrong = np.flatnonzero(np.einsum("ij,ij->i", other.normals, mesh.normals) < 0)
        seen = ~mesh.rays.blocked(
            mesh.ray_origins(wrong, np.full((len(wrong), 3), 1 / 3)), mesh.normals[wrong]
        )
        assert mesh.face_areas[wrong[seen]].sum() < tolerance * mesh.area


@pytest.mark.parametrize(
    ("name", "area", "up", "parts"),
    [
        ("cubes_with_mirroring_and_pivot.fbx", 0.2654, "y", 4),
        ("teapots.DAE", 2.1535, "z", 3),
        ("box.3mf", 2200, "z", 1),
    ],
)
def test_exchange_formats(data, name, area, up, parts):
    mesh = load(data / "more_formats" / name)
    assert (mesh.area, mesh.origin.up, len(mesh.origin.part_names)) == (
        pytest.approx(area, rel=1e-4),
        up,
        parts,
    )
    assert not mesh.origin.flipped.any()
