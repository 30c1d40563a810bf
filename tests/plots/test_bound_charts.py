import csv
import math
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

from explorer.bounds.constants import measure_constants
from explorer.bounds.counts import LemmaCounts
from explorer.bounds.curve import measure_curve
from explorer.bounds.slack import measure_slack
from explorer.bounds.sweep import measure_sweep
from explorer.plots.counts import count_chart
from explorer.plots.curve import curve_chart
from explorer.plots.palette import DARK
from explorer.plots.slack import slack_chart
from explorer.plots.sweep import MAP, SCATTER, pair_at, sweep_chart


def drawn(chart):
    """The axes by name, and all the words."""
    figure = Figure((6, 2.3))
    chart.draw(figure, DARK)
    FigureCanvasAgg(figure).draw()
    words = " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())
    return {axes.get_label(): axes for axes in figure.axes}, words


def line(axes, name):
    (found,) = [line for line in axes.lines if line.get_label() == name]
    return found.get_xydata()


@pytest.fixture(scope="module")
def constants(sphere_scene):
    return measure_constants(sphere_scene.mesh, sphere_scene.camera)


def test_unresolved_points_are_marked_and_not_plotted(sphere_scene, constants):
    curve = measure_curve(sphere_scene, [0, 0, -1], [0, 1, 0])
    axes, words = drawn(curve_chart(curve, constants, 1.5))
    unresolved = np.array([not norms.resolved for norms in curve.norms("image")])
    assert np.array_equal(np.isnan(line(axes["image"], "measured")[:, 1]), unresolved)
    assert np.array_equal(line(axes["image"], "unresolved")[:, 0], curve.distances[unresolved])
    assert "does not apply beyond √2" in words and "convex bound" in words and "slope 1.00" in words
    assert "bounds pending" in drawn(curve_chart(replace(curve, readings=())))[1]


def test_violations_are_shown_and_never_clipped(sphere_scene, constants):
    curve = measure_curve(sphere_scene, [0, 0, 1], [0, 1, 0])
    panels, words = drawn(curve_chart(curve, constants))
    assert "above the bound" not in words
    for axes in panels.values():
        note = axes.texts[0].get_window_extent()
        assert not any(note.count_contains(axes.transData.transform(one.get_xydata())) for one in axes.lines)
    axes = drawn(curve_chart(curve, replace(constants, rho_max=0.01)))[0]["direct"]
    above = line(axes, "above bound")
    assert len(above) == len(curve.readings) and above[:, 1].max() < axes.get_ylim()[1]
    slack = measure_slack(sphere_scene, [0, 0, 1], [0, 1, 1])
    slack = replace(slack, projection=replace(slack.projection, bound=slack.projection.measured / 7))
    axes, words = drawn(slack_chart(slack))
    assert "700%, above the bound" in words and axes["slack"].get_xlim()[1] > 7
    sweep = measure_sweep(sphere_scene, 45)
    axes, words = drawn(sweep_chart(replace(sweep, bounds=sweep.bounds / 1e4)))
    assert f"{sweep.grid.pairs} above the bound" in words
    assert axes[SCATTER].get_ylim()[1] > sweep.worst.measured


def test_clicks_select_pairs(toy_scene):
    sweep = measure_sweep(toy_scene, 30)
    worst = sweep.worst
    assert pair_at(sweep, SCATTER, worst.bound, 1.001 * worst.measured).ratio == pytest.approx(worst.ratio)
    azimuth, elevation = sweep.camera.angles(worst.light)
    assert pair_at(sweep, MAP, azimuth + 5, elevation - 5) == worst
    assert pair_at(sweep, MAP, *sweep.camera.angles([0, -1, -1])) is None  # Both faces are dark.
    assert {SCATTER, MAP} <= drawn(sweep_chart(sweep))[0].keys()


def test_the_count_chart(constants):
    demand = LemmaCounts(constants, False, 0.1, 0.5, 1e-4)
    assert "images for error ε = 0.02" in drawn(count_chart(demand, 0.02))[1]
    assert "no finite guarantee" in drawn(count_chart(replace(demand, ambient=0), 0.02))[1]


def test_bound_on_the_toy(gnomon, tmp_path):
    a = math.pi / 4
    b = math.atan(1.1)
    lights = "--light", "0,-1,1", "--other", "0,-1.1,1"
    found = gnomon("bound", "toy", *lights, "--albedo", 1, "--size", 40, "-o", tmp_path / "curve.svg")
    distance = found["distance"]
    constants = found["constants"]
    assert distance == pytest.approx(2 * math.sin((b - a) / 2))
    assert found["direct"]["measured"] ** 2 == pytest.approx((math.cos(a) - math.cos(b)) ** 2 * 0.9 + 0.05)
    shadow = 32 * 2**0.5 * 6**0.5 * distance
    assert found["direct"]["bound"] ** 2 == pytest.approx(6 * distance**2 + shadow * constants["chi_max"])
    assert found["direct"]["arc_bound"] ** 2 == pytest.approx(6 * distance**2 + shadow)
    gain = 2**0.25 * 0.25 * 0.015 / constants["depth"]
    assert found["image"]["bound"] == pytest.approx(gain * found["direct"]["bound"])
    assert {"area", "diameter", "nu_min", "rho_max"} < constants.keys()
    assert found["slopes"]["direct"] == pytest.approx(0.5, abs=0.01)
    assert (tmp_path / "curve.svg").stat().st_size


def test_bound_says_where_there_is_none(gnomon, tmp_path):
    command = "bound", "sphere", "--size", 20, "--light", "-30,0"
    far = gnomon(*command, "--other", "90,0", "--figure", "slack", "-o", tmp_path / "slack.csv")
    assert far["direct"]["bound"] is far["image"]["bound"] is None and "√2" in far["obstacle"]
    assert "Lemma 5.4" in (tmp_path / "slack.csv").read_text(encoding="utf-8")
    dark = gnomon(*command, "--other", "60,0", "--figure", "count", "-o", tmp_path / "count.csv")
    assert dark["images"]["count"] is None and dark["image"]["bound"] > 0
    assert "no finite guarantee" in (tmp_path / "count.csv").read_text(encoding="utf-8")


def test_the_worst_pair_of_a_sweep_can_be_given_to_bound(gnomon, tmp_path):
    scene = "sphere", "--size", 20
    found = gnomon("sweep", *scene, "--step", 30, "-o", tmp_path / "pairs.csv")
    light, other = (",".join(map(str, found["worst"][f"{name}_angles"])) for name in ("light", "other"))
    again = gnomon("bound", *scene, "--light", light, "--other", other)
    assert again["image"]["ratio"] == pytest.approx(found["ratio"])
    rows = list(csv.DictReader((tmp_path / "pairs.csv").read_text().splitlines()))
    assert len(rows) == found["pairs"] == 132
    assert max(float(row["ratio"] or 0) for row in rows) == pytest.approx(found["ratio"])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("sweep sphere --step 0", "--step"),
        ("sweep sphere --step nan", "--step"),
        ("sweep sphere -o sweep.txt", "sweep.txt"),
        ("sweep sphere --size 20 --eye 1.1,0,0 --target 0,2,0 --fov 120", "in front of the camera"),
        ("bound sphere --light 0,0", "--other"),
        ("bound sphere --light 0,0 --other 0,0,0", "--other"),
        ("bound sphere --light 0,0 --other 1,1 --figure slack", "-o"),
    ],
)
def test_refusals(refusal, arguments, cause):
    assert cause in refusal(*arguments.split())
