import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import nnls

from explorer.base.arrays import even_spread
from explorer.cones.proof.colour_cone import ColourCamera, ColourCone
from explorer.cones.proof.full_cone import FullCone
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.lighting import Lamp, Lighting
from explorer.scene.scene import Scene
from explorer.shadows.skies.blocks import ROUNDING
from explorer.verification.sampling_error import lighting_of, sampling_error
from tests.support.awkward_parts import box, floor, welded
from tests.support.photographs import painted
from tests.support.proof_scenes import clear

SHAPE = welded(floor(1.5), box((-0.5, -0.2, 0), (0.4, 0.6, 0.9)))
# Faces that meet inside a pixel differ in both their colour and their shading.
PAINT = np.array([[0.9, 0.1, 0.1], [0.1, 0.8, 0.2], [0.2, 0.3, 0.9]])[abs(SHAPE.normals).argmax(axis=1)]
SCENE = Scene(painted(SHAPE, PAINT), Camera((2, -3, 2), (0, 0, 0.3), up=(0, 0, 1), fov=35, width=6, height=6))
USED = ~np.eye(6, dtype=bool)
LAMPS = Lighting((Lamp((1, -0.2, 0.5), colour=(1, 0.3, 0)), Lamp((-0.6, -1, 0.4), colour=(0, 0.4, 1))), 0.3)


@pytest.fixture(scope="module")
def camera():
    return ColourCamera.of(SCENE, USED, True)


def manual_check(path, tries):
    names = {}
    page = (Path(__file__).parents[2] / "docs" / "reference" / "proof-files.md").read_text(encoding="utf-8")
    for script in re.findall(r"```python\n(import .*?)```", page, re.DOTALL):
        exec(script, names)
    return names["check_colour"](path, names["check"], tries)


def stranger(seed):
    noise = np.random.default_rng(seed).uniform(0.5, 1.5, (6, 6, 3))
    return Renderer(SCENE).render(LAMPS, colour=True) * noise * [1, 3, 0.3]


def test_a_samples_gain_has_its_own_colour_even_where_a_pixel_has_several(camera):
    cone = ColourCone(SCENE, 0.1, USED, camera)
    grey = cone.imaging.points
    assert len(camera.tints) > len(camera.seen)
    for channel, full in enumerate(cone.channels):
        ratios = PAINT[grey.faces, channel] / SCENE.mesh.albedo.corners[grey.faces, 0]
        assert full.imaging.points.gains == pytest.approx(grey.gains * ratios, rel=1e-4)


def test_the_joint_bounds_hold_the_angle_that_other_rays_and_scipy_find(camera):
    proof = ColourCone(SCENE, 0.1, USED, camera).prove(stranger(1), 2, 0.3)
    lights = np.concatenate([even_spread(60), proof.lights])
    visible = clear(SCENE.mesh, proof.samples.points, lights)
    distances = []
    for channel, part in proof.channels.items():
        samples = part.samples
        values = samples.gains * np.maximum(lights @ samples.normals.T, 0) * visible
        fill = part.ambient_image.ravel()
        columns = np.vstack([values @ (samples.pixels[:, None] == np.arange(36)) + 0.1 * fill, fill])
        distances.append(nnls(columns.T, proof.image[..., channel].ravel())[1])
        assert (columns @ proof.witness[..., channel].ravel() <= 0).all()
    size = np.linalg.norm(proof.image)
    assert 2 < proof.low <= np.degrees(np.arcsin(np.linalg.norm(distances) / size)) <= proof.high
    assert proof.high - proof.low <= 0.3
    reached = (proof.witness * proof.image).sum() / np.linalg.norm(proof.witness) / size
    assert reached >= np.sin(np.radians(proof.low))


