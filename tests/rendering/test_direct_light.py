from dataclasses import replace

import numpy as np
import pytest

from explorer.base.errors import InputError
from explorer.io.meshes.load import load
from explorer.io.meshes.samples import SAMPLES
from explorer.mesh.albedo import Albedo
from explorer.mesh.mesh import Mesh
from explorer.mesh.texture import Texture
from explorer.rendering import sensor
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene
from tests.support.awkward_parts import (
    awkward,
    box,
    flipped,
    floor,
    hemisphere,
    quad,
    random_lights,
    toy,
    welded,
)
from tests.support.mitsuba_scene import mitsuba_image, relative_error

ABOVE = Camera((0, 0, 3), (0, 0, 0), width=12, height=8)


def flat_field(camera):
    """β ∫ cos⁴θ dz over each pixel, in closed form."""
    x = (np.arange(camera.width + 1) - camera.width / 2) * camera.pixel_side
    y = (np.arange(camera.height + 1) - camera.height / 2)[:, None] * camera.pixel_side
    a = np.hypot(1, x)
    b = np.hypot(1, y)
    return np.diff(np.diff(x / a * np.arctan(y / a) + y / b * np.arctan(x / b), axis=0), axis=1) / 8


@pytest.mark.parametrize("camera", [ABOVE, replace(ABOVE, fov=120), ABOVE.resized(1)])
def test_a_plane_in_closed_form(camera):
    image = Renderer(Scene(welded(floor(20)), camera)).image([0, 3, 4], ambient=0.5)
    assert np.allclose(image, 0.8 * (0.8 + 0.5 / 4) * flat_field(camera), rtol=1e-3, atol=0)


@pytest.mark.parametrize("effort", sensor._EFFORTS)
def test_the_efforts_for_every_size_of_image(monkeypatch, effort):
    """A shadow's edge at x = 0.1, on a floor that ends at y = 0.2. Half a tile of it is 4.5%."""
    monkeypatch.setattr(sensor, "_EFFORTS", [effort])
    ground = quad((-9, -9, 0), (9, -9, 0), (9, 0.2, 0), (-9, 0.2, 0))
    roof = quad((0.1, -9, 4), (9, -9, 4), (9, 9, 4), (0.1, 9, 4))
    side = 3 * ABOVE.pixel_side
    lit = (
        np.clip(0.1 / side + 6 - np.arange(12), 0, 1) * np.clip(0.2 / side - 3 + np.arange(8), 0, 1)[:, None]
    )
    image = Renderer(Scene(welded(ground, roof), ABOVE)).image([0, 0, 1])
    assert relative_error(image, 0.8 * lit * flat_field(ABOVE)) < 0.045 / effort[2] ** 0.5


def test_the_image_is_upright():
    corner = welded(box((0, 0, -1), (5, 5, 0)))
    expected = 0.8 * flat_field(ABOVE)
    expected[4:] = 0
    expected[:, :6] = 0
    assert relative_error(Renderer(Scene(corner, ABOVE)).image([0, 0, 1]), expected) < 1e-3


@pytest.mark.parametrize(
    ("name", "size", "lights"),
    [
        ("bunny_69451.ply", 200, [(-45, 35)]),
        ("bunny_69451.ply", 40, [(100, -10), (130, 30)]),
        ("head_demosthenes.obj", 40, [(80, 20)]),
        ("vase_plastic.ply", 40, [(-110, 10)]),
    ],
)
def test_scans_agree_with_mitsuba(data, name, size, lights):
    mesh = load(data / "scans" / name)
    camera = Camera.framing(mesh, up="z" if "vase" in name else "y", size=size)
    renderer = Renderer(Scene(mesh, camera))
    for light in camera.light(*np.transpose(lights)):
        expected = mitsuba_image(mesh, camera, light, samples=49 if size > 100 else 900)
        assert relative_error(renderer.image(light), expected) < 0.02


@pytest.mark.parametrize("name", ["toy", "sundial", "ant"])
def test_samples_and_their_thin_shadows_agree_with_mitsuba(name):
    mesh = load(name)
    sample = SAMPLES[name]
    camera = Camera.framing(mesh, sample.view, sample.up, size=(48, 40))
    light = camera.light(*sample.light)
    expected = mitsuba_image(mesh, camera, light, samples=256)
    assert relative_error(Renderer(Scene(mesh, camera)).image(light), expected) < 0.015


@pytest.mark.parametrize("name", ["three faces on an edge", "piercing", "moebius", "soup"])
def test_awkward_parts_agree_with_mitsuba(name):
    mesh = awkward(name)
    camera = Camera.framing(mesh, (30, 40), "z", size=32)
    light = camera.light(-60, 20)
    expected = mitsuba_image(mesh, camera, light, samples=256)
    assert relative_error(Renderer(Scene(mesh, camera)).image(light), expected) < 0.015


