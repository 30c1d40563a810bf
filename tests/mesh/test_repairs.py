"""One shape gives one answer, however it is stored."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from explorer.io.meshes.load import load
from explorer.mesh.groups import components
from explorer.mesh.mesh import Mesh
from explorer.shadows.shadow import Shadow
from tests.support.mesh_files import CORNERS, QUADS, TRIANGLES, box, inverted, together, volume
from tests.support.towns import town

pytestmark = pytest.mark.filterwarnings("ignore::explorer.mesh.warning.MeshWarning")

LIGHT = np.array([1, 2, 3]) / 14**0.5


def figures(source, light=LIGHT, scale=1):
    """Length χ, then the lit, cast and attached areas."""
    shadow = Shadow(load(source), light)
    return np.r_[shadow.gnomon_length / scale, np.divide(shadow.areas, scale**2)]


def grid(position, rows, columns):
    """A surface through position(s, t) on the unit square, facing along ∂s × ∂t."""
    s, t = np.meshgrid(np.linspace(0, 1, rows + 1), np.linspace(0, 1, columns + 1), indexing="ij")
    a = np.arange(s.size).reshape(s.shape)[:-1, :-1].ravel()
    b = a + columns + 1
    return np.stack(position(s.ravel(), t.ravel()), axis=1), np.r_[np.c_[a, b, b + 1], np.c_[a, b + 1, a + 1]]


def torus(s, t):
    ring = 1 + 0.45 * np.cos(2 * np.pi * t)
    return ring * np.cos(2 * np.pi * s), 0.45 * np.sin(2 * np.pi * t), -ring * np.sin(2 * np.pi * s)


def cap(share):
    """This share of a sphere's area, facing inward: ν̃ is 1 − share all over it."""

    def position(s, t):
        ring = np.sqrt(1 - (2 * share * s - 1) ** 2)
        return ring * np.cos(2 * np.pi * t), ring * np.sin(2 * np.pi * t), 2 * share * s - 1

    return grid(position, 16, 16)


RING = load(grid(torus, 14, 9))
CLOSED = (RING.vertices, RING.faces)
OPEN = (RING.vertices, RING.faces[3:])
FLOOR = np.array([(-9, -9, 0), (9, -9, 0), (9, 9, 0), (-9, 9, 0)], float), [(0, 1, 2), (0, 2, 3)]


def unwelded(vertices, faces, noise=0.0):
    corners = vertices[faces].reshape(-1, 3)
    return corners + np.random.default_rng(0).uniform(-noise, noise, corners.shape), np.arange(
        len(corners)
    ).reshape(-1, 3)


def shuffled(vertices, faces, seed=0):
    turn = np.random.default_rng(seed).random((len(faces), 1)) < 0.5
    return vertices, np.where(turn, faces[:, ::-1], faces)


def littered(vertices, faces):
    a, b, _ = faces[7]
    extra = [(vertices[a] + vertices[b]) / 2, (1e9, 0, 0), (np.nan, 0, 0)]
    return np.r_[vertices, extra], np.r_[faces, [(a, a, b), (a, len(vertices), b), (b, b, b)], faces[:5]]


def with_t_junctions(vertices, faces):
    """Every third face is cut in four, and its neighbours are not."""
    corners = vertices[faces[::3]]
    points = np.concatenate([corners, (corners + corners[:, [1, 2, 0]]) / 2], axis=1)
    quarters = points[:, [(0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5)]].reshape(-1, 3)
    return together(
        (vertices, np.delete(faces, np.s_[::3], 0)), (quarters, np.arange(len(quarters)).reshape(-1, 3))
    )


STORED = {
    "surveyed": lambda vertices, faces: (vertices + np.array([5e5, 4e6, 0]), faces),
    "unwelded": unwelded,
    "unwelded and rounded": lambda *shape: unwelded(*shape, 1e-6),
    "inside out": lambda *shape: inverted(shape),
    "inconsistent": shuffled,
    "littered": littered,
    "T-junctions": with_t_junctions,
    "everything": lambda *shape: unwelded(*littered(*shuffled(*with_t_junctions(*shape)))),
}


@pytest.mark.parametrize("shape", [CLOSED, OPEN], ids=["closed", "open"])
@pytest.mark.parametrize("how", STORED)
def test_storage_changes_nothing(shape, how):
    stored = STORED[how](*shape)
    assert figures(shape)[0] > 1
    assert figures(stored) == pytest.approx(figures(shape), rel=1e-3)
    assert load(stored).closed == (shape is CLOSED)
    assert bool(load(stored).repairs) == (how != "surveyed")


@pytest.mark.parametrize("scale", [1e-7, 1e6])
def test_scale_changes_only_units(scale):
    vertices, faces = STORED["everything"](*OPEN)
    assert figures((vertices * scale, faces), scale=scale) == pytest.approx(figures(OPEN), rel=1e-3)


