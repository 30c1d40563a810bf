"""The one kind of page: a row of cards, some of which can take the stage. It works only while it is open."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtWidgets import QPushButton, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.controller.task import Task
from explorer.app.study.changes import Change
from explorer.app.study.settings import Staged
from explorer.base.progress import Progress
from explorer.gui.kit.controls import row
from explorer.gui.kit.plot import Plot
from explorer.gui.kit.stage_panel import StageCard, StagePanel

Value = TypeVar("Value")


class Page(QWidget):
    """Being open is not being visible: before a class the page is put away, and only its subject shows."""

    title = ""
    tip = ""
    """For the button that opens it."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self.controller = controller
        self.study = controller.study
        self.is_open = False
        self.cards: dict[Staged, StageCard] = {}
        """Those that can take the stage."""
        self.tools: QWidget | None = None
        """Controls that stand beside the tab's row of buttons while this page is open."""
        self.first_action: QPushButton | None = None
        """A tab's, which the window shows beside the tab's question."""
        self.derived: list[Derived] = []
        self._tasks: list[Task] = []
        self._reactions: list[Callable[[], None]] = []
        controller.watch(Change.afresh, self.forget)

    @property
    def current(self) -> Page:
        """A tab of several pages gives the one that it is turned to."""
        return self

    @property
    def leading(self) -> Staged:
        """What takes the stage unless the user or a lesson says otherwise."""
        return next(iter(self.cards), "viewport")

    @property
    def stand_in(self) -> StagePanel | None:
        """What a tab shows in the viewport's place, while its results are not of the open mesh."""
        return None

    def subject_card(self, name: Staged, what: str) -> StageCard:
        self.cards[name] = StageCard(self.controller, name, what)
        return self.cards[name]

    def new_plot(self, tip: str, drags: bool = False, saves_left: bool = False) -> Plot:
        """It is emptied when another study is opened."""
        plot = Plot(self.controller, tip, drags, saves_left)
        self.controller.watch(Change.afresh, plot.clear)
        return plot

    def task(self, name: str, cancellable: bool = True) -> Task:
        """One that is paused when the page is closed."""
        self._tasks.append(task := Task(self.controller, name, cancellable))
        task.changed.connect(self.react)
        return task

    def follow(self, names: Change, react: Callable[[], None]) -> None:
        """Like `Controller.watch`, but a closed page catches up only when it is opened."""
        self._reactions.append(react)
        self.controller.watch(names, lambda: react() if self.is_open else None)

    def react(self) -> None:
        """Catch up with all that it follows."""
        for react in self._reactions if self.is_open else ():
            react()

    def lay_out(self, *cards: tuple[QWidget, int]) -> None:
        """Side by side, each with its share of the width."""
        layout = row()
        for card, share in cards:
            layout.addWidget(card.subject.home if isinstance(card, StageCard) else card, share)
        self.setLayout(layout)

    def set_open(self, is_open: bool) -> None:
        if is_open != self.is_open:
            self.is_open = is_open
            self.react()
            if not is_open:
                self._pause()

    def forget(self) -> None:
        """Let go of the last study. A closed page would otherwise keep its mesh in memory."""
        for task in self._tasks:
            task.aim(None)

    def _pause(self) -> None:
        for one in self.derived:
            one.pause()
        for task in self._tasks:
            task.pause()


class Derived(Generic[Value]):
    """The value for the key that was last wanted: None until it is ready, or if there is a `problem`."""

    def __init__(self, page: Page, arrived: Callable[[], None], label: str = "") -> None:
        self.value: Value | None = None
        self.problem = ""
        self._key: object = None
        self._arrived = arrived
        self.worker = page.controller.jobs.worker(label, follows=not label)
        page.derived.append(self)
        page.controller.watch(Change.afresh, self.clear)

    def want(self, key: object, work: Callable[[Progress], Value], keep: bool = False) -> None:
        """With `keep`, as during a drag, the last value stands until the next one comes."""
        if key != self._key:
            if not keep:
                self.clear()
            self._key = key
            self.worker.submit(work, self._take, failed=lambda error: self._take(None, str(error)))

    def clear(self) -> None:
        self.worker.cancel()
        self.value = None
        self.problem = ""
        self._key = None

    def pause(self) -> None:
        if self.worker.active:
            self.clear()

    def _take(self, value: Value | None, problem: str = "") -> None:
        self.value = value
        self.problem = problem
        self._arrived()
