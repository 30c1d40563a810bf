import itertools

import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

from explorer.base.arrays import lengths, unit
from explorer.io.meshes.load import load
from explorer.mesh.mesh import Mesh
from explorer.shadows.shadow import ATTACHED, CAST, LIT, Shadow
from tests.support.awkward_parts import (
    AWKWARD,
    awkward,
    box,
    random_lights,
    random_points,
    toy,
    welded,
)

AXES_AND_DIAGONALS = unit([light for light in itertools.product((-1, 0, 1), repeat=3) if any(light)])


def length_by_rays(mesh, light, steps):
    """χ[u] by its definition, from rays that pass just beside points on every fold and border."""
    tails, heads, opposite = (mesh.points[np.roll(mesh.faces, -k, axis=1).ravel()] for k in range(3))
    left = np.einsum("ij,ij->i", np.cross(light, heads - tails), opposite - tails) > 0
    edges = mesh.edges.of_side.ravel()
    left ^= mesh.faces.ravel() != mesh.edges.ends[edges, 0]
    on_left = np.bincount(edges, left) > 0
    on_right = np.bincount(edges, ~left) > 0
    folds = on_left != on_right
    a, b = mesh.points[mesh.edges.ends[folds]].transpose(1, 0, 2)
    outward = unit(np.cross(light, b - a)) * np.where(on_left[folds], -1, 1)[:, None]
    along = ((np.arange(steps) + 0.5) / steps)[:, None, None]
    origins = (a + along * (b - a) + 1e-6 * outward).reshape(-1, 3)
    behind = mesh.rays.first_faces(origins, -light)
    casts = ~mesh.rays.blocked(origins, light) & (behind >= 0) & (mesh.normals[behind] @ light > 0)
    return casts.reshape(steps, -1).mean(axis=0) @ lengths(b - a) * mesh.radius


def states_by_rays(mesh, light, faces, weights):
    blocked = mesh.rays.blocked(mesh.ray_origins(faces, weights), light)
    return np.where(mesh.normals[faces] @ light > 1e-9, np.where(blocked, CAST, LIT), ATTACHED)


def figures(mesh, light):
    shadow = Shadow(mesh, light)
    return np.array([shadow.gnomon_length, *shadow.areas])


def test_the_toy_under_a_light_in_the_plane_of_its_sides():
    shadow = Shadow(toy(), [0, -1, 1])
    assert [shadow.gnomon_length, *shadow.areas] == pytest.approx([1, 1, 1, 1], abs=1e-12)
    assert np.allclose(shadow.gnomon[..., 1:], [0, 1])
    assert np.allclose(shadow.boundary[..., 1:], [1, 0])


def test_only_part_of_an_edge_casts_on_the_toy():
    assert figures(toy(), [0.25, -1, 1]) == pytest.approx([1.75, 1.125, 0.875, 1], abs=1e-12)


def test_the_toys_longest_gnomon_is_3():
    assert Shadow(toy(), [0.001, 1, -0.2]).gnomon_length == pytest.approx(3, abs=0.01)
    assert max(Shadow(toy(), light).gnomon_length for light in random_lights(100)) <= 3


@pytest.mark.parametrize(
    ("name", "length"),
    [("bunny_69451.ply", 0.2687), ("bunny_closed.obj", 1.117), ("koala.obj", 16.756), ("spot.obj", 1.434)],
)
def test_published_lengths(data, name, length):
    assert Shadow(load(data / "scans" / name), [1, 2, 3]).gnomon_length == pytest.approx(length, rel=0.002)


@pytest.mark.parametrize(
    "name", ["bunny_69451.ply", "vase_plastic.ply", "vase_goblet.stl", "head_demosthenes.obj", "koala.obj"]
)
def test_scans_agree_with_rays(data, name):
    mesh = load(data / "scans" / name)
    points = random_points(mesh, 20_000)
    for light in random_lights(3):
        shadow = Shadow(mesh, light)
        assert shadow.gnomon_length == pytest.approx(length_by_rays(mesh, light, 32), rel=0.01)
        assert np.mean(shadow.states(*points) != states_by_rays(mesh, light, *points)) < 5e-4


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_parts_agree_with_rays(name):
    mesh = awkward(name)
    points = random_points(mesh, 20_000)
    for light in [*random_lights(12), *AXES_AND_DIAGONALS]:
        shadow = Shadow(mesh, light)
        expected = states_by_rays(mesh, light, *points)
        assert np.mean(shadow.states(*points) != expected) < 5e-4, light
        assert np.mean(shadow.is_lit(*points) != (expected == LIT)) < 5e-4, light
        shares = np.bincount(expected, minlength=3) / len(expected)
        assert np.divide(shadow.areas, mesh.area) == pytest.approx(shares, abs=0.015), light


@pytest.mark.parametrize("name", ["toy", "three faces on an edge", "cavity", "moebius", "soup"])
def test_awkward_gnomons_agree_with_rays(name):
    mesh = awkward(name)
    for light in random_lights(8):
        expected = length_by_rays(mesh, light, 2000)
        assert Shadow(mesh, light).gnomon_length == pytest.approx(expected, rel=0.003, abs=0.002), light


