"""A panel as a picture of any size, in the light theme's colours, without its frame and its controls."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from PySide6.QtCore import QPoint, QRect, QSize, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSlider,
    QAbstractSpinBox,
    QComboBox,
    QLineEdit,
    QWidget,
)

from explorer.app.controller.controller import Controller
from explorer.base.progress import SILENT, Progress
from explorer.gui.kit.chart_view import ChartView
from explorer.gui.kit.controls import Card, Figures, undrawn
from explorer.gui.kit.waiting import wait_for_drawing

_CONTROLS = (QAbstractButton, QAbstractSlider, QAbstractSpinBox, QComboBox, QLineEdit)
_USUAL_AREA = 800 * 420
"""A panel is laid out in about so many pixels, and then magnified, so its type keeps its proportion."""


def panel_picture(
    controller: Controller,
    panel: QWidget,
    size: tuple[int, int],
    transparent: bool = False,
    progress: Progress = SILENT,
) -> QImage:
    """The window changes its theme for a moment, which the user does not see."""
    density = (size[0] * size[1] / _USUAL_AREA) ** 0.5
    shown = controller.appearance
    with undrawn(panel.window()), ExitStack() as undo:
        undo.callback(controller.set_appearance, shown)
        controller.set_appearance(replace(shown, dark=False, bare=True, zoom=1.0))
        undo.enter_context(laid_out(controller, panel, QSize(*size) / density, density))
        wait_for_drawing(controller, progress)
        return painted(panel, size, transparent)


@contextmanager
def laid_out(controller: Controller, panel: QWidget, size: QSize, density: float) -> Iterator[None]:
    """At this size, whatever space the window has for it. Its charts get `density` times the pixels."""
    parent = panel.parentWidget()
    layout = parent.layout() if parent else None
    assert layout is not None
    charts = panel.findChildren(ChartView)
    for chart in charts:
        chart.export_density = density
    layout.setEnabled(False)
    panel.resize(size.expandedTo(panel.minimumSizeHint()))
    controller.set_appearance(controller.appearance)  # So that charts are drawn again.
    try:
        yield
    finally:
        for chart in charts:
            chart.export_density = None
        layout.setEnabled(True)
        layout.invalidate()


def painted(panel: QWidget, size: tuple[int, int], transparent: bool = False) -> QImage:
    """As large as fits, in the middle of the picture."""
    image = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
    image.fill(Qt.GlobalColor.transparent if transparent else Qt.GlobalColor.white)
    zoom = min(size[0] / panel.width(), size[1] / panel.height())
    with QPainter(image) as painter:
        painter.translate((size[0] - zoom * panel.width()) / 2, (size[1] - zoom * panel.height()) / 2)
        painter.scale(zoom, zoom)
        painter.setClipRect(QRect(QPoint(), panel.size()))
        for part in _painting_parts(panel):
            part.render(painter, part.mapTo(panel, QPoint()), renderFlags=QWidget.RenderFlag(0))
    return image if transparent else image.convertToFormat(QImage.Format.Format_RGB888)


def _painting_parts(widget: QWidget) -> Iterator[QWidget]:
    """Each is painted alone, since a card would fill the picture with its background."""
    if not isinstance(widget, Card):
        yield widget
    for child in widget.children():
        # Among figures, a button is a number that can be clicked.
        is_control = isinstance(child, _CONTROLS) and not isinstance(widget, Figures)
        if isinstance(child, QWidget) and not (is_control or child.isHidden() or child.isWindow()):
            yield from _painting_parts(child)
