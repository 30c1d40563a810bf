"""Using the window as a person does: with real mouse events, and waiting for what they start."""

import time

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QCheckBox

LEFT = Qt.MouseButton.LeftButton
RIGHT = Qt.MouseButton.RightButton
PLAIN = Qt.KeyboardModifier.NoModifier
CTRL = Qt.KeyboardModifier.ControlModifier
# Only a hang takes this long, even while the kernels compile.
PATIENCE = 240


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, "the window hangs"
        QApplication.processEvents()
        time.sleep(0.003)


def settle(window):
    """Until every job has ended, and what it started in turn."""
    calm = []
    wait_until(lambda: calm.append(window.controller.settled) or calm[-3:] == [True] * 3)


def _send(widget, kind, position, button, held, modifiers):
    position = QPointF(position)
    event = QMouseEvent(kind, position, widget.mapToGlobal(position), button, held, modifiers)
    QApplication.sendEvent(widget, event)


def drag(widget, *positions, button=LEFT, modifiers=PLAIN):
    assert widget.isVisible()
    _send(widget, QEvent.Type.MouseButtonPress, positions[0], button, button, modifiers)
    for position in positions[1:]:
        _send(widget, QEvent.Type.MouseMove, position, Qt.MouseButton.NoButton, button, modifiers)
        QApplication.processEvents()
    _send(widget, QEvent.Type.MouseButtonRelease, positions[-1], button, Qt.MouseButton.NoButton, modifiers)


def click(widget, position=None, **how):
    middle = QPointF(6 if isinstance(widget, QCheckBox) else widget.width() / 2, widget.height() / 2)
    drag(widget, middle if position is None else position, **how)


def open_tab(window, title):
    bar = window.tabs.bar
    index = [bar.tabText(index) for index in range(bar.count())].index(title)
    click(bar, bar.tabRect(index).center())


def open_all_controls(window):
    """The first screen keeps them out of sight."""
    panels = window.viewport.layer_tools, window.light, window.image, window.figures
    for disclosure in (*(panel.options for panel in panels), window.splitter.drawer_button):
        if disclosure.isVisible() and not disclosure.isChecked():
            click(disclosure)


def choose(box, text):
    """Step through a combo box's list with the keyboard, and take the entry."""
    assert box.isVisible()
    assert box.findText(text) >= 0, f"no entry {text!r}"
    box.showPopup()
    QTest.keyClick(box.view(), Qt.Key.Key_Home)
    for _ in range(box.findText(text)):
        QTest.keyClick(box.view(), Qt.Key.Key_Down)
    QTest.keyClick(box.view(), Qt.Key.Key_Return)


def type_into(box, text):
    box.selectAll()
    QTest.keyClicks(box, text)
    QTest.keyClick(box, Qt.Key.Key_Return)


def shown_number(text):
    """The first number in a label."""
    return float(text.replace("−", "-").split()[0].rstrip("…°%,"))
