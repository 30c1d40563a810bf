"""Small parts that several pages use."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QGridLayout, QLabel, QMenu, QPushButton, QSizePolicy, QWidget

from explorer.app.controller.jobs import Worker
from explorer.gui.kit import dialogs
from explorer.gui.kit.controls import ExplainedLabel, button, label, plain_tip, restyle
from explorer.gui.kit.symbols import explained
from explorer.io.meshes.load import MESH_SUFFIXES
from explorer.io.meshes.samples import SAMPLES

DECODINGS = {None: "By bit depth", True: "From sRGB", False: "As linear"}
DECODING_TIP = "How stored values become light; by bit depth, only 8-bit pictures are taken for sRGB."
NAMED_LIGHTS = {"grid648": "Grid 648", "grid2592": "Grid 2592", "yale19": "Yale B 19", "yale64": "Yale B 64"}


class ElidedLabel(ExplainedLabel):
    """One line of text, which gives way when there is no space for it."""

    def __init__(self, role: str = "faint") -> None:
        super().__init__()
        self.setProperty("role", role)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def say(self, text: str, tone: str = "") -> None:
        self.setText(text)
        self.setToolTip(plain_tip(text) if text else "")
        restyle(self, tone=tone)

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.width())
        with QPainter(self) as painter:
            painter.drawText(self.rect(), self.alignment(), text)


def paragraph(text: str = "") -> QLabel:
    """It fills the space that is left in its card, and never asks for more."""
    widget = label(text, "faint", wrap=True)
    widget.setAlignment(Qt.AlignmentFlag.AlignTop)
    widget.setContentsMargins(0, 4, 0, 0)
    policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
    policy.setVerticalStretch(1)
    widget.setSizePolicy(policy)
    return widget


def job_button(worker: Worker, text: str, tip: str, act: Callable[[], None], role: str = "") -> QPushButton:
    """It cancels the job while that runs."""
    widget = button(text, tip, lambda: worker.cancel() if worker.active else act(), role)

    def refresh() -> None:
        widget.setText("Cancel" if worker.active else text)
        widget.setToolTip(
            "Stop this job and keep what was there before." if worker.active else explained(tip, text)
        )
        if role == "primary":
            restyle(widget, role="" if worker.active else role)

    worker.busy_changed.connect(refresh)
    return widget


def mesh_button(text: str, tip: str, take: Callable[[str], None]) -> QPushButton:
    """With a menu of the samples, and a way to a file."""
    widget = button(text, tip)
    menu = QMenu(widget)

    def browse() -> None:
        if path := dialogs.file_to_open(widget, "Choose a mesh", {"Meshes": MESH_SUFFIXES}):
            take(str(path))

    menu.addAction("A file…", browse)
    menu.addSeparator()
    for sample in SAMPLES.values():
        if not sample.is_download:
            menu.addAction(sample.title, partial(take, sample.name))
    widget.setMenu(menu)
    return yielding(widget)


def yielding(widget: Any) -> Any:
    """A long name in it never widens its card."""
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    return widget


def name_on(widget: QPushButton, name: str) -> None:
    short = name if len(name) <= 18 else f"{name[:8]}…{name[-9:]}"
    widget.setText(short.replace("&", "&&"))


def show_rows(grid: QGridLayout, shown: dict[QWidget, bool]) -> None:
    """Show or hide the rows of a `form` that hold these controls."""
    for index in range(grid.rowCount()):
        name, control = (grid.itemAtPosition(index, place) for place in (0, 1))
        widget = control.layout().itemAt(0).widget()  # type: ignore[union-attr]
        if widget in shown:
            for one in (widget, name.widget()):  # type: ignore[union-attr]
                one.setVisible(shown[widget])  # type: ignore[union-attr]


def megabytes(count: int) -> str:
    return f"{count / 1e6:.2g}" if count < 1e7 else f"{count / 1e6:,.0f}"
