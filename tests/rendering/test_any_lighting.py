from dataclasses import replace
from functools import cache

import mitsuba as mi
import numpy as np
import pytest

from explorer.base.srgb import luminance
from explorer.io.environments import open_environment
from explorer.io.meshes.load import load
from explorer.mesh.albedo import Albedo
from explorer.rendering import shortcuts
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.equirectangular import pixel_directions
from explorer.scene.lighting import Lamp, Lighting
from explorer.scene.scene import Scene
from tests.support.awkward_parts import box, floor, welded
from tests.support.mitsuba_scene import in_blocks, mitsuba_map, mitsuba_shape, path_traced, relative_error

LAMPS = (Lamp((1, -2, 2), 0.7, colour="ffa040"), Lamp((-2, -1, 1), 0.5, size=25, colour="4080ff"))


@pytest.fixture(scope="module")
def sky():
    """Three coloured glows with no symmetry, and a sun of 2° that holds half of the energy."""
    directions = pixel_directions(512)
    pixels = 0.03 + np.maximum(directions @ [[0.8, -0.6, 0], [0, -0.8, 0.6], [0.6, 0, 0.8]], 0) ** 4
    pixels[150:156, 600:607] = 1500, 1200, 700
    return open_environment(pixels)


@cache
def blocks(up, bounces):
    """Two blocks on a floor, in which each face has its own strong colour."""
    shape = welded(floor(), box((-1, -0.2, 0.01), (0, 0.6, 1.4)), box((0.4, -1, 0.01), (1, 0, 0.6)))
    mesh = shape if up == "z" else welded((shape.vertices[:, [1, 2, 0]], shape.faces))
    colours = np.random.default_rng(1).uniform(0.1, 0.9, (len(mesh.faces), 1, 3)).repeat(3, axis=1)
    mesh = replace(mesh, albedo=Albedo(luminance(colours), colours=colours.astype(np.float32)))
    return Renderer(Scene(mesh, Camera.framing(mesh, (25, 40), up, size=16), bounces, up=up))


@pytest.mark.parametrize(("up", "turn", "bounces"), [("y", 0, 0), ("z", 70, 0), ("y", -125, 2)])
def test_a_coloured_map_with_a_small_sun_agrees_with_mitsuba(sky, up, turn, bounces):
    renderer = blocks(up, bounces)
    mesh = renderer.mesh
    ours = renderer.render(Lighting(environment=replace(sky, turn=turn)), colour=True)
    mi.set_variant("scalar_rgb")
    shape = mitsuba_shape(mesh, mesh.albedo.colours[:, 0])
    parts = {"shape": shape, "map": mitsuba_map(sky.map.radiance, up, turn)}
    theirs = path_traced(parts, mesh, renderer.camera, bounces, 1600)
    for channel in range(3):
        assert relative_error(in_blocks(ours[..., channel], 2), in_blocks(theirs[..., channel], 2)) < 0.02


@pytest.mark.parametrize("scene", [("z", 0), ("y", 2)])
def test_a_uniform_map_gives_the_ambient_image(scene):
    uniform = Lighting(environment=open_environment(np.full((1, 2), 1 / (4 * np.pi))))
    renderer = blocks(*scene)
    ambient = renderer.render(Lighting(ambient=1), colour=True)
    assert relative_error(renderer.render(uniform, colour=True), ambient) < 0.01


def test_the_penumbra_on_the_toy_has_its_closed_form():
    """From the floor at y, the wall's top is atan y from the zenith, and hides a segment of the disc."""
    camera = Camera((0.5, 1, 40), (0.5, 1, 0), (0, 1, 0), 1.4, 1, 100)
    renderer = Renderer(Scene(load("toy"), camera))
    lighting = Lighting((Lamp((0, -1, 1), size=12),))
    share = (renderer.render(lighting) / renderer.render(replace(lighting, unshadowed=True)))[:, 0]
    y = 1 + 40 * np.tan(np.radians(0.7)) * (1 - (np.arange(100) + 0.5) / 50)
    edge = np.clip((np.degrees(np.arctan(y)) - 45) / 6, -1, 1)
    chord = np.sqrt(1 - edge**2)
    # The disc's upper part is nearer the floor's normal, and counts for more.
    expected = 1 - (np.arccos(edge) - edge * chord) / np.pi + np.radians(6) * 2 * chord**3 / (3 * np.pi)
    assert share == pytest.approx(expected, abs=0.025)
    assert np.ptp(y[(share > 1e-4) & (share < 1 - 1e-4)]) == pytest.approx(
        np.tan(np.radians(51)) - np.tan(np.radians(39)), rel=0.08
    )


