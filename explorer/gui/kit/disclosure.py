"""Buttons that bring a panel's controls into sight, and put them away again."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QPushButton

from explorer.app.controller.appearance import DISCLOSURES, Disclosure
from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.base.bundled import RESOURCES
from explorer.gui.kit.bindings import Binding
from explorer.gui.kit.controls import button


def disclosure_binding(controller: Controller, name: Disclosure) -> Binding:
    def change(is_open: bool) -> None:
        appearance = controller.appearance
        opened = appearance.opened | {name} if is_open else appearance.opened - {name}
        if opened != appearance.opened:
            controller.set_appearance(replace(appearance, opened=opened))

    return Binding(controller, Change.appearance, lambda: name in controller.appearance.opened, change)


def all_disclosures(controller: Controller) -> Binding:
    def change(is_open: bool) -> None:
        opened = DISCLOSURES if is_open else frozenset()
        controller.set_appearance(replace(controller.appearance, opened=opened))

    return Binding(controller, Change.appearance, lambda: controller.appearance.opened == DISCLOSURES, change)


def disclosure_button(binding: Binding, text: str, tip: str) -> QPushButton:
    """It is checked while the controls are in sight."""
    widget = button(f"{text} ", tip, role="disclosure")
    widget.setCheckable(True)
    widget.setLayoutDirection(Qt.LayoutDirection.RightToLeft)  # The chevron follows the text.

    def show(is_open: bool) -> None:
        widget.setChecked(is_open)
        widget.setIcon(QIcon(str(RESOURCES / "icons" / ("up.svg" if is_open else "down.svg"))))
        widget.setIconSize(QSize(10, 10) * binding.controller.appearance.scale)

    replace(binding, watched=binding.watched | Change.appearance).show_in(widget, show)
    widget.toggled.connect(binding.set)
    return widget
