"""Lights, the dictionary, the estimate of ε, Lemma 3.3, and lights added where the cone is worst."""

import csv
from dataclasses import replace
from threading import Event

import numpy as np
import pytest
from scipy.optimize import nnls
from scipy.spatial import KDTree

from explorer.base.arrays import even_spread
from explorer.base.errors import Cancelled, InputError
from explorer.base.progress import Progress
from explorer.cones.adaptive import EpsilonCurve, GrowthComparison, compare_with_even, grow_cone
from explorer.cones.build import build_cone, build_to_epsilon
from explorer.cones.epsilon import measure_epsilon
from explorer.cones.light_sets import NAMED_SETS, light_set, random_lights, yale
from explorer.cones.proven import covering_radius
from explorer.cones.subject import ConeRenderer
from explorer.io.meshes.load import load
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene


def scipy_sines(cone, rows):
    columns = cone.images / np.linalg.norm(cone.images, axis=0)
    return np.array([nnls(columns, row / np.linalg.norm(row), maxiter=10**5)[1] for row in rows])


@pytest.mark.parametrize("name", NAMED_SETS)
def test_named_sets_have_that_many_different_unit_vectors(name):
    lights = NAMED_SETS[name]()
    assert len(np.unique(lights.round(9), axis=0)) == len(lights) == int(name[4:])
    assert np.linalg.norm(lights, axis=1) == pytest.approx(1)