@given(st.integers(0, 999))
def test_origin_says_what_became_of_each_face(seed):
    vertices, faces = shuffled(*CLOSED, seed)
    order = np.random.default_rng(seed).permutation(len(faces))
    faces = np.r_[[(0, 0, 1)], faces[order]]
    mesh = load((vertices, faces))
    assert mesh.origin.file_faces.tolist() == list(range(1, len(faces)))
    assert (mesh.origin.flipped == (faces[1:] != RING.faces[order]).any(axis=1)).all()
    assert mesh.normals == pytest.approx(RING.normals[order])
    assert (load((vertices, faces), orientation="keep").faces == faces[1:]).all()
    assert (load(mesh, orientation="keep").faces == faces[1:]).all()
    assert load((vertices, faces), orientation="flip").normals == pytest.approx(-mesh.normals)


OTHER_DIAGONALS = [half for a, b, c, d in QUADS for half in ((d, c, b), (d, b, a))]


@pytest.mark.parametrize(
    "faces",
    [
        np.r_[TRIANGLES[:, ::-1], TRIANGLES],
        np.r_[OTHER_DIAGONALS, TRIANGLES],
        QUADS + [quad[::-1] for quad in QUADS],
    ],
    ids=["triangles", "other diagonals", "quads"],
)
def test_a_solid_in_both_windings_is_that_solid(faces):
    mesh = load((CORNERS, faces))
    assert (len(mesh.faces), volume(mesh)) == (12, pytest.approx(1))
    assert not mesh.origin.flipped.any()
    assert len(mesh.repairs) == 1


def test_a_ring_in_both_windings():
    assert figures(shuffled(*together(CLOSED, inverted(CLOSED)))) == pytest.approx(figures(CLOSED))


@pytest.mark.parametrize("side", [1, -1])
def test_a_sheet_is_lit_on_the_sides_that_are_stored(side):
    light = LIGHT * side
    assert figures(FLOOR, light) == pytest.approx([0, 324, 0, 0] if side > 0 else [0, 0, 0, 324])
    for back in ([(2, 1, 0), (3, 2, 0)], [(3, 2, 1), (3, 1, 0)]):
        assert figures((FLOOR[0], FLOOR[1] + back), light) == pytest.approx([0, 324, 0, 324])


@pytest.mark.parametrize("sliver", [[], [(0, 4, 2)]], ids=["crack", "filled by a face with no area"])
def test_a_t_junction_casts_no_shadow(sliver):
    """A floating square's χ is its outline alone."""
    square = np.array([(0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1), (1 / 3, 0.333333, 1)])
    shape = together(FLOOR, (square, [(0, 1, 4), (4, 1, 2), (0, 2, 3), *sliver]))
    assert figures(shape) == pytest.approx([4, 324, 1, 0], abs=1e-5)
    assert (load(shape).edges.face_counts == 1).sum() == 8


def test_three_faces_on_one_edge():
    """A wall of height 1 across a floor, under u ∝ (0, −1, 1)."""
    floor = [(x, y, 0) for y in (-2, 0, 2) for x in (0, 1)]
    shape = np.array([*floor, (0, 0, 1), (1, 0, 1)]), [(0, 1, 3, 2), (2, 3, 5, 4), (2, 3, 7, 6)]
    assert figures(shape, (0, -1, 1)) == pytest.approx([1, 4, 1, 0])
    assert load(shape).repairs == ()


@pytest.mark.parametrize(
    "store",
    [lambda shape: shape, inverted, lambda shape: shuffled(*shape)],
    ids=["as is", "inside out", "inconsistent"],
)
@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        # Lit: what shows of the three sides that face the light. Cast: what is hidden of them.
        ([box(), box((1, 0, 0), (2, 1, 1))], [0, 5, 1, 6]),
        ([box(), box((0.5, 0, 0), (1.5, 1, 1))], [0, 5, 1, 6]),
        # The post's two far uprights and two far top edges shade a hexagon of the slab, less its foot.
        ([box((-4, -4, -1), (4, 4, 0)), box()], [4, 80 + 3 - 2, 2, 83]),
        ([box((-4, -4, -1), (4, 4, 0)), box((0, 0, -0.5), 1)], [4, 80 + 3 - 2, 3, 84]),
    ],
    ids=["side by side", "overlapping", "standing", "piercing"],
)
def test_parts_that_touch_or_pass_through_each_other(parts, expected, store):
    assert figures(store(together(*parts))) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("store", [lambda shape: shape, inverted, lambda shape: shuffled(*shape)])
def test_the_walls_of_a_cavity_face_into_it(store):
    shape = store(together(box(0, 5), inverted(box(1, 4)), box(2, 3)))
    assert volume(load(shape)) == pytest.approx(125 - 27 + 1)
    assert figures(shape) == pytest.approx([0, 75, 27 + 3, 105])


def test_only_the_part_that_is_inside_out_is_turned():
    assert volume(load(together(box(0, 3), inverted(box(2, 4)), inverted(box(7, 8))))) == pytest.approx(
        27 + 8 + 1
    )
    assert load(together(box(0, 3), box(1, 2))).repairs == ()


