"""Both bounds of a verdict, against independent rays."""

from threading import Event

import numpy as np
import pytest
from scipy.optimize import nnls

from explorer.base.errors import Cancelled, InputError
from explorer.base.progress import Progress
from tests.support.awkward_parts import random_lights, welded
from tests.support.proof_scenes import SCENES, SIDE, random_scene, roof, scene_of


def breach(scene, proof, rng, witness=None):
    """The largest product of the witness with a unit image of the cone that the search finds."""
    w = (proof.witness if witness is None else witness).ravel()
    fill = proof.alpha * proof.ambient_image.ravel()
    found, _ = scene.worst(lambda direct: (direct + fill) @ w / np.linalg.norm(direct + fill, axis=1), rng)
    return max(found, w @ fill / np.linalg.norm(fill))


def sine(degrees):
    return np.sin(np.radians(degrees))


@pytest.mark.parametrize(("kind", "seed"), SCENES)
def test_no_light_breaks_a_witness_and_the_lighting_is_real(kind, seed, impatient):
    scene = random_scene(kind, seed)
    rng = np.random.default_rng(seed)
    # Under a roof y_a is faint, and light through the slit alone would explain any image.
    for ambient, precision in ((10, 1.0), (30, 0.3)) if kind == "slit" else ((0.1, 1.0), (2.0, 0.3)):
        y = rng.normal(0.5, 1, SIDE * SIDE)
        proof = scene.cone(ambient).prove(y.reshape(SIDE, SIDE), 2, precision)
        w = proof.witness.ravel()
        fill = proof.ambient_image.ravel()
        assert proof.verdict == "reject"
        assert breach(scene, proof, rng) <= 0
        assert w @ y / np.linalg.norm(w) / np.linalg.norm(y) >= sine(proof.low)
        nearest = proof.weights @ (scene.direct(proof.lights) + ambient * fill) + proof.ambient_weight * fill
        assert (proof.weights > 0).all() and proof.ambient_weight >= 0
        assert np.linalg.norm(y - nearest) <= sine(proof.high) * np.linalg.norm(y)
        assert nearest == pytest.approx(proof.nearest.ravel(), abs=1e-3)
        assert (proof.strain_at(random_lights(50)) <= 0).all()
        # Slits and leaning normals leave slivers that no cell resolves, which only widens the interval.
        assert kind in ("slit", "thin") or seed or proof.high - proof.low <= precision


@pytest.mark.parametrize("kind", ["open", "axis-aligned"])
def test_the_search_catches_a_witness_that_is_a_little_wrong(kind):
    scene = random_scene(kind, 0)
    rng = np.random.default_rng(5)
    proof = scene.cone(1.0).prove(rng.normal(0.5, 1, (SIDE, SIDE)), 2, 0.05)
    axis = proof.ambient_image / np.linalg.norm(proof.ambient_image)
    assert breach(scene, proof, rng) <= 0 < breach(scene, proof, rng, proof.witness + 0.004 * axis)


def test_the_search_catches_skies_that_miss_a_slit(impatient):
    mesh = welded(*roof(1e-5))
    rng = np.random.default_rng(0)
    image = np.eye(SIDE * SIDE)[5].reshape(SIDE, SIDE)
    right, wrong = (scene_of(mesh, traced=traced, faces=[0, 1]) for traced in (mesh, welded(*roof(0))))
    assert breach(wrong, wrong.cone(1.0).prove(image, 2), rng) > 0
    assert breach(right, right.cone(1.0).prove(image, 2), rng) <= 0


def test_the_interval_holds_the_angle_to_many_lights_and_narrows_until_it_decides():
    scene = random_scene("closed", 0)
    rng = np.random.default_rng(1)
    full = scene.cone(0.3)
    y = rng.uniform(0, 1, (SIDE, SIDE)) ** 3
    finest = full.prove(y, 2, 0.02)
    assert finest.high - finest.low <= 0.02
    fill = finest.ambient_image.ravel()
    columns = np.vstack([scene.direct(random_lights(3000)) + 0.3 * fill, fill])
    sampled = np.degrees(np.arcsin(nnls(columns.T, y.ravel())[1] / np.linalg.norm(y)))
    assert finest.low <= sampled < finest.high + 2
    assert full.prove(y, finest.low - 0.03, 20).verdict == "reject"
    assert full.prove(y, finest.high + 0.03, 20).verdict == "accept"
    close = full.prove(y, (finest.low + finest.high) / 2, 20)
    assert close.verdict != "undecided" or close.high - close.low <= 0.02


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_a_mixture_of_lights_is_accepted_at_any_brightness(scale):
    scene = random_scene("axis-aligned", 0)
    full = scene.cone(0.1)
    image = scene.direct(random_lights(3, 4)).sum(axis=0) + 0.4 * scene.sampled.ambient_image
    proof = full.prove(scale * image.reshape(SIDE, SIDE), 2)
    assert (proof.verdict, proof.low, proof.witness.any()) == ("accept", 0, False) and proof.high <= 1


def test_an_image_that_is_opposite_to_the_cone_is_at_a_right_angle():
    proof = random_scene("open", 0).cone(0.1).prove(-np.ones((SIDE, SIDE)), 2)
    assert 89 <= proof.low <= proof.high == 90 and not len(proof.lights)


def test_bad_input_is_refused_and_a_proof_can_be_cancelled():
    scene = random_scene("open", 0)
    stop = Event()
    with pytest.raises(InputError, match="α = 0"):
        scene.cone(0)
    for image, cause in ((np.zeros((SIDE, SIDE)), "black"), (np.ones((2, 2)), "4x4")):
        with pytest.raises(InputError, match=cause):
            scene.cone(0.1).prove(image, 2)
    stop.set()
    with pytest.raises(Cancelled):
        scene.cone(0.1).prove(np.eye(SIDE), 2, progress=Progress(stop=stop))
