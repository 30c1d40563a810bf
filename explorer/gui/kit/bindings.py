"""Controls that show a setting and change it. They follow undo, lessons and opened studies by themselves."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QLocale, QSignalBlocker, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QSlider

from explorer.app.controller.controller import Controller
from explorer.app.study.angle_frame import ANGLE_FRAME
from explorer.app.study.changes import Change, change_of
from explorer.gui.kit.controls import configured, tabbable
from explorer.gui.kit.symbols import explained


@dataclass(frozen=True)
class Binding:
    controller: Controller
    watched: Change
    """The changes that can alter the value."""
    get: Callable[[], Any]
    set: Callable[[Any], None]

    def show_in(self, widget: Any, show: Callable[[Any], None]) -> None:
        def refresh() -> None:
            with QSignalBlocker(widget):
                show(self.get())

        self.controller.watch(self.watched, refresh)
        refresh()


def setting(controller: Controller, path: str) -> Binding:
    """For a name that `Settings.changed` takes, or with a dot for a field of that, as in camera.fov."""
    study = controller.study
    name, _, inner = path.partition(".")

    def read() -> Any:
        value = study.settings.value(name)
        return getattr(value, inner) if inner else value

    def change(value: Any) -> None:
        study.update(**{name: replace(study.settings.value(name), **{inner: value}) if inner else value})

    return Binding(controller, change_of(name), read, change)


def angle_binding(controller: Controller, which: int, name: str = "light") -> Binding:
    """For the first (0) or the second (1) angle of the light, or of the `other`, in the chosen frame."""
    study = controller.study

    def angles() -> list[float]:
        return list(study.angle_frame.angles(study.settings.value(name)))

    def change(value: float) -> None:
        wanted = angles()
        wanted[which] = value
        study.update(**{name: study.angle_frame.light(*wanted)})

    return Binding(controller, Change[name] | ANGLE_FRAME, lambda: angles()[which], change)


def choice(
    binding: Binding, options: Mapping[Any, str], tip: str, name: Callable[[Any], str] = str
) -> QComboBox:
    """A value that is not among the `options`, from a file or a command, is added under its `name`."""
    box = tabbable(QComboBox(), tip)
    values = list(options)
    box.addItems(list(options.values()))
    for index, text in enumerate(options.values()):
        box.setItemData(index, explained("", text), Qt.ItemDataRole.ToolTipRole)
    box.setMaxVisibleItems(16)

    def show(value: Any) -> None:
        if value not in values:
            values.append(value)
            box.addItem(name(value))
        box.setCurrentIndex(values.index(value))
        box.setToolTip(explained(box.toolTip(), box.currentText()))

    binding.show_in(box, show)
    box.currentIndexChanged.connect(lambda index: binding.set(values[index]))
    return box


def bounces_choice(controller: Controller) -> QComboBox:
    counts = {0: "None", 1: "1", 2: "2", 3: "3", "all": "All"}
    return choice(
        setting(controller, "bounces"), counts, "How often light bounces between parts of the object."
    )


def check(binding: Binding, text: str, tip: str) -> QCheckBox:
    box = tabbable(QCheckBox(text), tip)
    binding.show_in(box, box.setChecked)
    box.toggled.connect(binding.set)
    return box


class _NumberBox(QDoubleSpinBox):
    """Shows a decimal point like every other figure, and takes a comma for one."""

    def validate(self, text: str, position: int) -> Any:
        return super().validate(text.replace(",", ".").replace("−", "-"), position)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter hands the keys back to the window's shortcuts."""
        super().keyPressEvent(event)
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.window().setFocus()


def spin(
    binding: Binding, low: float, high: float, step: float, decimals: int, tip: str, suffix: str = ""
) -> QDoubleSpinBox:
    box = configured(_NumberBox(), toolTip=explained(tip), keyboardTracking=False)
    box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    box.setLocale(QLocale.c())
    box.setDecimals(decimals)
    box.setSingleStep(step)
    box.setSuffix(suffix)

    def show(value: float) -> None:
        box.setRange(min(low, value), max(high, value))
        box.setValue(round(value, decimals) + 0.0)

    binding.show_in(box, show)
    box.valueChanged.connect(binding.set)
    return box


def slider(binding: Binding, low: float, high: float, step: float, tip: str) -> QSlider:
    """One drag is one undo step."""
    bar = tabbable(QSlider(Qt.Orientation.Horizontal), tip)
    controller = binding.controller
    bar.setRange(0, round((high - low) / step))
    bar.setPageStep(max(bar.maximum() // 10, 1))
    binding.show_in(bar, lambda value: bar.setValue(round((min(value, high) - low) / step)))
    bar.sliderPressed.connect(controller.study.begin_gesture)
    bar.sliderReleased.connect(controller.study.end_gesture)
    bar.sliderMoved.connect(lambda _: controller.move())
    bar.valueChanged.connect(lambda index: binding.set(round(low + index * step, 10)))
    return bar
