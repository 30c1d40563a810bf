import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import nnls
from scipy.sparse import csc_array

from explorer.cones import dictionary
from explorer.cones.angles import Solver
from explorer.cones.cone import Cone
from explorer.cones.factors import Factors

seeds = st.integers(0, 2**32 - 1)


def scipy_angles(columns, images):
    sizes = np.linalg.norm(columns, axis=0)
    units = columns[:, sizes > 0] / sizes[sizes > 0]
    sines = [nnls(units, y / np.linalg.norm(y), maxiter=10**5)[1] for y in images]
    return np.degrees(np.arcsin(np.minimum(sines, 1)))


def awkward_columns(rng, m, n):
    columns = rng.random((m, n)) * (rng.random((m, n)) < 0.7)
    columns[0] += 0.01
    nudged = columns[:, :4] + 10.0 ** rng.uniform(-12, -4, 4) * rng.random((m, 4))
    between = columns[:, :3] @ rng.random((3, 3)) + 1e-9 * rng.random((m, 3))
    every = np.hstack([columns, columns[:, :3], np.zeros((m, 2)), nudged, between])
    return every[:, rng.permutation(every.shape[1])]


def images_at_every_distance(rng, columns):
    m, n = columns.shape
    inside = (
        columns @ (rng.random((n, 12)) * (rng.random((n, 12)) < 0.3)) + columns.mean(axis=1)[:, None] / 99
    )
    near = inside * (1 + np.logspace(-10, 0, 12) * rng.normal(size=(m, 12)))
    return np.hstack([inside[:, :3], near, rng.random((m, 3)), rng.normal(size=(m, 3))]).T


@given(seeds, st.integers(2, 60), st.integers(4, 120))
def test_agrees_with_scipy_on_duplicate_zero_and_nearly_dependent_columns(seed, m, n):
    rng = np.random.default_rng(seed)
    columns = awkward_columns(rng, m, n)
    images = images_at_every_distance(rng, columns)
    assert Solver.of(columns).angles(images) == pytest.approx(scipy_angles(columns, images), abs=1e-4)


@given(seeds)
def test_agrees_with_scipy_on_smooth_columns_of_huge_condition_number(seed):
    rng = np.random.default_rng(seed)
    columns = np.exp(-((np.linspace(0, 1, 60)[:, None] - rng.random(150)) ** 2) / rng.uniform(0.01, 1))
    images = images_at_every_distance(rng, columns)
    assert Solver.of(columns).angles(images) == pytest.approx(scipy_angles(columns, images), abs=1e-4)


@given(seeds)
def test_agrees_with_scipy_on_signed_columns(seed):
    rng = np.random.default_rng(seed)
    columns = rng.normal(size=(12, 20))
    images = images_at_every_distance(rng, columns)
    assert Solver.of(columns).angles(images) == pytest.approx(scipy_angles(columns, images), abs=1e-4)


def test_nearly_opposite_columns_span_a_half_plane():
    columns = np.array([[1, -1], [0, 1e-8], [0, 0]])
    assert Solver.of(columns).angles(np.array([[1.0, 1, 0], [0, 1, 1]])) == pytest.approx([0, 45], abs=1e-4)


@pytest.mark.parametrize("scale", [1e-200, 1e-5, 1e200])
def test_no_scale_matters(scale):
    columns = np.array([[1.0, 0], [0, 1e-9], [0, 0]]) * scale
    images = np.array([[1, 1, np.sqrt(2)], [3, 4, 0], [-1, -1, 0], [0, 0, 0]]) / scale
    assert Solver.of(columns).angles(images) == pytest.approx([45, 0, 90, 0], abs=1e-9)


def test_projection_meets_the_optimality_conditions():
    rng = np.random.default_rng(0)
    columns = 1e-5 * awkward_columns(rng, 30, 50)
    images = rng.random((5, 30))
    nearest, weights = Solver.of(columns).project(images)
    assert weights.min() >= 0
    assert weights @ columns.T == pytest.approx(nearest)
    assert ((images - nearest) @ columns).max() < 1e-12
    assert abs(((images - nearest) * nearest).sum(axis=1)).max() < 1e-9


def test_leaving_a_column_out():
    columns = awkward_columns(np.random.default_rng(1), 25, 10)
    lit = np.flatnonzero(columns.any(axis=0))
    expected = [scipy_angles(np.delete(columns, j, axis=1), [columns[:, j]])[0] for j in lit]
    assert Solver.of(columns).left_out_angles(lit) == pytest.approx(expected, abs=1e-4)


def test_a_cone_too_large_for_its_gram_matrix(monkeypatch):
    monkeypatch.setattr(dictionary, "LARGEST_TABLE", 150)
    rng = np.random.default_rng(2)
    columns = awkward_columns(rng, 30, 400)
    images = images_at_every_distance(rng, columns)
    solver = Solver.of(columns)
    assert solver.dictionary.gram is None
    assert solver.angles(images) == pytest.approx(scipy_angles(columns, images), abs=1e-4)


def random_factors(rng, m, n, rank):
    sparse = rng.normal(size=(m, n)) * (rng.random((m, n)) < 0.1)
    right = rng.random((rank, n))
    sparse[:, 0] = 0
    right[:, 0] = 0
    return Factors(
        1e-5 * rng.random((m, rank), np.float32), right.astype(np.float32), csc_array(3e-6 * sparse)
    )


@given(seeds, st.integers(0, 6))
def test_factors_give_the_angles_of_their_product(seed, rank):
    rng = np.random.default_rng(seed)
    factors = random_factors(rng, 36, 200, rank)
    images = images_at_every_distance(rng, factors.dense())
    found = Cone("c", (6, 6), factors=factors, gamma=0.1).solver.angles(images)
    assert found == pytest.approx(scipy_angles(factors.dense(), images), abs=1e-4)


def test_factors_are_never_multiplied_out():
    rng = np.random.default_rng(3)
    Cone("warm", (6, 6), factors=random_factors(rng, 36, 20, 2), gamma=0.1).solver.angles(np.ones((1, 36)))
    sparse = csc_array((rng.random(3000), (rng.integers(0, 10**4, 3000), np.arange(3000))), (10**4, 3000))
    cone = Cone(
        "c", (100, 100), factors=Factors(rng.random((10**4, 3)), rng.random((3, 3000)), sparse), gamma=0.1
    )
    tracemalloc.start()
    angle = cone.solver.angles(cone.image(7).reshape(1, -1))[0]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert angle < 1e-4
    assert peak < 8 * cone.pixels * cone.columns / 20


def test_an_image_that_needs_hundreds_of_columns():
    rng = np.random.default_rng(4)
    factors = random_factors(rng, 400, 300, 2)
    images = (factors.dense() @ rng.random((300, 2)) * rng.uniform(0.99, 1.01, (400, 2))).T
    expected = scipy_angles(factors.dense(), images)
    for solver in (Solver.of(factors.dense()), Cone("c", (20, 20), factors=factors, gamma=0.1).solver):
        assert solver.angles(images) == pytest.approx(expected, abs=1e-4)
        assert np.count_nonzero(solver.project(images)[1]) > 400
