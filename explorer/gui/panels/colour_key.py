"""The key to the two lines and the three kinds of area: a labelled drawing of a ball, or a short list."""

from __future__ import annotations

from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import (
    QBrush,
    QColor,
    QLinearGradient,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QPen,
    QPolygonF,
    QResizeEvent,
    QTransform,
)
from PySide6.QtWidgets import QGridLayout, QLabel, QSizePolicy, QWidget

from explorer.app.controller.controller import Controller
from explorer.gui.kit.controls import Card, boxed, column, label, row
from explorer.gui.viewport.area_colours import RECOLOURING, AreaColours, area_colours
from explorer.plots.palette import BOUNDARY, GNOMON, LIGHT_RED


class KeyEntry(NamedTuple):
    name: str
    meaning: str
    tip: str
    spot: QPointF
    """Where it is in the drawing."""


ENTRIES = {
    "light": KeyEntry(
        "Red arrow",
        "the light, from far away",
        "Its rays are parallel, like the sun's. Drag the arrow, or its dot on the sphere.",
        QPointF(46, 13),
    ),
    "gnomon": KeyEntry(
        "Yellow line",
        "an edge that casts a shadow",
        "The light grazes the object here, and the shadow of this edge falls on the object itself.",
        QPointF(82, 52),
    ),
    "lit": KeyEntry(
        "Lit",
        "the light reaches it",
        "The surface faces the light, and nothing is in the way.",
        QPointF(76, 37),
    ),
    "attached": KeyEntry(
        "Attached shadow",
        "faces away from the light",
        "The surface would be dark here even if nothing were in the way.",
        QPointF(104, 34),
    ),
    "cast": KeyEntry(
        "Cast shadow",
        "another part blocks the light",
        "The surface faces the light, but another part of the object is in the way. "
        "It is blue on a grey object under one lamp. Press 2 to paint it blue on any other.",
        QPointF(140, 55),
    ),
    "boundary": KeyEntry(
        "Cyan line",
        "where a cast shadow ends",
        "This is the shadow of a yellow edge. Click either line to see the two joined.",
        QPointF(146, 66.3),
    ),
}
_LEFT = ("light", "lit", "gnomon")
_RIGHT = ("attached", "cast", "boundary")
_LINE_COLOURS = {"gnomon": GNOMON, "boundary": BOUNDARY}
_GREY = "#8590a2"
_DRAWING = QSize(220, 78)
_BALL = QPointF(92, 34)
_RADIUS = 23
_TILT = 30
"""Of the light, in degrees above the drawing's horizontal."""


def _words(entry: KeyEntry) -> tuple[QLabel, QLabel]:
    meaning = label(entry.meaning, "faint", entry.tip)
    meaning.setMinimumWidth(1)
    return label(entry.name, "title", entry.tip), meaning


class _BallSpace(QWidget):
    """The room that the drawing needs. Its card paints it, since the leader lines reach out of it."""

    def sizeHint(self) -> QSize:
        return _DRAWING * (self.font().pixelSize() / 12)


