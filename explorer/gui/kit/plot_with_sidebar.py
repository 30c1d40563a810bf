"""A plot or some pictures, and the figures that sum them up."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QSizePolicy, QWidget

from explorer.gui.kit.controls import row

_TALL = 0.62
"""Height over width."""


class PlotWithSidebar(QWidget):
    """The `side` is on the right, or beneath in a tall space. A `spare` one gives way in a small space."""

    def __init__(self, main: QWidget, side: QWidget, spare: bool = False) -> None:
        super().__init__()
        self._side = side
        self._spare = spare
        self._box = row(gap=14)
        self._box.addWidget(main, 1)
        self._box.addWidget(side)
        self.setLayout(self._box)
        # What it asks for depends on its direction, which must not in turn change its space.
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)

    def resizeEvent(self, event: QResizeEvent) -> None:
        tall = self.height() > max(_TALL * self.width(), 2.5 * self._side.sizeHint().height())
        self._box.setDirection(QBoxLayout.Direction.TopToBottom if tall else QBoxLayout.Direction.LeftToRight)
        self._box.setAlignment(self._side, Qt.AlignmentFlag.AlignHCenter if tall else Qt.AlignmentFlag(0))
        self._side.setVisible(tall or not self._spare or self.width() >= 2.5 * self._side.sizeHint().width())
