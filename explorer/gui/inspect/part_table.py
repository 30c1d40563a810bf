"""The parts as a table's model. It holds arrays, and makes text only for the rows on the screen."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt

from explorer.base.arrays import Array
from explorer.gui.kit.controls import number, plain_tip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole

COLUMNS = {
    "Part": "Untick a part to take it out of the scene; double-click to go to it.",
    "Lit": "The area that the light reaches, exact.",
    "Cast": "The area that faces the light but is blocked from it, exact.",
    "Attached": "The area that faces away from the light, exact.",
    "Never lit": "How much of the cast and attached areas is buried or enclosed, estimated.",
    "Sun hours": "The mean over the area that light can reach, estimated.",
    "Shadow": "Untick to let a part cast no shadow. It is still seen, and shadows still fall on it.",
}
AREAS = slice(1, 4)
NEVER_LIT = 4
HOURS = 5
SHADOW = 6
_ROOT = QModelIndex()


class PartTable(QAbstractTableModel):
    def __init__(self, show: Callable[[str, bool], None], cast: Callable[[str, bool], None]) -> None:
        """`show` is called when the user ticks or unticks a name, and `cast` likewise for its shadow."""
        super().__init__()
        self.names: tuple[str, ...] = ()
        self.hidden: frozenset[str] = frozenset()
        self.shadowless: frozenset[str] = frozenset()
        self.own_parts = 0
        """How many are the model's. An added ground comes after them."""
        self.values = np.empty((0, len(COLUMNS)))
        """NaN where there is no figure."""
        self.rows: Array = np.empty(0, int)
        """The part in each row."""
        self._show = show
        self._cast = cast
        self._wanted = ""
        self._order = (-1, Qt.SortOrder.AscendingOrder)

    def list_parts(self, names: tuple[str, ...], hidden: frozenset[str]) -> None:
        """With the same names the rows stay in their places, so that hiding one scrolls nothing."""
        self.hidden = hidden
        self.values = np.full((len(names), len(COLUMNS)), np.nan)
        if names != self.names:
            self.names = names
            self._arrange()
        self.put(0, np.nan)

    def put(self, columns: int | slice, values: Array | float) -> None:
        self.values[:, columns] = values
        if len(self.rows):
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.rows) - 1, len(COLUMNS) - 1))

    def search(self, text: str) -> None:
        self._wanted = text.casefold()
        self._arrange()

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        """By the figures as they are now; rows do not jump about while the light moves."""
        self._order = column, order
        self._arrange()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(COLUMNS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        title, tip = list(COLUMNS.items())[section]
        return {
            Role.DisplayRole: title,
            Role.ToolTipRole: tip,
            Role.TextAlignmentRole: _alignment(section),
        }.get(Role(role))

    def flags(self, index: Index) -> Qt.ItemFlag:
        plain = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return plain | Qt.ItemFlag.ItemIsUserCheckable if index.column() in (0, SHADOW) else plain

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        part = self.rows[index.row()]
        column = index.column()
        name = self.names[part]
        if column == SHADOW:
            has_box = role == Role.CheckStateRole and part < self.own_parts and name not in self.hidden
            return _tick(name not in self.shadowless) if has_box else None
        if role == Role.DisplayRole and column:
            return "" if name in self.hidden else number(self.values[part, column])
        if role == Role.DisplayRole:
            return " ".join(name[:200].split())
        if role == Role.TextAlignmentRole:
            return _alignment(column)
        if role == Role.CheckStateRole and not column:
            return _tick(name not in self.hidden)
        return plain_tip(name[:2000]) if role == Role.ToolTipRole and not column else None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if role == Role.CheckStateRole:
            change = self._cast if index.column() == SHADOW else self._show
            change(self.names[self.rows[index.row()]], Qt.CheckState(value) == Qt.CheckState.Checked)
        return role == Role.CheckStateRole

    def _arrange(self) -> None:
        column, order = self._order
        folded = [name.casefold() for name in self.names]
        rows = [part for part, name in enumerate(folded) if self._wanted in name]
        if column >= 0:
            keys: Any = np.nan_to_num(self.values[:, column], nan=-1).tolist() if column else folded
            keys = [name not in self.shadowless for name in self.names] if column == SHADOW else keys
            rows.sort(key=keys.__getitem__, reverse=order == Qt.SortOrder.DescendingOrder)
        self.beginResetModel()
        self.rows = np.array(rows, int)
        self.endResetModel()


def _tick(is_on: bool) -> Qt.CheckState:
    return Qt.CheckState.Checked if is_on else Qt.CheckState.Unchecked


def _alignment(column: int) -> Qt.AlignmentFlag:
    return Qt.AlignmentFlag.AlignVCenter | (
        Qt.AlignmentFlag.AlignLeft if column in (0, SHADOW) else Qt.AlignmentFlag.AlignRight
    )
