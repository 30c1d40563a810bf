import numpy as np
import pytest
from PIL import Image

# The toy's floor, filling the image.
FLOOR = ("toy", "--eye", "0.5,1.5,1", "--target", "0.5,1.5,0", "--fov", "10", "--size", "6x4")


def test_an_npy_is_in_the_models_units(gnomon, tmp_path):
    found = gnomon("render", *FLOOR, "--light", "0,3,4", "--albedo", 0.5, "-o", tmp_path / "a.NPY")
    image = np.load(tmp_path / "a.NPY")
    side = 2 * np.tan(np.radians(5)) / 4
    assert image.shape == (4, 6)
    assert image[2, 3] == pytest.approx(0.5 * 0.8 * side**2 / 4, rel=0.005)
    assert found["norm"] == pytest.approx(np.linalg.norm(image))


@pytest.mark.parametrize(("light", "grey"), [("0,0", 231), ("60,0", 170), ("180,0", 0)])
def test_a_png_has_a_fixed_exposure(gnomon, tmp_path, light, grey):
    gnomon("render", *FLOOR, "--light", light, "-o", tmp_path / "a.png")
    with Image.open(tmp_path / "a.png") as picture:
        assert picture.size == (6, 4)
        assert picture.getpixel((3, 2)) == pytest.approx(grey, abs=1)


def test_ambient_and_bounced_light_add(gnomon, tmp_path):
    def norm(*options):
        return gnomon("render", *FLOOR, "--light", "0,3,4", "-o", tmp_path / "a.npy", *options)["norm"]

    direct = norm()
    # By Lambert's formula, ν̃ is 0.9696 there.
    assert norm("--ambient", 2) / direct == pytest.approx(1 + 2 * 0.9696 / 4 / 0.8, rel=0.005)
    assert 1.01 * direct < norm("--bounces", 1) < norm("--bounces", "all") < 1.04 * direct


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--light 0,0", "--output"),
        ("--light 0,0 -o a.jpg", ".npy or .png"),
        ("--light 0,100 -o a.npy", "elevation"),
        ("--light 0,0 -o a.npy --size 5000", "--size"),
        ("--light 0,0 -o a.npy --eye 0,0,5 --target 0,0,9", "sees no front face"),
    ],
)
def test_refusals_write_nothing(refusal, tmp_path, monkeypatch, options, words):
    monkeypatch.chdir(tmp_path)
    assert words in refusal("render", "toy", *options.split())
    assert not list(tmp_path.iterdir())
