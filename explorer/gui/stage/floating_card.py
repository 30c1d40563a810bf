"""A card of the drawer that floats over the stage while the drawer is shut."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QBoxLayout, QWidget

from explorer.gui.kit.controls import Card, restyle

_MARGIN = 8
_WIDTH_IN_LINES = 22


class FloatingCard(QObject):
    def __init__(self, card: Card, home: QBoxLayout, over: QWidget) -> None:
        """In the drawer, the card comes first in its `home`."""
        super().__init__(card)
        self._card = card
        self._home = home
        self._over = over
        self._floats = False
        card.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        for watched in (card, over):
            watched.installEventFilter(self)

    def set_floating(self, floats: bool) -> None:
        if floats != self._floats:
            self._floats = floats
            self._card.setParent(self._over) if floats else self._home.insertWidget(0, self._card)
            restyle(self._card, role="floating" if floats else "card")
            self._card.show()
        self._place()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        resized = watched is self._over and event.type() == QEvent.Type.Resize
        if resized or event.type() == QEvent.Type.LayoutRequest:
            self._place()
        return False

    def _place(self) -> None:
        """Halfway up the right side, between the viewport's tools and its legend."""
        if not self._floats:
            return
        card = self._card
        width = max(_WIDTH_IN_LINES * card.fontMetrics().height(), card.minimumSizeHint().width())
        height = max(card.heightForWidth(width), card.minimumSizeHint().height())
        card.setGeometry(
            self._over.width() - width - _MARGIN, (self._over.height() - height) // 2, width, height
        )
        card.raise_()
