import math
from dataclasses import replace
from threading import Event

import numpy as np
import pytest

from explorer.app.study.start import open_contents
from explorer.base.errors import Cancelled
from explorer.base.progress import Progress
from explorer.bounds.constants import measure_constants
from explorer.bounds.counts import measure_demand
from explorer.bounds.difference import measure_difference
from explorer.bounds.gnomon_map import Peak, longest_gnomon
from explorer.bounds.slack import measure_slack
from explorer.bounds.sweep import measure_sweep
from explorer.mesh.mesh import Mesh
from tests.support.symbols import check_symbols
from tests.support.window import choose, click, drag, settle, shown_number, type_into, wait_until

pytestmark = pytest.mark.usefixtures("rough")

SMALL = (40, 40)


def visit(window, page):
    window.tabs.setCurrentIndex(1)
    tab = window.tabs.page("bounds")
    click(tab.buttons[page])
    settle(window)
    area = window.tabs.currentWidget()
    assert not area.verticalScrollBar().isVisible() and not area.horizontalScrollBar().isVisible()
    check_symbols(window)
    return tab


def shown(figures, key):
    return pytest.approx(shown_number(figures.text(key).removeprefix("× ").replace(",", "")), rel=6e-3)


def test_the_constants_and_the_pair_follow_the_model(open_window):
    window = open_window("toy", size=SMALL)
    controller = window.controller
    study = window.controller.study
    tab = visit(window, "pair")
    figures = tab.constants.figures
    constants = measure_constants(study.mesh, study.scene.camera)
    for key, value in {"area": 3, "diameter": 6**0.5, "depth": constants.depth, "nu": 0.5}.items():
        assert value == shown(figures, key)
    assert figures.text("convex") == "no" and 2.9 <= shown_number(figures.text("chi")) <= 3

    picker = window.light.picker
    before = study.settings
    drag(picker, *(picker.position_of(u) for u in (before.other, before.scene.camera.light(-60, 30))))
    settle(window)
    assert study.settings.light == before.light and study.settings.other != before.other
    found = measure_difference(controller.renderer, study.settings.light, study.settings.other)
    reading = found.reading
    pair = tab.pair
    assert reading.direct.measured == shown(pair.figures, "direct")
    assert reading.image.measured == shown(pair.figures, "image")
    assert constants.image_bound(reading.distance, False) == shown(pair.figures, "image bound")
    assert pair.verdict.text() == "Both bounds hold"
    red, _, blue = pair.views[2].pixels.reshape(-1, 3)[found.image.argmin()]
    assert blue > red

    type_into(tab.distance.box, "1.8")
    settle(window)
    assert "beyond √2" in pair.note.text() and pair.figures.text("direct bound") == "none"
    study.update(other=study.settings.light)
    settle(window)
    assert pair.figures.text("direct") == "0" and "same" in pair.verdict.text()

    click(figures.values["chi"])
    click(figures.values["nu"])
    settle(window)
    assert controller.frame.main.shadow.gnomon_length == pytest.approx(constants.chi_max)
    assert study.settings.probe == constants.nu_point

    study.update(albedo=0.4)
    assert pair.figures.text("direct") == "–" and pair.views[0].pixels is None
    settle(window)
    assert figures.text("rho_max") == "0.4"


def test_the_curve_comes_before_the_constants_and_is_kept_for_its_arc_only(open_window, monkeypatch):
    def endless(mesh, progress):
        progress.preview(Peak(1.5, (0.0, 0.0, 1.0)))
        progress.stop.wait()

    window = open_window("toy", size=SMALL)
    with monkeypatch.context() as patch:
        patch.setattr("explorer.bounds.gnomon_map.longest_gnomon", endless)
        window.controller.study.update(panel="bounds/curve")
        study = window.controller.study
        tab = window.tabs.page("bounds")
        page = tab.curve
        card = tab.constants
        wait_until(lambda: page.curve and page.curve.final and card.progress.cancel.isVisible())
        wait_until(lambda: tab.constants_provider.search.worker.active)
        click(card.progress.cancel)
        settle(window)
    assert (
        card.figures.text("chi") == "1.5…"
        and "provisional" in page.plot.figure.legends[0].get_title().get_text()
    )
    click(card.progress.resume)
    settle(window)
    assert tab.constants_provider.constants.final and "…" not in card.figures.text("chi")

    curve = page.curve
    before = study.settings
    assert (
        curve.slope("direct") == pytest.approx(0.5, abs=0.01) and "root of the distance" in page.note.text()
    )
    drag(page.plot, *(page.plot.position_of("direct", x, 0.1) for x in (0.3, 0.03, 0.003)))
    settle(window)
    assert page.curve is curve and study.settings.other == pytest.approx(curve.light_at(0.003))
    ring = next(mark for mark in page.plot.markers if mark.axes == "direct" and mark.y)
    assert ring.y == pytest.approx(curve.readings[0].direct.measured * 30**0.5, rel=0.02)
    study.undo()
    assert study.settings == before

    window.controller.move()
    study.aim(-40, 50)
    assert page.curve is None and page.plot.faded
    settle(window)
    assert page.curve.light == pytest.approx(study.settings.light) and not page.plot.faded

    visit(window, "pair")
    study.aim(-30, 50)
    settle(window)
    assert page.curve.light != pytest.approx(study.settings.light)  # A hidden page does no work.


