"""The sun, from a place and a time, and the days over which its hours are counted."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from PySide6.QtCore import QDate
from PySide6.QtWidgets import QGridLayout, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.results.sun_hours import SunHours
from explorer.app.study.changes import Change
from explorer.app.study.placing import under_sun
from explorer.gui.inspect.sun_boxes import CoordinateBox, TextBox, date_box, time_box
from explorer.gui.kit import dialogs
from explorer.gui.kit.bindings import Binding, setting, spin
from explorer.gui.kit.controls import button, column, label, row
from explorer.gui.kit.task_bar import TaskBar
from explorer.gui.kit.widgets import ElidedLabel
from explorer.scene.clock import (
    clock_doubt,
    offset_text,
    time_window_of,
    time_window_text,
    zone_of,
)
from explorer.scene.days import MOST_DAYS
from explorer.scene.places import Place, place_text
from explorer.scene.sun import Sun

_SETTINGS = Change.world | Change.scene | Change.mesh
_GREENWICH = 51.4779, 0.0
_SURFACES = {"VTK surface": (".vtp",), "PLY mesh": (".ply",), "The parts as a table": (".csv",)}


class SunCard(QWidget):
    """Any change of the place or the time makes the sun the light."""

    def __init__(self, controller: Controller, hours: SunHours) -> None:
        super().__init__()
        self._controller = controller
        self._hours = hours
        self._add_place()
        self._add_time()
        self._add_counted()
        self.state = ElidedLabel()
        self.periods = ElidedLabel()
        self.use = button("Light by the sun", "Make this sun the light.", lambda: self._shine(self.sun))
        self.map = button("Map the hours", "Colour the surface by its hours of direct sun.", self._map)
        self.save = button("Save…", "Save the map, or each part's hours.", self._save, "flat")
        self.own_site = button("File's site", "", self._take_own_site, "flat")
        self.setLayout(
            column(
                self._grid(),
                self.state,
                self.periods,
                row(self.use, self.map, TaskBar(hours.task), None, self.own_site, self.save),
                None,
                gap=5,
            )
        )
        controller.watch(_SETTINGS | Change.light | Change.up | Change.colouring, self._refresh)
        hours.changed.connect(self._show_hours)

    @property
    def sun(self) -> Sun:
        """The study's, or else today's noon at the place that the mesh's file states, or at Greenwich."""
        if sun := self._controller.study.settings.world.sun:
            return sun
        latitude, longitude = self._own_place or _GREENWICH
        return Sun(latitude, longitude, datetime.combine(date.today(), time(12)), _usual_zone(longitude))

    @property
    def _own_place(self) -> Place | None:
        return self._controller.study.scene.model.origin.place

    @property
    def _own_north(self) -> float | None:
        scene = self._controller.study.scene
        return scene.model.origin.north if scene.up == scene.model.origin.up else None

    def _binding(self, get: Callable[[Sun], Any], changed: Callable[[Sun, Any], Sun]) -> Binding:
        return Binding(
            self._controller,
            _SETTINGS,
            lambda: get(self.sun),
            lambda value: self._shine(changed(self.sun, value)),
        )

    def _add_place(self) -> None:
        place = self._binding(lambda sun: (sun.latitude, sun.longitude), _moved)
        self.latitude = CoordinateBox(
            place, "latitude", "Degrees north, as -33.87 or 33°52'S; or paste a whole place."
        )
        self.longitude = CoordinateBox(
            place, "longitude", "Degrees east, as -0.1 or 0°07'W; or paste a whole place."
        )
        tip = "Turn north clockwise, seen from above; at 0, east is +x."
        self.north = spin(setting(self._controller, "north"), -360, 360, 5, 1, tip, "°")

    def _add_time(self) -> None:
        day = self._binding(
            lambda sun: sun.time.date(),
            lambda sun, new: sun.on_clock(sun.clock, year=new.year, month=new.month, day=new.day),
        )
        self.date = date_box(day, "The day, as year, month and day.")
        clock = self._binding(
            lambda sun: sun.time.time(),
            lambda sun, new: sun.on_clock(sun.clock, hour=new.hour, minute=new.minute, second=0),
        )
        self.time = time_box(clock, "The time on the place's clock.")
        zone = self._binding(
            lambda sun: sun.zone or f"UTC{sun.clock}", lambda sun, text: sun.on_clock(zone_of(text))
        )
        self.zone = TextBox(
            zone, "Europe/London or just London, which knows summer time; or an offset such as +5:30."
        )

    def _add_counted(self) -> None:
        self.until = date_box(
            Binding(self._controller, _SETTINGS, self._last_day, self._count_until),
            "The last day whose hours are counted.",
        )
        self.between = TextBox(
            Binding(self._controller, _SETTINGS, self._time_window, self._count_between),
            "Count only the hours between two times on the place's clock, such as 9-15.",
            "All day",
        )

    def _grid(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setHorizontalSpacing(8)
        grid.setVerticalSpacing(4)
        rows = (
            (("Latitude", self.latitude), ("Longitude", self.longitude)),
            (("Date", self.date), ("Hours until", self.until)),
            (("Time", self.time), ("Between", self.between)),
            (("Time zone", self.zone), ("North", self.north)),
        )
        for line, pairs in enumerate(rows):
            for place, (name, control) in enumerate(pairs):
                grid.addWidget(label(name, "faint", control.toolTip()), line, 2 * place)
                grid.addWidget(control, line, 2 * place + 1)
                grid.setColumnStretch(2 * place + 1, 1)
        return grid

    def _last_day(self) -> date:
        return self.sun.time.date() + timedelta(self._controller.study.settings.world.days - 1)

    def _count_until(self, last: date) -> None:
        self._count(days=min(max((last - self.sun.time.date()).days + 1, 1), MOST_DAYS))
        self.until.setDate(QDate(self._last_day()))

    def _time_window(self) -> str:
        between = self._controller.study.settings.world.between
        return time_window_text(between) if between else ""

    def _count_between(self, text: str) -> None:
        self._count(between=time_window_of(text) if text.strip() else None)

    def _count(self, **changes: Any) -> None:
        study = self._controller.study
        with study.gesture():
            if study.settings.world.sun is None:
                self._shine(self.sun)
            study.update(world=replace(study.settings.world, **changes))

    def _take_own_site(self) -> None:
        """The clock moves too, unless it suits that place."""
        study = self._controller.study
        sun = _moved(self.sun, self._own_place) if self._own_place else self.sun
        if clock_doubt(sun.latitude, sun.longitude, sun.offset):
            sun = sun.on_clock(_usual_zone(sun.longitude))
        with study.gesture():
            if self._own_north is not None:
                study.update(north=self._own_north)
            self._shine(sun)

    def _shine(self, sun: Sun) -> None:
        self._controller.study.update(**under_sun(self._controller.study.settings, sun))

    def _map(self) -> None:
        study = self._controller.study
        with study.gesture():
            if study.settings.world.sun is None:
                self._shine(self.sun)
            study.update(colouring="shading" if study.settings.colouring == "hours" else "hours")

    def _save(self) -> None:
        stem = f"{Path(self._controller.study.mesh.name).stem}-sun"
        sunlight = self._hours.sunlight
        if sunlight and (path := dialogs.file_to_save(self, "Save the hours of sun", stem, _SURFACES)):
            self._controller.write(path, lambda _: sunlight.save(path))

    def _refresh(self) -> None:
        settings = self._controller.study.settings
        sun = self.sun
        self.use.setEnabled(not settings.sunlit)
        self.map.setText("Hide the hours" if settings.colouring == "hours" else "Map the hours")
        self._offer_own_site()
        if not settings.sunlit:
            self.state.say(f"The light is not the sun now. {self._site_note()}".strip())
        elif doubt := self._doubt():
            self.state.say(doubt.replace("-", "−"), "warn")
        else:
            self.state.say(sun.sentence, "" if sun.is_up else "warn")

    def _offer_own_site(self) -> None:
        """Only if the card shows another, to the precision of its boxes."""
        sun = self.sun
        changes = []
        if (place := self._own_place) and math.dist(place, (sun.latitude, sun.longitude)) > 1e-4:
            changes.append(f"the place {place_text(place)}")
        north = self._own_north
        if north is not None and abs(math.remainder(north - self._controller.study.scene.north, 360)) > 0.05:
            changes.append(f"north at {north:.1f}°")
        self.own_site.setVisible(bool(changes))
        self.own_site.setToolTip(f"Take what the file states: {', and '.join(changes)}.")

    def _site_note(self) -> str:
        settings = self._controller.study.settings
        has_place = self._own_place is not None and settings.world.sun is None
        has_north = bool(self._own_north) and self._own_north == settings.scene.north
        stated = ["place"] * has_place + ["north"] * has_north
        return f"From the file: {' and '.join(stated)}." if stated else ""

    def _doubt(self) -> str | None:
        sun = self.sun
        scene = self._controller.study.scene
        stated = scene.model.origin.up
        if scene.up == "y" and stated not in (None, "y"):
            return f"The file says that {stated} is up, but y is taken for up."
        return clock_doubt(sun.latitude, sun.longitude, sun.offset)

    def _show_hours(self) -> None:
        self.save.setVisible(self._hours.sunlight is not None)
        settings = self._controller.study.settings
        days = settings.world.counted
        probed = self._hours.probed
        self.periods.setVisible(days is not None and settings.probe is not None)
        if days is None or probed is None:
            self.periods.say("Probe: following the sun…")
        elif not probed.periods:
            self.periods.say("The probe gets no sun.")
        elif days.count == 1:
            times = ", ".join(period.text for period in probed.periods)
            self.periods.say(f"Probe, longest {probed.longest:.2f} h: {times}")
        else:
            longest = max(probed.periods, key=lambda period: period.hours)
            self.periods.say(f"Probe, longest {longest.hours:.2f} h: {longest.start:%Y-%m-%d} {longest.text}")


def _moved(sun: Sun, place: Place) -> Sun:
    return replace(sun, latitude=place[0], longitude=place[1])


def _usual_zone(longitude: float) -> str:
    """That of the nearest meridian, since a place does not tell its own."""
    return offset_text(3600 * round(longitude / 15))