@pytest.mark.parametrize(
    ("name", "light", "length", "cast"),
    [
        # Two top edges and two uprights; the face beneath the block is dark too.
        ("touching", (1, 1, 1), 4, 1 + 2),
        ("touching", (1, 0, 1), 3, 1 + 1),
        ("touching", (0, 0, 1), 0, 1),
        ("piercing", (1, 0, 1), 3, 1 + 1 + 2),
        ("table", (0, 0, 1), 8, 4 + 0.25),
        ("three faces on an edge", (-1, 0, 1), 2, 2),
        ("two-sided sheet", (0, 0, 1), 4, 1),
        ("two-sided sheet", (0, 0, -1), 0, 1),
        ("cavity", (0, 0, 1), 0, 4),
    ],
)
def test_closed_forms_along_axes(name, light, length, cast):
    shadow = Shadow(awkward(name), light)
    assert (shadow.gnomon_length, shadow.areas.cast) == pytest.approx((length, cast), abs=1e-5)


@pytest.mark.parametrize("source", ["touching", "table", "nut", "sundial"])
def test_areas_along_an_axis_are_a_limit_of_nearby_lights(source):
    mesh = awkward(source) if source in AWKWARD else load(source)
    for light in np.concatenate([np.eye(3), -np.eye(3)]):
        along = Shadow(mesh, light)
        near = Shadow(mesh, light + 1e-4 * np.array([0.3, 0.5, 0.8]))
        caught = [shadow.lit_shares * shadow.cosines @ mesh.face_areas for shadow in (along, near)]
        assert caught[0] == pytest.approx(caught[1], abs=1e-3 * mesh.area)
        assert np.isfinite(along.boundary).all()


def test_each_shadow_lies_along_the_light_from_its_edge():
    shadow = Shadow(load("knot"), [1, 2, 3])
    falls = shadow.gnomon - shadow.boundary
    assert len(falls) > 100
    assert np.allclose(np.cross(falls, shadow.light), 0, atol=1e-12)
    assert (falls @ shadow.light >= -1e-12).all()


def test_the_blocker_and_its_distance():
    mesh = toy()
    (face,), (distance,) = Shadow(mesh, [0, -1, 1]).blockers(np.array([0]), np.array([[0.5, 0.25, 0.25]]))
    assert mesh.normals[face] == pytest.approx([0, 1, 0])
    assert distance == pytest.approx(0.5 * 2**0.5)


@given(st.integers(0, 10_000), st.integers(4, 200))
def test_a_convex_hull_casts_no_shadow(seed, count):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(count, 3)) * rng.uniform(0.05, 1, 3)
    hull = ConvexHull(points)
    a, b, c = points[hull.simplices].transpose(1, 0, 2)
    inward = np.einsum("ij,ij->i", np.cross(b - a, c - a), hull.equations[:, :3]) < 0
    mesh = welded((points, np.where(inward[:, None], hull.simplices[:, ::-1], hull.simplices)))
    # The last two lie along an edge and in a face.
    for light in [*random_lights(3, seed), b[0] - a[0], b[1] + c[1] - 2 * a[1]]:
        shadow = Shadow(mesh, light)
        assert (shadow.gnomon_length, shadow.areas.cast) == (0, 0)


@pytest.mark.parametrize("turned", [False, True])
def test_convex_cad_parts_cast_no_shadow_along_their_axes(turned):
    """Turned, and rounded to float32 as a file is, flat sides are no longer quite flat."""
    turn = trimesh.transformations.rotation_matrix(0.7 * turned, [1, 2, 3])[:3, :3]
    cylinder = trimesh.creation.cylinder(1, 3, 48)
    sphere = trimesh.creation.icosphere(3)
    cube = trimesh.remesh.subdivide(*trimesh.remesh.subdivide(*box((0, 0, 0), (1, 1, 1))))
    for vertices, faces in (cube, (cylinder.vertices, cylinder.faces), (sphere.vertices, sphere.faces)):
        mesh = Mesh.unrepaired((vertices @ turn.T).astype(np.float32), faces)
        for light in AXES_AND_DIAGONALS @ turn.T:
            shadow = Shadow(mesh, light)
            assert (shadow.gnomon_length, shadow.areas.cast) == (0, 0), light


@pytest.mark.parametrize("source", ["toy", "table", "piercing", "moebius", "knot"])
def test_moving_scaling_and_subdividing_change_only_units(source):
    mesh = awkward(source) if source in AWKWARD else load(source)
    turn = trimesh.transformations.rotation_matrix(1.1, [3, 1, 2])[:3, :3]
    finer = Mesh.unrepaired(*trimesh.remesh.subdivide(mesh.vertices, mesh.faces))
    for light in [*random_lights(2), unit([0, -1, 1]), unit([0, 0, 1])]:
        expected = pytest.approx(figures(mesh, light), rel=1e-4, abs=1e-6)
        assert figures(finer, light) == expected
        assert figures(Mesh.unrepaired(mesh.vertices @ turn.T, mesh.faces), turn @ light) == expected
        for scale, shift in ((1e-7, 0), (1e6, 0), (1, (5e5, 4e6, 0))):
            moved = Mesh.unrepaired(mesh.vertices * scale + shift, mesh.faces)
            assert figures(moved, light) / scale ** np.array([1, 2, 2, 2]) == expected
