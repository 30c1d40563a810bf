"""What stands over the stage: the tabs' bar, and the open tab's question with its first action."""

from __future__ import annotations

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QPushButton, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.gui.kit.controls import GAP, boxed, column, label, row
from explorer.gui.stage.messages import JobList
from explorer.gui.stage.tabs import TABS, Tabs

_WITHOUT_ARROW = "Drag on the sphere to {}, and click the object to see why a point is lit or dark."
_BESIDE_WORDS = 270
"""The width of the widest first action, with the drawer's button and the margins."""


class TabHeader(QWidget):
    def __init__(self, controller: Controller, tabs: Tabs) -> None:
        super().__init__()
        self._controller = controller
        self._tabs = tabs
        self.question = label(role="question", wrap=True)
        self.advice = label(wrap=True)
        self.action: QPushButton | None = None
        self.jobs = JobList(controller.jobs)
        self.buttons = row()
        """For the window's own, at the end of the bar."""
        self._action_row = row()
        self._actions = boxed(self._action_row)
        self._window_buttons = boxed(self.buttons)
        self._bar_row = row(tabs.bar, None, self.jobs, self._window_buttons)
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
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        """The window's buttons give way where the bar is short, since the menus have them too.

        The words get as many lines as any tab needs, so that nothing jumps when the tab changes.
        """
        space = QRect(0, 0, self.width() - round(_BESIDE_WORDS * self._controller.appearance.scale), 0)
        for words, texts in (
            (self.question, [tab.question for tab in TABS.values()]),
            (self.advice, [tab.advice for tab in TABS.values()]),
        ):
            words.ensurePolished()
            boxes = [words.fontMetrics().boundingRect(space, Qt.TextFlag.TextWordWrap, one) for one in texts]
            words.setFixedHeight(max(box.height() for box in boxes))
        parts = [self._tabs.bar, self._window_buttons, *[self._actions] * self._opening.isHidden()]
        self._window_buttons.setVisible(sum(part.sizeHint().width() + GAP for part in parts) <= self.width())

    def _follow(self) -> None:
        action = self._tabs.page(self._tabs.name).first_action
        self.question.setText(TABS[self._tabs.name].question)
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
        self.advice.setText(advice)
