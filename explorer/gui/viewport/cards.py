"""Where the viewport's tools, legend and caption go: over the canvas, or beside a bare one."""

from __future__ import annotations

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QBoxLayout, QGridLayout, QWidget

from explorer.app.controller.appearance import Appearance
from explorer.gui.kit.controls import Card, column, label, row
from explorer.gui.kit.legend import Legend, Scale

_SMALL = QSize(600, 250)
"""A smaller view has no space for the scene between its tools."""
_WIDE = 2.2
"""A bare view that is this many times wider than high has its legend beside it, not beneath."""


class ViewportCards:
    def __init__(self, viewport: QWidget, canvas: QWidget, tools: tuple[Card, Card], axes: QWidget) -> None:
        self._viewport = viewport
        self._tools = tools
        self._bare = False
        self.legend = Legend()
        self.caption = label()
        self.legend_card = Card(role="floating")
        self.caption_card = Card(role="floating")
        self.legend_card.add(self.legend)
        self.caption_card.add(self.caption)
        self._floating = QGridLayout(canvas)
        self._foot = row()
        self._whole = column(canvas, self._foot)
        self._whole.setStretch(0, 1)
        viewport.setLayout(self._whole)
        floating = self._floating
        floating.setContentsMargins(8, 8, 8, 8)
        floating.setSizeConstraint(QGridLayout.SizeConstraint.SetNoConstraint)
        floating.setColumnStretch(1, 1)
        side = Qt.AlignmentFlag
        floating.addWidget(tools[0], 0, 0, side.AlignTop | side.AlignLeft)
        floating.addWidget(tools[1], 0, 2, side.AlignTop | side.AlignRight)
        floating.addWidget(self.legend_card, 0, 0, 1, 3, side.AlignBottom | side.AlignRight)
        floating.addWidget(axes, 0, 0, 1, 3, side.AlignBottom | side.AlignLeft)
        floating.addWidget(self.caption_card, 0, 0, 1, 3, side.AlignBottom | side.AlignHCenter)
        for card in (*tools, self.legend_card, self.caption_card):
            card.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)

    def show_scale(self, scale: Scale) -> None:
        self.legend.show_scale(scale)
        self.legend_card.setVisible(scale != Scale())

    def show_caption(self, text: str, hint: str) -> None:
        """A floating caption has one line, unless that is wider than the view."""
        self.caption.setText(text)
        self.caption_card.setToolTip(hint)
        self.caption_card.setVisible(bool(text))
        width = self.caption.fontMetrics().horizontalAdvance(self.caption.text())
        self.caption.setWordWrap(self._bare or width > self._viewport.width() - 60)

    def arrange(self, appearance: Appearance) -> None:
        """Nothing floats over a bare or a small view. Its tools are also in the menus, and on their keys."""
        width = self._viewport.width()
        height = self._viewport.height()
        small = width < _SMALL.width() * appearance.scale or height < _SMALL.height() * appearance.scale
        bare = appearance.bare or small
        beside = bare and width > _WIDE * height
        directions = QBoxLayout.Direction.TopToBottom, QBoxLayout.Direction.LeftToRight
        self._whole.setDirection(directions[beside])
        self._foot.setDirection(directions[not beside])
        self.caption_card.setMaximumWidth(round(220 * appearance.scale) if beside else 1 << 20)
        self._tools[0].setVisible(not bare)
        self._tools[1].setVisible(not bare and appearance.shows("viewport"))
        if bare == self._bare:
            return
        self._bare = bare
        side = Qt.AlignmentFlag
        for card, edge in ((self.caption_card, side.AlignHCenter), (self.legend_card, side.AlignRight)):
            shown = not card.isHidden()
            if bare:
                self._foot.addWidget(card, 0, side.AlignBottom)
            else:
                self._floating.addWidget(card, 0, 0, 1, 3, side.AlignBottom | edge)
            card.setVisible(shown)
