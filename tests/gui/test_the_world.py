import csv

import numpy as np
import pytest
from PySide6.QtCore import QDate, QPointF, Qt, QTime

from explorer.app.study.shown_lighting import ShownLighting
from explorer.app.study.sky_maps import SphereLayer, SpherePolygons
from explorer.app.study.study_file import save_study
from explorer.base.arrays import unit
from explorer.base.errors import InputError
from explorer.base.srgb import srgb_from_linear
from explorer.gui.kit.colour_maps import colour_table
from explorer.plots.palette import GNOMON
from explorer.scene.lighting import Lighting
from tests.support.site import BUILDINGS, write_site
from tests.support.stage import box_of
from tests.support.viewport import bare, colour_at, hurry_visibility, is_tint, picture, spot_of
from tests.support.window import choose, click, drag, settle, shown_number, type_into, wait_until

pytestmark = pytest.mark.usefixtures("rough")


def cell(card, row, column):
    return card.model.index(row, column).data()


def act(window, text):
    window.menus.actions[text].trigger()
    settle(window)


def test_a_part_is_named_measured_hidden_and_saved(reopen, answers, tmp_path, monkeypatch):
    hurry_visibility(monkeypatch)
    site = write_site(tmp_path / "site.obj", {"<b>tower": BUILDINGS["tower"], "=house": BUILDINGS["house"]})
    window = reopen(site, light=(0, -1, 1), size=(20, 20), ambient=0.0)
    probe = window.inspect.probe
    parts = window.inspect.parts
    figures = window.figures.figures
    assert [shown_number(figures.text(key)) for key in ("cast", "open", "never")] == [960, 460, 500]
    act(window, "Plan")
    click(window.viewport.canvas, spot_of(window, (-15, 20, 0)))
    click(window.inspect.buttons["parts"])
    settle(window)
    assert probe.state.text().startswith("Shadowed by <b>tower (face ")
    assert probe.state.textFormat() == Qt.TextFormat.PlainText
    assert [cell(parts, 1, column) for column in range(5)] == ["<b>tower", "400", "0", "1000", "0"]
    click(
        parts.table.viewport(),
        parts.table.visualRect(parts.model.index(1, 0)).topLeft() + QPointF(9, 9).toPoint(),
    )
    settle(window)
    assert (probe.state.text(), cell(parts, 0, 2), cell(parts, 1, 1)) == ("Lit", "560", "")
    answers.append(tmp_path / "parts.csv")
    click(parts.save)
    settle(window)
    with (tmp_path / "parts.csv").open(encoding="utf-8-sig") as file:
        assert [row["name"] for row in csv.DictReader(file)] == ["ground", "'=house"]
    act(window, "Undo")
    assert cell(parts, 0, 2) == "960"


def test_a_ground_takes_shadows_and_moves_no_camera_and_a_plan_is_to_scale(reopen, monkeypatch):
    window = reopen("toy", light=(1, 0, 1), size=(20, 20), ambient=0.0)
    study = window.controller.study
    viewport = window.viewport
    before = study.scene.camera, study.view
    hurry_visibility(monkeypatch)
    click(viewport.layer_tools.ground)
    type_into(window.light.vector, "(0; 1; 2)")
    act(window, "Fit")
    assert study.scene.camera == before[0] and study.view.distance == pytest.approx(before[1].distance)
    assert shown_number(window.figures.figures.text("cast")) == 0.5
    act(window, "Plan")
    assert spot_of(window, (0, 0, 0)) == spot_of(window, (0, 0, 1))
    length, pixels = viewport.axes.bar(viewport.canvas.unit)
    assert (spot_of(window, (0, length, 0)) - spot_of(window, (0, 0, 0))).toTuple() == pytest.approx(
        (0, -pixels)
    )
    assert colour_at(window, (0.5, -0.15, 0))[0] < 0.6 * colour_at(window, (-0.3, -0.15, 0))[0]

    click(viewport.view_tools.camera_here)
    assert viewport.finder.isVisible() and study.scene.camera == before[0]
    study.set_view(study.view.zoomed(2))
    assert "crops" in viewport.caption.text()
    corner = study.view.ray(viewport.canvas.screen_position(viewport.finder.frame.topLeft()))
    click(viewport.view_tools.camera_here)
    assert np.ravel(study.scene.camera.project(np.add(*corner)[None])[:2]) == pytest.approx([0, 0], abs=1e-6)
    click(viewport.view_tools.up["z"])
    assert (study.scene.up, viewport.view_tools.up["z"].text()) == ("-z", "−z")


def test_the_sphere_follows_the_chosen_frame(reopen):
    window = reopen("toy", light=(0, -1, 1), size=(20, 20), ambient=0.0)
    study = window.controller.study
    panel = window.light
    right = panel.picker.globe.disc.center() + QPointF(25, 0)
    choose(panel.frame, "In the world")
    assert (panel.azimuth.value(), panel.elevation.value()) == (180, 45)
    drag(window.viewport.canvas, QPointF(300, 200), QPointF(750, 200))
    study.put_camera_here()
    assert (panel.azimuth.value(), panel.elevation.value()) == (180, 45)
    click(panel.picker, right)
    assert panel.azimuth.value() == 90 and study.settings.light[0] > 0
    choose(panel.frame, "From my view")
    drag(window.viewport.canvas, QPointF(300, 200), QPointF(750, 200))
    click(panel.picker, right)
    assert (
        study.view.pose.axes[0] @ study.settings.light
        > 0.3
        > 0
        > study.scene.camera.axes[0] @ study.settings.light
    )
    type_into(panel.vector, "0 0 0")
    assert "not all zero" in window.messages.text.text()


