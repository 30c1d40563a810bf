"""A rejection must clear interreflection and the sampling error, and must say what it rests on."""

from dataclasses import replace

import numpy as np
import pytest

import explorer
from explorer.cli.main import run
from explorer.cones.proof.proof import Points
from explorer.rendering.renderer import render
from explorer.scene.camera import Camera
from explorer.scene.lighting import Lighting
from explorer.scene.scene import Scene
from explorer.verification.fine_camera import FineCamera
from explorer.verification.options import VerifyOptions
from explorer.verification.path_tracing import bounced_light
from explorer.verification.photographs.photograph import Photograph
from explorer.verification.verifier import Verifier, verify
from explorer.verification.wording import headline_of
from tests.support.awkward_parts import box, flipped, floor, quad, welded
from tests.support.mitsuba_scene import mitsuba_image, relative_error

pytestmark = pytest.mark.usefixtures("impatient")

CAMERA = Camera((0.3, -1.2, 0.4), (0, 1, 0.55), (0, 0, 1), 55, 8, 8)
LIGHT = np.array([0.2, -0.3, 0.93]) / np.linalg.norm([0.2, -0.3, 0.93])
AMBIENT = 3.0
YARD = quad((-2, -3, 0), (2, -3, 0), (2, 1, 0), (-2, 1, 0))
WALL = quad((-1, 1, 0), (1, 1, 0), (1, 1, 1), (-1, 1, 1))
ROOF = quad((-1, 0, 1), (-1, 1, 1), (1, 1, 1), (1, 0, 1))


