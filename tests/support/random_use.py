"""A user who clicks, loads and cancels at random."""

import random

from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QComboBox,
    QDialog,
    QPushButton,
    QSlider,
    QTabBar,
)

from explorer.gui.kit.chart_view import ChartView
from explorer.gui.kit.image_view import ImageView
from explorer.gui.panels.picker import Picker
from explorer.gui.viewport.canvas import Canvas
from tests.support.window import CTRL, LEFT, PLAIN, RIGHT, click, drag

SURFACES = (Picker, Canvas, ImageView, ChartView, QSlider, QTabBar)


def use_a_widget(window, chance):
    kinds = chance.choice(
        [SURFACES, (QTabBar,), (QAbstractButton,), (QAbstractButton, QComboBox, QAbstractSpinBox)]
    )
    widgets = [
        one for kind in kinds for one in window.findChildren(kind) if one.isVisible() and one.isEnabled()
    ]
    if not widgets:
        return
    widget = chance.choice(widgets)
    if isinstance(widget, QPushButton) and widget.menu():
        chance.choice(widget.menu().actions()).trigger()
    elif isinstance(widget, QAbstractButton):
        click(widget)
    elif isinstance(widget, QComboBox | QAbstractSpinBox):
        QTest.keyClick(widget, chance.choice([Qt.Key.Key_Up, Qt.Key.Key_Down]))
    else:
        spots = [
            QPointF(chance.gauss(0.5, 0.2) * widget.width(), chance.random() * widget.height())
            for _ in range(3)
        ]
        how = {"button": chance.choice([LEFT, LEFT, RIGHT]), "modifiers": chance.choice([PLAIN, PLAIN, CTRL])}
        drag(widget, *spots[: chance.choice([1, 3])], **how)


def cancel_all(window):
    for worker in window.controller.jobs.workers:
        if worker.cancellable:
            worker.cancel()


class RandomUser:
    def __init__(self, window, seed, sources):
        """`sources` are what may be opened. The caller sees to it that no dialog waits for an answer."""
        self._window = window
        self._chance = random.Random(seed)
        self._sources = sources
        self._actions = [
            action
            for text, action in window.menus.actions.items()
            if text not in ("Quit", "Light theme", "Presenter mode")
        ]
        # Lessons open large meshes, which would take most of the time, and they have tests of their own.
        for lesson in window.menus.lessons.actions():
            lesson.setEnabled(False)

    def act(self):
        window = self._window
        roll = self._chance.random()
        if roll < 0.03:
            window.files.open(self._chance.choice(self._sources))
        elif roll < 0.13:
            cancel_all(window)
        elif roll < 0.28:
            self._chance.choice(self._actions).trigger()
        else:
            use_a_widget(window, self._chance)
        for dialog in window.findChildren(QDialog):
            dialog.close()
