import math
from dataclasses import replace

import numpy as np
import pytest
import trimesh
from scipy.optimize import minimize

from explorer.base.arrays import even_spread, unit
from explorer.base.progress import Progress
from explorer.bounds.constants import Constants, measure_constants
from explorer.bounds.convexity import is_convex
from explorer.bounds.counts import LemmaCounts, measure_demand, spread
from explorer.bounds.curve import measure_curve
from explorer.bounds.difference import measure_difference
from explorer.bounds.gnomon_map import gnomon_map
from explorer.bounds.slack import measure_slack, projection_norm
from explorer.io.meshes.load import load
from explorer.mesh.mesh import Mesh
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.directions import along_arc
from explorer.scene.scene import Scene
from explorer.shadows.shadow import Shadow

EXAMPLE = Constants(3.0, 2.0, 0.5, 4.0, 0.003, False, 5.0, (0, 0, 1), 0.2, None)


def random_scene(seed, bounces=0):
    """Triangles that pierce each other, or a spiky closed solid, at any scale and from any side."""
    random = np.random.default_rng(seed)
    if seed % 2:
        vertices = random.normal(size=(24, 3))
        faces = np.arange(24).reshape(-1, 3)
    else:
        ball = trimesh.creation.icosphere(1)
        vertices = ball.vertices * random.uniform(0.3, 1, (len(ball.vertices), 1))
        faces = ball.faces
    mesh = Mesh.unrepaired(vertices * 10 ** random.uniform(-3, 3), faces).with_albedo(
        random.uniform(0.2, 0.95)
    )
    view = random.uniform(-180, 180), random.uniform(-80, 80)
    return Renderer(
        Scene(mesh, Camera.framing(mesh, view, fov=random.uniform(15, 100), size=24), bounces)
    ), random


@pytest.mark.parametrize("seed", range(3))
def test_no_result_is_violated_on_random_meshes_with_bounces(seed):
    renderer, random = random_scene(seed, "all")
    for distance in np.geomspace(1e-4, math.sqrt(2), 8):
        light, aside = unit(random.normal(size=(2, 3)))
        slack = measure_slack(renderer, light, along_arc(light, aside, distance))
        assert slack.transport.measured > 0
        assert slack.direct.measured > 0 or Shadow(renderer.mesh, light).areas.lit == 0
        for part in slack.comparisons:
            assert part.measured <= part.bound < math.inf, part


@pytest.mark.parametrize("seed", range(3, 19))
def test_even_the_arc_bound_holds_on_random_meshes(seed):
    renderer, random = random_scene(seed)
    mesh = renderer.mesh
    camera = renderer.camera
    depth = ((camera.eye - mesh.vertices) @ camera.axes[2]).min()
    constants = Constants(
        mesh.area, mesh.diameter, mesh.albedo.largest, depth, camera.pixel_side, False, 0, None, 0, None
    )
    curve = measure_curve(renderer, *random.normal(size=(2, 3)))
    assert 0 < projection_norm(renderer) <= constants.projection_bound
    for reading, length in zip(curve.readings, curve.mean_lengths, strict=True):
        assert 0 < reading.direct.measured <= constants.direct_bound(reading.distance, length)
        assert reading.image.measured <= constants.image_bound(reading.distance, False, length)


def test_the_toy_constants(toy_scene):
    mesh = toy_scene.mesh
    constants = measure_constants(mesh, Camera((0.5, 1, 5), (0.5, 1, 0)))
    assert (constants.area, constants.diameter, constants.depth) == pytest.approx((3, 6**0.5, 4))
    assert 2.9 <= constants.chi_max <= 3 + 1e-6 and not constants.convex
    assert Shadow(mesh, constants.chi_light).gnomon_length == pytest.approx(constants.chi_max)
    # In the crease, the other face hides half of the sky.
    assert constants.nu_min == pytest.approx(0.5, abs=0.01)
    assert constants.nu_point.position(mesh)[1:] == pytest.approx([0, 0], abs=0.03)
    assert measure_constants(mesh.with_albedo(0.3), toy_scene.camera).rho_max == 0.3


def test_every_preview_of_the_gnomon_map_is_an_even_prefix():
    previews = []
    found = gnomon_map(Mesh.unrepaired(np.eye(3), [[0, 1, 2]]), Progress(on_preview=previews.append))
    assert len(previews) > 3 and not found.lengths.any()
    for early in previews:
        count = len(early.lengths)
        assert np.array_equal(early.directions, found.directions[:count])
        gap = np.sqrt(2 - 2 * (even_spread(500) @ early.directions.T).max(axis=1).min())
        assert gap < 2 * 2 / count**0.5  # No n caps cover the sphere with a chord under 2/√n.


def test_the_sphere_reaches_a_sixth_of_the_convex_bound_squared(sphere_scene):
    constants = measure_constants(sphere_scene.mesh, sphere_scene.camera)
    assert (constants.convex, constants.chi_max, constants.nu_min) == (True, 0, 1)
    reading = measure_difference(sphere_scene, [1, 2, 3], [1, 2, 3.01]).reading
    assert reading.direct.shadow == 0
    assert reading.direct.measured / constants.convex_bound(reading.distance) == pytest.approx(
        6**-0.5, rel=0.005
    )


