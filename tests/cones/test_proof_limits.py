"""Proofs that cannot be had are refused or come out wide. They never crash, run on or claim too much."""

import numpy as np
import pytest

from explorer.base.errors import InputError
from explorer.cones.interval import NoLightError, degrees_of
from explorer.cones.proof import memory
from explorer.cones.proof.delta import certify
from explorer.cones.proof.full_cone import FullCone
from explorer.cones.proof.sampled_camera import SampledCamera
from explorer.mesh.mesh import Mesh
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene
from explorer.shadows.skies import blocks
from tests.support.awkward_parts import box, flipped, floor, welded
from tests.support.proof_scenes import SIDE, random_scene, roof, scene_of

STRANGER = np.random.default_rng(0).normal(0.5, 1, (SIDE, SIDE))


def test_a_closed_room_has_no_cone():
    room = scene_of(welded(flipped(box((0, 0, 0), (1, 2, 3)))))
    with pytest.raises(NoLightError, match="no light reaches what the camera sees"):
        room.cone(0.1)


@pytest.mark.parametrize("ambient", [1e-320, 1e300, -1, np.inf, np.nan])
def test_an_ambient_level_that_floats_cannot_carry_is_refused(ambient):
    with pytest.raises(InputError, match="ambient level must be from"):
        random_scene("open", 0).cone(ambient)


@pytest.mark.parametrize("ambient", [1e-50, 1e50])
def test_the_most_extreme_ambient_levels_give_true_bounds(ambient, impatient):
    scene = random_scene("open", 0)
    proof = scene.cone(ambient).prove(STRANGER, 2, 45)
    assert 0 <= proof.low <= proof.high <= 90
    assert np.isfinite(proof.witness).all() and np.isfinite(proof.nearest).all()


@pytest.mark.parametrize("poison", [np.nan, np.inf, -np.inf])
def test_a_table_that_is_not_finite_proves_nothing(poison, impatient):
    scene = scene_of(welded(floor()))
    full = scene.cone(1.0)
    assert full.prove(STRANGER, 2).verdict == "reject"
    # Images do not read the last column, so only the bounds meet it.
    for level in scene.sampled.levels:
        level.tables.values[:, -1] = poison
    proof = full.prove(STRANGER, 2)
    assert (proof.verdict, proof.low, proof.witness.any()) == ("undecided", 0, False)


def test_a_delta_that_is_not_a_number_is_one(monkeypatch, impatient):
    full = random_scene("open", 0).cone(1.0)
    columns = full.columns
    monkeypatch.setattr(
        full, "columns", lambda *given: (own := columns(*given))._replace(errors=own.errors * np.nan)
    )
    assert certify(full, target=0.9).cone.certified == 1


def test_samples_and_sines_that_are_not_finite_are_refused():
    scene = random_scene("open", 0)
    points = scene.sampled.points
    with pytest.raises(InputError, match="not finite"):
        SampledCamera(scene.mesh, points._replace(gains=points.gains * np.nan))
    for sine in (np.nan, np.inf):
        with pytest.raises(InputError, match="nothing is proved"):
            degrees_of(sine)


def test_all_the_searches_of_a_verdict_share_one_limit_on_work(monkeypatch):
    full = scene_of(welded(*roof(1e-3)), faces=[0, 1]).cone(0.01)
    classified = []

    def counted(*given):
        made = blocks.split(*given)
        classified.append(len(made.doubts.samples))
        return made

    monkeypatch.setattr("explorer.cones.proof.sampled_camera.split", counted)
    monkeypatch.setattr("explorer.cones.proof.full_cone._WORK_A_SAMPLE", 0)
    proofs = []
    for limit in (2e7, 2e3):
        classified.clear()
        monkeypatch.setattr("explorer.cones.proof.full_cone._LEAST_WORK", limit)
        proofs.append((full.prove(STRANGER, 2, 0.02), sum(classified)))
    (patient, much), (hasty, little) = proofs
    assert little <= 2e3 / 0.019**0.5 < much
    assert hasty.low <= patient.high and patient.low <= hasty.high


@pytest.mark.parametrize("bounces", [0, "all"])
def test_intricate_skies_are_refused_after_a_few_of_them(monkeypatch, bounces):
    rng = np.random.default_rng(0)
    leaves = rng.uniform(-1, 1, (300, 1, 3)) + 0.05 * rng.normal(size=(300, 3, 3))
    mesh = Mesh.unrepaired(leaves.reshape(-1, 3), np.arange(900).reshape(-1, 3))
    traced = []
    skies_of = memory.skies_of

    def swollen(mesh, points, *more):
        traced.append(len(points))
        skies = skies_of(mesh, points, *more)
        return skies._replace(pieces=np.broadcast_to(skies.pieces, (1000, *skies.pieces.shape)))

    monkeypatch.setattr(memory, "skies_of", swollen)
    with pytest.raises(InputError, match="with bounces would need" if bounces else "GB of memory"):
        FullCone(Scene(mesh, Camera.framing(mesh, size=10), bounces))
    assert sum(traced) <= 8
