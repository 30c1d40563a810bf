"""The window's layout: the stage over the tabs, and beside them the sphere with panels or a lesson."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QSplitter, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.lessons.step_setup import EVERY_PANEL, Shown
from explorer.app.study.changes import Change
from explorer.gui.kit.controls import GAP, boxed, column, row, undrawn
from explorer.gui.stage.messages import MessageBar
from explorer.gui.stage.stage import Stage
from explorer.gui.stage.tabs import TABS, Tabs

_SIDE = 350
_LESSON = 340
_NARROWEST = 335
"""Widths of a column."""


class MainSplitter(QSplitter):
    def __init__(
        self,
        controller: Controller,
        stage: Stage,
        tabs: Tabs,
        figures: QWidget,
        lesson: QWidget,
        captions: Sequence[QWidget],
    ) -> None:
        super().__init__(handleWidth=GAP, childrenCollapsible=False)
        self._controller = controller
        self._stage = stage
        self._tabs = tabs
        self._figures = figures
        self._lesson = lesson
        self.messages = MessageBar(controller, stage, captions)
        self.folded = False
        """Whether the tabs show only their titles, or before a class nothing."""
        self._step: frozenset[Shown] | None = None
        """What the lesson's step needs."""
        self._tab_heights: dict[str, int] = {}
        self._side_width = _SIDE
        self._presenting = False
        self._lay_out()
        controller.watch(Change.appearance, self._notice_presenting)
        controller.watch(Change.panel | Change.appearance, self._arrange)
        controller.watch(Change.visit, lambda: self.fold(self.folded and controller.appearance.presenting))
        stage.changed.connect(self._arrange)
        tabs.tabBarClicked.connect(lambda index: self.fold(index == tabs.currentIndex() and not self.folded))

    @property
    def is_full(self) -> bool:
        """Whether it takes the status bar's space too."""
        return self._step is not None or self._controller.appearance.bare

    def fold(self, folded: bool) -> None:
        """Leave the tabs' space to the stage, or give it back. Before a class, all controls go with them."""
        self.folded = folded
        appearance = self._controller.appearance
        if appearance.bare != (folded and appearance.presenting):
            self._controller.set_appearance(replace(appearance, bare=not appearance.bare))
        self._arrange()
        self._controller.announce(Change.folded)

    def teach(self, step: frozenset[Shown] | None) -> None:
        """Show a lesson's text and what its step needs; or with None, everything but the text."""
        self._step = step
        self.fold(self._controller.appearance.presenting or (step is not None and "controls" not in step))

    def restore(self, stored: QSettings) -> None:
        for name in ("side", *TABS):
            if str(size := stored.value(f"size/{name}")).isdecimal():
                self._tab_heights[name] = int(str(size))
        self._side_width = self._tab_heights.pop("side", _SIDE)

    def store(self, stored: QSettings) -> None:
        for name, size in {"side": self._side_width, **self._tab_heights}.items():
            stored.setValue(f"size/{name}", size)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._size()

    def _lay_out(self) -> None:
        self._top = column(self._stage, gap=GAP)
        self._top.setStretch(0, 1)
        self._rows = QSplitter(Qt.Orientation.Vertical, handleWidth=GAP, childrenCollapsible=False)
        self._rows.addWidget(boxed(self._top))
        self._rows.addWidget(self._tabs)
        self._rows.setStretchFactor(0, 1)
        self._rows.splitterMoved.connect(
            lambda: self._tab_heights.update({self._tabs.name: self._tabs.height()})
        )
        self._panels = boxed(column(self._stage.image.home, self._figures, gap=GAP))
        self._panels.layout().setStretch(0, 1)  # type: ignore[union-attr]
        self._column = column(gap=GAP)
        self._column.addWidget(self._stage.sphere.home, 10)
        self._column.addWidget(self._lesson, 21)
        self._columns = row(self._column)
        self._columns.setStretch(0, 1)
        self._side = boxed(self._columns)
        # What its figures ask for changes with the light.
        self._side.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.addWidget(self._rows)
        self.addWidget(self._side)
        self.setStretchFactor(0, 1)
        self.setContentsMargins(GAP, 2, GAP, 0)
        self.splitterMoved.connect(self._note_width)

    def _note_width(self) -> None:
        if self._step is None and not self._presenting:
            self._side_width = self._side.width()

    def _notice_presenting(self) -> None:
        if self._presenting != self._controller.appearance.presenting:
            self._presenting = self._controller.appearance.presenting
            self.teach(self._step)

    @property
    def _shown(self) -> frozenset[Shown]:
        """Of the panels that follow the mesh."""
        if self._controller.appearance.bare or not self._stage.shows_mesh:
            return frozenset()
        return (EVERY_PANEL if self._step is None else self._step) - {"controls"}

    def _arrange(self) -> None:
        with undrawn(self.window()):
            self._show_parts()
            self._size()

    def _show_parts(self) -> None:
        appearance = self._controller.appearance
        teaching = self._step is not None
        shown = self._shown
        self._columns.removeWidget(self._panels)
        self._column.removeWidget(self._panels)
        self._columns.insertWidget(0, self._panels, 1) if teaching else self._column.addWidget(
            self._panels, 16
        )
        self._stage.image.home.setVisible("image" in shown)
        self._figures.setVisible("figures" in shown)
        self._panels.setVisible(bool(shown))
        self._tabs.setVisible(not appearance.bare)
        self._tabs.show_pages(not self.folded)
        self.setContentsMargins(
            GAP, GAP if appearance.presenting else 2, GAP, GAP if appearance.bare else 3 * self.is_full
        )
        # Only the viewport, outside presenter mode, has a margin that a message may cover.
        floats = self._stage.subject is self._stage.viewport and not (teaching or appearance.presenting)
        self.messages.dock(None if floats else self._top)

    def _size(self) -> None:
        scale = self._controller.appearance.scale
        tabs = self._tabs
        columns = 2 if self._step is not None and self._shown else 1
        self._side.setMinimumWidth(round((_NARROWEST if columns == 1 else 520) * scale))
        side = self._side_width * scale
        if self._step is not None:
            side = max(_LESSON * scale, self.width() / 4.2) * columns + GAP * (columns - 1)
        self.setSizes([max(self.contentsRect().width() - GAP - round(side), 1), round(side)])
        titles = tabs.tabBar().sizeHint().height()
        tabs.setMinimumHeight(titles if self.folded else 0)
        tabs.setMaximumHeight(titles if self.folded else 1 << 20)
        usual = round(TABS[tabs.name].height * max(scale, self.height() / 800))
        height = titles if self.folded else self._tab_heights.get(tabs.name, usual)
        self._rows.setSizes([max(self.contentsRect().height() - GAP - height, 1), height])
