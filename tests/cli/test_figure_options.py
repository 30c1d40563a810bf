"""Saved figures and images have the size and the background that were asked for."""

import re

import numpy as np
import pytest
from PIL import Image

from explorer.cli.main import gnomon as group
from explorer.plots.chart import Chart

pytestmark = pytest.mark.usefixtures("rough")


def line_chart():
    def paint(figure, palette):
        figure.subplots().set(title="A line", xlabel="x")
        figure.axes[0].plot([0, 1], [0, 1])

    return Chart("A line", paint, ["x"], [[0]])


@pytest.mark.parametrize("size", [(1001, 333), (203, 711)])
def test_a_chart_has_exactly_its_size_and_dark_ink_on_nothing(tmp_path, size):
    line_chart().save(tmp_path / "a.png", size, transparent=True)
    line_chart().save(tmp_path / "a.svg", size)
    pixels = np.array(Image.open(tmp_path / "a.png"))
    assert pixels.shape == (size[1], size[0], 4)
    assert (pixels[..., 3] == 0).mean() > 0.9
    assert pixels[pixels[..., 3] > 100][:, :3].mean() < 128
    points = re.search(r'width="([\d.]+)pt" height="([\d.]+)pt"', (tmp_path / "a.svg").read_text()).groups()
    assert np.array(points, float) * 96 / 72 == pytest.approx(size, abs=0.01)


def test_commands_that_save_figures_take_the_options(gnomon, refusal, tmp_path):
    for name in ("bound", "build", "reduce", "roc", "sweep", "verify"):
        assert {"figure_size", "figure_background"} <= {
            one.name for one in group.get_command(None, name).params
        }
    sweep = "sweep", "toy", "--size", 8, "--step", 90, "-o", tmp_path / "a.png"
    gnomon(*sweep, "--figure-size", "640x300", "--figure-background", "transparent")
    with Image.open(tmp_path / "a.png") as picture:
        assert (picture.size, picture.getpixel((0, 0))[3]) == ((640, 300), 0)
    assert "at least 200" in refusal(*sweep, "--figure-size", 20)


def test_a_sphere_is_cut_out_along_its_outline_with_no_dark_fringe(gnomon, refusal, tmp_path):
    render = "render", "sphere", "--size", 40, "--light", "0,0,strength=0", "--ambient", 2
    data = gnomon(*render, "--background", "transparent", "-o", tmp_path / "a.png")
    pixels = np.array(Image.open(tmp_path / "a.png"), int)
    distance = np.linalg.norm(np.subtract(data["eye"], data["target"]))
    radius = 20 * np.tan(np.arcsin(1 / distance)) / np.tan(np.radians(data["fov"] / 2))
    assert pixels[..., 3].sum() / 255 == pytest.approx(np.pi * radius**2, rel=0.02)
    assert pixels[pixels[..., 3] > 20][:, 0].min() > 0.9 * pixels[20, 20, 0]
    assert "only a .png" in refusal(*render, "--background", "white", "-o", tmp_path / "a.npy")
