"""The window's layout: the header, the stage and the drawer, and beside them the panels or a lesson."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QSplitter, QWidget

from explorer.app.controller.appearance import DISCLOSURES, Disclosure
from explorer.app.controller.controller import Controller
from explorer.app.lessons.step_setup import EVERY_PANEL, Shown
from explorer.app.study.changes import Change
from explorer.gui.kit.bindings import Binding
from explorer.gui.kit.controls import GAP, boxed, column, row, undrawn
from explorer.gui.kit.disclosure import disclosure_button
from explorer.gui.panels.colour_key import ColourKey
from explorer.gui.stage.header import TabHeader
from explorer.gui.stage.messages import MessageBar
from explorer.gui.stage.stage import Stage
from explorer.gui.stage.tabs import Tabs

_SIDE = 350
_LESSON = 340
_NARROWEST = 335
"""Widths of a column."""
_PRESENTED_LESSON = 0.36
"""That column's share of the window before a class."""
_DRAWER = 260
"""Its height, the same for every tab. A lesson's subject needs all that this leaves."""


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
        self.header = TabHeader(controller, tabs)
        self.key = ColourKey(controller)
        self.folded = True
        """Whether the drawer is shut. Before a class, the header goes with it."""
        self._is_put_away = False
        """Whether the user shut it. It then stays shut until they open it, or ask for one of its pages."""
        self._own_fold = True
        self._own_opened: frozenset[Disclosure] = frozenset()
        """The user's own choices, which come back after a lesson or a presentation."""
        self._step: frozenset[Shown] | None = None
        """What the lesson's step needs."""
        self._sizes = {"side": _SIDE, "drawer": _DRAWER}
        """As the user has dragged them, before they are scaled."""
        self._presenting = False
        drawer = Binding(
            controller, Change.folded, lambda: not self.folded, lambda is_open: self.fold(not is_open)
        )
        self.drawer_button = disclosure_button(
            drawer, "Tools", "Show or put away this tab's tools, beneath the large area (B)."
        )
        self.header.add_beside_action(self.drawer_button)
        self._lay_out()
        controller.watch(Change.appearance, self._notice_appearance)
        controller.watch(Change.panel, self._notice_panel)
        controller.watch(Change.panel | Change.appearance, self._arrange)
        controller.watch(Change.visit, self._notice_visit)
        stage.changed.connect(self._arrange)
        tabs.bar.tabBarClicked.connect(self._notice_click)

    @property
    def is_guided(self) -> bool:
        """Whether a lesson or a presentation decides what is in sight."""
        return self._step is not None or self._controller.appearance.presenting

    def fold(self, folded: bool) -> None:
        """Leave the drawer's space to the stage, or give it back. Before a class, all controls go with it."""
        if not self.is_guided:
            self._is_put_away = folded
        self._fold(folded)

    def _fold(self, folded: bool) -> None:
        self.folded = folded
        if not self.is_guided:
            self._own_fold = folded
        appearance = self._controller.appearance
        if appearance.bare != (folded and appearance.presenting):
            self._controller.set_appearance(replace(appearance, bare=not appearance.bare))
        self._arrange()
        self._controller.announce(Change.folded)

    def teach(self, step: frozenset[Shown] | None) -> None:
        """Show a lesson's text and what its step needs; or with None, what the user had before."""
        self._step = step
        appearance = self._controller.appearance
        opened = self._own_opened | {name for name in DISCLOSURES if name in (step or ())}
        if opened != appearance.opened:
            self._controller.set_appearance(replace(appearance, opened=opened))
        self._fold(appearance.presenting or (self._own_fold if step is None else "controls" not in step))

    def restore(self, stored: QSettings) -> None:
        for name in self._sizes:
            if str(size := stored.value(f"size/{name}")).isdecimal():
                self._sizes[name] = int(str(size))
        names = str(stored.value("opened", "")).split()
        self._own_opened = frozenset(name for name in DISCLOSURES if name in names)
        self._own_fold = "drawer" not in names and self._controller.study.settings.panel == "inspect"
        self.teach(self._step)

    def store(self, stored: QSettings) -> None:
        for name, size in self._sizes.items():
            stored.setValue(f"size/{name}", size)
        stored.setValue("opened", " ".join([*sorted(self._own_opened), *["drawer"] * (not self._own_fold)]))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._size()

    def _lay_out(self) -> None:
        self._top = column(self._stage, self.key, gap=GAP)
        self._top.setStretch(0, 1)
        self._rows = QSplitter(Qt.Orientation.Vertical, handleWidth=GAP, childrenCollapsible=False)
        self._rows.addWidget(boxed(self._top))
        self._rows.addWidget(self._tabs)
        self._rows.setStretchFactor(0, 1)
        self._rows.splitterMoved.connect(lambda: self._note_size("drawer", self._tabs.height()))
        main = column(self.header, self._rows, gap=2)
        main.setStretch(1, 1)
        self._panels = boxed(column(self._stage.image.home, self._figures, gap=GAP))
        self._panels.layout().setStretch(0, 1)  # type: ignore[union-attr]
        self._column = column(gap=GAP)
        self._column.addWidget(self._stage.sphere.home, 10)
        self._column.addWidget(self._lesson)
        self._columns = row(self._column)
        self._columns.setStretch(0, 1)
        self._side = boxed(self._columns)
        left = boxed(main)
        left.setMinimumWidth(self._stage.minimumWidth())
        for part in (left, self._side):  # What they ask for changes with the tab and with the light.
            part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            self.addWidget(part)
        self.setStretchFactor(0, 1)
        self.splitterMoved.connect(lambda: self._note_size("side", self._side.width()))

    def _note_size(self, name: str, pixels: int) -> None:
        if name == "drawer" or not self.is_guided:
            self._sizes[name] = round(pixels / self._controller.appearance.scale)

    def _notice_click(self, index: int) -> None:
        if index == self._tabs.currentIndex():
            self.fold(not self.folded)

    def _notice_visit(self) -> None:
        asks_for_page = "/" in self._controller.study.settings.panel and not self._tabs.is_turning
        if self._controller.appearance.presenting:
            self._fold(self.folded)
        elif asks_for_page or self.is_guided or not self._is_put_away:
            self.fold(False)

    def _notice_panel(self) -> None:
        """A study that opens on a page shows that page."""
        is_free = not (self.is_guided or self._is_put_away)
        if self.folded and is_free and self._controller.study.settings.panel != "inspect":
            self.fold(False)

    def _notice_appearance(self) -> None:
        appearance = self._controller.appearance
        if self._step is None:
            self._own_opened = appearance.opened
        if self._presenting != appearance.presenting:
            self._presenting = appearance.presenting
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
            self._panels, 14
        )
        self._column.setStretchFactor(self._lesson, 25 if appearance.presenting else 21)
        self._stage.image.home.setVisible("image" in shown)
        self._figures.setVisible("figures" in shown)
        self._panels.setVisible(bool(shown))
        self.header.setVisible(not appearance.bare)
        self.header.set_brief(self.is_guided)
        self._tabs.setVisible(not self.folded)
        shows_object = self._stage.subject is self._stage.viewport and not self.is_guided
        self.key.setVisible(self.folded and shows_object)
        top = GAP if appearance.presenting else 2
        self.setContentsMargins(GAP, top, GAP, 3 if teaching and not appearance.bare else GAP)
        # Only the viewport, outside a lesson, has a margin that a message may cover.
        self.messages.dock(None if shows_object else self._top)

    def _size(self) -> None:
        appearance = self._controller.appearance
        scale = appearance.scale
        columns = 2 if self._step is not None and self._shown else 1
        self._side.setMinimumWidth(round((_NARROWEST if columns == 1 else 520) * scale))
        side = self._sizes["side"] * scale
        if self._step is not None and appearance.presenting and columns == 1:
            side = _PRESENTED_LESSON * self.width()
        elif self._step is not None:
            side = max(_LESSON * scale, self.width() / 4.2) * columns + GAP * (columns - 1)
        self.setSizes([max(self.contentsRect().width() - GAP - round(side), 1), round(side)])
        height = round(self._sizes["drawer"] * scale)
        room = self.contentsRect().height() - self.header.sizeHint().height() - 2 - GAP
        self._rows.setSizes([max(room - height, 1), height])
