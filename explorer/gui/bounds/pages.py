"""The pages, under a row of buttons. `settings.panel` says which is open, as in "bounds/curve"."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

from PySide6.QtWidgets import QButtonGroup, QPushButton, QWidget

from explorer.gui.kit.controls import Card, button, row
from explorer.live.live import Live
from explorer.study.changes import Change

_WORDS = {
    "pair": ("Two lights", "The images under u and u′, and their difference."),
    "curve": ("Curve", "The difference and its bounds against Δ."),
    "slack": ("Slack", "Which step of the proof makes the bound loose."),
    "sweep": ("Sweep", "The bound against every pair on a grid of lights."),
    "count": ("How many", "The number of images that the theorems demand."),
}


class Pages(Card):
    """The first page stands in for a name that is not known."""

    def __init__(self, live: Live, pages: Mapping[str, QWidget]) -> None:
        super().__init__()
        self._live, self._pages, self.name = live, pages, next(iter(pages))
        self.buttons: dict[str, QPushButton] = {}
        group = QButtonGroup(self)
        for name, page in pages.items():
            self.buttons[name] = button(*_WORDS[name], partial(live.visit, f"bounds/{name}"), "page")
            self.buttons[name].setCheckable(True)
            group.addButton(self.buttons[name])
            page.hide()
            self.body.addWidget(page, 1)
        self.header.insertLayout(0, row(*self.buttons.values(), gap=2))
        live.watch(Change.panel, self._follow)
        self._follow()

    def _follow(self) -> None:
        tab, _, name = self._live.study.settings.panel.partition("/")
        if tab != "bounds":
            return
        self.name = name if name in self._pages else next(iter(self._pages))
        self.buttons[self.name].setChecked(True)
        for other, page in self._pages.items():
            if other != self.name:
                page.hide()
        self._pages[self.name].show()