class ColourKey(Card):
    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self._controller = controller
        self._space = _BallSpace()
        self._space.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self._labels = {name: _words(entry) for name, entry in ENTRIES.items()}
        self.rows = {name: boxed(row(*labels)) for name, labels in self._labels.items()}
        left = column(gap=0)
        right = column(gap=0)
        for on_left, on_right in zip(_LEFT, _RIGHT, strict=True):
            left.addWidget(self.rows[on_left], 1, Qt.AlignmentFlag.AlignRight)
            right.addWidget(self.rows[on_right], 1, Qt.AlignmentFlag.AlignLeft)
        whole = row(left, self._space, right, gap=14)
        whole.setStretch(0, 1)
        whole.setStretch(2, 1)
        self.add(whole)
        self.body.setContentsMargins(10, 2, 10, 6)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        controller.watch(RECOLOURING, self.update)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a narrow window, the meanings are left to the tooltips."""
        widest = max(sum(one.sizeHint().width() for one in labels) for labels in self._labels.values())
        is_wide = self.width() >= 2 * widest + self._space.sizeHint().width() + 60
        for _, meaning in self._labels.values():
            meaning.setVisible(is_wide)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        scale = self._space.height() / _DRAWING.height()
        card_from_drawing = QTransform().translate(self._space.x(), self._space.y()).scale(scale, scale)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.save()
            painter.setTransform(card_from_drawing, combine=True)
            colours = area_colours(self._controller.study.settings)
            _paint_ground(painter, colours)
            _paint_ball(painter, colours)
            painter.restore()
            for name, entry in ENTRIES.items():
                self._paint_leader(painter, name, card_from_drawing.map(entry.spot))

    def _paint_leader(self, painter: QPainter, name: str, spot: QPointF) -> None:
        words = QRectF(self.rows[name].geometry())
        side = -1 if name in _LEFT else 1
        start = QPointF((words.right() if name in _LEFT else words.left()) - 6 * side, words.center().y())
        elbow = QPointF(spot.x() + 1.4 * side * abs(spot.y() - start.y()), start.y())
        colour = QColor(_GREY)
        painter.setPen(QPen(colour, 1))
        painter.drawPolyline(QPolygonF([start, elbow, spot]))
        painter.setBrush(colour)
        painter.drawEllipse(spot, 1.6, 1.6)


def _paint_ground(painter: QPainter, colours: AreaColours) -> None:
    painter.setPen(QPen(QColor(_GREY), 0.5))
    painter.setBrush(QColor(colours.lit))
    painter.drawEllipse(QPointF(116, 58), 76, 18)
    painter.setPen(QPen(QColor(BOUNDARY), 1.8))
    painter.setBrush(QColor(colours.cast))
    painter.drawEllipse(QPointF(124, 57.5), 42, 10)


def _paint_ball(painter: QPainter, colours: AreaColours) -> None:
    """It is drawn lit from the left, and turned."""
    painter.translate(_BALL)
    painter.rotate(_TILT)
    whole = QRectF(-_RADIUS, -_RADIUS, 2 * _RADIUS, 2 * _RADIUS)
    shading = QLinearGradient(-_RADIUS, 0, _RADIUS / 4, 0)
    shading.setColorAt(0, QColor(colours.lit).lighter(112))
    shading.setColorAt(1, QColor(colours.lit).darker(135))
    painter.setPen(QPen(QColor(_GREY), 0.5))
    painter.setBrush(QBrush(shading))
    painter.drawEllipse(whole)
    terminator = QPainterPath(QPointF(0, -_RADIUS))
    terminator.arcTo(whole.adjusted(0.85 * _RADIUS, 0, -0.85 * _RADIUS, 0), 90, -180)
    far_side = QPainterPath(terminator)
    far_side.arcTo(whole, -90, 180)
    painter.fillPath(far_side, QColor(colours.attached))
    painter.strokePath(terminator, QPen(QColor(GNOMON), 2.4))
    outline = ((-27, 0), (-36, -4), (-36, -1.3), (-48, -1.3), (-48, 1.3), (-36, 1.3), (-36, 4))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(LIGHT_RED))
    painter.drawPolygon(QPolygonF([QPointF(*corner) for corner in outline]))


class _Swatch(QWidget):
    def __init__(self, controller: Controller, name: str) -> None:
        super().__init__(toolTip=ENTRIES[name].tip)
        self._controller = controller
        self._name = name
        controller.watch(RECOLOURING, self.update)

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().height(), self.fontMetrics().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        middle = QRectF(self.rect()).center()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._name in _LINE_COLOURS:
                painter.setPen(QPen(QColor(_LINE_COLOURS[self._name]), 2.5))
                painter.drawLine(QPointF(0, middle.y()), QPointF(self.width(), middle.y()))
            else:
                painter.setPen(self.palette().placeholderText().color())
                colours = area_colours(self._controller.study.settings)
                painter.setBrush(QColor(getattr(colours, self._name)))
                painter.drawEllipse(middle, self.width() / 3, self.width() / 3)


class KeyList(Card):
    """The same key, for a narrow space."""

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        grid = QGridLayout()
        grid.setVerticalSpacing(3)
        grid.setColumnStretch(2, 1)
        self._labels = {name: _words(ENTRIES[name]) for name in (*_LINE_COLOURS, *AreaColours._fields)}
        for line, (name, labels) in enumerate(self._labels.items()):
            for place, part in enumerate((_Swatch(controller, name), *labels)):
                grid.addWidget(part, line, place)
        self.add(grid)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Beside a wide page, the meanings are left to the tooltips."""
        names, meanings = zip(*self._labels.values(), strict=True)
        words = sum(max(one.sizeHint().width() for one in labels) for labels in (names, meanings))
        is_wide = self.width() >= words + self.fontMetrics().height() + 32
        for meaning in meanings:
            meaning.setVisible(is_wide)
