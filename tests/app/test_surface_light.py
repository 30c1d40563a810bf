"""The lighting in the form in which the viewport draws it."""

import numpy as np
import pytest

from explorer.app.study.surface_bounces import arriving_light
from explorer.app.study.surface_light import MOST_HARD_LIGHTS, surface_light
from explorer.base.arrays import even_spread
from explorer.io.meshes.load import load
from explorer.mesh.lattice import lattice_of
from explorer.mesh.points import nearest_point
from explorer.rendering.renderer import Renderer
from explorer.rendering.surface_irradiance import node_irradiance
from explorer.scene.camera import Camera
from explorer.scene.compass import Compass
from explorer.scene.lighting import Lamp, Lighting
from explorer.scene.point_lights import PointLights
from explorer.scene.scene import Scene
from explorer.shadows.shadow import Shadow


@pytest.fixture(scope="module")
def toy():
    return load("toy")


def on_the_floor(toy, values, y):
    return lattice_of(toy).interpolate(values, *nearest_point(toy, np.array([0.5, y, 0])).arrays())[0]


def test_transfer_under_a_uniform_sky_is_lamberts_formula(toy):
    sky = PointLights(even_spread(2000), np.tile([4, 2, 0], (2000, 1)) / 2000)
    irradiance = node_irradiance(toy).smooth(sky)
    for y, visibility in ((0.5, 0.80986), (1, 0.92891)):
        shown = [on_the_floor(toy, channel, y) for channel in irradiance.T]
        assert shown == pytest.approx(visibility * np.array([1, 0.5, 0]), abs=0.015)


def test_only_the_lamp_that_moves_is_computed_again(toy):
    others = Lamp((1, 1, 1)), Lamp((-1, 1, 1), 0.5), Lamp((0, 1, 1), size=20)
    light = None
    steps = []
    for direction in ((0, -1, 1), (0, -2, 1)):
        lamp = Lamp(direction, colour=(1, 0.5, 0))
        light = surface_light(toy, Lighting((lamp, *others)), Compass("z"), Shadow.of(toy, lamp), light)
        steps.append(light)
    assert light.main_colour.tolist() == [1, 0.5, 0] and len(light.hard) == 2
    assert all(a.shadow is b.shadow for a, b in zip(steps[0].hard, light.hard, strict=True))
    assert light.soft is steps[0].soft


def test_lamps_beyond_the_hard_ones_still_shine(toy):
    count = MOST_HARD_LIGHTS + 8
    lighting = Lighting.of(even_spread(count), np.arange(1, count + 1))
    light = surface_light(toy, lighting, Compass("z"))
    assert sorted(one.colour[0] for one in light.hard) == list(range(9, count + 1))
    assert sorted(light.soft.lights.colours[:, 0]) == list(range(1, 9))


def test_the_first_bounce_follows_a_change_of_albedo(toy):
    def first_bounce(albedo):
        scene = Scene(toy, Camera.framing(toy, size=4), 1, albedo=albedo)
        lamp = Lamp((0, 1, 1))
        light = surface_light(scene.mesh, Lighting((lamp,)), Compass("z"), Shadow(scene.mesh, lamp.direction))
        return arriving_light(Renderer(scene), light, False).sum()

    assert first_bounce(0.8) == pytest.approx(8 * first_bounce(0.1), rel=1e-4)
