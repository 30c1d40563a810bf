"""A verdict in words and figures. It is green or red only once it is settled."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.cones.interval import PROOFS_REST_ON, interval_text
from explorer.gui.cones.gauge import Gauge
from explorer.gui.kit.controls import (
    Figures,
    Kind,
    boxed,
    button,
    column,
    label,
    plain_tip,
    restyle,
    row,
    scrolling,
)
from explorer.gui.kit.plot_with_sidebar import PlotWithSidebar
from explorer.gui.kit.widgets import ElidedLabel, paragraph
from explorer.verification.wording import headline_of, sampling_error_text, uncapitalised

if TYPE_CHECKING:
    from explorer.verification.verdict import Verdict

_TONES = {"accept": "good", "reject": "bad", "undecided": "warn"}
_FIGURES: dict[str, tuple[str, Kind, str]] = {
    "bounds": (
        "Best fit off by",
        "certified",
        "How far the image is from the nearest one that any lighting can make, as an angle: 0° is a perfect "
        f"match, and up to the tolerance τ is near enough. It lies between these bounds. {PROOFS_REST_ON}",
    ),
    "sampling": (
        "Sampling error",
        "estimated",
        "How far the proof's samples put its nearest image from a fine rendering; a rejection must clear it.",
    ),
    "angle": ("To the stored cone", "exact", "The angle to the cone as it is stored, within 0.0001°."),
    "before": ("Before Align", "estimated", "That angle at the pose from which the search began."),
    "pixels": ("Pixels in use", "exact", "The object's, less those that are overexposed or masked."),
    "explained": ("Explained", "exact", "The share of the photograph's contrast that this fit reproduces."),
}
_LONGEST_REASON = 85
_LONGEST_HEADLINE = 18
"""Letters. A longer one is set smaller, so that it fits."""
_COLUMN = 300
_GUTTER = 30
_TALL = 0.62
"""Height over width, from which `PlotWithSidebar` puts it beneath the pictures."""


class VerdictPanel(QWidget):
    def __init__(self, controller: Controller, progress: QWidget | None = None, *buttons: QWidget) -> None:
        super().__init__()
        self._controller = controller
        self.headline = ElidedLabel("headline")
        self.reason = label(wrap=True)
        self.reason.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.reason.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.figures = Figures()
        self.gauge = Gauge(controller)
        self.note = paragraph()
        self._note_area = scrolling(self.note)
        self._note_area.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._note_area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for key, (name, kind, tip) in _FIGURES.items():
            self.figures.add(key, name, kind, tip)
        top = row(self.headline, *([progress] if progress else []))
        top.setStretch(0, 1)
        self._top = boxed(top)
        self._basis = ""
        tip = "Say what this verdict takes for granted."
        self.basis = button("What it rests on", tip, lambda: controller.tell(self._basis), "link")
        self._buttons = boxed(row(*buttons, self.basis))
        self._angles = boxed(column(self.figures, self.gauge, gap=4))
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(4)
        self._fitted: tuple[object, ...] = ()
        self._headline_pixels = 0
        self._rest_of_reason = ""
        self.fit(QSize())

    def show_verdict(self, verdict: Verdict) -> None:
        plain = verdict.photograph is not None or not verdict.proven
        reason = verdict.reason if plain else f"Proven: {uncapitalised(verdict.reason)}"
        self._show(headline_of(verdict), _TONES[verdict.outcome], reason)
        self._show_angles(verdict, not verdict.is_by_lemma)
        self._basis = f"{verdict.reason}\n{verdict.rests_on}"
        self.basis.setVisible(True)
        self.basis.setEnabled(True)

    def show_waiting(
        self, headline: str, reason: str, verdict: Verdict | None, proving: bool = False
    ) -> None:
        """The stored cone's angle may be known already."""
        self._show(headline, "", reason)
        self.basis.setVisible(verdict is not None)
        self.basis.setEnabled(False)
        self._show_angles(verdict, proving)
        if not proving:
            self.gauge.show_angle(None)

    def remark(self, text: str, tone: str = "") -> None:
        """To follow what is shown."""
        text = f"{self._rest_of_reason} {text}".strip()
        self.note.setText(text)
        self.note.setToolTip(plain_tip(text) if text else "")
        restyle(self.note, tone=tone)

    def hasHeightForWidth(self) -> bool:
        """Its wrapped labels would say yes, and Qt would then squeeze rows below their least heights."""
        return False

    def fit(self, space: QSize) -> None:
        """To the `space` that it shares with the pictures, and never to its text, which a drag changes."""
        scale = self._controller.appearance.scale
        line = round(15 * scale)
        spacious = space.height() > 280 * scale
        beneath = space.height() > max(_TALL * space.width(), 480 * scale) and space.width() > 640 * scale
        narrow = round(_COLUMN * scale)
        words = min(space.width() - narrow - _GUTTER, 2 * narrow) if beneath else narrow
        if self._fitted != (scale, spacious, beneath, words):
            self._fitted = scale, spacious, beneath, words
            self._headline_pixels = round((26 if spacious else 16) * scale)
            self.headline.setFixedHeight(round(1.3 * self._headline_pixels))
            self._size_headline()
            reason_lines = 3 if spacious and words < 1.5 * narrow else 2
            self.reason.setFixedHeight(reason_lines * line + 2)
            note_lines = 9 - reason_lines if beneath else 4
            self._note_area.setMinimumHeight((note_lines * line + 6) * spacious)
            bars = Qt.ScrollBarPolicy  # In a low card the note may get a few pixels, too few for a bar.
            self._note_area.setVerticalScrollBarPolicy(
                bars.ScrollBarAsNeeded if spacious else bars.ScrollBarAlwaysOff
            )
            # Off the stage the note may get no room at all, and its tooltip has the text.
            bar = Qt.ScrollBarPolicy.ScrollBarAsNeeded if spacious else Qt.ScrollBarPolicy.ScrollBarAlwaysOff
            self._note_area.setVerticalScrollBarPolicy(bar)
            self._arrange(beneath, words, narrow)

    def _arrange(self, two_columns: bool, words_width: int, angles_width: int) -> None:
        parts = [self._top, self.reason, self._angles, self._note_area, self._buttons]
        places = [(line, 0, 1, 1) for line in range(5)]
        if two_columns:
            places = [(0, 0, 1, 1), (1, 0, 1, 1), (0, 1, 4, 1), (3, 0, 2, 1), (4, 1, 1, 1)]
        for part, place in zip(parts, places, strict=True):
            self._grid.removeWidget(part)
            self._grid.addWidget(part, *place)
        self._grid.setAlignment(self._angles, Qt.AlignmentFlag.AlignTop)
        self._grid.setHorizontalSpacing(_GUTTER * two_columns)
        self._grid.setColumnMinimumWidth(0, words_width)
        self._grid.setColumnMinimumWidth(1, angles_width * two_columns)
        self._grid.setRowStretch(3, 1)

    def _show(self, headline: str, tone: str, reason: str) -> None:
        self.headline.say(headline, tone)
        self._size_headline()
        # The reason has a few lines only, so the further sentences of a long one open the note.
        first = reason
        self._rest_of_reason = ""
        if len(reason) > _LONGEST_REASON:
            first, _, self._rest_of_reason = first.partition(". ")
        self.reason.setText(first + "." * bool(self._rest_of_reason))
        self.reason.setToolTip(plain_tip(reason) if reason else "")

    def _size_headline(self) -> None:
        pixels = self._headline_pixels
        if len(self.headline.text()) > _LONGEST_HEADLINE:
            pixels = min(pixels, round(16 * self._controller.appearance.scale))
        style = f"QLabel {{ font-size: {pixels}px; }}"
        if self.headline.styleSheet() != style:
            self.headline.setStyleSheet(style)

    def _show_angles(self, verdict: Verdict | None, sharp: bool) -> None:
        figures = _figures_of(verdict, sharp) if verdict else {}
        self.figures.setVisible(verdict is not None)
        self.figures.show_only(figures)
        for key in _FIGURES:
            self.figures.put(key, figures.get(key))
        if verdict is None or verdict.angle is None:
            self.gauge.show_angle(None)
        else:
            bounds = verdict.bounds if sharp else None
            self.gauge.show_angle(verdict.detector, verdict.angle, bounds, sharp, verdict.reject_beyond)


def _figures_of(verdict: Verdict, awaited: bool) -> dict[str, str | None]:
    """Those that apply to it. The bounds may be `awaited`."""
    missing = "…" if awaited and verdict.stored else None
    figures = {"bounds": interval_text(*verdict.bounds) if verdict.bounds else missing}
    if verdict.proof or awaited:
        figures["sampling"] = sampling_error_text(verdict) if verdict.proof else missing
    if verdict.stored:
        figures["angle"] = f"{verdict.stored.angle:.2f}°"
    if verdict.angle_before is not None:
        figures["before"] = f"{verdict.angle_before:.1f}°"
    if photograph := verdict.photograph:
        figures["pixels"] = f"{photograph.evidence.tally.used:,}"
        figures["explained"] = f"{photograph.evidence.explained:.0%}" if verdict.proof else None
    return figures


class VerdictView(PlotWithSidebar):
    def __init__(self, controller: Controller, pictures: QWidget, panel: VerdictPanel) -> None:
        super().__init__(pictures, panel)
        self._panel = panel
        controller.watch(Change.appearance, lambda: panel.fit(self.size()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._panel.fit(self.size())
        super().resizeEvent(event)
