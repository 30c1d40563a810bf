"""The picture of a report: the viewport, with its marked places named and a key to its colours beneath."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen

from explorer.app.controller.controller import Controller
from explorer.app.results.fault_finder import FaultFinder
from explorer.app.study.explanation import explained
from explorer.app.study.view import View, screen_unit
from explorer.base.arrays import Array
from explorer.gui.viewport.colouring import BACK
from explorer.gui.viewport.fault_marks import CUT_OFF, FAULT, UNLIT
from explorer.gui.viewport.overlays import PROBE
from explorer.plots.palette import BOUNDARY, GNOMON, LIGHT

_TYPE = 22
"""Pixels."""
_LINE = 36
_MARGIN = 20
_LEADER = QPointF(90, 80)


class _Callout(NamedTuple):
    position: Array
    colour: str
    text: str


def annotated(picture: QImage, view: View, controller: Controller, finder: FaultFinder) -> QImage:
    """`picture` shows the `view`."""
    key = _key(controller, finder)
    columns = 3
    image = QImage(
        picture.width(), picture.height() + _LINE * -(-len(key) // columns) + _MARGIN, picture.format()
    )
    image.fill(QColor("white"))
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        font = painter.font()
        font.setPixelSize(_TYPE)
        painter.setFont(font)
        painter.drawImage(0, 0, picture)
        whole = QRectF(picture.rect())
        for number, callout in enumerate(_callouts(controller, finder)):
            x, y = view.project(callout.position) * screen_unit(whole.width(), whole.height())
            if np.isfinite(x + y) and whole.contains(spot := whole.center() + QPointF(x, -y)):
                _call_out(painter, whole, spot, callout, above=number == 0)
        width = (whole.width() - 2 * _MARGIN) / columns
        for number, (colour, text) in enumerate(key):
            line, place = divmod(number, columns)
            left = _MARGIN + place * width
            top = whole.bottom() + _MARGIN / 2 + line * _LINE
            painter.fillRect(QRectF(left, top + (_LINE - _TYPE) / 2, _TYPE, _TYPE), QColor(colour))
            painter.setPen(QColor(LIGHT.ink))
            painter.drawText(QRectF(left + _LINE, top, width, _LINE), Qt.AlignmentFlag.AlignVCenter, text)
    return image


def _call_out(painter: QPainter, whole: QRectF, spot: QPointF, callout: _Callout, above: bool) -> None:
    metrics = painter.fontMetrics()
    text = metrics.elidedText(callout.text, Qt.TextElideMode.ElideRight, int(whole.width() * 0.8))
    box = QRectF(0, 0, metrics.horizontalAdvance(text) + _MARGIN, _LINE)
    left = min(spot.x() + _LEADER.x(), whole.right() - box.width() - _MARGIN)
    top = spot.y() - _LEADER.y() - _LINE if above else spot.y() + _LEADER.y()
    box.moveTo(left, min(max(top, _MARGIN), whole.bottom() - _LINE - _MARGIN))
    painter.setPen(QPen(QColor(callout.colour), 3))
    painter.drawLine(spot, QPointF(max(box.left() + _MARGIN, spot.x()), box.center().y()))
    painter.setBrush(QColor("white"))
    painter.drawRoundedRect(box, 6, 6)
    painter.setPen(QColor(LIGHT.ink))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)


def _callouts(controller: Controller, finder: FaultFinder) -> list[_Callout]:
    found = []
    frame = controller.frame
    if frame and frame.reading:
        why = explained(frame.reading, frame.settings, controller.study.shown_view())
        found.append(_Callout(frame.reading.position, PROBE, why.headline))
    if finder.marked:
        fault, place = finder.marked
        text = f"{fault.title}, {place + 1:,} of {fault.count:,}: {fault.outcome}"
        found.append(_Callout(fault.positions[place], FAULT, text))
    return found


def _key(controller: Controller, finder: FaultFinder) -> list[tuple[str, str]]:
    settings = controller.study.settings
    has_terminator = settings.faults.terminator and finder.terminator is not None
    may_show_backs = not settings.scene.model.closed or settings.scene.source.orientation != "auto"
    entries = [
        (GNOMON, "An edge that casts a shadow", "gnomon" in settings.layers),
        (BOUNDARY, "Where the exact shadow ends", "boundary" in settings.layers),
        (BACK, "The back of a face", may_show_backs),
        (FAULT, finder.marked[0].title if finder.marked else "", finder.marked is not None),
        (CUT_OFF, "Terminator: cut off by the facets", has_terminator),
        (UNLIT, "Terminator: lit, but shaded dark", has_terminator),
    ]
    return [(colour, text) for colour, text, is_shown in entries if is_shown]
