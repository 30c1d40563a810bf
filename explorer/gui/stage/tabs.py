"""The tabs under the stage. All but the first are built when they are first needed."""

from __future__ import annotations

from importlib import import_module
from typing import Any, NamedTuple

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QScrollArea, QTabWidget, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.gui.kit.controls import scrolling
from explorer.gui.kit.page import Page


class Tab(NamedTuple):
    title: str
    height: int
    """With the titles, in a window 768 high. A lesson's subject needs all that 292 leaves."""
    maker: str = ""
    """A subpackage, and the class in its tab.py: a `Page` that is made from the `Controller`."""
    picker_map: str = ""
    """The one that it draws from a study's results, for which it is built even while it is closed."""


TABS = {
    "inspect": Tab("Inspect", 246),
    "bounds": Tab("Bounds", 292, "bounds.BoundsTab", "ratio"),
    "cones": Tab("Reduce and verify", 292, "cones.ConesTab", "epsilon"),
    "photograph": Tab("Photograph", 292, "photographs.PhotographTab"),
}


class Tabs(QTabWidget):
    def __init__(self, controller: Controller, inspect: QWidget) -> None:
        super().__init__()
        self._controller = controller
        self._inspect = inspect
        self._built: dict[str, Page] = {}
        self._panels = {name: name for name in TABS}
        """The page that each tab was left on."""
        self._areas: dict[str, QScrollArea] = {name: scrolling(QWidget()) for name in TABS}
        self._areas["inspect"].setWidget(inspect)
        for name, tab in TABS.items():
            self.addTab(self._areas[name], tab.title)
        self.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.currentChanged.connect(lambda index: controller.visit(self._panels[list(TABS)[index]]))
        controller.watch(Change.panel, self._follow)
        controller.watch(Change.picker_map, self._build_for_map)

    @property
    def name(self) -> str:
        return list(TABS)[self.currentIndex()]

    @property
    def open_tab(self) -> Page | None:
        """None for Inspect, which has no subject of its own."""
        return self._built.get(self.name)

    def page(self, name: str) -> Any:
        if name == "inspect":
            return self._inspect
        if name not in self._built:
            subpackage, maker = TABS[name].maker.split(".")
            self._built[name] = getattr(import_module(f"explorer.gui.{subpackage}.tab"), maker)(
                self._controller
            )
            self._areas[name].setWidget(self._built[name])
        return self._built[name]

    def show_pages(self, shown: bool) -> None:
        """A page that is only squeezed to nothing would still scroll, draw and take the focus."""
        self.currentWidget().parentWidget().setVisible(shown)  # type: ignore[union-attr]

    def _follow(self) -> None:
        settings = self._controller.study.settings
        name = settings.tab if settings.tab in TABS else "inspect"
        self._panels[name] = settings.panel
        self._controller.demand("pair", name == "bounds")
        self.page(name)
        with QSignalBlocker(self):
            self.setCurrentIndex(list(TABS).index(name))
        for other in sorted(self._built, key=name.__eq__):
            self._built[other].set_open(other == name)

    def _build_for_map(self) -> None:
        for name, tab in TABS.items():
            if tab.picker_map == self._controller.study.settings.picker_map:
                self.page(name)