def test_convexity():
    box = trimesh.creation.box()
    ball = trimesh.creation.icosphere(3)
    dented = ball.vertices * np.where(np.arange(len(ball.vertices)) == 7, 0.98, 1)[:, None]
    twins = trimesh.util.concatenate(box, box.copy().apply_translation([3, 0, 0]))
    for vertices, faces, convex in [
        (box.vertices, box.faces, True),
        (ball.vertices, ball.faces[5:], True),
        (np.eye(3), [[0, 1, 2]], True),
        (box.vertices, box.faces[:, ::-1], False),
        (dented, ball.faces, False),
        (twins.vertices, twins.faces, False),
    ]:
        assert is_convex(Mesh.unrepaired(vertices, faces)) == convex


def test_the_norm_of_p_for_a_wall_that_faces_the_camera():
    wall = Mesh.unrepaired(np.array([[-9, -9, 0], [9, -9, 0], [0, 9, 0]]), [[0, 1, 2]])
    camera = Camera((0, 0, 5), (0, 0, 0), width=41, height=41)
    assert projection_norm(Renderer(Scene(wall, camera))) == pytest.approx(
        0.25 * camera.pixel_side / 5, rel=1e-3
    )


def test_lemma_5_4_is_tight_in_the_hemisphere():
    bowl = load("bowl")
    slack = measure_slack(Renderer(Scene(bowl, Camera.framing(bowl, (0, 60), size=20))), [0, 1, 0], [1, 2, 0])
    assert (slack.transport.measured, slack.transport.bound) == pytest.approx((0.4, 0.4), rel=0.02)
    assert not slack.transport.violated


def test_the_formulas_and_where_they_end():
    direct = 0.5 * math.sqrt(2 * 3 * 0.01 + 32 * 2**0.5 * 2 * 5 * 0.1)
    assert EXAMPLE.direct_bound(0.1) == pytest.approx(direct)
    assert EXAMPLE.image_bound(0.1, False) == pytest.approx(2**0.25 * 0.25 * 0.003 / 4 * direct)
    assert EXAMPLE.image_bound(0.1, True) == pytest.approx(EXAMPLE.image_bound(0.1, False) / 0.6)
    assert EXAMPLE.direct_bound(math.sqrt(2)) < math.inf == EXAMPLE.direct_bound(1.42)
    assert EXAMPLE.convex_bound(0.1) == math.inf and EXAMPLE.obstacle(True, 1.4) is None
    for broken in (replace(EXAMPLE, depth=0), replace(EXAMPLE, rho_max=1, nu_min=0)):
        assert broken.image_bound(0, True) == math.inf and broken.obstacle(True)


def test_the_count_inverts_the_lemma_and_grows_as_a_fourth_power():
    demand = LemmaCounts(EXAMPLE, False, 0.1, 0.5, 1e-4)
    radius = demand.covering_radius(0.01)
    assert 2 * EXAMPLE.image_bound(radius, False) / (0.5 * 0.1 * 1e-4) == pytest.approx(0.01)
    assert demand.epsilon(radius) == pytest.approx(0.01)
    assert 1 < demand.count(0.01) * math.pi * radius**2 / (4 * math.pi) < 1.25
    assert demand.count(0.001) / demand.count(0.01) == pytest.approx(1e4)
    assert replace(demand, ambient=0.2).count(0.01) == pytest.approx(demand.count(0.02))
    assert replace(demand, ambient=0).count(0.01) == replace(demand, ambient=0).epsilon(0.1) == math.inf
    assert demand.count(1e-200) == demand.epsilon(2) == math.inf


def test_eta_star_matches_its_definition(sphere_scene):
    assert spread(np.vstack([np.diag(np.arange(1.0, 101)), np.zeros(100)])) == pytest.approx(0.1)
    images = np.random.default_rng(0).random((90, 12)) ** 4
    rows = unit(images)
    # max t, with ‖w‖ ≤ 1 and ⟨w, y⟩ ≥ t for every image.
    limits = {"type": "ineq", "fun": lambda x: np.r_[rows @ x[1:] - x[0], 1 - x[1:] @ x[1:]]}
    best = minimize(lambda x: -x[0], np.full(13, 0.1), constraints=limits, tol=1e-10)
    assert spread(images) == pytest.approx(-best.fun, rel=1e-6)
    dim, bright = (measure_demand(sphere_scene, ambient).eta_star for ambient in (0.1, 100))
    assert 1 / 40 < dim < 0.9 and bright == pytest.approx(1, abs=1e-3)


def test_a_rough_demand_is_near_the_thorough_one():
    mesh = load("knot")
    renderer = Renderer(Scene(mesh, Camera.framing(mesh, size=12)))
    rough, thorough = (measure_demand(renderer, 0.1, rough=rough) for rough in (True, False))
    assert rough.constants.chi_max == pytest.approx(Shadow(mesh, rough.constants.chi_light).gnomon_length)
    assert rough.count(0.1) == pytest.approx(thorough.count(0.1), rel=0.3)