@pytest.mark.parametrize("subsets", [2, 5])
def test_yale_lights_are_those_of_its_file_names(data, subsets):
    with (data / "yale_b_lights.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if int(row["subset"]) <= subsets]
    expected = [[float(row[key]) for key in ("x_image_right", "y_up", "z_to_camera")] for row in rows]
    assert len(expected) == len(yale(subsets))
    assert KDTree(yale(subsets)).query(expected)[0].max() < 1e-5


def test_named_sets_and_angles_turn_with_the_camera_and_vectors_do_not(tmp_path):
    camera = Camera((5, 0, 0), (0, 0, 0))
    assert light_set("yale19", camera)[0] == pytest.approx([1, 0, 0])
    (tmp_path / "vectors.txt").write_text("0 0 2\n0 3 0\n")
    assert light_set(tmp_path / "vectors.txt", camera) == pytest.approx(np.array([[0, 0, 1], [0, 1, 0]]))
    (tmp_path / "angles.csv").write_text("azimuth,elevation\n90,0\n0,0\n")
    assert light_set(tmp_path / "angles.csv", camera) == pytest.approx(np.array([[0, 0, -1], [1, 0, 0]]))


def test_random_lights_are_uniform_on_their_band():
    lights = random_lights(20000, np.random.default_rng(0), (-0.1, 0.4))
    assert np.linalg.norm(lights, axis=1) == pytest.approx(1)
    assert np.quantile(lights[:, 2], [0, 0.5, 1]) == pytest.approx([-0.1, 0.15, 0.4], abs=0.01)
    assert lights[:, :2].mean(axis=0) == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize("ambient", [0, 0.3])
def test_columns_are_each_light_plus_ambient_and_then_ambient_alone(corner, ambient):
    cone = replace(corner, ambient=ambient).cone(20)
    renderer = corner.renderer
    assert cone.columns == 20 + (ambient > 0)
    sky = renderer.ambient_image()
    expected = [renderer.image(light) + ambient * sky for light in cone.lights] + [sky] * (ambient > 0)
    assert np.allclose([cone.image(k) for k in range(cone.columns)], expected, rtol=1e-5, atol=1e-12)
    assert cone.images.any(axis=0).all() == (ambient > 0)


def test_epsilon_of_a_sphere_under_one_light():
    mesh = load("sphere")
    subject = ConeRenderer(Renderer(Scene(mesh, Camera.framing(mesh, fov=1, size=24))), 0)
    estimate = measure_epsilon(subject, subject.cone(np.array([0.0, 0, 1])))
    # Seen from afar, over the unit disc: ∫z² = π/2, ∫max(x, 0)² = π/8 and ∫z max(x, 0) = π/8.
    cosine = (np.pi / 8) / np.sqrt(np.pi / 2 * np.pi / 8)
    assert estimate.at(np.array([1.0, 0, 0])) == pytest.approx(np.sqrt(1 - cosine**2), abs=0.03)
    assert estimate.at(np.array([0.0, 0, 1])) < 0.1


@pytest.fixture(scope="module")
def built(corner):
    previews = []
    fractions = []
    build = build_cone(corner, 60, progress=Progress(lambda done, _: fractions.append(done), previews.append))
    return build, previews, fractions


def test_epsilon_is_attained_and_other_lights_hardly_exceed_it(corner, built):
    cone = built[0].cone
    estimate = built[0].estimate
    assert scipy_sines(cone, corner.images(estimate.worst_light[None])) == pytest.approx(
        cone.epsilon, abs=1e-5
    )
    assert cone.epsilon > estimate.sines[: estimate.spread].max()
    others = corner.images(random_lights(1500, np.random.default_rng(1)))
    assert 0.7 * cone.epsilon < scipy_sines(cone, others).max() < 1.05 * cone.epsilon
    assert KDTree(cone.lights).query(estimate.directions[: estimate.spread])[0].min() > 1e-4


def test_a_build_shows_its_cone_first_and_then_a_rising_estimate(built):
    build, previews, fractions = built
    assert previews[0].estimate is None and previews[0].cone.images is build.cone.images
    epsilons = [preview.estimate.epsilon for preview in previews[1:]]
    assert len(epsilons) > 3 and epsilons == sorted(epsilons)
    assert np.diff(fractions).min() > -1e-9


def test_the_lemma_bounds_the_estimate_and_is_infinite_without_ambient_light(corner, built):
    build = built[0]
    lights = even_spread(40000)
    assert build.bound.covering_radius == pytest.approx(
        KDTree(build.cone.lights).query(lights)[0].max(), rel=0.05
    )
    assert build.cone.epsilon < build.bound.delta < np.inf
    assert build.bound.demand.count(build.cone.epsilon) > 60
    assert build_cone(replace(corner, ambient=0), 6).bound is None


def test_covering_radius():
    octahedron = np.vstack([np.eye(3), -np.eye(3)])
    assert covering_radius(octahedron) == pytest.approx(np.sqrt(2 - 2 / np.sqrt(3)))
    assert covering_radius(yale(2)) == covering_radius(np.eye(3)) == 2


def test_added_lights_reach_the_target_where_twice_as_many_even_ones_do_not(corner):
    previews = []
    build = build_to_epsilon(corner, 0.15, progress=Progress(on_preview=previews.append))
    assert build.growth.reached and build.cone.epsilon < 0.15
    unseen = corner.images(random_lights(500, np.random.default_rng(2)))
    assert scipy_sines(build.cone, unseen).max() < 0.15 * 1.05
    counts = [len(preview.cone.lights) for preview in previews]
    assert counts == sorted(counts) and counts[0] < counts[-1]
    even = compare_with_even(build.growth, most=2 * counts[-1]).even
    assert even.counts[-1] == 2 * counts[-1] and min(even.epsilons) > 0.15


def test_growth_keeps_the_given_lights_and_says_when_it_gives_up(corner):
    growth = grow_cone(corner, 1e-4, np.eye(3), most=10)
    assert not growth.reached and len(growth.cone.lights) == 10
    assert np.array_equal(growth.cone.lights[:3], np.eye(3))
    assert compare_with_even(growth, most=10).ratio is None


def test_the_saving_is_taken_at_the_target():
    adaptive = EpsilonCurve((10, 25), (0.6, 0.3))
    even = EpsilonCurve((10, 1000), (1.0, 0.1))
    assert GrowthComparison("", 10**-0.5, adaptive, even).ratio == 0.25
    assert GrowthComparison("", 0.2, adaptive, even).ratio is None


def test_counts_are_read_off_a_power_law():
    curve = EpsilonCurve((10, 1000), (1.0, 0.1))
    assert [curve.count_for(epsilon) for epsilon in (2, 10**-0.5, 0.05)] == [10, 100, None]


@pytest.mark.parametrize(
    "work", [build_cone, lambda subject, progress: build_to_epsilon(subject, 0.01, progress=progress)]
)
def test_cancelling(corner, work):
    stop = Event()
    previews = []
    with pytest.raises(Cancelled):
        work(
            corner,
            progress=Progress(on_preview=lambda shown: (previews.append(shown), stop.set()), stop=stop),
        )
    assert len(previews) == 1


@pytest.mark.parametrize(
    ("lights", "cause"),
    [(0, "at least 1"), (10**9, "GB of memory"), ("grid7", "grid648"), (np.zeros(3), "not all zero")],
)
def test_impossible_lights_are_refused(corner, lights, cause):
    with pytest.raises(InputError, match=cause):
        corner.cone(lights)


def test_lights_that_reach_nothing_are_refused(corner):
    with pytest.raises(InputError, match="reach nothing"):
        replace(corner, ambient=0).cone(np.array([0.0, -1, -1]))
