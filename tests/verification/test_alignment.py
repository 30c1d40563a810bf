from dataclasses import replace
from threading import Event

import numpy as np
import pytest

from explorer.base.errors import Cancelled
from explorer.base.progress import Progress
from explorer.cones.subject import ConeRenderer
from explorer.io.meshes.load import load
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.placing import placing_note
from explorer.scene.scene import Scene
from explorer.verification.impostors import impostor_scene
from explorer.verification.photographs.alignment import align
from explorer.verification.photographs.gbuffer import gbuffer_of
from explorer.verification.photographs.move import MOST_SHIFT, MOST_TURN, PoseChange
from explorer.verification.photographs.photograph import Photograph
from explorer.verification.photographs.shading import LIGHTS, shading_of
from tests.support.photographs import apart

OFF = PoseChange((0.1, -0.13, 0.06), (0.09, -0.08), 0.077)
"""10°, two pixels of 40, and 8% of the distance."""


@pytest.fixture(scope="module")
def studio(rabbit):
    return Renderer(Scene(rabbit, Camera.framing(rabbit, (20, 10), size=40)))


def without_its_mesh(renderer):
    return replace(ConeRenderer(renderer).cone(24), scene=None)


def test_a_rough_image_is_the_renderers_image(rabbit, studio):
    camera = studio.camera
    shading = shading_of(rabbit)
    rough = gbuffer_of(rabbit, camera.for_picture(camera.shape), 6).images(shading)[..., 5]
    rows, columns = (np.indices(camera.shape) - 19.5) * camera.pixel_side
    rendered = studio.image(shading.lights[5]) / camera.white * (1 + rows**2 + columns**2) ** 2
    assert np.linalg.norm(rough - rendered) < 0.04 * np.linalg.norm(rendered)


@pytest.mark.parametrize("parameter", range(6))
def test_slopes_are_the_differences_of_rough_images(rabbit, studio, parameter):
    shading = shading_of(rabbit)
    start = studio.camera.for_picture((20, 20))
    weights = np.random.default_rng(0).random(LIGHTS)
    step = 0.012 * np.eye(6)[parameter]
    before, here, after = (
        gbuffer_of(rabbit, PoseChange().followed_by(sign * step).applied(start, rabbit), 24)
        for sign in (-1, 0, 1)
    )
    differences = (after.images(shading) - before.images(shading)) @ weights / 0.024
    slopes = here.slopes(shading, weights)[..., parameter]
    assert np.linalg.norm(slopes - differences) < 0.2 * np.linalg.norm(differences)


@pytest.mark.parametrize("light", [(-40, 30), (115, 10)])
def test_the_pose_is_found_on_black(rabbit, studio, light):
    true = studio.camera.for_picture((40, 40))
    image = studio.image(studio.camera.light(*light), 0.1)
    start = OFF.applied(true, rabbit)
    assert apart(rabbit, start, true) > 2
    assert apart(rabbit, align(rabbit, Photograph.of(image), start, "black").camera, true) < 0.06


def test_the_pose_is_found_in_clutter(rabbit, shot):
    true, image = shot
    start = PoseChange((0.1, 0.1, -0.08), (-0.2, 0.1), -0.06).applied(true, rabbit)
    found = align(rabbit, Photograph.of(image), start, "any")
    assert apart(rabbit, start, true) > 6 and apart(rabbit, found.camera, true) < 0.3
    assert np.array_equal(found.camera.K, true.K) and not found.move.is_at_bound


def test_no_steps_leave_the_bounds(rabbit, shot):
    start = shot[0]
    move = PoseChange()
    for step in np.random.default_rng(0).normal(0, 0.2, (60, 6)):
        move = move.followed_by(step)
        end = move.applied(start, rabbit)
        was = start.from_file(rabbit.centre)
        now = end.from_file(rabbit.centre)
        assert np.degrees(np.arccos((np.trace(end.R @ start.R.T) - 1) / 2)) < MOST_TURN + 1e-9
        assert 0.85 - 1e-9 < now[2] / was[2] < 1.15 + 1e-9
        assert np.linalg.norm(now * was[2] / now[2] - was) < (MOST_SHIFT + 1e-9) * rabbit.radius


def test_an_alignment_can_be_cancelled(rabbit, shot):
    stop = Event()
    progress = Progress(lambda done, _: done > 0.3 and stop.set(), stop=stop)
    with pytest.raises(Cancelled):
        align(rabbit, Photograph.of(shot[1]), shot[0], "any", progress=progress)


@pytest.mark.parametrize(("scale", "offset"), [(0.001, 0), (25.4, 0), (1, 500), (0.01, -3)])
def test_a_mesh_in_another_frame_is_brought_to_the_subject(rabbit, studio, scale, offset):
    other = load((rabbit.vertices * scale + offset, rabbit.faces))
    for subject in (studio.scene, without_its_mesh(studio)):
        placed = impostor_scene(other, subject).model
        assert placed.vertices == pytest.approx(rabbit.vertices)
        assert "subject's" in placing_note(placed)
        assert (f"scaled by {1 / scale:.4g}" in placing_note(placed)) == (scale != 1)


def test_heads_in_one_frame_stay_put(data):
    heads = [load(data / "scans" / f"ict_head_{k}.ply") for k in (2, 3)]
    for head, other in (heads, heads[::-1]):
        assert impostor_scene(other, Scene(head, Camera.framing(head))).model is other
        assert placing_note(other) == ""


def test_a_turned_copy_in_other_units_is_aligned_with_the_subject(rabbit, studio):
    cos = np.cos(0.15)
    sin = np.sin(0.15)
    copy = load((rabbit.vertices @ [[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]] / 1000, rabbit.faces))
    for subject in (studio.scene, without_its_mesh(studio)):
        aligned = impostor_scene(copy, subject, align=True).model
        was, now = (np.array(studio.camera.project(mesh.vertices)[:2]) for mesh in (rabbit, aligned))
        assert abs(was - now).max() < 0.25
        assert "then aligned" in placing_note(aligned)
