import numpy as np
import pytest
from PIL import Image

import explorer
from explorer.base.srgb import linear_from_srgb, luminance
from explorer.io.pictures.photos import read_photos

SCENE = ("toy", "--up", "z", "--view", "150,30", "--size", "12x10")
SKY = ("--environment", "clear", "--environment-lights", 8)


@pytest.fixture
def rendered(gnomon, tmp_path):
    def call(*options):
        data = gnomon("render", *SCENE, *options, "-o", tmp_path / "image.npy")
        return np.load(tmp_path / "image.npy"), data

    return call


def from_python(light=None, **options):
    mesh = explorer.load("toy")
    camera = explorer.Camera.framing(mesh, (150, 30), "z", size=(12, 10))
    return explorer.render(mesh, light, camera=camera, up="z", **options)


def test_lamps_add_by_their_strengths_and_colours(rendered):
    both, data = rendered("--light", "0,-1,1,strength=2,colour=ff8000", "--light", "20,10", "--colour")
    orange = 2 * linear_from_srgb(np.array([255, 128, 0]) / 255)
    assert both == pytest.approx(
        from_python((0, -1, 1))[..., None] * orange + from_python((20, 10))[..., None]
    )
    assert [lamp["colour"] for lamp in data["lamps"]] == ["ff8000", "ffffff"]
    assert data["light"] == data["lamps"][1]["light"] and "harmonics_error" not in data


def test_the_command_and_the_api_take_the_same_lighting(rendered):
    image, data = rendered(*SKY, "--turn", 100, "--environment-strength", 3, "--light", "0,-1,1,size=1")
    sky = explorer.load_environment("clear", turn=100, strength=3, light_count=8)
    lamp = explorer.Lamp((0, -1, 1), size=1)
    assert image == pytest.approx(from_python(explorer.Lighting([lamp], environment=sky)))
    assert data["environment"] == {"source": "clear", "turn": 100, "strength": 3, "lights": 8}


def test_the_error_of_the_harmonics_is_relative_to_the_true_image(rendered):
    image, data = rendered("--light", "0,-1,1", "--harmonics", 2, "--unshadowed")
    truth = from_python((0, -1, 1))
    assert data["harmonics_error"] == pytest.approx(np.linalg.norm(image - truth) / np.linalg.norm(truth))
    assert image == pytest.approx(from_python((0, -1, 1), harmonics=2, unshadowed=True))


def test_a_picture_is_exposed_for_its_map_whatever_the_maps_units(gnomon, tmp_path):
    """Under a uniform map, a convex body shows its albedo."""
    Image.new("RGB", (4, 2), (30, 30, 30)).save(tmp_path / "dim.png")
    options = "--environment", tmp_path / "dim.png", "--albedo", 0.5, "--colour", "--size", 9
    data = gnomon("render", "sphere", *options, "--up", "y", "-o", tmp_path / "a.png")
    centre = np.array(Image.open(tmp_path / "a.png"))[4, 4]
    assert linear_from_srgb(centre / 255) == pytest.approx([0.5] * 3, abs=0.01)
    assert "dim.png" in data["warnings"][0]


def test_an_image_in_colour_is_read_back_as_one_image(rendered, tmp_path):
    image, _ = rendered("--light", "20,10,colour=2080ff", "--colour")
    photos = read_photos(tmp_path / "image.npy", (10, 12))
    assert photos.images == pytest.approx(luminance(image)[None])
    np.save(tmp_path / "stack.npy", np.ones((5, 3, 3)))
    assert len(read_photos(tmp_path / "stack.npy", (3, 3)).images) == 5


def test_a_command_for_one_light_uses_the_last_and_warns(gnomon):
    data = gnomon("shadows", "toy", "--light", "0,0", "--light", "0.25,-1,1,size=5")
    assert data["gnomon_length"] == pytest.approx(1.75)
    assert "last of the 2" in data["warnings"][0] and "centre" in data["warnings"][1]


def frames_of(path):
    with Image.open(path) as animation:
        return [np.array(animation.convert("RGB"), int) for k in range(2) if animation.seek(k) is None]


@pytest.mark.parametrize(
    ("given", "half_way", "moves"),
    [
        (SKY, (*SKY, "--turn", 180), "the map, by one whole turn"),
        (
            ("--light", "1,1,2,colour=ff0000", "--light", "0,1,1"),
            ("--light", "1,1,2,colour=ff0000", "--light", "0,-1,1"),
            "lamp 2 of 2",
        ),
    ],
)
def test_an_animation_moves_the_last_lamp_or_else_turns_the_map(gnomon, tmp_path, given, half_way, moves):
    common = *SCENE, "--ambient", 0, "--colour"
    data = gnomon("animate", *common, *given, "--frames", 2, "--no-edges", "-o", tmp_path / "a.gif")
    gnomon("render", *common, *half_way, "-o", tmp_path / "b.png")
    first, second = frames_of(tmp_path / "a.gif")
    assert data["moves"] == moves
    assert abs(second - np.array(Image.open(tmp_path / "b.png"))).max() <= 2 < abs(second - first).max()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ((), "--environment"),
        (("--light", "0,0,size=200"), "size must be from 0 to 180"),
        (("--light", "0,0,strength=nan"), "strength"),
        (("--light", "0,0,strength=much"), "must be a number"),
        (("--light", "0,0,colour=red"), "RRGGBB"),
        (("--light", "0,0,width=2"), "size=DEG"),
        (("--light", "0,0,size=1,size=2"), "twice"),
        (("--light", "size=2"), "AZ,EL"),
        (("--light", "0,0", "--turn", "5"), "no environment"),
        (("--light", "0,0", "--harmonics", "17"), "--harmonics"),
        (("--environment", "foggy"), "clear, overcast"),
    ],
)
def test_a_bad_lighting_is_refused_by_its_cause(refusal, tmp_path, options, cause):
    assert cause in refusal("render", *SCENE, *options, "-o", tmp_path / "image.npy")


def test_the_image_never_replaces_its_map(refusal, tmp_path):
    path = tmp_path / "map.png"
    Image.new("L", (4, 2), 200).save(path)
    assert "input" in refusal("render", *SCENE, "--environment", path, "-o", path)
    assert Image.open(path).size == (4, 2)


def test_the_api_verifies_an_image_in_colour_by_its_luminance():
    camera = explorer.Camera.framing(explorer.load("bowl"), size=6)
    cone = explorer.build("bowl", lights=12, camera=camera, measure=False)
    image = np.random.default_rng(0).random((6, 6, 3))
    in_colour, in_grey = (explorer.verify(cone, one, proof=False) for one in (image, luminance(image)))
    assert in_colour.angle == in_grey.angle > 1
