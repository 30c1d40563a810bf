"""The tabs under the viewport. All but the first are built when they are first opened."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QScrollArea, QTabWidget, QWidget

from explorer.gui.kit.controls import scrolling
from explorer.live.live import Live
from explorer.study.changes import Change


def _bounds(live: Live) -> QWidget:
    from explorer.gui.bounds.tab import BoundsTab

    return BoundsTab(live)


def _cones(live: Live) -> QWidget:
    from explorer.gui.cones.tab import ConesTab

    return ConesTab(live)


TITLES = {"inspect": "Inspect", "bounds": "Bounds", "cones": "Reduce and verify"}
_BUILDERS: dict[str, Callable[[Live], QWidget]] = {"bounds": _bounds, "cones": _cones}


class Tabs(QTabWidget):
    def __init__(self, live: Live, inspect: QWidget) -> None:
        super().__init__()
        self._live, self._pages = live, {"inspect": inspect}
        self._panels = {name: name for name in TITLES}
        """The page that each tab was left on."""
        self._areas: dict[str, QScrollArea] = {name: scrolling(QWidget()) for name in TITLES}
        self._areas["inspect"].setWidget(inspect)
        for name, title in TITLES.items():
            self.addTab(self._areas[name], title)
        self.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.currentChanged.connect(lambda index: live.visit(self._panels[list(TITLES)[index]]))
        live.watch(Change.panel, self._follow)

    @property
    def name(self) -> str:
        return list(TITLES)[self.currentIndex()]

    def page(self, name: str) -> Any:
        if name not in self._pages:
            self._pages[name] = _BUILDERS[name](self._live)
            self._areas[name].setWidget(self._pages[name])
        return self._pages[name]

    def _follow(self) -> None:
        settings = self._live.study.settings
        name = settings.tab if settings.tab in TITLES else "inspect"
        self._panels[name] = settings.panel
        self.page(name)
        with QSignalBlocker(self):
            self.setCurrentIndex(list(TITLES).index(name))
