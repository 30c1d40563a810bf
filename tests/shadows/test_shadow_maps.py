import csv
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from explorer.base.errors import InputError
from explorer.mesh.mesh import Mesh
from explorer.scene.ground import with_ground
from explorer.shadows.mapping.options import ShadowMapOptions
from explorer.shadows.mapping.sampled_errors import area_samples, sampled_errors
from explorer.shadows.mapping.shadow_map import ShadowMap
from explorer.shadows.shadow import Shadow
from tests.support.awkward_parts import toy

SQUARE = Mesh.unrepaired([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)], [(0, 1, 2), (0, 2, 3)])


def mapped(mesh, light, resolution=256, up="z", **options):
    return ShadowMap(Shadow(mesh, light), ShadowMapOptions(resolution, **options), up)


def tilted(degrees):
    """From behind the toy's wall."""
    return 0, -math.sin(math.radians(degrees)), math.cos(math.radians(degrees))


def cube_on_ground():
    import trimesh

    box = trimesh.creation.box()
    return with_ground(Mesh.unrepaired(box.vertices, box.faces), "z")


@pytest.mark.parametrize("light", [tilted(5), tilted(45), (0.3, -0.8, 0.4)])
@pytest.mark.parametrize("pcf", [1, 2, 3])
def test_with_no_bias_half_of_a_tilted_plane_is_acne(light, pcf):
    found = mapped(SQUARE, light, 512, pcf=pcf)
    assert found.false_shadow_area == pytest.approx(0.5, abs=0.006)
    assert found.false_light_area == 0
    assert found.quick_errors().false_shadow_area == pytest.approx(0.5, abs=0.012)


def test_a_plane_that_faces_the_light_has_no_acne():
    light = np.array([1, 2, 2]) / 3
    axes = np.array([(2, 1, -2), (-2, 2, -1), (1, 2, 2)]) / 3
    assert mapped(Mesh.unrepaired(SQUARE.vertices @ axes, SQUARE.faces), light).false_shadow_area == 0


@pytest.mark.parametrize("share", [0.25, 0.5, 0.999, 1.001])
@pytest.mark.parametrize("remedy", ["bias", "slope_bias", "normal_offset"])
def test_acne_falls_evenly_to_none_at_half_a_texels_change_of_depth(remedy, share):
    texel = 2**0.5 / 512
    tilt = math.radians(60)
    enough = {"bias": texel * math.tan(tilt), "slope_bias": 1, "normal_offset": texel * math.sin(tilt)}
    found = mapped(SQUARE, tilted(60), 512, **{remedy: share * enough[remedy] / 2})
    assert found.texel == pytest.approx(texel)
    one_step = 2**-23 / (2 / 512 * math.tan(tilt))
    assert found.false_shadow_area == pytest.approx(max((1 - share) / 2 - one_step, 0), rel=0.02)


@pytest.mark.parametrize(("tilt", "bias"), [(30, 0.1), (45, 0.05), (60, 0.2)])
def test_a_bias_opens_a_strip_of_b_sin_tilt_on_the_toy(tilt, bias):
    found = mapped(toy(), tilted(tilt), 1024, bias=bias)
    strip = bias * math.sin(math.radians(tilt))
    # Each of the shadow's four sides can be off by half a texel.
    assert found.false_light_area == pytest.approx(strip, abs=2 * found.texel)
    inside, beyond = found.at([(0.5, strip - 0.004, 0), (0.5, strip + 0.004, 0)])
    assert (inside.lit_share, inside.cause, beyond.lit_share) == (1, "bias", 0)
    gap = (strip - 0.004) / math.sin(math.radians(tilt))
    assert inside.depth - inside.stored_depth == pytest.approx(gap, abs=found.texel)
    assert found.depths[inside.texel[::-1]] == inside.stored_depth


def test_culling_loses_the_toys_wall_or_its_floor():
    front = mapped(toy(), tilted(45), faces="front", slope_bias=1)
    assert (front.false_shadow_area, front.false_light_area) == pytest.approx((0, 1))
    assert front.at((0.5, 0.5, 0))[0].cause == "culled"
    back = mapped(toy(), tilted(45), faces="back")
    assert back.false_shadow_area + back.false_light_area < 3 * back.texel


def test_a_face_that_casts_no_shadow_is_not_drawn():
    mesh = cube_on_ground()
    mesh = replace(mesh, origin=replace(mesh.origin, shadowless=("mesh",)))
    assert mapped(mesh, (0.3, 0.4, 1), slope_bias=1).errors().part_areas.sum() == 0


def test_outside_a_narrow_map_nothing_is_in_shadow():
    found = mapped(SQUARE, (0, 0, 1), 7, width=0.5, bias=-0.01, pcf=3)
    assert found.false_shadow_area == pytest.approx(0.25)
    assert (found.texel, found.covers_scene) == (0.5 / 7, False)
    outside = mapped(toy(), tilted(45), width=0.2).at((0.1, 0.5, 0))[0]
    assert (outside.texel, outside.cause) == (None, "outside")


def test_the_stored_depths_are_those_of_rays(rabbit):
    found = mapped(rabbit, (1, 2, 3), 96, "y")
    light = found.shadow.light
    right = np.cross((0, 1, 0), light) / math.hypot(light[0], light[2])
    x, y = np.meshgrid(*[(np.arange(96) + 0.5) / 48 - 1] * 2)
    starts = x.reshape(-1, 1) * right + y.reshape(-1, 1) * np.cross(light, right) + light
    hits = rabbit.rays.first_hits(starts, -light)
    expected = np.where(hits.faces >= 0, hits.distances, np.inf) * rabbit.radius
    assert np.isclose(found.depths.ravel(), expected, atol=1e-4 * rabbit.radius).mean() > 0.9995
    assert np.isfinite(expected).mean() > 0.2


