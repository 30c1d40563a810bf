import numpy as np
import pytest

from explorer.base.arrays import unit
from explorer.base.errors import InputError
from explorer.cones.proof.sampled_camera import sampled_camera_of
from explorer.io.meshes.load import load
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera
from explorer.shadows.skies.chart import CHILDREN, FRAME, cell_numbers, positions
from explorer.shadows.skies.folds import possible_arcs
from explorer.shadows.skies.occluders import occluders_of
from explorer.shadows.skies.skies import IN_DOUBT, skies_of
from tests.support.awkward_parts import box, floor, hemisphere, random_lights, toy, welded
from tests.support.proof_scenes import SCENES, clear, random_scene, roof, scene_of

UP = np.array([[0.0, 0, 1]])


def test_visibility_is_lamberts():
    found = skies_of(toy(), np.array([[0.5, 0.5, 1e-7], [0.5, 1, 1e-7]]), UP.repeat(2, axis=0)).visibility()
    assert found == pytest.approx([0.80986, 0.92891], abs=1e-5)
    # From the bottom of a bowl, its rim is a regular polygon at 45°.
    bowl = hemisphere(6)
    half = np.pi / 24
    exact = 24 / np.pi * np.arcsin(np.sin(half) / 2**0.5) * np.cos(half) / np.hypot(np.cos(half), 1)
    bottom = np.array([[0, -1 + 1e-6, 0]])
    assert skies_of(bowl, bottom, np.array([[0, 1.0, 0]])).visibility() == pytest.approx(exact, abs=1e-4)


def test_arcs_that_are_hidden_are_dropped():
    near = box((-1, -1, 1), (1, 1, 2))
    hidden = box((-1, -1, 4), (1, 1, 5))
    point = np.array([[0.1, 0.2, 1e-5]])
    alone, both = (skies_of(welded(floor(), *parts), point, UP).arcs(0) for parts in ([near], [near, hidden]))
    assert len(both) == len(alone)
    # The outline is the horizon, and the near box's lower rim.
    ends = both.reshape(-1, 3)
    rim = ends[ends[:, 2] > 0.01]
    assert abs(point + rim / rim[:, 2:] * (1 - 1e-5))[:, :2].max(axis=1) == pytest.approx(1, abs=1e-5)
    assert abs(ends[ends[:, 2] <= 0.01, 2]).max() < 1e-5


@pytest.mark.parametrize(("kind", "seed"), SCENES)
def test_images_are_those_of_rays(kind, seed):
    scene = random_scene(kind, seed)
    assert (scene.sampled.samples.skies.floors != IN_DOUBT).all()
    lights = scene.hard_lights(np.random.default_rng(seed))
    images, errors = scene.sampled.images(lights)
    assert (np.linalg.norm(images - scene.direct(lights), axis=1) <= errors).all()
    assert np.quantile(errors, 0.97) < 2e-5


@pytest.mark.parametrize(("kind", "seed"), SCENES)
def test_every_cell_brackets_its_lights(kind, seed):
    scene = random_scene(kind, seed)
    camera = scene.sampled
    lights = scene.hard_lights(np.random.default_rng(seed), 120)
    true = scene.direct(lights)
    lit = np.zeros((len(lights), len(camera.seen), 3))
    blocks = camera.levels[0]
    nodes = cell_numbers(lights, 0)
    doubts = []
    for depth in range(1, 8):
        which = cell_numbers(lights, depth) % CHILDREN
        tables = blocks.tables
        counts = np.diff(tables.starts)[nodes]
        rows = np.arange(len(lights)).repeat(counts)
        entries = (
            tables.starts[nodes].repeat(counts) + np.arange(len(rows)) - (counts.cumsum() - counts)[rows]
        )
        values = tables.values.reshape(-1, 4, CHILDREN)[entries, :, which[rows]]
        doubt = np.zeros_like(true)
        lit[rows, tables.pixels[entries]] += values[:, :3]
        doubt[rows, tables.pixels[entries]] = values[:, 3]
        extra = true - np.einsum("npk,nk->np", lit, lights @ FRAME.T)
        assert (extra >= -camera.rounding).all() and (extra <= doubt + camera.rounding).all()
        doubts.append(doubt[:120].sum())
        blocks, nodes = camera.split(blocks, nodes, which)
    # Doubt everywhere would pass too, so it must vanish for lights that are on no arc.
    assert doubts[-1] <= 0.01 * doubts[0]


@pytest.mark.parametrize("width", [1e-3, 1e-7, 1e-11])
def test_light_through_a_slit_is_never_lost(width):
    scene = scene_of(welded(*roof(width)), faces=[0, 1])
    points = scene.sampled.points.points
    lights = np.array([width / 2, 0.3, 1]) - points
    lights /= np.linalg.norm(lights, axis=1, keepdims=True)
    assert clear(scene.mesh, points, lights).diagonal().all()
    images, errors = scene.sampled.images(lights)
    assert (np.linalg.norm(images - scene.direct(lights), axis=1) <= errors).all()
    assert (images.max(axis=1) > 0.05).all()


