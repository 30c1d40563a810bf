"""Something that can take the stage, and the place that it leaves while it is there."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtGui import QIcon, QMouseEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QAbstractSlider,
    QAbstractSpinBox,
    QComboBox,
    QLineEdit,
    QWidget,
)

from explorer.app.controller.controller import Controller
from explorer.app.controller.signal import Signal
from explorer.app.study.changes import Change
from explorer.app.study.settings import Staged
from explorer.base.bundled import RESOURCES
from explorer.gui.kit.controls import Card, boxed, button, row
from explorer.gui.kit.widgets import ElidedLabel

CORNER = 20
"""The side of the button in a subject's top right corner."""
_CONTROLS = (QAbstractButton, QAbstractScrollArea, QAbstractSlider, QAbstractSpinBox, QComboBox, QLineEdit)
_KEYS = {"viewport": "V", "sphere": "S", "image": "I"}


class Slot(QWidget):
    """Space for one widget, which takes what it is given.

    A subject lays itself out by its size. If it could ask for a size in turn, the two might never settle.
    """

    def __init__(self) -> None:
        super().__init__()
        self._row = row()
        self.setLayout(self._row)

    def hasHeightForWidth(self) -> bool:
        return False

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def hold(self, widget: QWidget) -> None:
        if widget.parentWidget() is not self:
            self._row.addWidget(widget)
        widget.show()


class StagePanel(QObject):
    """Its button and a double click only set `Settings.stage`. The stage follows that, and moves it."""

    def __init__(self, controller: Controller, name: Staged, widget: QWidget) -> None:
        super().__init__(widget)
        self._controller = controller
        self.name = name
        self.widget = widget
        self.home = Slot()
        self.staged = False
        self.doubled = Signal[[]]()
        """The signal is for undoing what a double click's first click did outside the settings."""
        self._take_back: Callable[[], None] = lambda: None
        self.button = button("", "", self._toggle, "corner")
        self.button.setParent(widget)
        self.button.setFixedSize(CORNER, CORNER)
        self.place(None)
        controller.watch(Change.appearance, self._offer_button)

    def place(self, slot: Slot | None, staged: bool = False) -> None:
        """In a slot, or with None at home."""
        (slot or self.home).hold(self.widget)
        self.staged = staged
        self.button.setIcon(QIcon(str(RESOURCES / "icons" / ("shrink.svg" if staged else "enlarge.svg"))))
        self.button.setToolTip(
            "Give the large area back to the object (V)."
            if staged
            else f"Show this in the large area ({_KEYS.get(self.name, 'P')}, or a double click)."
        )
        self._offer_button()
        self._corner()
        self._listen(self.widget)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if kind == QEvent.Type.Resize and watched is self.widget:
            self._corner()
        elif (
            isinstance(event, QMouseEvent) and event.button() == Qt.MouseButton.LeftButton and not self.staged
        ):
            if kind == QEvent.Type.MouseButtonPress:
                self._take_back = self._controller.study.checkpoint()
            elif kind == QEvent.Type.MouseButtonDblClick:
                self._take_back()  # The first of the two clicks may have moved a light or the probe.
                self._take_back = lambda: None
                self.doubled.emit()
                self._toggle()
                return True
        return False

    def _offer_button(self) -> None:
        """In a side panel it is one of the controls that are out of sight at first."""
        appearance = self._controller.appearance
        is_put_away = self.name in ("sphere", "image") and not (self.staged or self.name in appearance.opened)
        is_needless = self.staged and self.name == "viewport"
        self.button.setVisible(not (appearance.bare or is_put_away or is_needless))

    def _toggle(self) -> None:
        self._controller.study.update(stage="viewport" if self.staged else self.name)

    def _corner(self) -> None:
        self.button.move(self.widget.width() - CORNER - 4, 4)
        self.button.raise_()

    def _listen(self, widget: QWidget) -> None:
        widget.installEventFilter(self)
        for child in widget.children():
            if isinstance(child, QWidget) and not isinstance(child, _CONTROLS):
                self._listen(child)


class StageCard(Card):
    """Its heading says what it shows, and whose result that is."""

    def __init__(self, controller: Controller, name: Staged, what: str) -> None:
        super().__init__()
        self.heading = ElidedLabel("title")
        self.what = what
        self.whose = ""
        self.header.insertWidget(0, self.heading, 100)
        self.header.setContentsMargins(0, 0, CORNER, 0)
        self._tools = row()
        self.header.addWidget(tools := boxed(self._tools))
        tools.setVisible(not controller.appearance.bare)
        controller.watch(Change.appearance, lambda: tools.setVisible(not controller.appearance.bare))
        self.subject = StagePanel(controller, name, self)
        self.credit("")

    def add_tools(self, *tools: QWidget) -> None:
        """Beside the heading. They are put away before a class."""
        for tool in tools:
            self._tools.addWidget(tool)

    def credit(self, whose: str, what: str = "") -> None:
        """Take `whose` from the result that is shown, and not from the settings, which may have moved on."""
        self.whose = whose
        self.what = what or self.what
        self.heading.say(f"{whose}: {self.what}" if whose else self.what[:1].upper() + self.what[1:])
