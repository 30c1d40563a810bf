"""The message that floats over the stage or stands beneath it, and the list of running jobs."""

from __future__ import annotations

import time
from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QEvent, QObject, QPoint, QRect, Qt, QTimer
from PySide6.QtWidgets import QBoxLayout, QProgressBar, QPushButton, QSizePolicy, QWidget

from explorer.app.controller.controller import Controller, MessageAction
from explorer.app.controller.jobs import Jobs, Worker
from explorer.gui.kit.controls import Card, button, label, plain_tip, restyle, row
from explorer.gui.kit.widgets import ElidedLabel

_SHIFTS = QEvent.Type.Resize, QEvent.Type.Move, QEvent.Type.Show


class MessageBar(Card):
    """Problems and questions stay until they are closed; news fades."""

    def __init__(self, controller: Controller, over: QWidget, spared: Sequence[QWidget]) -> None:
        """It floats at the foot of `over`, but above any of the `spared` that it would cover."""
        super().__init__(role="floating")
        self.setParent(over)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self._over = over
        self._spared = spared
        self.text = label(wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._dock: QBoxLayout | None = None
        self.offers: list[QPushButton] = []
        self._offer_row = row(None)
        top = row(self.text, button("✕", "Close this message.", self.hide, "flat"))
        top.setStretch(0, 1)
        self.add(top, self._offer_row)
        self._fade = QTimer(self, singleShot=True)
        self._fade.timeout.connect(self.hide)
        self.hide()
        for watched in (over, *spared):
            watched.installEventFilter(self)
        controller.told.connect(self._show)

    def dock(self, layout: QBoxLayout | None) -> None:
        """Take a place at the end of a layout, so as to cover nothing; or with None, float."""
        if layout is not self._dock:
            self._dock = layout
            shown = not self.isHidden()
            self.setParent(self._over) if layout is None else layout.addWidget(self)
            self.setVisible(shown)
        self._place()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in _SHIFTS:
            self._place()
        return False

    def _show(self, text: str, problem: bool, offers: Sequence[MessageAction]) -> None:
        for old in self.offers:
            old.hide()
            old.deleteLater()
        self.offers = [button(offer.text, "", partial(self._accept, offer)) for offer in offers]
        for new in self.offers:
            self._offer_row.addWidget(new)
            new.show()  # At once, so that it is measured.
        self.text.setText(text)
        restyle(self, problem=problem)
        self.setVisible(bool(text))
        self._place()
        self._fade.stop() if problem or offers else self._fade.start(4000 + 40 * len(text))

    def _accept(self, offer: MessageAction) -> None:
        self.hide()
        offer.act()

    def _place(self) -> None:
        if self._dock is not None or self.isHidden():
            return
        self.raise_()
        lines = self.text.text().splitlines() or [""]
        wanted = max(self.text.fontMetrics().horizontalAdvance(line) for line in lines) + 64
        width = min(max(wanted, 320 if self.offers else 0), 640, self._over.width() - 16)
        height = self.heightForWidth(width)
        box = QRect((self._over.width() - width) // 2, self._over.height() - height - 10, width, height)
        for card in self._spared:
            taken = QRect(self._over.mapFromGlobal(card.mapToGlobal(QPoint())), card.size())
            if card.isVisible() and taken.intersects(box):
                box.moveBottom(taken.top() - 6)
        self.setGeometry(box)


class JobList(QWidget):
    """The job that the user most likely waits for, with its progress and a way to stop it."""

    def __init__(self, jobs: Jobs, short: bool = False) -> None:
        """A `short` one has its words in a tooltip."""
        super().__init__()
        self._jobs = jobs
        self.text = ElidedLabel()
        self.text.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._muted = False
        self._worker: Worker | None = None
        self.bar = QProgressBar(maximum=1000, textVisible=False)
        self.bar.setFixedWidth(48 if short else 64)
        self.cancel = button("Cancel", "Stop this job and keep what was there before.", self._stop, "link")
        parts = row(self.text, self.bar, self.cancel, gap=8)
        parts.setStretch(0, 1)
        self.setLayout(parts)
        self.text.setVisible(not short)
        self.setContentsMargins(0, 0, 8, 0)
        policy = QSizePolicy.Policy.Fixed if short else QSizePolicy.Policy.Ignored
        self.setSizePolicy(policy, QSizePolicy.Policy.Preferred)
        self._timer = QTimer(self, interval=200)
        self._timer.timeout.connect(self._refresh)
        jobs.changed.connect(self._wake)
        self.hide()

    def mute(self, muted: bool) -> None:
        """While another list shows the jobs."""
        self._muted = muted
        self.setVisible(self._worker is not None and not muted)

    def _wake(self) -> None:
        if not any(worker.label and worker.active for worker in self._jobs.workers):
            self._refresh()
        elif not self._timer.isActive():
            self._timer.start()

    def _refresh(self) -> None:
        running = [worker for worker in self._jobs.workers if worker.label and worker.active]
        worker = max(running, key=lambda one: (one.cancellable, one.started), default=None)
        self._worker = worker
        self.setVisible(worker is not None and not self._muted)
        if worker is None:
            self._timer.stop()
            return
        self.text.setText(describe(worker) + (f", and {len(running) - 1} more" if len(running) > 1 else ""))
        self.setToolTip(plain_tip(self.text.text()))
        self.bar.setValue(round(1000 * worker.fraction))
        self.cancel.setVisible(worker.cancellable)

    def _stop(self) -> None:
        if self._worker is not None:
            self._worker.cancel()


def describe(worker: Worker) -> str:
    """What it is doing, and for a long job how long that may take."""
    spent = time.monotonic() - worker.started
    if spent < 4 or not 0.02 < worker.fraction < 1:
        return worker.step or worker.label
    left = spent * (1 - worker.fraction) / worker.fraction
    return (
        f"{worker.step or worker.label}, about "
        + (f"{left / 60:.0f} min" if left > 100 else f"{left:.0f} s")
        + " left"
    )
