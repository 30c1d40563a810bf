import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from explorer.base.errors import InputError
from explorer.cones.cone import Cone
from explorer.cones.detector import DEFAULT_TAU, Detector, detector_for, smallest_eta


def rays(tilt, turn):
    return np.stack([np.sin(tilt) * np.cos(turn), np.sin(tilt) * np.sin(turn), np.cos(tilt) + 0 * turn], -1)


@settings(max_examples=60)
@given(st.floats(5, 40), st.integers(4, 30), st.floats(0.1, 15), st.sampled_from([0, 0.01, 1]), st.booleans())
def test_lemma_2_3_for_pyramids_in_and_around_a_round_cone(opening, sides, tau, slack, inside):
    """The true cone is round, so the angle to it and its distance from the pyramid are known exactly."""
    opening = np.radians(opening)
    half = np.cos(np.pi / sides)
    edge = opening if inside else np.arctan(np.tan(opening) / half)
    delta = np.sin(edge - np.arctan(np.tan(edge) * half))
    cone = Cone("pyramid", (1, 3), images=rays(edge, 2 * np.pi * np.arange(sides) / sides).T, epsilon=delta)
    detector = detector_for(cone, tau, smallest_eta(tau, delta) + slack)
    assert detector.holds
    turns = np.pi / sides * np.linspace(0, 2, 21)

    def verdicts(angle):
        images = rays(opening + np.radians(angle), turns)[:, None]
        return [
            detector.accepts(found) for found in cone.solver.angles(np.reshape(images, (len(images), -1)))
        ]

    assert all(verdicts(tau - 1e-6) + verdicts(tau / 2) + verdicts(-1))
    assert not any(verdicts(detector.reject_beyond + 1e-6) + verdicts(detector.reject_beyond + 10))


def cone(**known):
    return Cone("c", (1, 3), images=np.eye(3), **known)


@given(st.floats(0.1, 30), st.floats(0.001, 0.2))
def test_the_default_eta_is_the_smallest(tau, delta):
    detector = detector_for(cone(epsilon=delta), tau)
    assert detector.holds
    assert not Detector(tau, 0.999 * detector.eta, delta).holds
    assert np.sin(np.radians(detector.threshold)) == pytest.approx(np.sin(np.radians(tau)) + delta)


def test_a_coarse_cone_says_what_would_do():
    detector = detector_for(cone(epsilon=0.2), 10, 2)
    assert detector.holds is False
    assert detector.delta_allowed == pytest.approx((0.5 - np.sin(np.radians(10))) / 2)
    assert "too coarse" in detector.remark and "0.163" in detector.remark
    assert [detector.zone(angle) for angle in (10, 30, 31)] == ["must accept", "buffer", "must reject"]
    hopeless = detector_for(cone(epsilon=0.6))
    assert "no η would" in hopeless.remark and hopeless.threshold < 2 * DEFAULT_TAU


def test_without_delta_tau_comes_from_leaving_images_out():
    turns = np.radians([0, 5, 12])
    detector = detector_for(Cone("fan", (1, 2), images=np.stack([np.cos(turns), np.sin(turns)])))
    assert (detector.tau, detector.threshold) == pytest.approx((7, 7))
    assert detector.holds is None and "unknown" in detector.remark
    assert detector_for(Cone("one", (1, 2), images=np.ones((2, 1)))).tau == DEFAULT_TAU


@pytest.mark.parametrize(("tau", "eta"), [(0, 1), (90, None), (np.nan, None), (5, -1), (5, np.nan), (50, 1)])
def test_angles_out_of_range_are_refused(tau, eta):
    with pytest.raises(InputError):
        detector_for(cone(epsilon=0.01), tau, eta)


def test_a_wide_default_tau_says_that_others_can_pass():
    assert "similar object can pass" in Detector(22.6, 0, None, "leave-one-out").remark
    assert "similar" not in Detector(4, 0, None, "leave-one-out").remark
    assert "similar" not in Detector(22.6, 0).remark
