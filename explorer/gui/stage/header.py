"""What stands over the stage: the tabs' bar, and the open tab's question with its first action."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.gui.kit.controls import GAP, boxed, column, row
from explorer.gui.kit.widgets import ElidedLabel
from explorer.gui.stage.messages import JobList
from explorer.gui.stage.tabs import TABS, Tabs

_WITHOUT_ARROW = "Drag on the sphere to {}, and click the object to see why a point is lit or dark."


class Header(QWidget):
    def __init__(self, controller: Controller, tabs: Tabs) -> None:
        super().__init__()
        self._controller = controller
        self._tabs = tabs
        self.question = ElidedLabel("question")
        self.advice = ElidedLabel("")
        self.action: QPushButton | None = None
        self.jobs = JobList(controller.jobs)
        self.buttons = row()
        """For the window's own, at the end of the bar."""
        self._action_row = row()
        self._actions = boxed(self._action_row)
        self._bar_row = row(tabs.bar, None, self.jobs, self.buttons)
        self._bar_row.setAlignment(tabs.bar, Qt.AlignmentFlag.AlignBottom)
        self._bar_row.setStretch(2, 100)
        self._opening_row = row(column(self.question, self.advice, gap=1), self._actions)
        self._opening_row.setStretch(0, 1)
        self._opening_row.setContentsMargins(2 * GAP, 2, 0, 5)
        self._opening = boxed(self._opening_row)
        self.setLayout(column(self._bar_row, self._opening, gap=0))
        controller.watch(Change.panel, self._follow)
        controller.watch(Change.panel | Change.lighting | Change.layers | Change.viewpoint, self._advise)

    def add_beside_action(self, widget: QWidget) -> None:
        self._action_row.addWidget(widget)

    def set_brief(self, brief: bool) -> None:
        """A lesson asks its own questions and shows its own jobs, so the actions move up beside the bar."""
        if brief != self._opening.isHidden():
            self._opening.setVisible(not brief)
            self._bar_row.insertWidget(3, self._actions) if brief else self._opening_row.addWidget(
                self._actions
            )
        self.jobs.mute(brief)

    def _follow(self) -> None:
        action = self._tabs.page(self._tabs.name).first_action
        self.question.say(TABS[self._tabs.name].question)
        if action is self.action:
            return
        if self.action is not None:
            self.action.hide()
        self.action = action
        if action is not None:
            self._action_row.removeWidget(action)
            self._action_row.insertWidget(0, action)
            action.show()

    def _advise(self) -> None:
        settings = self._controller.study.settings
        advice = TABS[self._tabs.name].advice
        has_arrow = "light" in settings.layers and settings.viewpoint != "light" and settings.lamp.shines
        if self._tabs.name == "inspect" and not (settings.lighting.lamps and has_arrow):
            advice = _WITHOUT_ARROW.format(
                "turn the sky" if settings.lighting.environment else "move the light"
            )
        self.advice.say(advice)