def test_a_mobius_strip_keeps_its_winding_and_agrees_with_rays():
    def position(s, t):
        ring = 1 + (t - 0.5) * np.cos(np.pi * s)
        return ring * np.cos(2 * np.pi * s), (t - 0.5) * np.sin(np.pi * s), ring * np.sin(2 * np.pi * s)

    mesh = load(grid(position, 24, 2))
    assert mesh.origin.orientation_guessed and not mesh.origin.flipped.any()
    random = np.random.default_rng(0)
    faces = random.choice(len(mesh.faces), 100_000, p=mesh.face_areas / mesh.area)
    blocked = mesh.rays.blocked(mesh.ray_origins(faces, random.dirichlet(np.ones(3), len(faces))), LIGHT)
    front = mesh.normals[faces] @ LIGHT > 0
    shares = [(front & ~blocked).mean(), (front & blocked).mean(), (~front).mean()]
    assert np.divide(Shadow(mesh, LIGHT).areas, mesh.area) == pytest.approx(shares, abs=0.005)


@pytest.mark.parametrize(
    ("share", "flipped", "guessed"), [(0.5, False, False), (0.85, False, True), (0.98, True, True)]
)
def test_an_open_surface_is_turned_only_if_it_sees_almost_no_sky(share, flipped, guessed):
    origin = load(cap(share)).origin
    assert (origin.flipped.any(), origin.flipped.all(), origin.orientation_guessed) == (
        flipped,
        flipped,
        guessed,
    )


def test_a_room_keeps_facing_inward():
    mesh = load(together(inverted((CORNERS, TRIANGLES[2:])), box((0.4, 0, 0.2), (0.7, 0.5, 0.5))))
    assert mesh.origin.orientation_guessed and not mesh.origin.flipped.any()
    assert "room" in mesh.repairs[0]


def test_a_box_that_lacks_one_triangle_is_no_room():
    assert load(inverted((CORNERS, TRIANGLES[1:]))).origin.flipped.all()


def test_a_mesh_stored_twice_is_that_mesh():
    for shape in (CLOSED, OPEN, together(box(), box((1, 0, 0), (2, 1, 1)))):
        assert figures(together(shape, shape)) == pytest.approx(figures(shape))


def test_small_details_of_a_large_scene_survive():
    mesh = load(together((FLOOR[0] * 1e3, FLOOR[1]), (CORNERS * 1e-3 + 1, TRIANGLES[2:])))
    assert (len(mesh.faces), len(mesh.vertices)) == (12, 12)


@given(st.lists(st.tuples(st.integers(0, 29), st.integers(0, 29)), min_size=1))
def test_components_agree_with_scipy(links):
    from scipy.sparse import coo_array, csgraph

    first, second = np.transpose(links)
    labels = csgraph.connected_components(coo_array((np.ones(len(links)), (first, second)), (30, 30)))[1]
    assert (components(30, first, second) == np.unique(labels, return_index=True)[1][labels]).all()


@pytest.mark.parametrize("first", range(0, 120, 40))
def test_a_town_that_is_wound_rightly_is_left_alone(first):
    for seed in (*range(first, first + 40), first // 40 * 24 + 242, first // 40 * 28 + 285, 366):
        vertices, faces = town(seed)
        mesh = load((vertices, faces))
        given = Mesh.unrepaired(vertices, faces)
        assert not mesh.origin.flipped.any() and not mesh.origin.orientation_guessed, seed
        assert np.bincount(mesh.origin.file_faces, mesh.face_areas) == pytest.approx(given.face_areas), seed


def floorless(low, high):
    return box(low, high)[0], np.delete(TRIANGLES, [8, 9], axis=0)


def test_a_tower_with_one_wall_flush_with_its_podium():
    """Lit: both roofs, less the tower's foot, and both north walls, less the 10 × 6 inside the podium."""
    shape = together(floorless(0, (20, 20, 6)), floorless((5, 0, 0), (15, 10, 20)))
    assert figures(shape, (0, 1, 1))[1:3] == pytest.approx([660, 160])


@pytest.mark.parametrize("seed", range(8))
def test_touching_does_not_hide_real_faults(seed):
    """A house on the ground's border with one face turned, and a row of solids wound at random."""
    vertices, faces = together(floorless((-9, -9, 0), (-5, -6, 3)), FLOOR)
    wrong = (np.arange(12) // 2 == 4) if seed == 0 else np.arange(12) == seed
    origin = load((vertices, np.where(wrong[:, None], faces[:, ::-1], faces))).origin
    assert (origin.flipped == wrong[origin.file_faces]).all()
    row = together(*(box((k, 0, 0), (k + 1, 1, 1)) for k in range(3)))
    assert volume(load(shuffled(*row, seed))) == pytest.approx(3)


def test_one_of_two_solids_with_a_wall_in_common_is_inside_out():
    assert volume(load(together(box(), inverted(box((1, 0, 0), (2, 1, 1)))))) == pytest.approx(2)
