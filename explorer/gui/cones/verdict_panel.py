"""A verdict in words and figures. It is green or red only once it is settled."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.results.verdict_overlay import reason_for
from explorer.app.study.changes import Change
from explorer.cones.interval import HEADLINES, interval_text
from explorer.gui.cones.gauge import Gauge
from explorer.gui.kit.controls import Figures, boxed, label, plain_tip, restyle, row
from explorer.gui.kit.plot_with_sidebar import PlotWithSidebar
from explorer.gui.kit.widgets import ElidedLabel, paragraph

if TYPE_CHECKING:
    from explorer.verification.verdict import Verdict

_TONES = {"accept": "good", "reject": "bad", "undecided": "warn"}
_TALL = 0.62
"""Height over width, from which `PlotWithSidebar` puts it beneath the pictures."""


class VerdictPanel(QWidget):
    def __init__(self, controller: Controller, progress: QWidget, *buttons: QWidget) -> None:
        super().__init__()
        self._controller = controller
        self.headline = ElidedLabel("headline")
        self.reason = label(wrap=True)
        self.reason.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.reason.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.figures = Figures()
        self.gauge = Gauge(controller)
        self.note = paragraph()
        tip = "The angle to the nearest image under any lighting at all lies between these bounds."
        self.figures.add("bounds", "To all lightings", "certified", tip)
        tip = "The angle to the cone as it is stored, within 0.0001°."
        self.figures.add("angle", "To the stored cone", "exact", tip)
        top = row(self.headline, progress)
        top.setStretch(0, 1)
        self._top = boxed(top)
        self._buttons = boxed(row(*buttons))
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(4)
        self._fitted: tuple[object, ...] = ()
        self.fit(QSize())

    def show_verdict(self, verdict: Verdict) -> None:
        self._show(HEADLINES[verdict.verdict], _TONES[verdict.verdict], reason_for(verdict))
        self._show_angles(verdict, verdict.proven)

    def show_waiting(
        self, headline: str, reason: str, verdict: Verdict | None, proving: bool = False
    ) -> None:
        """The stored cone's angle may be known already."""
        self._show(headline, "", reason)
        self._show_angles(verdict, proving)
        if not proving:
            self.gauge.show_angle(None)

    def remark(self, text: str, tone: str = "") -> None:
        self.note.setText(text)
        self.note.setToolTip(plain_tip(text) if text else "")
        restyle(self.note, tone=tone)

    def fit(self, room: QSize) -> None:
        """To the `room` that it shares with the pictures, and never to its text, which a drag changes."""
        scale = self._controller.appearance.scale
        line = round(15 * scale)
        roomy = room.height() > 280 * scale
        beneath = room.height() > max(_TALL * room.width(), 440 * scale) and room.width() > 640 * scale
        if self._fitted != (scale, roomy, beneath):
            self._fitted = scale, roomy, beneath
            self.headline.setStyleSheet(f"QLabel {{ font-size: {round((26 if roomy else 16) * scale)}px; }}")
            self.reason.setFixedHeight(2 * line + 2)
            self.note.setMinimumHeight((4 * line + 6) * roomy)
            self._arrange(beneath, round(300 * scale))

    def _arrange(self, two_columns: bool, width: int) -> None:
        words = [self._top, self.reason, self.note]
        angles = [self.figures, self.gauge, self._buttons]
        if two_columns:
            places = [(0, 0, 1, 1), (1, 0, 1, 1), (2, 0, 2, 1), (0, 1, 1, 1), (1, 1, 2, 1), (3, 1, 1, 1)]
        else:
            places = [(line, 0, 1, 1) for line in (0, 1, 4, 2, 3, 5)]
        for part, place in zip(words + angles, places, strict=True):
            self._grid.removeWidget(part)
            self._grid.addWidget(part, *place)
        self._grid.setHorizontalSpacing(30 * two_columns)
        self._grid.setColumnMinimumWidth(0, width)
        self._grid.setRowStretch(4, int(not two_columns))

    def _show(self, headline: str, tone: str, reason: str) -> None:
        self.headline.say(headline, tone)
        self.reason.setText(reason)

    def _show_angles(self, verdict: Verdict | None, sharp: bool) -> None:
        bounds = verdict.bounds if verdict else None
        self.figures.setVisible(verdict is not None)
        self.figures.put("angle", f"{verdict.angle:.2f}°" if verdict else None)
        self.figures.put("bounds", interval_text(*bounds) if bounds else "…" if sharp else None)
        if verdict is None:
            self.gauge.show_angle(None)
        else:
            self.gauge.show_angle(verdict.detector, verdict.angle, bounds if sharp else None, sharp)


class VerdictView(PlotWithSidebar):
    def __init__(self, controller: Controller, pictures: QWidget, panel: VerdictPanel) -> None:
        super().__init__(pictures, panel)
        self._panel = panel
        controller.watch(Change.appearance, lambda: panel.fit(self.size()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._panel.fit(self.size())
        super().resizeEvent(event)
