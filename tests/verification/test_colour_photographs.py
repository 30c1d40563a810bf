"""Colour, dropped pixels, causes and the main light, on pictures that are traced with each."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh

import explorer
from explorer.app.results.verdict_record import PHOTOGRAPH_VERDICT
from explorer.app.study.result_file import result_bytes, result_from
from explorer.app.study.stored_results import StampedResult
from explorer.base.arrays import unit
from explorer.base.srgb import luminance
from explorer.io.camera_file import save_camera
from explorer.plots.photograph import shown_images
from explorer.rendering.renderer import Renderer
from explorer.scene.lighting import Lamp, Lighting
from explorer.scene.scene import Scene
from explorer.verification.options import VerifyOptions
from explorer.verification.photographs import poses
from explorer.verification.photographs.alignment import Alignment
from explorer.verification.photographs.causes import possible_causes
from explorer.verification.photographs.estimate import Question
from explorer.verification.photographs.main_light import WELL_DETERMINED
from explorer.verification.photographs.move import PoseChange
from explorer.verification.photographs.photograph import Photograph
from explorer.verification.photographs.scripting import camera_and_origin
from explorer.verification.photographs.shading import shading_of
from explorer.verification.verifier import verify
from tests.support.photographs import Studio, off_centre, painted

ORANGE = (0.8, 0.3, 0.1)
LAMP = ((0.5, 0.6, 0.8), (0.6, 0.6, 0.6))
SMALL = VerifyOptions(size=28, bounces=0)


@pytest.fixture(scope="module")
def studio(rabbit):
    return Studio(rabbit, off_centre(rabbit, column=45, row=40, shape=(80, 90)))


@pytest.fixture(scope="module")
def orange(rabbit):
    return painted(rabbit, ORANGE)


def behind(image, first_row, colour):
    """A striped card hides the rows from this one down."""
    image = image.copy()
    image[first_row:] = np.multiply.outer(1 + 0.5 * np.sin(np.arange(image.shape[1]) / 2), colour)
    return image


def estimate(mesh, image, camera, **options):
    question = Question(mesh, Photograph.of(image), replace(SMALL, **options), "any")
    return poses.as_given(question, camera)


def angle(one, other):
    return np.degrees(np.arccos(unit(one) @ unit(other)))


@pytest.fixture(scope="module")
def hidden(studio, orange):
    image = behind(studio.picture([LAMP], ORANGE), 56, (0.1, 0.2, 0.6))
    return verify(Scene(orange, studio.camera), Photograph.of(image), replace(SMALL, size=32))


def test_what_is_in_front_is_dropped_and_the_proof_is_about_the_rest(hidden):
    colour = hidden.photograph.colour
    is_card = colour[..., 2] > colour[..., 0]
    assert hidden.accept and hidden.high < 4 and hidden.cause is None
    assert 0.2 < hidden.dropped.sum() / (hidden.dropped.sum() + hidden.pixels) <= 0.5
    assert not (is_card & hidden.used).any() and is_card[hidden.dropped].mean() > 0.85
    assert np.array_equal(np.unique(hidden.proof.samples.pixels), np.flatnonzero(hidden.used))
    assert (
        f"{hidden.dropped.sum()} worst pixels were dropped, and the proof is about the rest" in hidden.reason
    )
    shown = shown_images(hidden)[0]
    is_magenta = (shown[..., 0] > 0.5) & (shown[..., 2] > 0.5) & (shown[..., 1] < 0.45)
    assert is_magenta[hidden.dropped].all() and not is_magenta[hidden.used].any()


def test_a_study_keeps_a_colour_verdict(hidden):
    data = result_bytes(PHOTOGRAPH_VERDICT.of(StampedResult(hidden, "stamp", "rabbit")), [])
    kept = result_from("photograph", data, []).value(PHOTOGRAPH_VERDICT).value
    assert (kept.bounds, kept.reason, kept.lighting) == (hidden.bounds, hidden.reason, hidden.lighting)
    assert kept.photograph.main_light == hidden.photograph.main_light
    assert kept.photograph.evidence == hidden.photograph.evidence
    assert np.array_equal(shown_images(kept)[0], shown_images(hidden)[0])


@pytest.mark.parametrize("share", [0, 0.05, 0.2])
def test_no_more_is_dropped_than_is_allowed(studio, orange, share):
    image = behind(studio.picture([LAMP], ORANGE), 50, (0.1, 0.2, 0.6))
    found = estimate(orange, image, studio.camera, ignore=share)
    assert found.tally.dropped == int(share * found.usable.sum())


def test_a_clean_picture_loses_hardly_a_pixel_even_with_a_mesh_that_has_no_colour(studio, rabbit):
    found = estimate(rabbit, studio.picture([LAMP], ORANGE), studio.camera)
    assert found.image.ndim == 2 and found.would_pass() and found.tally.dropped < 0.01 * found.tally.used


def test_lamps_of_two_colours_need_a_lighting_for_each_channel(studio, rabbit):
    heights = rabbit.points[rabbit.faces].mean(axis=1)[:, 1:2]
    paint = np.where(np.sin(12 * heights) > 0, (0.9, 0.1, 0.05), (0.05, 0.1, 0.9))
    image = studio.picture([((1, 0.3, 0.3), (1, 0, 0)), ((-1, 0.3, 0.6), (0, 0, 1))], paint, sky=0.5)
    striped = painted(rabbit, paint)
    in_colour, in_grey = (
        estimate(striped, image, studio.camera, grey=grey, ignore=0) for grey in (False, True)
    )
    assert in_colour.angle < 8 and in_grey.angle > 2 * in_colour.angle


def test_a_warm_sun_under_a_blue_sky_is_accepted_though_red_has_little_ambient_light():
    ball = painted(explorer.load(trimesh.creation.icosphere(1)), (0.7, 0.6, 0.5))
    scene = Scene(ball, explorer.Camera.framing(ball, size=10))
    renderer = Renderer(scene)
    sun = np.array([1, 0.55, 0.2])
    sky = np.array([0, 1, 3]) / luminance(np.array([0.0, 1, 3]))
    image = sun * renderer.render(Lighting(Lamp((1, 0.2, -0.1))), colour=True)
    image += 0.31 * luminance(sun) * sky * renderer.render(Lighting((), 1), colour=True)
    found = verify(scene, Photograph.of(image), VerifyOptions(0.3, bounces=0))
    assert found.proof.verdict == "accept" and found.assumptions.ambient == found.proof.alpha < 0.3
    assert "in each channel" in found.rests_on


def test_grey_with_nothing_ignored_is_the_test_of_the_luminance(studio, orange):
    image = studio.picture([LAMP], ORANGE, gloss=0.5)
    scene = Scene(orange, studio.camera)
    plain = replace(SMALL, size=12, ignore=0)
    asked = verify(scene, Photograph.of(image), replace(plain, grey=True))
    by_itself = verify(scene, Photograph.of(luminance(image)), plain)
    assert asked.bounds == by_itself.bounds and asked.proof.image.ndim == 2 and not asked.dropped.any()
    assert asked.photograph.evidence.likeness is None


def test_a_flat_cut_out_with_the_right_outline_and_colour_would_not_pass(studio, orange):
    image = studio.picture([], ORANGE, sky=1e-9)
    inside = image.max(axis=2, keepdims=True) < 1e-6
    ramp = np.linspace(0.4, 1, len(image))[:, None, None]
    found = estimate(orange, np.where(inside, ramp * ORANGE, image), studio.camera)
    assert found.angle < found.tau and not found.would_pass()


@pytest.mark.parametrize(
    "cause", ["pose", "something in front", "gloss", "overexposure", "too few pixels", "shape", "unclear"]
)
def test_the_cause_that_a_picture_was_made_with_is_named(studio, orange, cause):
    mesh = orange
    camera = studio.camera
    image = studio.picture([LAMP], ORANGE)
    options = {}
    if cause == "pose":
        camera = PoseChange((0.1, -0.1, 0.05), (0.16, -0.1), 0.05).applied(camera, mesh)
    elif cause == "something in front":
        image = behind(image, 47, (0.8, 0.3, 0.1))
    elif cause == "gloss":
        image = studio.picture(
            [LAMP, ((-0.7, 0.2, 0.6), (0.4, 0.4, 0.4))], np.multiply(ORANGE, 0.1), gloss=0.6
        )
    elif cause == "overexposure":
        image = np.rint(255 * np.minimum(4 * image, 1) ** 0.45).astype(np.uint8)
    elif cause == "too few pixels":
        options = {"size": 16}
    else:
        ball = explorer.load(trimesh.creation.box() if cause == "shape" else "face1")
        mesh = painted(explorer.load((ball.points * mesh.radius * 0.8 + mesh.centre, ball.faces)), ORANGE)
    found = estimate(mesh, image, camera, **options)
    assert not found.would_pass()
    # Some of a face's creases fall on the rabbit's, as they would if much of it were hidden.
    expected = ("something in front", "gloss", "shape") if cause == "unclear" else (cause,)
    assert possible_causes(found, lambda: poses.would_alignment_help(found)) == expected


@pytest.mark.parametrize("seed", range(4))
def test_the_main_light_is_found_within_its_stated_error(studio, orange, seed):
    rng = np.random.default_rng(seed)
    light = studio.camera.light(rng.uniform(-70, 70), rng.uniform(-20, 60))
    fill = studio.camera.light(rng.uniform(-90, 90), -40)
    image = studio.picture([(light, (0.7, 0.6, 0.5)), (fill, (0.1, 0.1, 0.2))], ORANGE, gloss=0.05)
    found = estimate(orange, image + rng.normal(0, 0.01, image.shape), studio.camera).main_light
    assert angle(found.direction, light) <= found.error < WELL_DETERMINED


def test_light_from_all_around_has_no_well_determined_direction(studio, orange):
    found = estimate(orange, studio.picture([], ORANGE, sky=3), studio.camera).main_light
    assert found is None or found.error > WELL_DETERMINED


def misled(move):
    """In place of the search: it ends at this move, whatever the picture."""

    def align(mesh, photograph, camera, *settings):
        return Alignment(camera, move.applied(camera, mesh), move, shading_of(mesh), move.is_at_bound)

    return align


def test_a_search_that_goes_astray_leaves_a_right_pose_alone(studio, rabbit, monkeypatch):
    monkeypatch.setattr(poses, "align", misled(PoseChange((0.1, 0, 0), (0.04, 0))))
    photograph = Photograph.of(studio.picture([LAMP]))
    found = verify(Scene(rabbit, studio.camera), photograph, replace(SMALL, align=True, size=12))
    assert found.pose.numbers == studio.camera.numbers and found.photograph.move == PoseChange()


def test_a_pose_at_the_bound_or_a_doubtful_camera_is_no_ground_to_reject(
    studio, rabbit, monkeypatch, tmp_path
):
    noise = Photograph.of(np.random.default_rng(0).random((16, 18)).round().repeat(5, 0).repeat(5, 1))
    scene = Scene(rabbit, studio.camera)
    options = replace(SMALL, size=16, ignore=0, tau=5)
    rejected = verify(scene, noise, options)
    assert rejected.outcome == "reject"
    doubted = rejected.with_camera_doubts("its size differs")
    assert (doubted.outcome, doubted.cause) == ("undecided", "pose") and "its size differs" in doubted.reason
    monkeypatch.setattr(poses, "align", misled(PoseChange(shift=(0.3, 0))))
    found = verify(scene, noise, replace(options, align=True))
    assert (found.outcome_of_bounds, found.outcome, found.proven) == ("reject", "undecided", False)
    assert "ended at its bound" in found.reason
    assert found.reason.startswith("It does not fit, but the camera is too uncertain")
    save_camera(found.pose, tmp_path / "found.json")
    for given in (tmp_path / "found.json", found.pose, found.pose.as_json()):
        _, origin = camera_and_origin(given, None, noise, rabbit, rabbit.name)
        assert origin.doubts == ("the search for the pose ended at its bound",)
    again = explorer.verify_photograph(
        rabbit, noise.grey, camera=found.pose, size=16, ignore=0, tau=5, bounces=0
    )
    assert (again.outcome_of_bounds, again.outcome) == ("reject", "undecided")

    monkeypatch.setattr(poses, "align", misled(PoseChange()))
    monkeypatch.setattr("explorer.verification.photographs.verifying.possible_causes", lambda *_: ("shape",))
    clicked = verify(scene, noise, replace(options, align=True, placed_by="points", size=10))
    assert clicked.cause == "unclear" and clicked.possible_causes == ("pose", "shape")
    assert "more points" in clicked.next_step


def test_a_wide_search_goes_on_from_its_bound(studio, rabbit, monkeypatch):
    moves = [PoseChange(shift=(0.3, 0)), PoseChange(shift=(0.1, 0))]
    start = PoseChange(shift=(-0.4, 0)).applied(studio.camera, rabbit)
    monkeypatch.setattr(poses, "align", lambda *given: misled(moves.pop(0))(*given))
    question = Question(
        rabbit, Photograph.of(studio.picture([LAMP])), replace(SMALL, wide_search=True), "any"
    )
    found = poses.searched_from(question, start).alignment
    assert not found.is_at_bound and found.move.shift == pytest.approx((0.4, 0))
    assert found.camera.t == pytest.approx(studio.camera.t)
