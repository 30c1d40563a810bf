"""Verdicts and what explains them."""

import numpy as np
import pytest

from explorer.base.errors import InputError
from explorer.cones.cone import Cone
from explorer.cones.cost import compare_costs
from explorer.cones.reduction.reduce import reduce_cone
from explorer.io.meshes.load import load
from explorer.scene.lighting import Lighting
from explorer.verification.trial_images import mixed_image, seen_as, with_noise
from tests.support.verdicts import by_stored_cone


@pytest.fixture(scope="module")
def cone(face):
    return face.cone(120)


def test_a_mix_is_explained_by_its_own_lights(face, cone):
    image = mixed_image(face, Lighting.of(cone.lights[[30, 41]], [3, 1]))
    verdict = by_stored_cone(cone, image)
    assert verdict.angle < 1e-3 and verdict.accept and verdict.zone == "must accept"
    assert verdict.stored.weights[[30, 41]] == pytest.approx([0.75, 0.25], abs=1e-3)
    assert verdict.lights[0][:2] == pytest.approx(cone.lights[[30, 41]])
    assert verdict.stored.shares.sum() == pytest.approx(1)


def test_noise_has_its_stated_size_and_bounds_the_angle(cone):
    clean = cone.image(10)
    noisy = with_noise(clean, 0.2)
    assert np.linalg.norm(noisy - clean) == pytest.approx(0.2 * np.linalg.norm(clean))
    verdict = by_stored_cone(cone, noisy)
    sine = np.linalg.norm(verdict.residual) / np.linalg.norm(noisy)
    assert np.sin(np.radians(verdict.angle)) == pytest.approx(sine)
    assert 0.15 < sine < 0.2


def test_a_larger_image_of_any_brightness_has_the_same_angle(cone):
    image = with_noise(cone.image(10), 0.1)
    larger = 1e9 * np.kron(image, np.ones((3, 3)))
    assert by_stored_cone(cone, larger).angle == pytest.approx(by_stored_cone(cone, image).angle)


def test_a_face_is_nearest_to_its_own_cone(cone):
    other = seen_as(cone, load("face2"))
    image = mixed_image(other, Lighting.of([0.5, 0.3, 0.8]))
    right = other.cone(120)
    assert by_stored_cone(right, image).angle < by_stored_cone(cone, image).angle


@pytest.mark.parametrize(
    ("image", "cause"),
    [
        (np.zeros((16, 16)), "all black"),
        (np.full((16, 16), np.nan), "NaN"),
        (np.ones((16, 20)), "other proportions"),
        (np.ones(256), "H×W"),
    ],
)
def test_bad_images_are_refused_by_name(cone, image, cause):
    with pytest.raises(InputError, match=f"mine: .*{cause}"):
        by_stored_cone(cone, image, name="mine")


def test_bad_mixes_are_refused(face):
    with pytest.raises(InputError, match="0 or more"):
        mixed_image(face, Lighting.of(np.eye(3), [1, -1, 1]))
    with pytest.raises(InputError, match="no camera"):
        seen_as(Cone("photos", (1, 2), images=np.eye(2)), face.renderer.mesh)


def test_a_reduced_cone_moves_angles_by_at_most_gamma_and_takes_less_memory(cone):
    reduced, result = reduce_cone(cone, 0.11)
    images = np.array([with_noise(cone.image(k), k / 200, k).ravel() for k in range(cone.columns)])
    assert abs(reduced.solver.sines(images) - cone.solver.sines(images)).max() <= result.gamma_certified
    dense, small = compare_costs(cone, reduced)
    assert dense.stored_bytes == 8 * 256 * 121
    assert dense.memory_bytes > dense.stored_bytes + 8 * 121**2
    assert small.stored_bytes < small.memory_bytes < dense.memory_bytes / 3