@pytest.mark.parametrize("unshadowed", [False, True])
def test_order_two_on_a_convex_body_has_the_closed_form(unshadowed):
    """Basri and Jacobs: max(c, 0) becomes 3/32 + c/2 + 15c²/32, which is negative behind the terminator."""
    mesh = load(box((0, 0, 0), (1, 1, 1)))
    camera = Camera.framing(mesh, (35, 25), size=20)
    renderer = Renderer(Scene(mesh, camera, up="z", north=33))
    lamp = Lamp((-2, 1, 3))
    cosines = np.array(lamp.direction)
    # Each face that is seen is lit by just one of the three axes.
    faces = np.stack([renderer.image(axis) for axis in np.eye(3)], axis=-1)
    expected = faces @ (3 / 32 + cosines / 2 + 15 * cosines**2 / 32)
    image = renderer.render(Lighting((lamp,), harmonics=2, unshadowed=unshadowed))
    assert relative_error(image, expected) < 0.003
    assert image.min() == pytest.approx(expected.min(), rel=0.03) and image.min() < 0


def test_harmonics_reproduce_a_map_of_low_order_with_its_shadows_and_bounces():
    east, north, up = np.moveaxis(pixel_directions(64), -1, 0)
    smooth = open_environment(np.stack([1 + east, 1 + east * north, 1.5 + up - north * up / 2 + east**2], -1))
    lighting = Lighting(environment=replace(smooth, turn=40), ambient=0.5, harmonics=2)
    renderer = blocks("y", 2)
    assert renderer.harmonics_error(lighting, colour=True) < 0.01
    assert renderer.harmonics_error(replace(lighting, harmonics=0), colour=True) > 0.1
    assert renderer.harmonics_error(replace(lighting, unshadowed=True), colour=True) > 0.1


@pytest.mark.parametrize("unshadowed", [False, True])
def test_the_basis_images_weigh_up_to_the_image_even_when_none_are_kept(monkeypatch, unshadowed):
    renderer = blocks("z", 0)
    lighting = Lighting(LAMPS, harmonics=2, unshadowed=unshadowed)
    weights = luminance(lighting.coefficients(renderer.scene.compass, 2))
    expected = np.tensordot(weights, renderer.basis_images(2, unshadowed), 1)
    assert relative_error(renderer.render(lighting), expected) < 1e-5
    monkeypatch.setattr(shortcuts, "_MOST_VALUES", 0)
    assert relative_error(renderer.render(lighting), expected) < 1e-4


def test_light_adds_up_and_a_grey_image_is_of_the_luminances(sky):
    renderer = blocks("z", 0)
    lighting = Lighting(LAMPS, 0.3, replace(sky, strength=0.5))
    parts = [Lighting(lamp) for lamp in LAMPS] + [Lighting(ambient=0.3)]
    lamps_and_ambient = sum(renderer.render(part, colour=True) for part in parts)
    expected = lamps_and_ambient + 0.5 * renderer.render(Lighting(environment=sky), colour=True)
    assert relative_error(renderer.render(lighting, colour=True), expected) < 1e-12
    white = Lighting([replace(lamp, colour=(1, 1, 1), strength=lamp.weight) for lamp in LAMPS])
    grey = renderer.render(Lighting(LAMPS))
    assert relative_error(luminance(renderer.render(white, colour=True)), grey) < 1e-5


def test_the_emitted_light_gives_just_what_bounces_add(sky):
    lighting = Lighting(LAMPS, 0.3, replace(sky, light_count=16))
    renderer = blocks("y", 2)
    added = renderer.render(lighting) - blocks("y", 0).render(lighting)
    assert relative_error(renderer.bounced(renderer.emitted(lighting)), added.ravel()) < 1e-4


def test_moving_one_lamp_traces_only_that_lamp(sky, monkeypatch):
    renderer = blocks("z", 0)
    lighting = Lighting((*LAMPS, Lamp((0, 1, 1))), 0.1, sky)
    renderer.render(lighting)
    traced = []
    under = type(renderer.direct.receivers).under
    monkeypatch.setattr(type(renderer.direct.receivers), "under", lambda *a: traced.append(a) or under(*a))
    dimmed = replace(LAMPS[1], strength=0.1, colour=(1, 0, 0))
    changed = Lighting((Lamp((1, 1, 5)), dimmed, lighting.lamps[2]), 0.2, replace(sky, strength=2))
    assert not renderer.is_kept(changed)
    renderer.render(changed)
    assert len(traced) == 1 and renderer.is_kept(changed)


@pytest.mark.parametrize("scene", [("z", 0), ("y", 2)])
def test_a_preview_is_close_and_is_never_taken_for_the_image(sky, scene):
    renderer = blocks(*scene)
    lighting = Lighting((replace(LAMPS[1], size=30),), environment=replace(sky, turn=200))
    preview = renderer.preview(lighting, colour=True)
    assert not renderer.is_kept(lighting, colour=True)
    image = renderer.render(lighting, colour=True)
    assert 0 < relative_error(preview, image) < 0.03
    assert np.array_equal(renderer.preview(lighting, colour=True), image)


def test_the_measured_error_of_few_lights_is_that_against_many(sky, monkeypatch):
    monkeypatch.setattr("explorer.rendering.renderer.CONVERGED_LIGHTS", 512)
    renderer = blocks("z", 0)
    few, many = (Lighting(environment=replace(sky, light_count=count)) for count in (4, 256))
    error = relative_error(renderer.render(few), renderer.render(many))
    assert renderer.light_count_error(few) == pytest.approx(error, rel=0.1)
    assert renderer.light_count_error(many) < 0.005 < 0.03 < error
