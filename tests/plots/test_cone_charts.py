"""Each chart fits a small panel in both palettes, and shows the figures that it was given."""

import numpy as np
import pytest
from matplotlib import colormaps
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from explorer.cones.adaptive import EpsilonCurve, GrowthComparison
from explorer.cones.cone import Cone
from explorer.cones.epsilon import Estimate
from explorer.cones.reduction.curve import subject_curves
from explorer.cones.reduction.parts import column_parts
from explorer.cones.reduction.reduce import reduce
from explorer.cones.reduction.spectrum import spectrum
from explorer.cones.subject import ConeRenderer
from explorer.plots import reduction
from explorer.plots.epsilon import epsilon_chart, epsilon_map_chart
from explorer.plots.palette import DARK, LIGHT
from explorer.plots.roc import failures_chart, roc_chart
from explorer.plots.signed import signed_colours
from explorer.plots.verdict import verdict_chart
from explorer.scene.camera import Camera
from explorer.verification.roc import Roc, RocCurve, Trials
from tests.support.verdicts import by_stored_cone

NAME = r"_$\nope$"


@pytest.fixture(scope="module")
def charts(corner):
    cone = corner.cone(40)
    fast = reduce(cone.images, 0.11)
    black = np.eye(4, 5)
    trials = Trials(np.ones((4, 3, 3)), np.eye(4, 3), np.array([0, 0, 1, 1]))
    angles = np.array([1.0, 3, 2, 4])
    roc = Roc(
        (NAME, "other"), tuple(RocCurve("C1", "", kind, trials, angles) for kind in ("uniform", "extreme"))
    )
    point = roc.curves[0].near(0.5, 0.5)
    comparison = GrowthComparison(
        NAME, 0.1, EpsilonCurve((10, 40), (0.5, 0.09)), EpsilonCurve((10, 1000), (1.0, 0.01))
    )
    camera = Camera((0, 0, 5), (0, 0, 0))
    estimate = Estimate(camera.light([0, 90, -90], [0, 30, 0]), np.array([0.1, 0.3, 0.2]), 3)
    square = Cone(NAME, (1, 2), images=np.eye(2, 1))
    return {
        "area: 0.750  C1": roc_chart(roc),
        "failures: 3.0°": failures_chart(roc, point),
        "epsilon: 40 lights instead of 100": epsilon_chart(comparison, lambda epsilon: 1e16 / epsilon**4),
        "map: ε = 0.3": epsilon_map_chart(estimate, camera),
        "verdict: Rejected: 45.00°": verdict_chart(by_stored_cone(square, [[1, 1]], 10, 1, NAME)),
        "fast: repair": reduction.convergence_chart(fast.history),
        "convex: primal": reduction.convergence_chart(reduce(black, 0.1, "convex", iterations=5).history),
        "no steps yet: complexity": reduction.convergence_chart(()),
        "spectrum: low-rank part L": reduction.spectrum_chart(spectrum(cone.images, fast.factors)),
        "curves: α = 1": reduction.complexity_chart(
            subject_curves([corner, ConeRenderer(corner.renderer, 1)], 20, (0.1, 0.3))
        ),
        "parts: sparse S": reduction.parts_chart(column_parts(cone.images, fast.factors, 5, cone.shape)),
        "black: error, 0.0%": reduction.parts_chart(
            column_parts(black, reduce(black, 0.1).factors, 4, (2, 2))
        ),
        "worst: certified: γ = 0.11": reduction.worst_mixture_chart(fast, cone.shape),
        "basis: Basis images": reduction.basis_chart(fast.factors, cone.shape),
        "no basis: rank is 0": reduction.basis_chart(reduce(black, 0.1).factors, (2, 2)),
    }


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("palette", [DARK, LIGHT], ids=["dark", "light"])
def test_charts_fit_and_say_what_they_should(charts, palette):
    for key, chart in charts.items():
        figure = Figure((5, 2.3), dpi=60)
        renderer = FigureCanvasAgg(figure).get_renderer()
        chart.draw(figure, palette)
        figure.draw(renderer)
        box = figure.get_tightbbox(renderer)
        assert box.x0 > -0.02 and box.y0 > -0.02 and box.x1 < 5.02 and box.y1 < 2.32, key
        texts = [artist.get_text() for artist in figure.findobj(lambda artist: hasattr(artist, "get_text"))]
        assert any(key.split(": ", 1)[1] in text for text in texts), key
        assert all(len(row) == len(chart.header) for row in chart.rows), key
        if key.startswith("area"):
            legend = figure.legends[0].get_window_extent(renderer)
            assert not any(legend.overlaps(axes.bbox) for axes in figure.axes)
    below, zero, above = colormaps[signed_colours(palette)]([0.25, 0.5, 0.75])[:, :3]
    assert np.ptp(zero) < 0.01 and below.argmax() == 2 and above.argmax() == 0


def test_the_map_has_the_images_right_on_its_right_and_up_on_top(charts):
    figure = Figure()
    charts["map: ε = 0.3"].draw(figure, LIGHT)
    shown = figure.axes[0].images[0].get_array()
    assert (shown[60, 270], shown[90, 90], shown[90, 180]) == (0.3, 0.2, 0.1)