def test_the_slack_multiplies_up_and_a_violation_shows(open_window, monkeypatch):
    window = open_window("toy", size=SMALL, bounces="all")
    study = window.controller.study
    tab = visit(window, "slack")
    slack = measure_slack(window.controller.renderer, study.settings.light, study.settings.other)
    ratios = [part.ratio for part in slack.comparisons]
    assert [part.ratio for part in tab.slack.slack.comparisons] == pytest.approx(ratios) and len(ratios) == 4
    assert tab.slack.slack.mean_length == pytest.approx(slack.mean_length)
    parts = [shown(tab.slack.figures, key).expected for key in ("direct", "transport", "projection", "chain")]
    assert math.prod(parts) == pytest.approx(slack.image.bound / slack.image.measured, rel=0.02)
    assert min(parts) >= 1

    monkeypatch.setattr("explorer.bounds.constants.Constants.direct_bound", lambda *_: 1e-3)
    visit(window, "pair")
    assert tab.pair.verdict.text() == "Above the bound" and "Theorem 5.3" in tab.pair.note.text()
    assert slack.direct.measured == shown(tab.pair.figures, "direct")


def test_the_sweep_selects_pairs_and_ends_with_its_camera(open_window):
    window = open_window("toy", size=SMALL)
    controller = window.controller
    study = window.controller.study
    page = visit(window, "sweep").sweep
    choose(page.step, "1°")
    click(page.run)
    wait_until(page.progress.cancel.isVisible)
    click(page.progress.cancel)
    settle(window)
    assert page.sweep is None and page.plot.chart is None and "ratio" not in controller.maps

    choose(page.step, "30°")
    click(page.run)
    settle(window)
    worst = measure_sweep(controller.renderer, 30).worst
    assert page.sweep.worst == worst
    assert controller.maps["ratio"].values_at(np.array([worst.light])) == pytest.approx([worst.ratio])
    click(page.plot, page.plot.position_of("map", *page.sweep.grid.angles(*worst.place[1:])))
    assert (study.settings.light, study.settings.other) == (worst.light, worst.other)
    assert len(page.plot.markers) == 2

    visit(window, "pair")
    study.update(camera=replace(study.scene.camera, fov=50))
    assert page.sweep is None and "ratio" not in controller.maps
    window.tabs.page("bounds").run_sweep()
    settle(window)
    assert page.isVisible() and page.sweep.camera.fov == 50


def test_the_count_on_a_convex_mesh(open_window):
    window = open_window("sphere", size=(20, 20))
    study = window.controller.study
    tab = visit(window, "count")
    page = tab.count
    constants = tab.constants.figures
    assert [constants.text(key) for key in ("convex", "chi", "nu")] == ["yes", "0", "1"]
    assert not constants.values["chi"].isEnabled()
    demand = measure_demand(window.controller.renderer, study.settings.lighting.ambient)
    click(page.plot, page.plot.position_of("count", 0.1, demand.count(0.1)))
    assert study.settings.epsilon == 0.1 and demand.count(0.1) == shown(page.figures, "count")
    assert demand.eta_star == shown(page.figures, "eta")
    type_into(window.image.ambient_box, "0")
    assert page.headline.text() == "No finite guarantee" and page.plot.chart is None

    eye = (1.1, 0, 0)
    target = (0, 2, 0)
    study.update(ambient=0.1, camera=replace(study.scene.camera, eye=eye, target=target, fov=120))
    settle(window)
    assert "in front of the camera" in page.plot.message and "Part of the object" in tab.constants.note.text()
    assert not visit(window, "sweep").sweep.run.isEnabled()


def test_the_colouring_is_lent_and_leaves_no_undo_step(open_window):
    window = open_window("toy", size=(20, 20))
    study = window.controller.study
    first = window.controller.study.settings
    study.aim(-40, 50)
    window.tabs.setCurrentIndex(1)
    buttons = window.tabs.page("bounds").buttons
    assert study.settings.colouring == "difference"
    study.undo()
    assert study.settings.colouring == "difference" and not study.can_undo
    window.tabs.setCurrentIndex(0)
    assert study.settings == first and not study.can_undo

    study.update(panel="bounds/pair")  # As a lesson does.
    assert study.settings.colouring == "shading"
    click(buttons["curve"])
    window.menus.actions["Shading"].trigger()
    click(buttons["pair"])
    assert study.settings.colouring == "shading"

    contents = open_contents("toy")
    settings = contents.settings.changed(
        panel="bounds/curve", colouring="difference", camera=first.scene.camera
    )
    study.open(replace(contents, settings=settings))
    window.tabs.setCurrentIndex(0)
    assert study.settings.colouring == "difference"


def test_a_stopped_search_previews_and_resumes_where_it_was(monkeypatch):
    from explorer.bounds import gnomon_map

    monkeypatch.setattr(gnomon_map, "_MOST_LIGHTS", 256)
    toy = open_contents("toy").opened.mesh
    lights = []
    stop = Event()
    early = []
    mesh = Mesh.unrepaired(toy.vertices, toy.faces)
    shadow = gnomon_map.Shadow
    monkeypatch.setattr(gnomon_map, "Shadow", lambda mesh, u: lights.append(tuple(u)) or shadow(mesh, u))
    with pytest.raises(Cancelled):
        longest_gnomon(mesh, Progress(on_preview=lambda peak: (early.append(peak), stop.set()), stop=stop))
    assert len(lights) < 256 and not early[0].final
    peak = longest_gnomon(mesh)
    assert peak.final and peak.length >= early[0].length > 0 and len(set(lights)) == len(lights)