def test_faces_that_reach_behind_the_camera():
    vertices, faces = flipped(box((-2, -2, 0), (2, 2, 2)))
    roofless = vertices, faces[vertices[faces, 2].min(axis=1) < 2]
    mesh = welded(roofless, box((0, 0, 0), (0.5, 0.5, 1)))
    camera = Camera((-1, -1.5, 1), (1, 1, 0), (0, 0, 1), 100, 40, 30)
    light = np.array([-2, 3, 6]) / 7
    expected = mitsuba_image(mesh, camera, light, samples=256)
    assert relative_error(Renderer(Scene(mesh, camera)).image(light), expected) < 0.015


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("distance", [0.01, 3, 1e4])
def test_a_two_sided_sheet_is_lit_on_both_sides(side, distance):
    mesh = welded(floor(), flipped(floor()))
    fov = min(30, 30 / distance)
    camera = Camera(np.multiply((0.1, 0.2, side), distance), (0, 0, 0), fov=fov, width=4, height=4)
    image = Renderer(Scene(mesh, camera)).image([0, 0, side])
    assert np.allclose(image, 0.8 * flat_field(camera), rtol=1e-3, atol=0)


def test_a_camera_far_away_orders_close_layers():
    mesh = welded(floor(), flipped(floor(1, -1e-4)), flipped(floor(1, 1)), floor(1, 1 + 1e-4))
    camera = Camera((0, 0, 1e5), (0, 0, 0), fov=1e-3, width=4, height=4)
    assert relative_error(Renderer(Scene(mesh, camera)).image([0, 0, 1]), 0.8 * flat_field(camera)) < 1e-3


def test_survey_coordinates_give_the_same_image():
    meshes = toy(), Mesh.unrepaired(toy().vertices + np.array([5e5, 4e6, 0]), toy().faces)
    images = [
        Renderer(Scene(m, Camera.framing(m, (140, 30), "z", size=20))).image([0.25, -1, 1]) for m in meshes
    ]
    assert relative_error(*images) < 1e-3


def test_a_texture_lies_where_its_coordinates_say():
    plain = welded(floor())
    texture = np.array([[0.1, 0.3], [0.6, 0.9]])
    uv = plain.vertices[plain.faces][..., :2] / 4 + 0.5
    mesh = replace(plain, albedo=Albedo(np.ones((2, 3)), (Texture(texture),), np.zeros(2, int), uv))
    expected = np.kron(texture, np.ones((4, 6))) * flat_field(ABOVE)
    assert relative_error(Renderer(Scene(mesh, ABOVE)).image([0, 0, 1]), expected) < 1e-3


def test_the_ambient_image_of_a_hemisphere():
    camera = Camera((0, 1, 0), (0, 0, 0), width=6, height=6)
    assert (
        relative_error(Renderer(Scene(hemisphere(), camera)).ambient_image(), 0.8 / 8 * flat_field(camera))
        < 0.01
    )


def test_the_ambient_image_is_the_mean_over_lights():
    mesh = load("knot")
    renderer = Renderer(Scene(mesh, Camera.framing(mesh, size=16)))
    z, azimuth = np.meshgrid((np.arange(20) + 0.5) / 10 - 1, np.arange(0, 360, 12))
    images = renderer.images(renderer.camera.light(azimuth.ravel(), np.degrees(np.arcsin(z.ravel()))))
    assert relative_error(renderer.ambient_image().ravel(), images.mean(axis=0)) < 0.01


def test_a_batch_is_the_same_as_one_light_at_a_time():
    mesh = load("rabbit")
    lights = random_lights(40)
    renderer = Renderer(Scene(mesh, Camera.framing(mesh, size=24)))
    assert relative_error(renderer.images(lights), [renderer.image(light).ravel() for light in lights]) < 1e-6
    assert renderer.images(lights[:0]).shape == (0, 24 * 24)


def test_the_samples_are_the_images_quadrature():
    """Other layers integrate their own functions with them."""
    mesh = load("sphere")
    renderer = Renderer(Scene(mesh, Camera.framing(mesh, size=24)))
    light = np.array([0.6, 0, 0.8])
    values = renderer.direct.gains * np.maximum(mesh.normals[renderer.sensor.faces] @ light, 0)
    assert relative_error(renderer.sensor.expose(values.sum(axis=1)), renderer.image(light).ravel()) < 1e-3


@pytest.mark.parametrize("camera", [Camera((0, 0, 3), (0, 0, 4)), Camera((0, 0, -3), (0, 0, 0))])
def test_a_camera_that_sees_no_front_is_refused(camera):
    with pytest.raises(InputError, match="sees no front face"):
        Renderer(Scene(welded(floor()), camera))
