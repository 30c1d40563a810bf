"""The open step: what it says, how its claims stand just now, and the way to the other steps."""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QGridLayout, QLabel, QMenu, QSizePolicy

from explorer.app.controller.controller import Controller
from explorer.app.lessons.claims import QUANTITIES
from explorer.app.lessons.lesson import bundled_lessons
from explorer.app.study.changes import Change
from explorer.gui.kit.controls import Card, boxed, button, label, number, plain_tip, restyle, row
from explorer.gui.lessons.guide import Guide, PreparedStep
from explorer.gui.lessons.preparation_bar import PreparationBar
from explorer.gui.lessons.prose import PRESENTED, Prose
from explorer.gui.lessons.readings import reading
from explorer.gui.lessons.step_controls import StepControls
from explorer.gui.stage.tabs import Tabs

_GONE = "This step's scene is gone, since something else was opened. Reset brings it back."
_CLAIM_TIP = "What this step claims for its own scene, and the value now. It follows your changes."


class LessonCard(Card):
    def __init__(self, controller: Controller, guide: Guide, tabs: Tabs) -> None:
        super().__init__()
        self._controller = controller
        self._guide = guide
        self._tabs = tabs
        self.course = label(role="faint")
        self.headline = label(role="headline", wrap=True)
        self.course.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.leave = button("✕", "Close the lesson, and keep the scene.", guide.close, "flat")
        self.header.insertWidget(0, self.course, 100)
        self.header.addWidget(self.leave)
        self.prose = Prose(self._controller)
        self.controls = StepControls(controller, guide.scene.run_again)
        self.preparing = PreparationBar(guide.preparation)
        self._claims = QGridLayout()
        self._claims.setContentsMargins(0, 0, 0, 0)
        self._claim_list = boxed(self._claims)
        self.values: dict[str, QLabel] = {}
        self._claims.setVerticalSpacing(1)
        self._claims.setColumnStretch(0, 1)
        self.gone = label(_GONE, wrap=True)
        self.gone.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.add(self.headline, self.gone, self.prose, self.controls, self._claim_list, self.preparing)
        self._add_buttons()
        for words in (self.gone, self.prose):
            self.body.setStretchFactor(words, 1)
        self.body.setContentsMargins(12, 8, 12, 9)
        # Later, because the panels that are read answer the same signals.
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._check)
        self._controller.changed.connect(lambda _: self._soon.start() if self.values else None)
        self._controller.jobs.changed.connect(lambda: self._soon.start() if self.values else None)
        guide.changed.connect(self._refresh)
        self._type = ""
        controller.watch(Change.appearance, self._size_type)
        self.hide()

    def _add_buttons(self) -> None:
        guide = self._guide
        self.back = button("Back", "The step before (Page Up).", partial(guide.turn, -1))
        self.next = button("Next", "The step after (Page Down).", partial(guide.turn, 1), "primary")
        self.reset = button("Reset", "Set this step's scene again.", partial(guide.turn, 0), "flat")
        self.jump = button("", "Go to any step, or prepare them all.")
        self.steps = QMenu(self)
        self.jump.setMenu(self.steps)
        self.body.addSpacing(2)
        self.add(row(self.jump, self.reset, None, self.back, self.next))

    def _size_type(self) -> None:
        """Before a class, all that the class must read is as large as the text."""
        appearance = self._controller.appearance
        rule = (
            f"QLabel, QCheckBox {{ font-size: {round(PRESENTED * appearance.zoom)}px; }}"
            * appearance.presenting
        )
        if rule != self._type:
            self._type = rule
            for part in (self.headline, self.gone, self.controls, self._claim_list):
                part.setStyleSheet(rule)
            self._list_claims(None if self._guide.scene_gone else self._guide.place)
            self._check()

    def _refresh(self) -> None:
        place = self._guide.place
        gone = self._guide.scene_gone
        self._list_claims(None if gone else place)
        self.controls.show_controls(place.step.controls if place and not gone else ())
        self.gone.setVisible(gone)
        self.prose.setVisible(not gone)
        restyle(self.reset, role="primary" if gone else "flat")
        restyle(self.next, role="" if gone else "primary")
        self.setVisible(place is not None)
        if place is None:
            return
        lesson = place.lesson
        bundled = bundled_lessons()
        after = self._guide.neighbour(1)
        self.course.setText(
            f"{bundled.index(lesson) + 1}  {lesson.title}" if lesson in bundled else lesson.title
        )
        self.course.setToolTip(plain_tip(lesson.title))
        self.headline.setText(place.step.title)
        self.prose.show_step(place.step, place.outlines)
        self.back.setEnabled(self._guide.neighbour(-1) is not None)
        self.next.setEnabled(after is not None)
        self.next.setText("Next lesson" if after and after[0] != lesson else "Next")
        self._list_steps(place)
        self._check()

    def _list_steps(self, place: PreparedStep) -> None:
        self.jump.setText(f"{place.index + 1} of {len(place.lesson.steps)}    ")
        self.steps.clear()
        for index, step in enumerate(place.lesson.steps):
            text = f"{index + 1}  {' '.join(step.title.split())}".replace("&", "&&")
            self.steps.addAction(text, partial(self._guide.go_to, index))
        self.steps.addSeparator()
        self.steps.addAction("Prepare this lesson", self._guide.prepare)

    def _list_claims(self, place: PreparedStep | None) -> None:
        while (item := self._claims.takeAt(0)) and (widget := item.widget()):
            widget.hide()
            widget.deleteLater()
        self.values = {}
        for line, (name, claim) in enumerate(place.step.claims.items() if place else ()):
            quantity = QUANTITIES[name]
            whole = f"{quantity.title} {claim.wording(quantity.unit)}"
            text = quantity.title if self._controller.appearance.presenting else whole
            words = label(text, "faint", f"{whole}. {_CLAIM_TIP}")
            words.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            self.values[name] = label(tip=_CLAIM_TIP)
            self._claims.addWidget(words, line, 0)
            self._claims.addWidget(self.values[name], line, 1, Qt.AlignmentFlag.AlignRight)

    def _check(self) -> None:
        if self._guide.place is None or self._guide.scene_gone or self._controller.jobs.closed:
            return
        for name, claim in self._guide.place.step.claims.items():
            value = reading(self._controller, self._tabs, name)
            shown = self.values[name]
            holds = value is not None and claim.holds(value)
            if value is None:
                shown.setText("–" if self._controller.jobs.idle else "…")
            else:
                text = number(value) + QUANTITIES[name].unit
                shown.setText(f"{text} ✓" if holds else f"now {text}")
            restyle(shown, tone="good" if holds else "")