@pytest.fixture(scope="module")
def porch():
    """A floor, a wall and half a roof, which all face one another. A few patches are enough for them."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("explorer.rendering.interreflection.PATCHES", 2048)
        patch.setattr("explorer.cones.proof.sampled_bounces._PAIRED_PATCHES", 1024)
        mesh = welded(YARD, WALL, ROOF).with_albedo(0.9)
        yield Verifier(Scene(mesh, CAMERA), VerifyOptions(AMBIENT))


def path_traced(porch, bounces):
    mesh = porch.scene.mesh
    sky = explorer.render(mesh, (0, 0, -1), camera=CAMERA, ambient=AMBIENT, bounces=bounces)
    return mitsuba_image(mesh, CAMERA, LIGHT, bounces=bounces, samples=1024, albedo=0.9) + sky


def with_options(verifier, **changes):
    return replace(verifier, options=replace(verifier.options, **changes))


def test_an_image_with_bounces_is_rejected_only_if_none_are_asked_for(porch):
    image = path_traced(porch, "all")
    direct = with_options(porch, bounces=0).verify(image)
    assert (direct.outcome, direct.proven) == ("reject", True) and "left out" in direct.rests_on
    for verifier in (porch, with_options(porch, bounces="all")):
        verdict = verifier.verify(image)
        assert (verdict.outcome, verdict.proven, verdict.proof.bounces) == ("accept", True, "all")
        assert headline_of(verdict) == "Accepted with interreflection" and "albedo of 0.9" in verdict.reason


def test_a_photograph_is_tried_with_bounces_too(porch):
    camera = replace(CAMERA, eye=(0.5, -3.2, 0.5), fov=25)
    scene = replace(porch.scene, camera=camera, bounces="all")
    photograph = Photograph.of(render(scene, Lighting.of(LIGHT, ambient=AMBIENT)))
    direct = replace(scene, bounces=0)
    assert verify(direct, photograph, replace(porch.options, bounces=0)).outcome == "reject"
    verdict = verify(direct, photograph, porch.options)
    assert verdict.outcome_of_bounds == "accept" and verdict.assumptions.bounces == "all"


def test_an_image_with_one_bounce_is_found_between_none_and_all(porch):
    image = path_traced(porch, 1)

    assert [with_options(porch, bounces=count).verify(image).accept for count in (0, "all")] == [False] * 2
    verdict = porch.verify(image)
    assert (verdict.outcome, verdict.assumptions.bounces) == ("accept", 1)


def test_one_bounce_is_tried_where_no_direct_light_arrives(porch):
    """The underside of half a roof, over a box that is open at the top."""
    corners, sides = flipped(box((-1, -1, 0), (1, 1, 1)))
    room = welded(ROOF, (corners, sides[corners[sides, 2].min(axis=1) < 1])).with_albedo(0.9)
    scene = Scene(room, Camera((0, 0.5, 0.2), (0, 0.5, 1), (0, 1, 0), 60, 6, 6))
    image = render(replace(scene, bounces=1), Lighting.of((0.6, -0.2, 0.3), ambient=0.1))
    verdict = verify(scene, image)
    assert verdict.bounce_trial.bounced_low > 2
    assert (verdict.outcome, verdict.assumptions.bounces) == ("accept", 1)


def test_ambient_light_is_not_rejected_on_a_floor_that_lifts_the_samples_through_a_table():
    table = quad((-1, -1, 0.15), (1, -1, 0.15), (1, 1, 0.15), (-1, 1, 0.15))
    camera = Camera((0, -3, 0.4), (0, -0.8, 0), (0, 0, 1), 25, 8, 8)
    small, huge = (Scene(welded(floor(side), WALL, table), camera) for side in (10, 1e5))
    verdict = verify(huge, render(small, Lighting(ambient=1)), VerifyOptions(1.0, precision=10, bounces=0))
    assert 2 < verdict.angle_low < 1.5 * verdict.sampling_error.angle
    assert verdict.outcome == "undecided" and "Crop its floor" in verdict.reason


def test_a_stranger_is_rejected_with_the_bounds_of_direct_light(porch):
    image = path_traced(porch, 0)[::-1]
    porch = with_options(porch, precision=10)
    verdict = porch.verify(image)
    assert (verdict.outcome, verdict.proven) == (
        "reject",
        True,
    ) and "no bounces or with all" in verdict.reason
    assert verdict.bounds == with_options(porch, bounces=0).verify(image).bounds


def test_where_bounces_cannot_be_tried_nothing_is_rejected(porch, monkeypatch):
    def refuse(*_):
        raise explorer.InputError("it would need too much memory")

    monkeypatch.setattr("explorer.cones.proof.full_cone.check_probes_fit", refuse)
    verdict = verify(porch.scene, path_traced(porch, "all"), porch.options)
    assert (verdict.outcome, verdict.proven, verdict.accept) == ("undecided", False, False)
    assert "too much memory" in verdict.reason and "0 bounces" in verdict.reason


def test_the_lighting_that_was_found_renders_the_image(porch):
    image = path_traced(porch, 0)
    verdict = porch.verify(image)
    assert verdict.accept and verdict.bounce_trial is None
    assert relative_error(render(porch.scene, verdict.lighting), image) < np.sin(np.radians(2))


def test_a_genuine_image_that_the_samples_miss_is_undecided(porch):
    verdict = with_options(porch, tau=0.02, bounces=0).verify(path_traced(porch, 0))
    assert verdict.angle_low > 0.02, "the proof alone would have rejected it"
    assert (verdict.outcome, verdict.proven, verdict.accept) == ("undecided", False, False)
    assert f"error of about {verdict.sampling_error.angle:.1f}°" in verdict.reason


def test_the_fine_camera_keeps_shadows_in_place_on_a_huge_floor():
    small, huge = (welded(floor(side), WALL) for side in (10, 1e4))
    camera = Camera((0, -2, 3), (0, 0, 0), (0, 0, 1), 40, 8, 8)
    light = np.array([0, 2, 1]) / np.sqrt(5)
    true = mitsuba_image(small, camera, light, samples=1024)
    assert relative_error(explorer.render(huge, light, camera=camera), true) > 0.04
    assert relative_error(FineCamera(Scene(huge, camera), 3).images(light[None]).reshape(8, 8), true) < 0.015


@pytest.mark.parametrize(("bounces", "expected"), [(1, 0.4), (2, 0.4 + 0.4**2), ("all", 0.4 / 0.6)])
def test_paths_in_a_hemisphere_sum_its_geometric_series(bounces, expected):
    """Each point sees half of the sky, and passes on ρ/2 = 0.4 of what the others get."""
    bowl = explorer.load("bowl").with_albedo(0.8)
    hit = bowl.rays.first_hits(np.array([[0.0, 2, 0]]), np.array([0.0, -1, 0]))
    count = 40_000
    point = bowl.file_from_unit(bowl.ray_origins(hit.faces, hit.weights).astype(float))
    samples = Points(
        point.repeat(count, 0),
        bowl.normals[hit.faces].repeat(count, 0),
        np.full(count, 1 / count),
        np.zeros(count, int),
    )
    (found,) = bounced_light(bowl, samples, Lighting(ambient=8), bounces, 1, seed=0)
    assert found == pytest.approx(expected, rel=0.03)


def test_a_cone_names_its_arrangement_and_its_repairs_with_or_without_its_mesh(gnomon, tmp_path, capsys):
    mesh, cone, image = (tmp_path / name for name in ("site.obj", "c.npz", "image.npy"))
    corners = [(-1000, 0, 1000), (1000, 0, 1000), (0, 0, -1000)]
    corners += [
        (x, 500, z)
        for side in (-1, 1)
        for x, z in ((0.005 * side, 300), (0.005 * side, -300), (400 * side, 0))
    ]
    corners += [(600, 0, 900), (700, 0, 900), (650, 300, 900)]
    lines = [f"v {x} {y} {z}" for x, y, z in corners]
    mesh.write_text("\n".join([*lines, "o site", "f 1 2 3", "f 4 5 6", "f 9 8 7", "o tower", "f 10 11 12"]))
    np.save(image, np.ones((4, 4)))
    gnomon(
        "build",
        mesh,
        "-o",
        cone,
        "--ground",
        "--hide",
        "tower",
        "--size",
        4,
        "--view",
        "20,35",
        "--lights",
        8,
        "--ambient",
        1,
        "--no-measure",
    )
    command = ["verify", str(cone), str(image), "--bounces", "0", "--precision", "30"]
    for is_found in (True, False):
        (result,) = gnomon(*command)["results"]
        assumed = result["assumptions"]
        assert (assumed["ground"], assumed["hidden"]) == (True, ["tower"])
        assert [(one["kind"], one["size"]) for one in assumed["repairs"]] == [("cracks", pytest.approx(0.01))]
        assert (result["sampling_error_deg"] is not None) == is_found
        assert run(command) == 0
        shown = capsys.readouterr().out
        assert "site.obj on a ground and without tower" in shown and "closed cracks up to 0.01 wide" in shown
        mesh.unlink(missing_ok=True)


def test_a_cone_that_is_too_coarse_does_not_reject_its_own_object(porch):
    cone = explorer.build(porch.scene.mesh, [(0, -1, 0.1)], camera=CAMERA, ambient=AMBIENT, measure=False)
    verdict = explorer.verify(replace(cone, epsilon=0.9), path_traced(porch, 0), proof=False)
    assert (verdict.zone, verdict.accept, verdict.proven) == ("must reject", False, False)
    assert (verdict.outcome, headline_of(verdict)) == ("undecided", "Too coarse to tell")


def test_with_no_mesh_a_certified_cone_rejects_only_what_no_bounce_could_explain():
    column = np.pad(np.ones((2, 2)), 1)
    cone = explorer.Cone("square", (4, 4), images=column.reshape(16, 1), ambient=1.0, certified=0.01)
    shaded = column * [0, 1, 2, 0]
    assert explorer.verify(cone, shaded).outcome == "undecided"
    assert explorer.verify(cone, shaded, proof=False).outcome == "undecided"
    direct = explorer.verify(cone, shaded, bounces=0)
    assert direct.outcome == "reject" and "no allowance for the sampling error" in direct.reason
    assert explorer.verify(cone, np.roll(column, 1)).outcome == "reject"
    with pytest.raises(explorer.InputError, match="need a proof"):
        explorer.verify(cone, shaded, bounces=1)