def test_faces_with_no_area_and_doubled_vertices_change_nothing():
    plain = welded(floor(), box((-1, -1, 1), (1, 1, 2)))
    loose = plain.vertices[plain.faces].reshape(-1, 3)
    vertices = np.concatenate([loose, [[-2, 0, 0.5], [0.5, 0, 0.5], [2, 0, 0.5]]])
    odd = Mesh.unrepaired(vertices, np.concatenate([np.arange(len(vertices)).reshape(-1, 3), [[0, 0, 4]]]))
    points = np.column_stack([random_lights(20)[:, :2], np.full(20, 1e-5)])
    found = [skies_of(mesh, points, UP.repeat(20, axis=0)).visibility() for mesh in (plain, odd)]
    assert found[0] == pytest.approx(found[1], abs=2e-5)


def test_a_point_for_which_rounding_would_decide_is_moved_and_says_so():
    mesh = welded(floor(), box((0, -1, 0.5), (1, 1, 1)))
    # In the plane of a wall, and with a horizon through the chart's pole.
    points = np.array([[0, 0.3, 1e-5], [0.3, 0.2, 3]])
    normals = np.array([[0, 0, 1], FRAME[0]])
    skies = skies_of(mesh, points, normals)
    assert (skies.floors != IN_DOUBT).all()
    assert (abs(skies.points - points).max(axis=1) > 0).all() and abs(skies.points - points).max() < 1e-3


def test_a_vertex_on_the_border_of_two_lunes_is_known_in_both():
    for point in random_lights(12) / 3:
        tip = point + 1e-4 * np.array([[1, 1, 0.3], [0.2, 1, 0.1], [0.3, 1, 0.8]]) @ FRAME
        mesh = Mesh.unrepaired(
            np.vstack([tip, 9 * np.eye(3), -9 * np.eye(3)]), np.array([[0, 1, 2], [3, 4, 5], [6, 7, 8]])
        )
        skies = skies_of(mesh, point[None], FRAME[:1] + FRAME[1:2] + 0.2 * FRAME[2:])
        x, y, _ = (tip[0] - skies.points[0]) @ FRAME.T
        assert abs(x / y - 1) > 1e-9


def test_the_chart_holds_each_light_in_its_cell():
    lights = np.concatenate([random_lights(300), FRAME, -FRAME])
    blocks = random_scene(*SCENES[0]).sampled.levels[1]
    nodes, which = np.divmod(cell_numbers(lights, 2), CHILDREN)
    corners = blocks.cells.children(nodes, which).corners()
    turns = np.einsum("nkx,nx->nk", np.cross(corners, np.roll(corners, -1, axis=1)), lights)
    assert (turns >= -1e-15).all()
    gaps = np.linalg.norm(blocks.centres[nodes, which] - lights @ FRAME.T, axis=1)
    assert (gaps <= blocks.radii[nodes, which] + 1e-15).all()
    assert abs(np.array(positions(lights)[1:])).max() <= 1


def test_a_size_that_will_not_fit_is_refused_before_the_work(monkeypatch):
    monkeypatch.setattr("explorer.cones.proof.sampled_camera.skies_of", None)
    mesh = load("sphere")
    with pytest.raises(InputError, match=r"GB of memory.*smaller size"):
        sampled_camera_of(mesh, Camera.framing(mesh, size=3000))


@pytest.mark.parametrize(("kind", "seed"), SCENES)
def test_choosing_hinges_in_float32_loses_no_fold_above_the_horizon(kind, seed):
    """From points a hair off the planes and horizons, where its rounding would decide."""
    rng = np.random.default_rng(seed)
    occluders = occluders_of(random_scene(kind, seed).mesh)
    planes = occluders.hinge_planes.reshape(-1, 2, 4)
    ends = occluders.points[occluders.ends]
    chosen = rng.integers(len(planes), size=200)
    points = rng.uniform(-0.5, 0.5, (200, 3))
    near = planes[chosen, 0]
    depths = np.einsum("nk,nk->n", near[:, :3], points) + near[:, 3] + rng.normal(size=200) * 1e-8
    points -= near[:, :3] * depths[:, None]
    normals = unit(np.cross(ends[chosen, 0] - points, rng.normal(size=(200, 3))) + rng.normal(size=3) * 1e-8)
    starts, hinges = possible_arcs(occluders, points, normals)
    for k, (point, normal) in enumerate(zip(points, normals, strict=True)):
        folds = (planes @ np.append(point, 1)).prod(axis=1) >= 0
        wanted = np.flatnonzero(folds & ((ends - point) @ normal >= 0).any(axis=1))
        assert set(wanted) <= set(hinges[starts[k] : starts[k + 1]])


def test_an_edge_just_below_the_horizon_moves_no_point():
    """The edge lies along the chart's axis, so rounding would decide its side if it could be seen."""
    corners = np.array([[0.5, 0, -0.5], [0.5, 0, 0.5], [0.9, -0.3, 0.1]])
    mesh = Mesh.unrepaired(corners @ FRAME, np.array([[0, 1, 2]]))
    point = np.array([[0.5, 4e-6 * mesh.radius, 0.9]])
    normal = np.array([[0.0, 1, 1e-6]])
    skies = skies_of(mesh, point @ FRAME, normal @ FRAME)
    assert np.array_equal(skies.points, point @ FRAME)
    assert skies.visibility() == pytest.approx(1, abs=1e-5)
