"""The numbered marks of point pairs, which the mouse adds, moves and deletes alike on either side."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

from PySide6.QtCore import QLineF, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPen

from explorer.app.results.photo_controller import PhotoController
from explorer.app.results.photo_points import Half
from explorer.base.arrays import Array
from explorer.plots.palette import GNOMON, LIGHT_RED, PROBE

_RADIUS = 6.0
_REACH = 9.0
"""Pixels of the screen within which a mark is taken hold of."""
_CLICK = 4.0
"""A press that moves less is a click."""
_LEADER = 16.0
"""Pixels between the object and the captions beside it."""
_SHADE = QColor(0, 0, 0, 170)


class Markers:
    """A click adds a mark, a drag moves it, and a right click deletes its pair."""

    def __init__(
        self,
        photo_controller: PhotoController,
        half: Half,
        on_screen: Callable[[], Mapping[int, QPointF]],
        under: Callable[[QPointF], Array | None],
    ) -> None:
        """`on_screen` gives each mark's position, and `under` what lies at a position, if anything does."""
        self._photo_controller = photo_controller
        self._points = photo_controller.points
        self._half = half
        self._on_screen = on_screen
        self._under = under
        self._pressed = QPointF()
        self._held: int | None = None
        self._grip = QPointF()
        self._is_dragging = False

    def press(self, event: QMouseEvent) -> None:
        self._pressed = event.position()
        self._is_dragging = False
        self._held = self.at(event.position()) if event.button() == Qt.MouseButton.LeftButton else None
        if self._held is not None:
            self._grip = self._on_screen()[self._held] - event.position()
            self._photo_controller.study.begin_gesture()

    def drag(self, event: QMouseEvent) -> bool:
        """Whether the move is dealt with. If not, it is a drag of the view."""
        self._is_dragging |= (event.position() - self._pressed).manhattanLength() >= _CLICK
        if self._held is None:
            return not self._is_dragging
        if (place := self._under(event.position() + self._grip)) is not None:
            self._is_dragging = True
            self._points.put(self._held, self._half, place)
        return True

    def release(self, event: QMouseEvent) -> None:
        if self._held is not None:
            self._held = None
            if self._is_dragging:
                self._points.solve()
            self._photo_controller.study.end_gesture()
        elif self._is_dragging:
            return
        elif event.button() == Qt.MouseButton.RightButton and (index := self.at(self._pressed)) is not None:
            self._points.delete(index)
        elif (
            event.button() == Qt.MouseButton.LeftButton and (place := self._under(self._pressed)) is not None
        ):
            self._points.add(self._half, place)

    def at(self, position: QPointF) -> int | None:
        distances = {k: (one - position).manhattanLength() for k, one in self._on_screen().items()}
        return min((k for k in distances if distances[k] <= _REACH), key=distances.__getitem__, default=None)

    def captions(self) -> dict[int, str]:
        """On the photograph, each pair's error follows its number."""
        errors = self._points.errors if self._half == "pixel" else {}
        return {k: f"{k + 1}" + (f": {errors[k]:.1f} px" if k in errors else "") for k in self._on_screen()}

    def paint(
        self, painter: QPainter, faint: frozenset[int] = frozenset(), clear_of: QRectF | None = None
    ) -> None:
        """A pair that lacks a half is yellow, and one that is far off is red.

        The captions stand at their marks, or to the left and the right of `clear_of`.
        """
        whole = self._photo_controller.options.pairs
        far_off = self._points.far_off
        captions = self.captions()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        view = QRectF(painter.window())
        positions = {k: one for k, one in self._on_screen().items() if view.contains(one)}
        metrics = painter.fontMetrics()
        sizes = {k: QSizeF(metrics.horizontalAdvance(captions[k]) + 8, metrics.height()) for k in positions}
        boxes = _at_marks(positions, sizes) if clear_of is None else beside(clear_of, positions, sizes, view)
        for k, position in positions.items():
            painter.setOpacity(0.4 if k in faint else 1.0)
            colour = QColor(LIGHT_RED if k in far_off else PROBE if k in whole else GNOMON)
            _paint_mark(painter, position, colour, captions[k], boxes[k])
        painter.setOpacity(1.0)


def _at_marks(positions: Mapping[int, QPointF], sizes: Mapping[int, QSizeF]) -> dict[int, QRectF]:
    """Each on the side away from the other marks."""
    middle = sum(positions.values(), QPointF()) / max(len(positions), 1)
    boxes = {k: QRectF(QPointF(), sizes[k]) for k in positions}
    for k, box in boxes.items():
        outward = positions[k] - middle
        across = math.copysign(box.width() / 2 + _RADIUS, outward.x())
        down = math.copysign(box.height() / 2, outward.y())
        box.moveCenter(positions[k] + QPointF(across, down))
    return boxes


def beside(
    subject: QRectF, positions: Mapping[int, QPointF], sizes: Mapping[int, QSizeF], view: QRectF
) -> dict[int, QRectF]:
    """Boxes in a column on either side of the `subject`, each as near its mark's height as the others let."""
    boxes = {}
    for is_left in (True, False):
        side = [k for k in positions if (positions[k].x() < subject.center().x()) == is_left]
        side.sort(key=lambda k: positions[k].y())
        top = view.top()
        for place, k in enumerate(side):
            width = sizes[k].width()
            step = sizes[k].height() + 2
            left = subject.left() - _LEADER - width if is_left else subject.right() + _LEADER
            left = min(max(left, view.left()), view.right() - width)
            lowest = view.bottom() - (len(side) - place) * step
            top = max(top, min(positions[k].y() - step / 2, lowest))
            boxes[k] = QRectF(QPointF(left, top), sizes[k])
            top += step
    return boxes


def _paint_mark(painter: QPainter, position: QPointF, colour: QColor, caption: str, box: QRectF) -> None:
    painter.setBrush(Qt.BrushStyle.NoBrush)
    leader = QLineF(QPointF(min(max(position.x(), box.left()), box.right()), box.center().y()), position)
    if leader.length() > 2 * _RADIUS:
        leader.setLength(leader.length() - _RADIUS)
        painter.setPen(QPen(colour, 0.8))
        painter.drawLine(leader)
    for pen in (QPen(_SHADE, 3.5), QPen(colour, 1.5)):
        painter.setPen(pen)
        painter.drawEllipse(position, _RADIUS, _RADIUS)
        painter.drawPoint(position)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(_SHADE)
    painter.drawRoundedRect(box, 3, 3)
    painter.setPen(colour.lighter(130))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, caption)
