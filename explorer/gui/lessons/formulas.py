"""Formulas as outlines. Matplotlib sets each once, off the GUI thread; they then serve any ink and size."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen, QPolygonF

from explorer.app.lessons.lesson import Lesson, naming
from explorer.app.lessons.text import formulas_in
from explorer.base.errors import InputError
from explorer.base.progress import SILENT, Progress
from explorer.plots.drawing_thread import on_drawing_thread
from explorer.plots.palette import LIGHT

Outlines = Mapping[str, QPainterPath]
"""For each formula, in ems from the start of its baseline, with y downward."""

# Large, so that curves are cut into pieces too short to see.
_POINTS = 200.0
_LARGEST_EMS = 200


def typeset(lesson: Lesson, progress: Progress = SILENT) -> Outlines:
    outlines: dict[str, QPainterPath] = {}
    for index, step in enumerate(lesson.steps):
        for name, text in step.prose.items():
            progress(index / len(lesson.steps))
            with naming(lesson.place(index), name):
                outlines |= {
                    formula: on_drawing_thread(partial(_outline, formula)) for formula in formulas_in(text)
                }
    return outlines


def _outline(formula: str) -> QPainterPath:
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import TextPath

    try:
        with LIGHT.applied():
            font = FontProperties(math_fontfamily="stix")
            rings = TextPath((0, 0), f"${formula}$", _POINTS, font, usetex=False).to_polygons()
    except (ValueError, RecursionError, IndexError) as error:
        cause = str(error).strip().splitlines()[-1].partition("Exception: ")[2].partition("(at char")[0]
        raise InputError(f"${formula}$ cannot be typeset: {cause.strip() or 'it is not valid'}") from error
    path = QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)
    for ring in rings:
        path.addPolygon(QPolygonF([QPointF(x, -y) for x, y in np.asarray(ring) / _POINTS]))
    if not all(abs(edge) < _LARGEST_EMS for edge in path.boundingRect().getCoords()):  # type: ignore[attr-defined]
        raise InputError(f"${formula}$ is too large")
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
