"""Boxes that take places, dates and times as people type them."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from PySide6.QtCore import QDate, QLocale, Qt, QTime, QTimeZone
from PySide6.QtGui import QKeyEvent, QValidator
from PySide6.QtWidgets import QDateEdit, QDateTimeEdit, QDoubleSpinBox, QLineEdit, QTimeEdit

from explorer.base.errors import InputError
from explorer.gui.kit.bindings import Binding
from explorer.gui.kit.controls import tabbable
from explorer.scene.clock import FIRST_YEAR, LAST_YEAR
from explorer.scene.places import Coordinate, Place, coordinate_of, place_of

_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class CoordinateBox(QDoubleSpinBox):
    """Takes 51.5, 51.5N or 51°30'N. A whole place that is pasted into it sets both coordinates."""

    def __init__(self, place: Binding, name: Coordinate, tip: str) -> None:
        super().__init__()
        self._place = place
        self._name = name
        self._index = ("latitude", "longitude").index(name)
        self._typed = ""
        self.setKeyboardTracking(False)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setLocale(QLocale.c())
        self.setDecimals(4)
        self.setRange(-90 * (1 + self._index), 90 * (1 + self._index))
        self.setToolTip(tip)
        place.show_in(self, lambda place: self.setValue(round(place[self._index], 4) + 0.0))
        self.valueChanged.connect(lambda value: place.set(self._with(value)))
        self.lineEdit().textEdited.connect(self._note_typing)
        self.editingFinished.connect(self._take_text)

    def textFromValue(self, value: float) -> str:
        return f"{value:.4f}°"

    def valueFromText(self, text: str) -> float:
        """What is typed takes effect once it is finished, so that it can be refused with a reason."""
        return self.value()

    def validate(self, text: str, position: int) -> Any:
        return QValidator.State.Acceptable, text, position

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter hands the keys back to the window's shortcuts."""
        super().keyPressEvent(event)
        if event.key() in _ENTER:
            self.window().setFocus()

    def stepBy(self, steps: int) -> None:
        self._take_text()
        super().stepBy(steps)

    def _note_typing(self, text: str) -> None:
        self._typed = text

    def _take_text(self) -> None:
        text = self._typed
        self._typed = ""
        if text.strip():
            self._place.controller.attempt(lambda: self._place.set(self._read(text)))

    def _read(self, text: str) -> Place:
        try:
            return self._with(coordinate_of(text, self._name))
        except InputError:
            with suppress(InputError):
                return place_of(text)
            raise

    def _with(self, value: float) -> Place:
        latitude, longitude = self._place.get()
        return (latitude, value) if self._index else (value, longitude)


class TextBox(QLineEdit):
    """Its binding takes text, and may refuse it. The box then says why, and shows the setting again."""

    def __init__(self, binding: Binding, tip: str, placeholder: str = "") -> None:
        super().__init__(placeholderText=placeholder)
        self._binding = binding
        tabbable(self, tip)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        binding.show_in(self, self._show)
        self.editingFinished.connect(self._take_text)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        super().keyPressEvent(event)
        if event.key() in _ENTER:
            self.window().setFocus()

    def _show(self, text: str) -> None:
        self.setText(text)
        self.setCursorPosition(0)

    def _take_text(self) -> None:
        text = self.text()
        if text != self._binding.get():
            self._binding.controller.attempt(lambda: self._binding.set(text))
        self._show(self._binding.get())


class _TimeBox(QTimeEdit):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        """A point moves on to the minutes as a colon does, so that 9.45 is 9:45."""
        if event.text() in (".", ",", "h"):
            event = QKeyEvent(event.type(), Qt.Key.Key_Colon, Qt.KeyboardModifier.NoModifier, ":")
        super().keyPressEvent(event)


def time_box(binding: Binding, tip: str) -> QTimeEdit:
    box = _styled(_TimeBox(), "HH:mm", tip)
    binding.show_in(box, lambda now: box.setTime(QTime(now.hour, now.minute)))
    box.timeChanged.connect(lambda now: binding.set(now.toPython()))
    return box


def date_box(binding: Binding, tip: str) -> QDateEdit:
    box = _styled(QDateEdit(), "yyyy-MM-dd", tip)
    box.setDateRange(QDate(FIRST_YEAR, 1, 1), QDate(LAST_YEAR, 12, 31))
    box.setCurrentSection(QDateTimeEdit.Section.DaySection)
    binding.show_in(box, lambda day: box.setDate(QDate(day)))
    box.dateChanged.connect(lambda day: binding.set(day.toPython()))
    return box


def _styled(box: Any, form: str, tip: str) -> Any:
    assert isinstance(box, QDateTimeEdit)
    box.setTimeZone(QTimeZone.utc())  # The computer's own zone would skip an hour in spring.
    box.setDisplayFormat(form)
    box.setToolTip(tip)
    box.setKeyboardTracking(False)
    box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    return box