@given(
    light=st.sampled_from([(1, 2, 3), (-3, 1, 0.5), (0, 1, 0)]),
    options=st.builds(
        ShadowMapOptions,
        resolution=st.integers(1, 150),
        bias=st.floats(-1, 4),
        slope_bias=st.floats(0, 2),
        normal_offset=st.floats(0, 2),
        pcf=st.integers(1, 4),
        faces=st.sampled_from(["both", "front", "back"]),
        width=st.sampled_from([None, 30.0, 200.0]),
    ),
)
def test_exact_areas_agree_with_sampling(rabbit, light, options):
    found = ShadowMap(Shadow(rabbit, light), options)
    samples = rabbit.cache.get("test samples", lambda: area_samples(rabbit, 100_000))
    sampled = sampled_errors(found.shadow, found.test, samples, np.array([found.test.bias]))[0, :, 0]
    exact = found.errors().part_areas[0]
    assert (abs(exact - sampled) <= 4 * np.sqrt(exact * samples.area) + samples.area).all()


def test_the_best_bias_of_the_toy_just_clears_the_acne_of_its_lowest_light():
    found = mapped(toy(), tilted(45), 128)
    own = found.bias_curve()
    assert own.best_bias == pytest.approx(found.texel / 2, rel=0.08)
    index = int(np.searchsorted(own.biases, 0.2))
    exact = ShadowMap(found.shadow, replace(found.options, bias=own.biases[index]), "z")
    assert own.false_light_areas[index] == pytest.approx(exact.false_light_area, rel=0.02)
    both = found.bias_curve([tilted(20), tilted(60)])
    assert both.best_bias == pytest.approx(found.texel * 3**0.5 / 2, rel=0.08)


def test_light_under_a_solid_is_counted_but_does_not_sway_the_best_bias():
    found = mapped(cube_on_ground(), (0.3, 0.4, 1), 256, bias=0.1, faces="back")
    # The cube's bottom is all that is stored above the ground beneath it, but for what its sides hide.
    assert 0.3 < found.buried_light_area < found.false_light_area < found.buried_light_area + 0.1
    curve = found.bias_curve()
    seen = found.false_light_area - found.buried_light_area
    assert np.interp(0.1, curve.biases, curve.false_light_areas) == pytest.approx(seen, rel=0.1)
    assert [(part.name, part.false_light_area > 0) for part in found.parts] == [
        ("mesh", False),
        ("ground", True),
    ]


@pytest.mark.parametrize(
    ("position", "options", "cause"),
    [
        ((0.5, 1.5, 0), {"bias": -0.02}, "acne"),
        ((0.5, 1.5, 0), {"bias": 0.05}, "none"),
        ((0.5, 0.97, 0), {"pcf": 9, "bias": 0.1}, "filter"),
        ((0.5, 0.95, 0), {"normal_offset": 0.1}, "normal offset"),
        ((0.5, 0.03, 0), {"slope_bias": 10}, "slope bias"),
    ],
)
def test_a_point_is_explained(position, options, cause):
    assert mapped(toy(), tilted(45), **options).at(position)[0].cause == cause


def test_a_sun_that_is_down_leaves_no_error():
    found = ShadowMap(Shadow(toy(), tilted(45), shines=False), ShadowMapOptions(64))
    assert (found.false_shadow_area, found.false_light_area) == (0, 0)
    with pytest.raises(InputError, match="no light shines"):
        found.bias_curve()


@pytest.mark.parametrize(
    "options",
    [{"resolution": 0}, {"resolution": 2.5}, {"pcf": 10}, {"bias": math.nan}, {"width": 0}, {"faces": ""}],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match="a shadow map's"):
        ShadowMapOptions(**options)


def test_the_command(gnomon, tmp_path):
    scene = "shadows", "toy", "--light", "0,-1,1", "--up", "z", "--shadow-map", 512
    files = "--parts", tmp_path / "parts.csv", "--bias-plot", tmp_path / "bias.csv"
    found = gnomon(*scene, "--bias", 0.1, "--at", "0.5,0.03,0", *files)["shadow_map"]
    assert found["texel"] == pytest.approx(6**0.5 / 512)
    assert found["false_light_area"] == pytest.approx(0.1 * 0.5**0.5, rel=0.05)
    assert found["at"][0]["cause"] == "bias"
    assert found["best"]["bias"] == pytest.approx(found["texel"] / 2, rel=0.08)
    with (tmp_path / "parts.csv").open(encoding="utf-8-sig") as file:
        areas = [float(row["false_light_area"]) for row in csv.DictReader(file)]
    assert sum(areas) == pytest.approx(found["false_light_area"])
    assert np.loadtxt(tmp_path / "bias.csv", delimiter=",", skiprows=1)[0, 1] == pytest.approx(0.5, abs=0.01)
    assert gnomon(*scene, "--bias-path", "orbit")["shadow_map"]["best"]["lights"] == 16


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--bias", "0"), "--bias needs --shadow-map"),
        (("--shadow-map", "64", "--bias", "inf"), "finite"),
        (("--shadow-map", "64", "--bias-path", "sun"), "needs --sun"),
        (("--shadow-map", "64", "--bias-plot", "a.txt"), ".png"),
    ],
)
def test_the_command_refuses(refusal, options, words):
    assert words in refusal("shadows", "toy", "--light", "0,-1,1", *options)
