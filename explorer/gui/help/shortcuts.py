"""The sheet of all shortcuts. It reads the keys from the actions, so it cannot go out of date."""

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QGridLayout, QMainWindow

from explorer.gui.kit.controls import Card, column, label, row

_MOUSE = (
    ("Orbit", "Drag"),
    ("Pan", "Right or Shift drag"),
    ("Zoom", "Wheel"),
    ("Move the light", "Drag its arrow, or Ctrl drag"),
    ("Probe a point or an edge", "Click"),
    ("Orbit about a point", "Double-click"),
    ("Enlarge a small panel", "Double-click"),
    ("Move the blue light on the sphere", "Right or Shift drag"),
    ("Add a lamp on the sphere", "Ctrl click"),
)
_COLUMNS = 3


class ShortcutDialog(QDialog):
    def __init__(self, window: QMainWindow) -> None:
        super().__init__(window)
        self.setWindowTitle("Shortcuts")
        self.sections: dict[str, list[tuple[str, str]]] = {"Mouse": list(_MOUSE)}
        for action in window.actions():
            keys = " or ".join(
                key.toString(QKeySequence.SequenceFormat.NativeText) for key in action.shortcuts()[:2]
            )
            # The tooltip is the action's text, unless that makes sense only under its submenu's title.
            self.sections.setdefault(action.data(), []).append((action.toolTip().rstrip("…"), keys))
        columns = [column(gap=8) for _ in range(_COLUMNS)]
        heights = [0] * _COLUMNS
        for title, entries in sorted(self.sections.items(), key=lambda section: -len(section[1])):
            shortest = heights.index(min(heights))
            columns[shortest].addWidget(_card(title, entries))
            heights[shortest] += len(entries) + 2
        layout = row(*columns, gap=8)
        layout.setContentsMargins(10, 10, 10, 10)
        self.setLayout(layout)


def _card(title: str, entries: list[tuple[str, str]]) -> Card:
    card = Card(title)
    grid = QGridLayout()
    grid.setHorizontalSpacing(18)
    grid.setVerticalSpacing(3)
    grid.setColumnStretch(0, 1)
    for index, (name, keys) in enumerate(entries):
        grid.addWidget(label(name, "faint"), index, 0)
        grid.addWidget(label(keys), index, 1)
    card.add(grid, None)
    return card
