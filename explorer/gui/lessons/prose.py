"""A step's words and formulas. They are inserted as text and pictures, so nothing is ever read as HTML."""

from __future__ import annotations

from PySide6.QtCore import QEvent, Qt, QUrl
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetrics,
    QResizeEvent,
    QTextBlockFormat,
    QTextCharFormat,
    QTextCursor,
    QTextDocument,
    QTextFrameFormat,
    QTextImageFormat,
    QTextOption,
)
from PySide6.QtWidgets import QTextEdit

from explorer.app.controller.controller import Controller
from explorer.app.lessons.lesson import LessonStep
from explorer.app.lessons.text import Paragraph, TextRun, paragraphs_of
from explorer.app.study.changes import Change
from explorer.gui.kit.theme import mix
from explorer.gui.lessons.formulas import Outlines, picture_of

_SMALLEST = 12
_LARGEST = 15
PRESENTED = 24
"""Sizes of type in pixels, before a large window's zoom."""
_LABELS = 12
"""The size of the controls' type, before the look's scale."""
_SPACINGS = (1.0, 0.6, 0.2)
"""Shares of the usual space between lines and between paragraphs."""
_FORMULA_SCALE = {"inline": 1.18, "displayed": 1.32}


class Prose(QTextEdit):
    """The type is as large as fits, within narrow limits; only beyond those does it scroll."""

    def __init__(self, controller: Controller) -> None:
        super().__init__(readOnly=True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)
        self.viewport().setAcceptDrops(False)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.NoTextInteraction)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setUndoRedoEnabled(False)
        self.setMinimumHeight(40)
        self.document().setDocumentMargin(0)
        self._controller = controller
        self.pixels = _LARGEST
        self._fitted = self.size()
        self._spacing = _SPACINGS[0]
        self._step: LessonStep | None = None
        self._outlines: Outlines = {}
        controller.watch(Change.appearance, self._fit)

    def show_step(self, step: LessonStep, outlines: Outlines) -> None:
        self._step = step
        self._outlines = outlines
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        # The scroll bar's coming and going resizes only the viewport, and must not set the text again.
        if self.size() != self._fitted:
            self._fit()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.DevicePixelRatioChange:
            self._fit()
        return super().event(event)

    def _fit(self) -> None:
        self._fitted = self.size()
        if self._step is None:
            return
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        for pixels, spacing in self._settings():
            self.pixels = pixels
            self._spacing = spacing
            self._write(self._step)
            if self.document().size().height() <= self.viewport().height():
                return
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)

    def _settings(self) -> list[tuple[int, float]]:
        """Sizes and spacings, the best first.

        Lines close up before type gets smaller than labels, or before a class, smaller at all.
        """
        appearance = self._controller.appearance
        largest = round((PRESENTED if appearance.presenting else _LARGEST) * appearance.zoom)
        roomy = largest if appearance.presenting else round(_LABELS * appearance.scale)
        sizes = range(largest, _SMALLEST - 1, -1)
        return [
            (size, spacing) for size in sizes for spacing in (_SPACINGS[:1] if size > roomy else _SPACINGS)
        ]

    def _write(self, step: LessonStep) -> None:
        self.document().clear()
        cursor = QTextCursor(self.document())
        palette = self._controller.appearance.palette
        self._add_paragraphs(cursor, paragraphs_of(step.text))
        if task := paragraphs_of(step.task):
            box = QTextFrameFormat()
            box.setBackground(mix(palette.paper, palette.accent, 0.12))
            box.setPadding((0.25 + 0.2 * self._spacing) * self.pixels)
            box.setTopMargin((0.3 + 0.5 * self._spacing) * self.pixels)
            cursor.insertFrame(box)
            cursor.insertText("Try  ", self._format("bold", palette.accent))
            self._add_paragraphs(cursor, [(TextRun("text", ""),)] * (task[0][0].kind == "bullet") + task)
            # A frame is always followed by a paragraph, which here should take no space.
            cursor.movePosition(QTextCursor.MoveOperation.End)
            cursor.block().setVisible(False)
            self.document().markContentsDirty(0, self.document().characterCount())

    def _add_paragraphs(self, cursor: QTextCursor, paragraphs: list[Paragraph]) -> None:
        for index, runs in enumerate(paragraphs):
            block = QTextBlockFormat()
            block.setTopMargin((0.2 + 0.4 * self._spacing) * self.pixels if index else 0)
            block.setLineHeight(
                round((1.12 + 0.3 * self._spacing) * self.pixels),
                QTextBlockFormat.LineHeightTypes.MinimumHeight.value,
            )
            if runs[0].kind == "displayed":
                block.setAlignment(Qt.AlignmentFlag.AlignHCenter)
            if runs[0].kind == "bullet":
                self._indent(block, follows_item=index > 0 and paragraphs[index - 1][0].kind == "bullet")
            cursor.insertBlock(block) if index else cursor.setBlockFormat(block)
            for run in runs:
                if run.kind in _FORMULA_SCALE:
                    cursor.insertImage(self._formula(run))
                else:
                    text = "•\t" if run.kind == "bullet" else run.text
                    cursor.insertText(text, self._format(run.kind, self._controller.appearance.palette.ink))

    def _indent(self, block: QTextBlockFormat, follows_item: bool) -> None:
        """A hanging indent. Qt's own lists draw a bullet that does not grow with the type."""
        block.setLeftMargin(self.pixels)
        block.setTextIndent(-self.pixels)
        block.setTabPositions([QTextOption.Tab(self.pixels, QTextOption.TabType.LeftTab)])
        if follows_item:
            block.setTopMargin(0.15 * self.pixels)

    def _format(self, kind: str, colour: str) -> QTextCharFormat:
        font = QFont(self.font())
        style = QTextCharFormat()
        font.setPixelSize(self.pixels)
        font.setWeight(QFont.Weight.DemiBold if kind == "bold" else QFont.Weight.Normal)
        font.setItalic(kind == "italic")
        style.setFont(font)
        style.setForeground(QColor(colour))
        return style

    def _formula(self, run: TextRun) -> QTextImageFormat:
        outline = self._outlines[run.text]
        ink = self._controller.appearance.palette.ink
        style = QTextImageFormat()
        box = outline.boundingRect()
        space = max(self.width() - 24, 24) / max(box.width(), box.bottom(), -box.top(), 1)
        font = self._format("text", ink).font()
        em = min(_FORMULA_SCALE[run.kind] * self.pixels, space)
        # Qt lets a picture hang below the baseline by its font's descent, so that font is sized to suit.
        while (depth := QFontMetrics(font).descent()) < box.bottom() * em:
            font.setPixelSize(font.pixelSize() + 1)
        picture = picture_of(outline, em, ink, self.devicePixelRatioF(), depth)
        name = f"formula:{picture.cacheKey()}"
        self.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), picture)
        style.setName(name)
        style.setFont(font)
        style.setWidth(round(picture.deviceIndependentSize().width()))
        style.setHeight(round(picture.deviceIndependentSize().height()))
        style.setVerticalAlignment(QTextCharFormat.VerticalAlignment.AlignBaseline)
        return style
