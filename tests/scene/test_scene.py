"""What the rest of the code relies on a `Scene` for: equality, sharing and its fingerprint."""

import pickle
from dataclasses import dataclass, replace

import numpy as np
import pytest

import explorer
from explorer.app.results.prover import own_scene
from explorer.app.study.changes import Change
from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.cones.cone import Cone
from explorer.cones.provenance import differences
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene


@pytest.fixture
def scene(site_mesh):
    return Scene(site_mesh, Camera.framing(site_mesh, up="z"), up="z")


@pytest.mark.parametrize(
    "fact", [{"ground": True}, {"hidden": ("tower",)}, {"albedo": 0.3}, {"bounces": 1}], ids=str
)
def test_each_fact_that_changes_the_images_changes_the_stamps(scene, fact):
    changed = replace(scene, **fact)
    assert changed != scene
    assert changed.fingerprint.stamp() != scene.fingerprint.stamp()
    assert changed.fingerprint.cone_stamp(0.1) != scene.fingerprint.cone_stamp(0.1)


def test_a_new_fact_joins_the_fingerprint_and_leaves_older_stamps_alone(scene):
    @dataclass(frozen=True, eq=False)
    class WithFog(Scene):
        fog: float = 0.0

    clear = WithFog(scene.model, scene.camera)
    foggy = replace(clear, fog=0.5)
    assert clear.fingerprint.stamp() == scene.fingerprint.stamp()
    assert foggy.fingerprint.stamp() != scene.fingerprint.stamp()
    cone = Cone.of_scene(foggy, np.eye(3)[:1], np.ones((np.prod(scene.camera.shape), 1)), 0.1)
    assert differences(cone, foggy, 0.1) == []
    assert differences(cone, clear, 0.1) == ["fog"]
    assert own_scene(replace(cone, scene=None), foggy) == foggy
    assert own_scene(replace(cone, scene=None), clear) is None


def test_copies_share_their_mesh_while_it_is_in_use(scene):
    grounded = replace(scene, ground=True, albedo=0.5)
    mesh = grounded.mesh
    assert replace(scene, hidden=("tower",), albedo=0.2).mesh is not mesh
    assert grounded.resized(8).mesh.cache is mesh.cache
    assert grounded.resized(8).mesh is mesh


def test_a_mesh_from_arrange_tells_its_scene_even_after_a_trip_to_another_process(scene):
    mesh = explorer.arrange(explorer.arrange(scene.model, hide="tower"), ground=True, up="z")
    found = Scene.of_arranged(pickle.loads(pickle.dumps(mesh)), scene.camera)
    assert found == replace(scene, ground=True, hidden=("tower",))


def test_a_mesh_that_stands_in_keeps_the_compass(scene):
    whole = replace(scene, ground=True, north=30.0)
    assert whole.with_mesh(whole.mesh).mesh is whole.mesh
    assert whole.with_mesh(whole.mesh).compass == whole.compass


def test_a_study_announces_any_fact_by_its_name():
    study = Study(open_contents("toy"))
    heard = []
    study.subscribe(heard.append)
    study.update(north=30.0)
    study.undo()
    assert heard == [Change.scene, Change.scene]
    assert study.scene.north == 0
