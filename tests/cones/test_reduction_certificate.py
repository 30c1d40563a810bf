"""The certifier and the worst mixture, on decompositions that no solver of ours made."""

import numpy as np
import pytest
from scipy.sparse import csc_array

from explorer.cones.factors import Factors
from explorer.cones.reduction.certificate import certify, holds
from explorer.cones.reduction.worst_mixture import worst_mixture


def with_errors(images, errors):
    m, n = images.shape
    return Factors(np.zeros((m, 0)), np.zeros((0, n)), csc_array(images + errors))


def gamma_of(error):
    return error / (1 - error)


@pytest.fixture
def shared_error():
    """Four disjoint images, each off by 0.099 in a pixel that none has. Their sum is off by 0.198."""
    images = np.eye(5, 4)
    errors = np.zeros((5, 4))
    errors[4] = 0.099
    scales = np.array([1e-5, 3e-5, 1e-7, 2e-4])
    return images * scales, with_errors(images * scales, errors * scales)


def test_passing_column_by_column_is_not_enough(shared_error):
    images, factors = shared_error
    assert (np.linalg.norm(factors.dense() - images, axis=0) < 0.1 * np.linalg.norm(images, axis=0)).all()
    assert certify(images, factors, gamma_of(0.1)) is None
    assert not holds(images, factors, gamma_of(0.1), np.zeros((4, 4)))
    assert certify(images, factors, gamma_of(0.197)) is None
    assert certify(images, factors, gamma_of(0.199)) is not None


def test_the_worst_mixture_is_the_even_one(shared_error):
    images, factors = shared_error
    worst = worst_mixture(images, factors)
    assert worst.error == pytest.approx(0.198, rel=1e-5)
    assert np.allclose(worst.image[:4], worst.image[0], rtol=0.01, atol=0)
    assert np.allclose(worst.reduced, factors.dense() @ worst.weights, atol=0)


def test_a_false_certificate_is_rejected(shared_error):
    images, factors = shared_error
    errors = factors.dense() - images
    assert not holds(images, factors, gamma_of(0.1), -errors.T @ errors)

    images = np.array([[1.0, 1.0, 0.0], [0.0, 1.0, 0.0]])
    exact = with_errors(images, 0)
    mu = np.zeros((3, 3))
    assert holds(images, exact, 0.1, mu)
    assert not holds(images, with_errors(images, np.array([0, 0, 1e-30])), 0.1, mu)
    for place, value in (((2, 2), 1e-30), ((0, 0), 0.01), ((0, 0), np.nan), ((0, 1), 1e-9)):
        wrong = mu.copy()
        wrong[place] = value
        assert not holds(images, exact, 0.1, wrong)


def test_a_certificate_with_no_margin_is_rejected():
    images = np.array([[1.0], [0.0]])
    mu = np.zeros((1, 1))
    factors = with_errors(images, np.array([[0.0], [0.25]]))
    assert not holds(images, factors, gamma_of(0.25 + 1e-9), mu)
    assert holds(images, factors, gamma_of(0.2501), mu)


@pytest.mark.parametrize("seed", range(4))
def test_both_bounds_meet_the_semidefinite_program(seed):
    cp = pytest.importorskip("cvxpy")
    rng = np.random.default_rng(seed)
    images = rng.random((20, 12)) ** 12
    images /= np.linalg.norm(images, axis=0)
    errors = 0.02 * rng.normal(size=images.shape) + 0.02 * rng.normal(size=(20, 1))
    square = cp.Variable()
    mu = cp.Variable((12, 12), symmetric=True)
    rest = square * (images.T @ images) - errors.T @ errors - mu
    least = np.sqrt(cp.Problem(cp.Minimize(square), [rest >> 0, mu >= 0]).solve(solver="CLARABEL"))
    factors = with_errors(images, errors)
    assert certify(images, factors, gamma_of(1.01 * least)) is not None
    assert certify(images, factors, gamma_of(0.999 * least)) is None
    assert 0.98 * least <= worst_mixture(images, factors).error <= least * (1 + 1e-6)
