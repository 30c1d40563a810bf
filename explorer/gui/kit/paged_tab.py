"""A tab of several pages under a row of buttons. `Settings.panel` names the open one, as in bounds/curve."""

from __future__ import annotations

from functools import partial
from typing import TypeVar

from PySide6.QtWidgets import QBoxLayout, QPushButton, QSizePolicy, QStackedWidget, QWidget

from explorer.app.controller.controller import Controller
from explorer.gui.kit.controls import button, column, row
from explorer.gui.kit.page import Page

Added = TypeVar("Added", bound=Page)


class PagedTab(Page):
    def __init__(self, controller: Controller, name: str) -> None:
        super().__init__(controller)
        self.name = name
        self.step = ""
        """The tab's, and that of the page that it is turned to."""
        self.pages: dict[str, Page] = {}
        self.buttons: dict[str, QPushButton] = {}
        self._buttons = row(gap=2)
        self._stack = QStackedWidget()

    @property
    def current(self) -> Page:
        return self.pages[self.step]

    def add(self, name: str, page: Added) -> Added:
        """The first page also stands in for a name that is not known."""
        self.pages[name] = page
        self.step = self.step or name
        self.buttons[name] = button(page.title, page.tip, partial(self.go_to, name), "page")
        self.buttons[name].setCheckable(True)
        self._buttons.addWidget(self.buttons[name])
        self._stack.addWidget(page)
        return page

    def arrange(self, after_buttons: QBoxLayout, *before_pages: QWidget) -> None:
        top = row(self._buttons, after_buttons)
        top.setStretch(1, 1)
        for tools in dict.fromkeys(page.tools for page in self.pages.values() if page.tools):
            top.addWidget(tools, 2)
            tools.hide()
        body = row(*before_pages)
        body.addWidget(self._stack, 1)
        self.setLayout(column(top, body, gap=5))

    def go_to(self, step: str) -> None:
        self.controller.visit(f"{self.name}/{step}")
        self.set_open(True)  # A second click would leave the page's button unchecked.

    def set_open(self, is_open: bool) -> None:
        """Call this at each change of the panel."""
        if is_open:
            step = self.study.settings.panel.partition("/")[2]
            self.step = step if step in self.pages else next(iter(self.pages))
        self._stack.setCurrentWidget(self.current)
        for name, page in self.pages.items():
            self.buttons[name].setChecked(page is self.current)
            # A stack would be as wide as its widest page, and scroll for one that is closed.
            policy = QSizePolicy.Policy.Preferred if page is self.current else QSizePolicy.Policy.Ignored
            page.setSizePolicy(policy, policy)
            if page is not self.current:
                page.set_open(False)
            if page.tools and page.tools is not self.current.tools:
                page.tools.hide()
        if self.current.tools:
            self.current.tools.show()
        self.current.set_open(is_open)
        super().set_open(is_open)
