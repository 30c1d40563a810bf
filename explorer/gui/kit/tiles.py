"""Pictures of one size, in as many rows as make them largest."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QEvent, QSize
from PySide6.QtWidgets import QSizePolicy, QWidget

from explorer.gui.kit.controls import GAP


class Tiles(QWidget):
    def __init__(self, views: Sequence[QWidget]) -> None:
        super().__init__()
        self._views = views
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        for view in views:
            view.setParent(self)
            view.setMinimumSize(0, 0)

    def minimumSizeHint(self) -> QSize:
        return QSize(64 * len(self._views), 64)

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest, QEvent.Type.Show):
            self._place([view for view in self._views if view.isVisibleTo(self)])
        return super().event(event)

    def _place(self, views: list[QWidget]) -> None:
        caption = self.fontMetrics().height() + 3

        def cell(columns: int) -> tuple[int, int]:
            rows = math.ceil(len(views) / columns)
            return (self.width() + GAP) // columns - GAP, (self.height() + GAP) // rows - GAP - caption

        if not views:
            return
        # A ragged last row reads badly.
        columns = max(
            (n for n in range(len(views), 0, -1) if len(views) % n == 0), key=lambda n: min(cell(n))
        )
        width, height = cell(columns)
        # Space for wide and for tall pictures, but not so much that they drift apart.
        slack = 2.0 if columns == len(views) else 1.3
        tallest = round(slack * width)
        width = min(width, round(slack * height))
        height = min(height, tallest) + caption
        left = (self.width() + GAP - columns * (width + GAP)) // 2
        top = (self.height() + GAP - len(views) // columns * (height + GAP)) // 2
        for index, view in enumerate(views):
            down, across = divmod(index, columns)
            view.setGeometry(left + across * (width + GAP), top + down * (height + GAP), width, height)