def test_the_sun_its_path_its_night_and_its_hours(reopen, monkeypatch):
    monkeypatch.setattr("explorer.shadows.sunlight.NODES", 5000)
    window = reopen("toy", size=(20, 20), ambient=0.0)
    study = window.controller.study
    card = window.inspect.sun
    viewport = window.viewport
    click(window.inspect.buttons["sun"])
    for box, text in ((card.latitude, "-33.87"), (card.longitude, "151.21"), (card.zone, "11")):
        type_into(box, text)
    card.date.setDate(QDate(2026, 12, 21))
    card.time.setTime(QTime(9, 0))
    assert (window.light.azimuth.value(), window.light.elevation.value()) == (94.5, 38.5)
    click(window.inspect.path.play)
    wait_until(lambda: card.time.time() > QTime(9, 5))
    click(window.inspect.path.play)
    assert study.settings.sunlit and window.light.elevation.value() > 39
    card.time.setTime(QTime(23, 0))
    settle(window)
    assert "gives no light" in viewport.caption.text() and not window.image.view.pixels.any()
    assert shown_number(window.figures.figures.text("lit")) == 0

    # At the pole the wall hides the sun over the quarter turn that it spans.
    type_into(card.latitude, "-90")
    click(card.map)
    click(viewport.canvas, spot_of(window, (0.5, 0.5, 0)))
    settle(window)
    assert shown_number(window.inspect.probe.figures.text("hours")) == pytest.approx(18, abs=0.03)
    assert window.inspect.probe.figures.text("visibility") == "0.8099"
    click(window.splitter.drawer_button)
    settle(window)
    assert is_tint(picture(window), GNOMON).sum() > 200
    bare(window)
    shown = abs(colour_table("inferno") - colour_at(window, (0.5, 1, 0))).sum(axis=1).argmin() / 255
    assert shown * viewport.legend.scale.high == pytest.approx(24 * (1 - np.arctan(0.5) / np.pi), abs=0.15)


def test_a_study_keeps_the_hours_of_its_own_days_only(reopen, monkeypatch, tmp_path):
    monkeypatch.setattr("explorer.shadows.sunlight.NODES", 5000)
    window = reopen("toy", size=(20, 20), ambient=0.0)
    card = window.inspect.sun
    hours = window.inspect.hours
    click(window.inspect.buttons["sun"])
    card.date.setDate(QDate(2026, 12, 21))
    type_into(card.latitude, "-90")
    click(card.map)
    settle(window)
    mapped = hours.sunlight
    save_study(window.controller.study.contents(), tmp_path / "pole.gnomon")

    def refuse(*_, **__):
        raise InputError("followed again")

    monkeypatch.setattr("explorer.shadows.sunlight.sunlight_on", refuse)
    reopen("toy", size=(20, 20), ambient=0.0)
    assert hours.sunlight is None
    reopen(tmp_path / "pole.gnomon")
    assert hours.sunlight is not mapped and hours.sunlight.daylight == pytest.approx(24)
    assert np.array_equal(hours.sunlight.hours, mapped.hours) and hours.sunlight.parts == mapped.parts
    type_into(card.north, "90")
    settle(window)
    assert hours.sunlight is None and hours.task.problem == "followed again"


def test_a_message_covers_no_legend(reopen):
    window = reopen("toy", size=(20, 20), ambient=0.0)
    window.controller.tell("A long warning. " * 12)
    low = box_of(window.messages)
    window.controller.study.update(colouring="states")
    settle(window)
    legend = box_of(window.viewport.legend)
    assert window.messages.isVisible() and low.intersects(legend)
    assert not box_of(window.messages).intersects(legend)
    window.messages.hide()


def test_a_page_lights_the_viewport_and_hears_clicks_on_its_cells(open_window):
    window = open_window("toy", size=(20, 20), ambient=0.0, view=(180, 60))
    displays = window.controller.displays
    picker = window.light.picker
    heard = []
    displays.light_with(ShownLighting(Lighting.of([(0, -0.5, 1), (0, -1.2, 1), (0, 0, -1)], [0.4, 0.6, 0.2])))
    first = 0.4 / np.hypot(0.5, 1)
    second = 0.6 / np.hypot(1.2, 1)
    for y, light in ((0.85, first), (1.7, first + second)):
        # A faint light from the eye is added.
        assert colour_at(window, (0.5, y, 0))[0] == pytest.approx(
            255 * srgb_from_linear(0.8 * light) + 3, abs=3.5
        )

    signs = np.array(np.meshgrid(*[(-1, 1)] * 3)).reshape(3, -1).T
    octants = SpherePolygons(
        signs[:, :, None] * np.eye(3),
        (signs[:, 0] > 0).astype(int),
        (("West", "#ff0000"), ("East", "#0000ff")),
    )
    layer = SphereLayer(cells=octants, on_click=lambda _, index: heard.append(index) or signs[index])
    displays.show_on_sphere("test", layer)
    settle(window)
    disc = picker.globe.disc
    for index, middle in enumerate(unit(signs)):
        spot = picker.position_of(middle)
        offset = (spot - disc.topLeft()) * picker.map_image.width() / disc.width()
        assert (
            picker.map_image.pixelColor(offset.toPoint()).name() == octants.classes[octants.kinds[index]][1]
        )
        click(picker, spot + QPointF(1, 1))
        assert (heard[-1], window.controller.study.settings.light) == (index, pytest.approx(middle))
    assert displays.shown_lighting is None
