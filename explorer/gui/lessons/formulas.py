"""Formulas as Qt's outlines and pictures."""

from __future__ import annotations

import math
from collections.abc import Mapping

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen, QPolygonF

from explorer.app.lessons.lesson import Lesson, LessonStep
from explorer.app.lessons.text import formulas_in
from explorer.app.lessons.typesetting import Formula, typeset_formula, typeset_lesson
from explorer.base.progress import SILENT, Progress

Outlines = Mapping[str, QPainterPath]
"""For each formula, in ems from the start of its baseline, with y downward."""


def typeset(lesson: Lesson, progress: Progress = SILENT) -> Outlines:
    return {tex: _outline(formula) for tex, formula in typeset_lesson(lesson, progress).items()}


def outlines_in(step: LessonStep) -> Outlines:
    return {tex: _outline(typeset_formula(tex)) for text in step.prose.values() for tex in formulas_in(text)}


def _outline(formula: Formula) -> QPainterPath:
    path = QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)
    for ring in formula.rings:
        path.addPolygon(QPolygonF([QPointF(x, y) for x, y in ring.tolist()]))
    return path


def picture_of(outline: QPainterPath, em: float, ink: str, density: float, depth: int) -> QImage:
    """It reaches `depth` pixels below its baseline."""
    box = outline.boundingRect()
    above = math.ceil(max(-box.top() * em, 0) + 0.2)
    width = math.ceil(box.width() * em) + 2
    height = above + depth
    image = QImage(round(width * density), round(height * density), QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(density)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(1 - box.left() * em, above)
        painter.scale(em, em)
        painter.fillPath(outline, QColor(ink))
        # A serif's hairlines would otherwise look faint beside the window's type.
        painter.strokePath(outline, QPen(QColor(ink), 0.012))
    return image
