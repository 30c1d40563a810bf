"""The list of faults, on shapes that are broken in known places."""

import numpy as np
import pytest

from explorer.io.meshes.load import load
from explorer.mesh.faults.borders import surface_kind
from explorer.mesh.faults.search import faults_of
from explorer.scene.arrangement import Arrangement
from tests.mesh.test_shape_repairs import SITES
from tests.support import mesh_files as files
from tests.support.broken_shapes import broken_boxes, sheet, smooth_obj
from tests.support.cards import card_gltf, disc

pytestmark = pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")


def listed(shape, **loading):
    return {fault.kind: fault for fault in faults_of(load(shape, **loading))}


@pytest.mark.parametrize("loading", [{}, {"orientation": "keep", "repairs": False}, {"orientation": "flip"}])
def test_each_fault_is_found_where_it_was_put_whatever_was_repaired(loading):
    found = listed(broken_boxes(), **loading)
    assert {kind: fault.sizes.tolist() for kind, fault in found.items()} == {
        "flipped": pytest.approx([4, 1]),
        "holes": pytest.approx([4]),
        "duplicates": pytest.approx([0.5]),
    }
    assert found["flipped"].positions[:, 0].tolist() == pytest.approx([10, 0])
    assert found["flipped"].repaired == (loading == {})
    assert np.ptp(found["holes"].corners_of(0).reshape(-1, 3), axis=0).tolist() == [1, 1, 0]
    assert (found["holes"].positions[0, 2], found["holes"].repaired) == (1, False)
    assert (found["duplicates"].faces.tolist(), found["duplicates"].repaired) == ([46], True)


def test_sound_solids_have_none():
    assert listed(files.together(files.box(), files.box(2, 3))) == {}
    assert listed("face1") == {}


@pytest.mark.parametrize(
    ("kind", "size", "x"), [("cracks", 8, 0), ("t_junctions", 8, 0), ("slivers", 0.05, -50 / 3)]
)
@pytest.mark.parametrize("repairs", [True, False])
def test_the_places_of_repairs(kind, size, x, repairs):
    fault = listed(SITES[kind][0], repairs=repairs)[kind]
    assert (fault.sizes.tolist(), fault.repaired) == (pytest.approx([size]), repairs)
    assert fault.positions[0, :2] == pytest.approx([x, 0.5], abs=0.01)


def test_a_sheets_outline_is_no_hole_but_its_window_is():
    vertices, faces = sheet(5, 5)
    found = listed((vertices, np.delete(faces, [6, 7, 8, 11, 12, 13, 16, 17, 18], axis=0)))
    assert (found["sheets"].sizes.tolist(), found["holes"].sizes.tolist()) == ([20], [12])


@pytest.mark.parametrize("seed", range(5))
def test_overlaps_are_the_rectangles_that_two_sheets_share(seed):
    from scipy.spatial.transform import Rotation

    random = np.random.default_rng(seed)
    turn = Rotation.random(random_state=seed).as_matrix()
    shifts = random.uniform(0.2, 0.8, (2, 2))
    floor = sheet(6, 1)
    mats = [(sheet(1, 1)[0] + (x, y, 0), sheet(1, 1)[1]) for x, y in shifts * (1, 1) + [(-1, 0), (5, 0)]]
    vertices, faces = files.together(floor, *mats)
    fault = listed((vertices @ turn.T + 7, faces))["overlaps"]
    areas = shifts[0, 0] * (1 - shifts[0, 1]), (1 - shifts[1, 0]) * (1 - shifts[1, 1])
    assert fault.sizes.tolist() == pytest.approx(sorted(areas, reverse=True))
    corners = (fault.corners_of(int(areas[0] < areas[1])).reshape(-1, 3) - 7) @ turn
    assert corners.min(axis=0) == pytest.approx([0, shifts[0, 1], 0], abs=1e-7)
    assert corners.max(axis=0) == pytest.approx([shifts[0, 0], 1, 0], abs=1e-7)


def test_a_fin_makes_a_non_manifold_edge_and_a_second_winding_does_not():
    vertices, faces = files.box()
    fin = np.vstack([vertices, (-1, -1, 0.5)]), np.vstack([faces, (0, 1, 8)])
    assert listed(fin)["non_manifold"].positions.tolist() == [[0, 0, 0.5]]
    assert list(listed(files.together(sheet(2, 2), files.inverted(sheet(2, 2))))) == ["sheets"]
    assert listed(files.together(files.box(), files.inverted(files.box())))["linings"].sizes.tolist() == [6]


@pytest.mark.parametrize("turn", range(3))
def test_a_fin_is_no_hole_and_the_summary_agrees_with_the_list(turn):
    vertices, faces = files.box()
    vertices = np.vstack([vertices, (-1, -1, 0.5)])
    fin = np.roll((0, 1, 8), turn)
    for shape, summary, rims in (
        (files.box(), "closed", set()),
        ((vertices, np.vstack([faces, fin])), "open", {"sheets"}),
        ((vertices, np.vstack([faces, fin, fin[::-1]])), "with open sheets", {"sheets"}),
        (files.together(sheet(2, 2), files.inverted(sheet(2, 2))), "with open sheets", {"sheets"}),
    ):
        assert (surface_kind(load(shape)), {"holes", "sheets"} & set(listed(shape))) == (summary, rims)


def test_a_collapsed_triangle_has_an_outline():
    vertices, faces = files.box()
    outline = listed((vertices, np.vstack([faces, (0, 0, 1)])))["slivers"].outline_of(0)
    assert np.linalg.norm(outline[:, 0] - outline[:, 1], axis=1).max() == 1


def test_a_hole_beside_a_non_manifold_edge_is_still_a_hole():
    vertices, faces = files.box()
    on_the_edge = np.flatnonzero(np.isin(faces, (0, 1)).sum(axis=1) == 2)[0]
    neighbour = vertices - (1, 1, 0), faces
    found = listed(files.together((vertices, np.delete(faces, on_the_edge, axis=0)), neighbour))
    assert list(found) == ["holes", "non_manifold"]


def test_normals_that_point_inward(tmp_path):
    vertices, faces = files.box()
    (path := tmp_path / "box.obj").write_text(smooth_obj(vertices, faces, 0.5 - vertices))
    assert {kind: fault.sizes.tolist() for kind, fault in listed(path).items()} == {"inverted_normals": [6]}


@pytest.mark.parametrize("loading", [{}, {"orientation": "keep", "repairs": False}])
def test_a_hole_that_alpha_cuts_is_no_fault(tmp_path, loading):
    (path := tmp_path / "card.gltf").write_text(card_gltf(255 - disc(16)))
    assert load(path).area < 0.6
    assert {kind: fault.sizes.tolist() for kind, fault in listed(path, **loading).items()} == {
        "sheets": pytest.approx([4])
    }


def test_a_ground_is_no_fault():
    mesh = load(files.box())
    assert faults_of(Arrangement(ground=True).of(mesh)) == ()


def test_info_lists_them_with_their_parts(tmp_path, gnomon):
    lines = files.obj(*broken_boxes()).decode().splitlines()
    lines.insert(-23, "o shed")
    (path := tmp_path / "boxes.obj").write_text("\n".join(["o house", *lines, ""]))
    flipped, holes, _ = gnomon("info", path)["faults"]
    assert [place["part"] for place in flipped["places"] + holes["places"]] == ["house", "house", "shed"]
    assert (flipped["count"], flipped["size"], flipped["measure"]) == (2, pytest.approx(5), "area")
