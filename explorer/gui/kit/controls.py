"""The small vocabulary from which panels are laid out. Labels show their text as it is, never as HTML."""

from __future__ import annotations

import html
import math
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import Literal, TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from explorer.gui.kit.symbols import explained

Kind = Literal["exact", "certified", "estimated", ""]
Widget = TypeVar("Widget", bound=QWidget)
Part = QWidget | QLayout | None
"""None is a spring."""

GAP = 6
_WRITTEN_OUT = 1e6
_KIND_TIPS = {
    "exact": "Computed from the geometry or the data, up to rounding.",
    "certified": "Proven by a certificate that was checked.",
    "estimated": "Found by sampling; it is no guarantee.",
    "": "",
}


def number(value: float, digits: int = 4, zeros: bool = False, beside: float = 0.0) -> str:
    """With `zeros`, trailing ones are kept, so that a figure that follows a drag keeps its width.

    Large figures are written out, unless they or the largest one `beside` them need a power of ten.
    """
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞"
    text = f"{value + 0.0:{'#' if zeros and value else ''}.{digits}g}".removesuffix(".")
    if value and beside >= _WRITTEN_OUT:
        text = f"{value:.{digits - 1}e}"
    elif "e+" in text and abs(float(text)) < _WRITTEN_OUT:
        text = f"{float(text):.0f}"
    return text.replace("e+0", "e").replace("e+", "e").replace("e-0", "e-").replace("-", "−")


def vector(values: Iterable[float], digits: int = 4) -> str:
    return ", ".join(number(value, digits) for value in values)


def plain_tip(text: str) -> str:
    """A tooltip for users' text. Qt takes any tooltip that looks like HTML for HTML."""
    return "<p>" + html.escape(text).replace("\n", "<br>") + "</p>"


def configured(widget: Widget, **properties: object) -> Widget:
    """Sets Qt properties, the inherited ones too, which the type stubs leave out of constructors."""
    for name, value in properties.items():
        widget.setProperty(name, value)
    return widget


def tabbable(widget: Widget, tip: str) -> Widget:
    """With a tooltip. A click does not focus it, so the arrow keys and Space stay with the light."""
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return configured(widget, toolTip=explained(tip, widget.property("text") or ""))


class ExplainedLabel(QLabel):
    """Its tooltip goes on to explain the symbols that it shows just now."""

    def __init__(self, text: str = "", tip: str = "") -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText)
        self.setToolTip(tip)

    def setText(self, text: str) -> None:
        if text != self.text():
            super().setText(text)
            self.setToolTip(self._tip)

    def setToolTip(self, tip: str) -> None:
        self._tip = tip
        super().setToolTip(explained(tip, self.text()))


def label(text: str = "", role: str = "", tip: str = "", wrap: bool = False) -> QLabel:
    """`role` is title, headline, faint or small."""
    return configured(ExplainedLabel(text, tip), wordWrap=wrap, role=role)


def restyle(widget: QWidget, **properties: object) -> None:
    """Set what the style sheet selects on, such as a label's `tone`: good, warn or bad."""
    if any(widget.property(name) != value for name, value in properties.items()):
        configured(widget, **properties)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def button(text: str, tip: str, act: Callable[[], object] | None = None, role: str = "") -> QPushButton:
    """`role` is primary, link or flat."""
    widget = configured(tabbable(QPushButton(text, autoDefault=False), tip), role=role)
    if role == "link":
        widget.setCursor(Qt.CursorShape.PointingHandCursor)
    if act:
        widget.clicked.connect(lambda: act())
    return widget


@contextmanager
def undrawn(widget: QWidget) -> Iterator[None]:
    """While a layout changes. Qt would draw the viewport at once at each size that it passes through."""
    if drawn := widget.updatesEnabled():
        widget.setUpdatesEnabled(False)
    try:
        yield
    finally:
        if drawn:
            widget.setUpdatesEnabled(True)


def row(*parts: Part, gap: int = GAP) -> QBoxLayout:
    return _filled(QHBoxLayout(), parts, gap)


def column(*parts: Part, gap: int = 4) -> QBoxLayout:
    return _filled(QVBoxLayout(), parts, gap)


def boxed(layout: QLayout) -> QWidget:
    """A layout as one widget, which can be hidden or moved."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def _filled(layout: QBoxLayout, parts: Iterable[Part], gap: int) -> QBoxLayout:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(gap)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    return layout


def form(*rows: tuple[str, QWidget | QLayout]) -> QGridLayout:
    """Names on the left, with their controls' tooltips."""
    grid = QGridLayout()
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setHorizontalSpacing(8)
    grid.setVerticalSpacing(4)
    grid.setColumnStretch(1, 1)
    for index, (name, control) in enumerate(rows):
        grid.addWidget(
            label(name, "faint", control.toolTip() if isinstance(control, QWidget) else ""), index, 0
        )
        grid.addLayout(row(control), index, 1)
    return grid


def scrolling(content: QWidget) -> QScrollArea:
    """Scroll bars appear only when the content cannot fit."""
    area = QScrollArea(widgetResizable=True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area


class Card(QFrame):
    """A rounded panel. `header` holds the title and a spring, and `body` everything."""

    def __init__(self, title: str = "", role: str = "card") -> None:
        super().__init__()
        self.setProperty("role", role)
        self.title = label(title, "title")
        self.header = row(self.title, None)
        self.body = column(self.header)
        self.body.setContentsMargins(10, 7, 10, 8)
        self.setLayout(self.body)
        if not title:
            self.title.hide()

    def add(self, *parts: Part) -> None:
        margins = self.body.contentsMargins()
        _filled(self.body, parts, self.body.spacing()).setContentsMargins(margins)


class Figures(QWidget):
    """Rows of a name, a value, and whether it is exact, certified or estimated."""

    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setHorizontalSpacing(8)
        self._grid.setVerticalSpacing(2)
        self._grid.setColumnStretch(1, 1)
        self.values: dict[str, QLabel | QPushButton] = {}
        self._kinds: dict[str, QLabel] = {}

    def add(self, key: str, name: str, kind: Kind, tip: str, act: Callable[[], object] | None = None) -> None:
        """With `act`, the value is a link."""
        value = button("–", tip, act, "link") if act else label("–", tip=tip)
        if isinstance(value, QLabel):
            value.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            value.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.values[key] = value
        self._kinds[key] = label(kind, "kind", _KIND_TIPS[kind])
        for place, widget in enumerate((label(name, "faint", tip), value, self._kinds[key])):
            self._grid.addWidget(widget, len(self.values) - 1, place)

    def put(self, key: str, value: float | str | None, kind: Kind | None = None) -> None:
        self.values[key].setText(value if isinstance(value, str) else "–" if value is None else number(value))
        if kind is not None:
            self._kinds[key].setText(kind)
            self._kinds[key].setToolTip(_KIND_TIPS[kind])

    def show_only(self, keys: Collection[str]) -> None:
        for line, key in enumerate(self.values):
            for place in range(3):
                if (item := self._grid.itemAtPosition(line, place)) and (widget := item.widget()):
                    widget.setVisible(key in keys)

    def clear(self) -> None:
        for key in self.values:
            self.put(key, None)

    def text(self, key: str) -> str:
        return self.values[key].text()
