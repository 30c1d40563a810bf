"""The sliders and check boxes that a step puts on its card."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QCheckBox, QLabel, QSlider, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.lessons.step_control import StepControl
from explorer.gui.kit.bindings import setting
from explorer.gui.kit.controls import boxed, column, label, number, row, tabbable

_TIP = "Changes this setting of the step. Reset puts it back."


class StepControls(QWidget):
    def __init__(self, controller: Controller, used: Callable[[], None]) -> None:
        """`used` is called when the user has let go of one."""
        super().__init__()
        self._controller = controller
        self._used = used
        self._column = column(gap=2)
        self.setLayout(self._column)
        self.widgets: dict[StepControl, QSlider | QCheckBox] = {}
        self._values: dict[StepControl, QLabel] = {}
        controller.changed.connect(lambda _: self._refresh())

    def show_controls(self, controls: Sequence[StepControl]) -> None:
        while (item := self._column.takeAt(0)) and (widget := item.widget()):
            widget.hide()
            widget.deleteLater()
        self.widgets = {}
        self._values = {}
        for control in controls:
            self._column.addWidget(self._slider(control) if control.values else self._check_box(control))
        self.setVisible(bool(controls))
        self._refresh()

    def _check_box(self, control: StepControl) -> QWidget:
        box = tabbable(QCheckBox(control.label.replace("&", "&&")), _TIP)
        box.toggled.connect(lambda is_on: self._set(control, is_on))
        self.widgets[control] = box
        return box

    def _slider(self, control: StepControl) -> QWidget:
        bar = tabbable(QSlider(Qt.Orientation.Horizontal), _TIP)
        bar.setRange(0, len(control.values) - 1)
        bar.setPageStep(1)
        bar.setMinimumWidth(80)
        bar.sliderPressed.connect(self._controller.study.begin_gesture)
        bar.sliderReleased.connect(self._controller.study.end_gesture)
        bar.sliderReleased.connect(self._used)
        bar.sliderMoved.connect(lambda _: self._controller.move())
        bar.valueChanged.connect(lambda index: self._set(control, control.values[index]))
        self.widgets[control] = bar
        self._values[control] = label(tip=_TIP)
        self._values[control].setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        line = row(label(control.label, tip=_TIP), bar, self._values[control], gap=12)
        line.setStretch(1, 1)
        return boxed(line)

    def _set(self, control: StepControl, value: Any) -> None:
        self._controller.attempt(lambda: setting(self._controller, control.path).set(value))
        self._refresh()
        if not self._controller.study.in_gesture:
            self._used()

    def _refresh(self) -> None:
        for control, widget in self.widgets.items():
            value = setting(self._controller, control.path).get()
            with QSignalBlocker(widget):
                if isinstance(widget, QCheckBox):
                    widget.setChecked(bool(value))
                else:
                    widget.setValue(_nearest(control.values, value))
                    self._show_value(control, value)

    def _show_value(self, control: StepControl, value: Any) -> None:
        """In the width of the widest, so that the slider keeps its length under the mouse."""
        shown = self._values[control]
        shown.setText(_worded(value))
        shown.ensurePolished()
        shown.setMinimumWidth(
            max(shown.fontMetrics().horizontalAdvance(_worded(one)) for one in control.values)
        )


def _worded(value: Any) -> str:
    return "–" if value is None else number(value) if isinstance(value, int | float) else str(value)


def _nearest(stops: Sequence[Any], value: Any) -> int:
    def distance(stop: Any) -> float:
        if isinstance(stop, int | float) and isinstance(value, int | float):
            return abs(stop - value)
        return 0 if stop == value else float("inf")

    return min(range(len(stops)), key=lambda index: distance(stops[index]))