def test_a_channel_allows_for_the_rounding_of_its_own_gains(camera):
    for full in ColourCone(SCENE, 0.1, USED, camera).channels:
        points = full.imaging.points
        rounding = ROUNDING * np.bincount(points.pixels, points.gains, USED.size)
        assert full.whole(full.imaging.rounding) == pytest.approx(rounding, rel=1e-9, abs=0)
        assert (full.columns(LAMPS.directions).errors >= 0.999 * np.linalg.norm(rounding)).all()


def test_a_sample_left_in_doubt_counts_with_the_largest_tint(camera, monkeypatch):
    monkeypatch.setattr(
        camera.sampled, "images_and_doubts", lambda *_: (np.zeros((1, len(camera.tints))), 1.0)
    )
    for channel, full in enumerate(ColourCone(SCENE, 0.1, USED, camera).channels):
        largest = (PAINT[:, channel] / SCENE.mesh.albedo.corners[:, 0]).max()
        assert full.columns(LAMPS.directions[:1]).errors == pytest.approx(largest, rel=1e-4)


def test_the_sampling_error_is_the_distance_to_a_fine_colour_rendering(camera):
    cone = ColourCone(SCENE, 0.1, USED, camera)
    proof = cone.prove(stranger(0), 2, 3)
    renderer = Renderer(SCENE.resized(48))
    channels = [renderer.render(lighting_of(part), colour=True)[..., k] for k, part in proof.channels.items()]
    fine = np.stack(channels, axis=-1).reshape(6, 8, 6, 8, 3).sum(axis=(1, 3)) * USED[..., None]
    error = (fine - proof.nearest) / np.linalg.norm(proof.image)
    along = (error * proof.residual).sum() / np.linalg.norm(proof.residual)
    found = sampling_error(cone, proof)
    assert found.angle == pytest.approx(np.degrees(np.linalg.norm(error)), rel=0.3) and found.angle > 0.3
    assert found.toward_image == pytest.approx(np.degrees(along), abs=0.3 * found.angle)


def test_the_bounds_narrow_around_tau_and_a_black_channel_costs_nothing(camera):
    cone = ColourCone(SCENE, 0.1, USED, camera)
    image = stranger(0) * [1, 0, 1]
    wide = cone.prove(image, 89)
    assert list(wide.channels) == [0, 2] and not wide.nearest[..., 1].any()
    tau = 0.7 * wide.low + 0.3 * wide.high
    assert cone.prove(image, tau).verdict == "reject"


@pytest.fixture(scope="module")
def bounced(camera):
    return ColourCone(replace(SCENE, bounces=2), 0.5, USED, camera)


def test_a_channels_bounces_are_those_of_a_grey_mesh_with_that_albedo(bounced):
    blue = replace(bounced.scene, model=painted(SHAPE, PAINT[:, [2, 2, 2]]))
    cones = bounced.channels[2], FullCone(blue, 0.5, USED, coarse=True)
    ours, theirs = (full.whole(full.imaging.bounced.images(LAMPS.directions)[0]) for full in cones)
    assert np.linalg.norm(ours - theirs) < 0.01 * np.linalg.norm(theirs)


def test_a_rendering_under_lamps_of_two_colours_is_accepted_with_little_sampling_error(camera):
    cone = ColourCone(SCENE, 0.5, USED, camera)
    proof = cone.prove(Renderer(SCENE).render(replace(LAMPS, ambient=1.5), colour=True), 2)
    assert proof.high < 1 and sampling_error(cone, proof).angle < 1


def test_the_manual_checks_a_colour_proof_with_bounces(bounced, tmp_path):
    proof = bounced.prove(stranger(0), 2, 3)
    assert proof.low > 2
    assert bounced.image_under(proof) == pytest.approx(proof.nearest, abs=1e-6 * proof.image.max())
    proof.save(path := tmp_path / "proof.npz")
    assert manual_check(path, 1) == pytest.approx((proof.low, proof.high), abs=0.02)
    arrays = dict(np.load(path))
    np.savez(path, **{**arrays, "red_witness": arrays["red_image"]})
    with pytest.raises(AssertionError, match="witness"):
        manual_check(path, 0)
