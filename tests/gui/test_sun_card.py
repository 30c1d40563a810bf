from datetime import date

import pytest
from PySide6.QtCore import QDate, Qt
from PySide6.QtTest import QTest

from explorer.app.results.sun_hours import _Hours, _over_surface
from explorer.app.study.study_file import save_study
from explorer.base.progress import SILENT
from explorer.scene.days import Days
from explorer.scene.fingerprint import surface_stamp
from explorer.scene.sun import Sun
from explorer.shadows.sunlight import nodes_of
from tests.support.site import write_turned_wall
from tests.support.viewport import hurry_visibility, spot_of
from tests.support.window import click, settle, shown_number, type_into

pytestmark = pytest.mark.usefixtures("rough")


def test_a_place_a_zone_and_a_time_window_are_typed_and_kept(reopen, tmp_path):
    window = reopen("toy", size=(20, 20), ambient=0.0)
    study = window.controller.study
    card = window.inspect.sun
    click(window.inspect.buttons["sun"])
    type_into(card.latitude, "40 42N 74E")
    type_into(card.zone, "new york")
    card.date.setDate(QDate(2026, 6, 21))
    card.time.setSelectedSection(card.time.Section.HourSection)
    QTest.keyClicks(card.time, "9.45")
    QTest.keyClick(card.time, Qt.Key.Key_Return)
    assert card.state.text().startswith("Is a sign wrong?")
    type_into(card.longitude, "74W")
    assert study.settings.world.sun == Sun(40.7, -74, "2026-06-21T09:45-04:00", "America/New_York")
    assert (card.longitude.text(), card.zone.text()) == ("-74.0000°", "America/New_York")
    type_into(card.zone, "Atlantis")
    assert "not a time zone" in window.messages.text.text() and card.zone.text() == "America/New_York"
    type_into(card.longitude, "74N")
    assert "not a longitude" in window.messages.text.text() and card.longitude.text() == "-74.0000°"

    # At the pole the wall hides the sun from 9:00 to 15:00, solar time.
    type_into(card.latitude, "90N 0E")
    type_into(card.zone, "Europe/London")
    type_into(card.between, "8-19")
    click(window.viewport.canvas, spot_of(window, (0.5, 0.5, 0)))
    settle(window)
    assert shown_number(window.inspect.probe.figures.text("hours")) == pytest.approx(5, abs=0.05)
    periods = window.inspect.hours.probed.periods
    assert [period.hours for period in periods] == pytest.approx([2, 3], abs=0.1)
    assert card.periods.isVisible() and card.periods.text().endswith(
        f"{periods[1].hours:.2f} h: {periods[0].text}, {periods[1].text}"
    )
    world = study.settings.world
    save_study(study.contents(), tmp_path / "a.gnomon")
    reopen("toy", size=(20, 20))
    assert card.between.text() == ""
    reopen(tmp_path / "a.gnomon")
    assert (study.settings.world, card.between.text()) == (world, "08:00–19:00")


def test_a_building_brings_its_north_and_its_place(reopen, tmp_path, monkeypatch):
    hurry_visibility(monkeypatch)
    wall = write_turned_wall(tmp_path / "wall.ifc", monkeypatch)
    window = reopen(wall, size=(20, 20), ambient=0.0, ground=True, light=(0, -4, 1))
    card = window.inspect.sun
    figures = window.figures.figures
    assert [shown_number(figures.text(key)) for key in ("open", "beyond")] == pytest.approx([48, 16.4])
    click(window.inspect.buttons["sun"])
    assert (card.latitude.value(), card.longitude.value(), card.north.value()) == (50, 15, 60)
    assert card.state.text().endswith("From the file: place and north.") and not card.own_site.isVisible()
    type_into(card.latitude, "10")
    type_into(card.north, "0")
    click(card.own_site)
    assert window.controller.study.scene.north == pytest.approx(60) and not card.own_site.isVisible()
    assert window.controller.study.settings.world.sun.latitude == 50


def test_hours_that_an_older_study_stored_are_still_its_own(reopen):
    """Those studies stamped their days without a clock."""
    study = reopen("toy", light=Sun(51.48, 0, "2026-03-21T12:00+01:00"), size=(20, 20)).controller.study
    mesh = study.shape
    compass = study.scene.compass
    day = date(2026, 3, 21)
    stamp = surface_stamp(mesh, Days(51.48, 0.0, day, day), compass)
    assert stamp == "85ccccb458623d92"  # As the release before time zones made it.
    kept = _Hours(stamp, 0.0 * nodes_of(mesh).faces, 12.0)
    found = _over_surface(mesh, study.settings.world.counted, compass, kept, SILENT)
    assert found.stamp == stamp and found.value.hours is kept.hours
