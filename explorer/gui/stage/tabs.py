"""The tabs: a bar over the stage, and their pages in a drawer beneath it. Each is built when it is needed."""

from __future__ import annotations

from importlib import import_module
from typing import Any, NamedTuple

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QScrollArea, QStackedWidget, QTabBar, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.gui.kit.controls import scrolling
from explorer.gui.kit.page import Page


class Tab(NamedTuple):
    title: str
    question: str
    advice: str
    """One sentence on what to do first."""
    maker: str = ""
    """A subpackage, and the class in its tab.py: a `Page` that is made from the `Controller`."""
    picker_map: str = ""
    """The one that it draws from a study's results, for which it is built even while it is closed."""

    @property
    def module(self) -> str:
        return f"explorer.gui.{self.maker.partition('.')[0]}.tab"


TABS = {
    "inspect": Tab(
        "Inspect",
        "How does this object look under every light?",
        "Drag the red arrow to move the light, and click the object to see why a point is lit or dark.",
    ),
    "bounds": Tab(
        "Bounds",
        "How much can the image change when the light moves a little?",
        "Move the blue light away from the red one, and compare the change with its theoretical bound.",
        "bounds.BoundsTab",
        "ratio",
    ),
    "cones": Tab(
        "Reduce and verify",
        "Could this image show this object, under some lighting?",
        "Build the object's cone, a set of images that mix into any other, and test an image against it.",
        "cones.ConesTab",
        "epsilon",
    ),
    "photograph": Tab(
        "Photograph",
        "Does a real photograph show this object?",
        "Choose a photograph, and Gnomon looks for the pose and the lighting that would explain it.",
        "photographs.PhotographTab",
    ),
}


class Tabs(QStackedWidget):
    """This is the drawer. Its `bar` stands apart, so that it keeps its place when the drawer is shut."""

    def __init__(self, controller: Controller, inspect: QWidget) -> None:
        super().__init__()
        self._controller = controller
        self._inspect = inspect
        self._built: dict[str, Page] = {}
        self._panels = {name: name for name in TABS}
        """The page that each tab was left on."""
        self.is_turning = False
        """Whether the visit that is being announced is only a change of tab, and asks for no page."""
        self._areas: dict[str, QScrollArea] = {name: scrolling(QWidget()) for name in TABS}
        self._areas["inspect"].setWidget(inspect)
        self.bar = QTabBar(expanding=False, usesScrollButtons=False)
        self.bar.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for name, tab in TABS.items():
            self.addWidget(self._areas[name])
            self.bar.setTabToolTip(self.bar.addTab(tab.title), tab.question)
        self.bar.currentChanged.connect(self.setCurrentIndex)
        self.currentChanged.connect(self._turn_to)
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
            tab = TABS[name]
            maker = getattr(import_module(tab.module), tab.maker.partition(".")[2])
            self._built[name] = maker(self._controller)
            self._areas[name].setWidget(self._built[name])
        return self._built[name]

    def _turn_to(self, index: int) -> None:
        self.is_turning = True
        try:
            self._controller.visit(self._panels[list(TABS)[index]])
        finally:
            self.is_turning = False

    def _follow(self) -> None:
        settings = self._controller.study.settings
        name = settings.tab if settings.tab in TABS else "inspect"
        self._panels[name] = settings.panel
        self._controller.demand("pair", name == "bounds")
        self.page(name)
        with QSignalBlocker(self):
            self.bar.setCurrentIndex(list(TABS).index(name))
        for other in sorted(self._built, key=name.__eq__):
            self._built[other].set_open(other == name)

    def _build_for_map(self) -> None:
        for name, tab in TABS.items():
            if tab.picker_map == self._controller.study.settings.picker_map:
                self.page(name)
