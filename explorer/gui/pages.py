"""A tab's pages, under a row of buttons. `settings.panel` says which is open, as in "bounds/curve"."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QButtonGroup, QPushButton, QWidget

from explorer.gui.controls import Card, button, row
from explorer.gui.live import Live


class PageEntry(NamedTuple):
    title: str
    tip: str
    build: Callable[[], QWidget]


class Pages(Card):
    """A page is built when it is first opened. The first stands in for a name that is not known."""

    def __init__(self, live: Live, tab: str, entries: Mapping[str, PageEntry]) -> None:
        super().__init__()
        self._live, self._tab, self._entries = live, tab, entries
        self._pages: dict[str, QWidget] = {}
        self.name = next(iter(entries))
        self.buttons: dict[str, QPushButton] = {}
        group = QButtonGroup(self)
        for name, entry in entries.items():
            self.buttons[name] = button(entry.title, entry.tip, partial(live.visit, f"{tab}/{name}"), "page")
            self.buttons[name].setCheckable(True)
            group.addButton(self.buttons[name])
        self.header.insertLayout(0, row(*self.buttons.values(), gap=2))
        live.watch("panel", self._follow)
        self._follow()

    def page(self, name: str) -> QWidget:
        if name not in self._pages:
            self._pages[name] = page = self._entries[name].build()
            page.hide()
            self.body.addWidget(page, 1)
        return self._pages[name]

    def _follow(self) -> None:
        tab, _, name = self._live.study.settings.panel.partition("/")
        if tab != self._tab:
            return
        self.name = name if name in self._entries else next(iter(self._entries))
        self.buttons[self.name].setChecked(True)
        for other, page in self._pages.items():
            if other != self.name:
                page.hide()
        self.page(self.name).show()
