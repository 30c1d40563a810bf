"""What a file says of its shape is used, or else reported."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from explorer.io.meshes.load import load
from explorer.mesh.repair.triangulate import triangulate
from explorer.shadows.shadow import Shadow
from tests.support import mesh_files as files
from tests.support.mesh_files import CORNERS, QUADS, TRIANGLES, box, opened, together, volume
from tests.support.towns import rectangle

pytestmark = pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")
SQUARE = rectangle(0, 0, 1, 1)
HALVES = [(0, 1, 2), (0, 2, 3)]


def test_a_bent_polygon_keeps_its_corner():
    mesh = load((np.r_[4 * SQUARE, [(2, 4, 2)]], [range(5)]))
    assert (len(mesh.faces), len(mesh.vertices)) == (3, 5) and mesh.area >= 16


@given(st.integers(0, 9999))
def test_any_polygon_is_the_outline_of_its_triangles(seed):
    """Flat or bent, crossing itself, or with corners in line."""
    for size in range(5, 11):
        points = np.unique(np.random.default_rng(seed).integers(4, size=(size, 3)) * (1, 1, seed % 2), axis=0)
        ring = np.arange(len(points))
        points = np.random.default_rng(seed).permutation(points).astype(float)
        triangles = triangulate(points, np.array([len(ring)]), ring)[0]
        sides = np.zeros((len(ring),) * 2)
        np.add.at(sides, (triangles, np.roll(triangles, -1, axis=1)), 1)
        sides[ring, np.roll(ring, -1)] -= len(ring) > 2
        assert (sides == sides.T).all()


def test_gltf_skins_and_morph_targets(tmp_path):
    """The top of a cube follows a joint that is raised by 2 from where it was bound, and x is doubled."""
    bound = np.r_[np.eye(4), np.eye(4) - np.outer([0, 0, 0, 1], [0, 0, 1, 0])]
    weights = np.c_[1 - CORNERS[:, 2], CORNERS[:, 2], np.zeros((8, 2))]
    tree = files.gltf_tree(
        CORNERS,
        TRIANGLES,
        JOINTS_0=[(0, 1, 0, 0)] * 8,
        WEIGHTS_0=weights,
        _BOUND=bound,
        _WIDE=CORNERS * (2, 0, 0),
    )
    tree["accessors"][4] |= {"type": "MAT4", "count": 2}
    tree["meshes"][0]["primitives"][0]["targets"] = [{"POSITION": 5}]
    tree["meshes"][0]["weights"] = [0.5]
    tree["skins"] = [{"joints": [1, 2], "inverseBindMatrices": 4}]
    tree["nodes"] = [
        {"mesh": 0, "skin": 0, "translation": [5, 0, 0], "scale": [0.01] * 3},
        {"translation": [0, 7, 0], "children": [2]},
        {"translation": [0, 0, 3]},
    ]
    mesh = opened(tmp_path, "a.gltf", json.dumps(tree), orientation="keep")
    assert mesh.vertices == pytest.approx(CORNERS * (2, 1, 3) + (0, 7, 0))
    assert (volume(mesh), mesh.warnings) == (pytest.approx(6), ())


def double_sided(folder, shape, **options):
    tree = files.gltf_tree(*shape) | {"materials": [{"doubleSided": True}]}
    tree["meshes"][0]["primitives"][0]["material"] = 0
    return opened(folder, "a.gltf", json.dumps(tree), **options)


def test_a_two_sided_sheet_is_lit_on_both_sides(tmp_path):
    mesh = double_sided(tmp_path, (SQUARE, HALVES))
    assert [Shadow(mesh, (0, 0, side)).areas.lit for side in (1, -1)] == pytest.approx([1, 1])
    assert "both sides" in mesh.warnings[0]
    assert double_sided(tmp_path, (SQUARE, HALVES), orientation="keep").area == pytest.approx(1)
    leaves = together(*((SQUARE + np.array([2 * k, 0, 0]), HALVES) for k in range(450)))
    assert double_sided(tmp_path, leaves).area == pytest.approx(900)


def test_two_sided_solids_stay_as_they_are(tmp_path):
    for shape in (box(), together(box(), box((1, 0, 0), (2, 1, 1)))):
        mesh = double_sided(tmp_path, shape)
        assert (len(mesh.faces), mesh.warnings) == (len(shape[1]), ())
    assert double_sided(tmp_path, together(box(2, 3), (SQUARE, HALVES))).area == pytest.approx(6 + 2)
    cup = double_sided(tmp_path, (CORNERS, TRIANGLES[:10]))
    assert cup.area == pytest.approx(5) and "left black" in cup.warnings[0]


@pytest.mark.parametrize("name", ["a.vts", "a.vtk", "a.vtu", "a.ply", None])
def test_a_terrain_with_a_height_missing(tmp_path, name):
    import pyvista

    x, y = np.meshgrid(*[np.linspace(0, 100, 5)] * 2)
    source = pyvista.StructuredGrid(x, y, np.where(x + y == 0, np.nan, x / 10))
    if name == "a.ply":
        (tmp_path / name).write_bytes(
            files.ply(source.points, source.cast_to_unstructured_grid().cells_dict[9])
        )
    elif name:
        (source.cast_to_unstructured_grid() if name == "a.vtu" else source).save(tmp_path / name)
    mesh = load(tmp_path / name if name else source)
    assert mesh.area == pytest.approx(15 * 625 * 1.01**0.5)
    assert mesh.origin.file_faces.min() == 1 and "Left out 1 face" in mesh.warnings[0]
    assert ("faces down" in mesh.warnings[-1]) == (name not in ("a.vtu", "a.ply"))


def test_ply_rows_with_values_that_are_not_declared(tmp_path):
    plain = files.ply(CORNERS, QUADS)
    head, _, faces = plain.partition(b"1.0 1.0 1.0\n")
    for content in (
        files.ply(np.c_[CORNERS, np.ones(8)], QUADS),
        head + b"1 1 1\n" + faces.replace(b"\n", b" 9 0.5\n", 4),
    ):
        mesh = opened(tmp_path, "a.ply", content)
        assert volume(mesh) == pytest.approx(1) and "does not declare" in mesh.warnings[0]
