"""A page of the tab, and results that it computes by itself, but only while it shows."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from explorer.base.progress import Progress
from explorer.gui.kit.bindings import Binding, setting, spin
from explorer.gui.kit.controls import row
from explorer.gui.kit.plot import Plot
from explorer.results.bench import Bench
from explorer.study.changes import Change

Value = TypeVar("Value")


class Page(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.bench, self.live, self.study = bench, bench.live, bench.study
        self.derived: list[Derived] = []
        self._reactions: list[Callable[[], None]] = []

    def option(self, name: str) -> Binding:
        return setting(self.live, f"cone_options.{name}")

    def count_box(self, name: str, most: int, step: int, tip: str) -> QDoubleSpinBox:
        whole = self.option(name)
        binding = Binding(self.live, whole.watched, whole.get, lambda value: whole.set(round(value)))
        return spin(binding, 1, most, step, 0, tip)

    def new_plot(self, tip: str, saves_left: bool = False) -> Plot:
        """It is emptied when another study is opened."""
        plot = Plot(self.live, tip, saves_left=saves_left)
        self.live.watch(Change.afresh, plot.clear)
        return plot

    def follow(self, names: Change, react: Callable[[], None]) -> None:
        """Like `Live.watch`, but a hidden page catches up only when it is shown."""
        self._reactions.append(react)
        self.live.watch(names, lambda: react() if self.isVisible() else None)

    def lay_out(self, *cards: tuple[QWidget, int]) -> None:
        """Side by side, each with its share of the width."""
        layout = row()
        for card, share in cards:
            layout.addWidget(card, share)
        self.setLayout(layout)

    def showEvent(self, event: QShowEvent) -> None:
        for react in self._reactions:
            react()

    def hideEvent(self, event: QHideEvent) -> None:
        for one in self.derived:
            one.pause()


class Derived(Generic[Value]):
    """The value for the key that was last wanted: None until it is ready, or if there is a `problem`."""

    def __init__(self, page: Page, arrived: Callable[[], None], label: str = "") -> None:
        self.value: Value | None = None
        self.problem = ""
        self._key: object = None
        self._arrived = arrived
        self.lane = page.live.jobs.lane(label, follows=not label)
        page.derived.append(self)
        page.live.watch(Change.afresh, self.clear)

    def want(self, key: object, work: Callable[[Progress], Value], keep: bool = False) -> None:
        """With `keep`, as during a drag, the last value stands until the next one comes."""
        if key != self._key:
            if not keep:
                self.clear()
            self._key = key
            self.lane.submit(work, self._take, failed=lambda error: self._take(None, str(error)))

    def clear(self) -> None:
        self.lane.cancel()
        self.value, self.problem, self._key = None, "", None

    def pause(self) -> None:
        if self.lane.active:
            self.clear()

    def _take(self, value: Value | None, problem: str = "") -> None:
        self.value, self.problem = value, problem
        self._arrived()
