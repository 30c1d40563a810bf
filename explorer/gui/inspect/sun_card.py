"""The sun, from a place and a time, and the days over which its hours are counted."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime, time, timedelta, timezone
from pathlib import Path
from typing import Any

from PySide6.QtCore import QDate, Qt, QTime, QTimeZone
from PySide6.QtWidgets import QDateEdit, QDateTimeEdit, QGridLayout, QTimeEdit, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.results.sun_hours import SunHours
from explorer.app.study.changes import Change
from explorer.app.study.placing import under_sun
from explorer.gui.kit import dialogs
from explorer.gui.kit.bindings import Binding, setting, spin
from explorer.gui.kit.controls import button, column, label, row
from explorer.gui.kit.task_bar import TaskBar
from explorer.gui.kit.widgets import ElidedLabel
from explorer.scene.days import MOST_DAYS
from explorer.scene.sun import FIRST_YEAR, LAST_YEAR, Sun

_GREENWICH = 51.4779, 0.0
_SURFACES = {"VTK surface": (".vtp",), "PLY mesh": (".ply",), "The parts as a table": (".csv",)}


class SunCard(QWidget):
    """Any change of the place or the time makes the sun the light."""

    def __init__(self, controller: Controller, hours: SunHours) -> None:
        super().__init__()
        self._controller = controller
        self._hours = hours
        self._offered = Sun(*_GREENWICH, datetime.combine(date.today(), time(12), timezone.utc))
        self._add_place()
        self._add_time()
        self.state = ElidedLabel()
        self.use = button("Light by the sun", "Make this sun the light.", lambda: self._shine(self.sun))
        self.map = button("Map the hours", "Colour the surface by its hours of direct sun.", self._map)
        self.save = button("Save…", "Save the map, or each part's hours.", self._save, "flat")
        self.setLayout(
            column(
                self._grid(),
                self.state,
                row(self.use, self.map, TaskBar(hours.task), None, self.save),
                None,
                gap=5,
            )
        )
        controller.watch(
            Change.world | Change.scene | Change.light | Change.up | Change.colouring, self._refresh
        )
        hours.changed.connect(lambda: self.save.setVisible(hours.sunlight is not None))

    @property
    def sun(self) -> Sun:
        return self._controller.study.settings.world.sun or self._offered

    def _binding(self, get: Callable[[Sun], Any], changed: Callable[[Sun, Any], Sun]) -> Binding:
        return Binding(
            self._controller,
            Change.world | Change.scene,
            lambda: get(self.sun),
            lambda value: self._shine(changed(self.sun, value)),
        )

    def _add_place(self) -> None:
        north = self._binding(lambda sun: sun.latitude, lambda sun, value: replace(sun, latitude=value))
        east = self._binding(lambda sun: sun.longitude, lambda sun, value: replace(sun, longitude=value))
        self.latitude = spin(north, -90, 90, 1, 4, "Degrees north of the equator; south is negative.", "°")
        self.longitude = spin(east, -180, 180, 1, 4, "Degrees east of Greenwich; west is negative.", "°")
        tip = "Turn north clockwise, seen from above; at 0, east is +x."
        self.north = spin(setting(self._controller, "north"), -360, 360, 5, 1, tip, "°")

    def _add_time(self) -> None:
        day = self._binding(
            lambda sun: sun.time.date(),
            lambda sun, new: _on_clock(sun, year=new.year, month=new.month, day=new.day),
        )
        self.date = _date_box(day, "The day, as year, month and day.")
        self.until = _date_box(
            Binding(self._controller, Change.world | Change.scene, self._last_day, self._count_until),
            "The last day whose hours are counted.",
        )
        clock = self._binding(
            lambda sun: sun.time.time(),
            lambda sun, new: _on_clock(sun, hour=new.hour, minute=new.minute, second=0),
        )
        self.time = _styled(QTimeEdit(), "HH:mm", "The time on the place's clock.")
        clock.show_in(self.time, lambda now: self.time.setTime(QTime(now.hour, now.minute)))
        self.time.timeChanged.connect(lambda now: clock.set(now.toPython()))
        ahead = self._binding(
            lambda sun: sun.offset / 3600,
            lambda sun, new: _on_clock(sun, tzinfo=timezone(timedelta(minutes=round(60 * new)))),
        )
        self.offset = spin(
            ahead, -12, 14, 1, 2, "The hours by which that clock is ahead of UTC, summer time included.", " h"
        )

    def _grid(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setHorizontalSpacing(8)
        grid.setVerticalSpacing(4)
        rows = (
            (("Latitude", self.latitude), ("Longitude", self.longitude)),
            (("Date", self.date), ("Hours until", self.until)),
            (("Time", self.time), ("UTC offset", self.offset)),
            (("North", self.north),),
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
        study = self._controller.study
        days = min(max((last - self.sun.time.date()).days + 1, 1), MOST_DAYS)
        with study.gesture():
            if study.settings.world.sun is None:
                self._shine(self.sun)
            study.update(world=replace(study.settings.world, days=days))
        self.until.setDate(QDate(self._last_day()))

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
        usual = round(sun.longitude / 15)
        if settings.sunlit and 4 < (sun.offset / 3600 - usual) % 24 < 20:
            self.state.say(
                f"Clocks there are near UTC{usual:+}: is the offset right?".replace("-", "−"), "warn"
            )
        elif settings.sunlit:
            self.state.say(sun.sentence, "" if sun.is_up else "warn")
        else:
            self.state.say("The light is not the sun now.")


def _on_clock(sun: Sun, **changes: Any) -> Sun:
    return replace(sun, time=sun.time.replace(**changes))


def _styled(box: Any, form: str, tip: str) -> Any:
    assert isinstance(box, QDateTimeEdit)
    box.setTimeZone(QTimeZone.utc())  # The computer's own zone would skip an hour in spring.
    box.setDisplayFormat(form)
    box.setToolTip(tip)
    box.setKeyboardTracking(False)
    box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    return box


def _date_box(binding: Binding, tip: str) -> QDateEdit:
    box = _styled(QDateEdit(), "yyyy-MM-dd", tip)
    box.setDateRange(QDate(FIRST_YEAR, 1, 1), QDate(LAST_YEAR, 12, 31))
    box.setCurrentSection(QDateTimeEdit.Section.DaySection)
    binding.show_in(box, lambda day: box.setDate(QDate(day)))
    box.dateChanged.connect(lambda day: binding.set(day.toPython()))
    return box
