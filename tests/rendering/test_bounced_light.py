import numpy as np
import pytest

from explorer.base.errors import InputError
from explorer.io.meshes.load import load
from explorer.rendering.interreflection import Interreflection
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene
from tests.support.awkward_parts import awkward, hemisphere, toy
from tests.support.mitsuba_scene import in_blocks, mitsuba_image, relative_error

INTO_THE_BOWL = Camera((0, 1, 0), (0, 0, 0), fov=50, width=8, height=8)


@pytest.fixture(scope="module")
def bowl():
    return hemisphere()


@pytest.mark.parametrize(("bounces", "radiosity"), [(1, 0.16), (2, 0.16 * 1.4), ("all", 0.8**2 / (4 - 1.6))])
def test_a_hemisphere_bounces_light_evenly(bowl, bounces, radiosity):
    direct, total = (Renderer(Scene(bowl, INTO_THE_BOWL, count)) for count in (0, bounces))
    unit_radiosity = direct.sensor.expose(direct.sensor.gains.sum(axis=1)).reshape(8, 8)
    bounced = (total.image([0, 1, 0]) - direct.image([0, 1, 0])) / unit_radiosity
    assert bounced == pytest.approx(np.full((8, 8), radiosity), rel=0.02)


def test_a_large_image_gathers_the_same_light_in_parts(bowl, monkeypatch):
    whole = Renderer(Scene(bowl, INTO_THE_BOWL, 1)).image([1, 2, 0])
    monkeypatch.setattr("explorer.rendering.bounced._TILES_AT_ONCE", 1001)
    assert relative_error(Renderer(Scene(bowl, INTO_THE_BOWL, 1)).image([1, 2, 0]), whole) < 1e-6


def test_ambient_light_bounces_too(bowl):
    direct, total = (Renderer(Scene(bowl, INTO_THE_BOWL, count)).ambient_image() for count in (0, "all"))
    assert relative_error(total, direct / (1 - 0.4)) < 0.01


@pytest.mark.parametrize("albedo", [0.3, 0.8])
def test_the_norm_in_a_hemisphere_is_half_the_albedo(bowl, albedo):
    assert Interreflection(bowl.with_albedo(albedo)).norm == pytest.approx(albedo / 2, rel=0.01)


def test_a_convex_body_has_no_bounced_light():
    mesh = load("sphere")
    direct, total = (Renderer(Scene(mesh, Camera.framing(mesh, size=8), count)) for count in (0, "all"))
    assert np.array_equal(total.image([1, 2, 3]), direct.image([1, 2, 3]))
    assert total.interreflection().norm == 0


def assert_agrees_with_mitsuba(mesh, camera, light, limit):
    direct, total = (Renderer(Scene(mesh, camera, count)).image(light) for count in (0, "all"))
    expected = mitsuba_image(mesh, camera, light, bounces="all", samples=196, only_bounced=True)
    assert relative_error(in_blocks(total - direct, 4), in_blocks(expected, 4)) < limit


def test_the_toy_agrees_with_mitsuba():
    assert_agrees_with_mitsuba(
        toy(), Camera.framing(toy(), (140, 30), "z", size=32), np.array([2, 3, 6]) / 7, 0.04
    )


@pytest.mark.parametrize("name", ["bunny_69451.ply", "ict_head_0.ply"])
def test_scans_agree_with_mitsuba(data, name):
    mesh = load(data / "scans" / name)
    camera = Camera.framing(mesh, size=64)
    assert_agrees_with_mitsuba(mesh, camera, camera.light(-45, 35), 0.1)


def test_trapped_light_is_refused_and_a_count_is_not():
    mesh = awkward("cavity").with_albedo(1)
    camera = Camera.framing(mesh, size=4)
    with pytest.raises(InputError, match="does not converge"):
        Renderer(Scene(mesh, camera, "all")).image([0, 0, 1])
    assert np.array_equal(*(Renderer(Scene(mesh, camera, count)).image([0, 0, 1]) for count in (0, 3)))
    assert Interreflection(mesh.with_albedo(0.99)).converges


@pytest.mark.parametrize("bounces", [-1, 1.5, "many"])
def test_a_bad_count_is_refused(bounces):
    with pytest.raises(InputError, match="bounces"):
        Renderer(Scene(toy(), Camera.framing(toy()), bounces))
