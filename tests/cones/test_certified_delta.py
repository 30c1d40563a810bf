"""A certified δ, against independent rays and SciPy."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import nnls

from explorer.base.progress import Progress
from explorer.cones.proof.delta import certify
from explorer.cones.reduction.reduce import reduce_cone
from tests.support.awkward_parts import random_lights
from tests.support.proof_scenes import KINDS, SIDE, random_scene
from tests.support.verdicts import by_stored_cone

pytestmark = pytest.mark.usefixtures("impatient")


def farthest(scene, cone, rng):
    """The largest sine from the cone that a search of single lights, and then of their mixtures, finds."""
    columns = np.column_stack([cone.image(k).ravel() for k in range(cone.columns)])
    fill = cone.ambient * scene.sampled.ambient_image

    def sines(images):
        return np.array([nnls(columns, image)[1] for image in images]) / np.linalg.norm(images, axis=1)

    single, lights = scene.worst(lambda direct: sines(direct + fill), rng, 150)
    images = scene.direct(lights[rng.permutation(400)[:60]]) + fill
    images /= np.linalg.norm(images, axis=1, keepdims=True)
    return max(single, sines(rng.dirichlet(np.full(60, 0.04), 200) @ images).max())


@pytest.mark.parametrize("kind", KINDS)
def test_no_light_or_mixture_exceeds_delta(kind):
    seed = KINDS.index(kind) % 2
    scene = random_scene(kind, seed)
    rng = np.random.default_rng(seed)
    given = certify(scene.cone(3.0), random_lights(20))
    assert len(given.cone.lights) == 20
    assert 0.3 * given.cone.certified < farthest(scene, given.cone, rng) <= given.cone.certified
    assert given.cover.proved.all()
    assert (1 / (8.0 * given.cover.cells[:, 0] ** 2)).sum() == pytest.approx(1)


def test_lights_are_added_until_the_target_is_proved_and_it_survives_a_reduction():
    scene = random_scene("closed", 0)
    rng = np.random.default_rng(0)
    covers = []
    made = certify(scene.cone(4.0), random_lights(2), 0.14, progress=Progress(on_preview=covers.append))
    assert made.reached and not made.advice and len(made.cone.lights) > 4
    assert not covers[0].proved.any()
    assert farthest(scene, made.cone, rng) <= made.cone.certified <= 0.14
    reduced = reduce_cone(made.cone, 0.1)[0]
    assert reduced.delta == reduced.delta_certified == made.cone.certified + reduced.gamma
    assert farthest(scene, reduced, rng) <= reduced.delta_certified
    # With no mesh, the bounds from δ must hold the angle that a proof finds.
    for image in rng.uniform(0, 1, (5, SIDE, SIDE)) ** 4:
        proof = scene.cone(4.0).prove(image, 2, 0.1)
        low, high = by_stored_cone(reduced, image).bounds
        assert low <= proof.high and proof.low <= high


def test_the_search_catches_a_cone_that_lost_its_lights():
    scene = random_scene("closed", 0)
    rng = np.random.default_rng(0)
    cone = certify(scene.cone(4.0), target=0.14).cone
    fewer = replace(cone, images=cone.images[:, [*range(6), -1]], lights=cone.lights[:6])
    assert farthest(scene, fewer, rng) > cone.certified


def test_a_target_out_of_reach_gives_the_delta_that_was_proved():
    scene = random_scene("open", 0)
    made = certify(scene.cone(3.0), target=0.01, most=30)
    assert not made.reached and len(made.cone.lights) == 30 and "more lights" in made.advice
    assert 0.01 < farthest(scene, made.cone, np.random.default_rng(0)) <= made.cone.certified < 1


def test_next_to_no_ambient_light_proves_nothing():
    cone = certify(random_scene("open", 0).cone(1e-9), random_lights(5)).cone
    found = by_stored_cone(cone, np.eye(SIDE))
    assert cone.certified == 1
    assert (found.zone, found.verdict, found.angle_low) == ("must reject", "undecided", 0)
