from dataclasses import replace

import numpy as np
import pytest
from scipy.special import sph_harm_y

from explorer.base.arrays import even_spread, unit
from explorer.base.errors import InputError
from explorer.io.environments import open_environment
from explorer.scene import harmonics
from explorer.scene.compass import Compass
from explorer.scene.equirectangular import pixel_directions, solid_angles
from explorer.scene.generated_skies import SKY_NAMES
from explorer.scene.lighting import Lamp, Lighting, colour_from_hex, hex_from_colour


@pytest.fixture(scope="module")
def patchy():
    pixels = np.random.default_rng(0).random((8, 16, 3)) ** 4
    pixels[2, 3] = 60, 50, 20
    return open_environment(pixels)


def test_the_harmonics_are_scipys_without_the_condon_shortley_sign():
    points = even_spread(50)
    polar = np.arccos(points[:, 2])
    azimuth = np.arctan2(points[:, 1], points[:, 0])
    values = harmonics.basis(points, harmonics.MOST_ORDER)
    for index, degree in enumerate(harmonics.degrees(harmonics.MOST_ORDER)):
        m = index - degree * (degree + 1)
        theirs = sph_harm_y(degree, abs(m), polar, azimuth) * (-1.0) ** m * (2**0.5 if m else 1)
        assert values[:, index] == pytest.approx(theirs.imag if m < 0 else theirs.real, abs=1e-10)
    assert values[:, 1:4] == pytest.approx(0.488603 * points[:, [1, 2, 0]], abs=1e-6)


def test_the_convolved_harmonics_of_a_lamp_approach_the_clamped_cosine():
    compass = Compass("-x", 20)
    lamp = Lamp((1, 2, 3))
    normals = even_spread(200)
    coefficients = harmonics.irradiance_coefficients(Lighting((lamp,)).coefficients(compass, 16))
    irradiance = harmonics.evaluate(coefficients, normals, compass)[:, 0]
    assert irradiance == pytest.approx(np.maximum(normals @ lamp.direction, 0), abs=0.02)


def test_a_maps_harmonics_are_the_integrals_of_its_turned_radiance(patchy):
    compass = Compass("z", 25)
    turned = replace(patchy, turn=70, strength=2)
    local = pixel_directions(128)
    energy = turned.radiance(local @ compass.axes, compass) * solid_angles(128)
    expected = np.einsum("hwk,hwc->kc", harmonics.basis(local, 4), energy)
    assert turned.coefficients(4) == pytest.approx(expected, abs=0.03 * abs(expected).max())


@pytest.mark.parametrize("up", ["y", "z"])
def test_a_maps_left_edge_is_north_and_it_turns_clockwise(up):
    pixels = np.zeros((512, 1024))
    pixels[170, 256] = 1
    compass = Compass(up, 15)
    lights = replace(open_environment(pixels), turn=30).lights(compass)
    assert compass.angles(lights.directions[0]) == pytest.approx((120, 30), abs=0.2)
    assert lights.weights.sum() == pytest.approx(solid_angles(512)[170].item())


@pytest.mark.parametrize("count", [1, 2, 37, 1024])
def test_any_number_of_lights_keeps_the_maps_vector_irradiance(patchy, count):
    lights = patchy.map.lights(count)
    energy = (patchy.map.radiance * solid_angles(512)) @ (0.2126, 0.7152, 0.0722)
    assert len(lights.weights) == count
    assert (np.diff(lights.weights) <= 1e-12).all() and (lights.colours >= 0).all()
    assert lights.weights @ lights.directions == pytest.approx(np.tensordot(energy, pixel_directions(512)))


def test_one_more_light_replaces_just_one_by_two(patchy):
    before, after = ({tuple(u) for u in patchy.map.lights(count).directions} for count in (99, 100))
    assert len(before - after) == 1


def test_environments_compare_by_content_and_settings(patchy):
    again = replace(patchy, map=replace(patchy.map))
    assert again == patchy and hash(Lighting(environment=again)) == hash(Lighting(environment=patchy))
    assert replace(patchy, turn=1) != patchy


def test_a_black_map_gives_no_light_and_says_so():
    black = open_environment(np.zeros((2, 4)))
    assert not black.lights(Compass()).colours.any()
    assert Lighting(environment=black).exposure == 1
    assert "black" in black.map.notes[0]


@pytest.mark.parametrize("name", SKY_NAMES)
def test_a_bundled_sky_is_as_bright_as_a_lamp(name):
    sky = open_environment(name)
    assert sky.source.name == name and sky.map.radiance.min() > 0
    assert Lighting(environment=sky).exposure == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("size", [0.5, 20, 180])
def test_a_discs_points_have_the_mean_of_a_uniform_cap(size):
    lamp = Lamp((1, -2, 0.5), size=size)
    edge = np.cos(np.radians(size / 2))
    assert lamp.points().mean(axis=0) == pytest.approx(unit(lamp.direction) * (1 + edge) / 2, abs=2e-3)
    assert (lamp.points() @ lamp.direction).min() > np.cos(np.radians(0.52 * size))


def test_a_colour_is_srgb_and_counts_by_its_luminance():
    assert colour_from_hex("#FF8000") == pytest.approx((1, 0.21586, 0), abs=1e-5)
    assert hex_from_colour(colour_from_hex("12ab9f")) == "12ab9f"
    assert Lamp((0, 0, 1), 2, colour="00ff00").weight == pytest.approx(2 * 0.7152)
    assert Lamp((0, 0, 1), colour="ffffff") == Lamp((0, 0, 1))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Lamp((0, 0, 1), size=181), "size"),
        (lambda: Lamp((0, 0, 1), colour="red"), "RRGGBB"),
        (lambda: Lamp((0, 0, 1), colour=(1, -1, 0)), "colour"),
        (lambda: Lighting(harmonics=17), "order"),
        (lambda: Lighting([(0, 0, 1)]), "Lamp"),
        (lambda: Lighting(environment="clear"), "load_environment"),
        (lambda: open_environment("cloudy"), "clear, overcast"),
        (lambda: open_environment(np.ones((4, 4))), "shape"),
        (lambda: open_environment(np.full((2, 4), np.nan)), "finite"),
        (lambda: replace(open_environment("clear"), light_count=0), "1,024"),
    ],
)
def test_bad_input_is_refused_by_its_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
