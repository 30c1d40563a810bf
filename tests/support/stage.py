"""What the stage must look like."""

import numpy as np
from PySide6.QtCore import QPoint, QRect
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QCheckBox,
    QComboBox,
    QLabel,
    QLineEdit,
    QSizePolicy,
    QWidget,
)

from explorer.gui.cones.gauge import Gauge
from explorer.gui.kit.chart_view import ChartView


def box_of(widget):
    return QRect(widget.mapTo(widget.window(), QPoint()), widget.size())


def check_space(window, width=1366, height=768):
    """The subject has 40% of the screen, the light is in reach, and nothing scrolls or is clipped."""
    subject = window.stage.subject.widget
    screen = QRect(0, 0, width, height)
    where = window.lesson.headline.text()
    assert window.rect() == screen, where
    assert subject.isVisible() and subject.width() * subject.height() >= 0.4 * width * height, where
    for part in (subject, window.light.picker, window.lesson.prose):
        assert part.isVisible() and screen.contains(box_of(part)), where
    assert not (window.messages.isVisible() and box_of(window.messages).intersects(box_of(subject))), where
    for area in window.findChildren(QAbstractScrollArea):
        bars = area.verticalScrollBar(), area.horizontalScrollBar()
        assert not any(bar.isVisible() for bar in bars), where
    for words in subject.findChildren(QLabel):
        if words.isVisible() and words.wordWrap() and words.text():
            assert words.heightForWidth(words.width()) <= words.height(), f"{where}: {words.text()}"
    for gauge in filter(Gauge.isVisible, window.findChildren(Gauge)):
        assert gauge.height() >= gauge.minimumSizeHint().height(), where
    check_labels(window, where)


def check_labels(window, where=""):
    """No name is cut short, unless it was made to give way, and no corner's button lies on a control."""
    shown = [part for part in window.findChildren(QWidget) if part.isVisible()]
    for words in shown:
        whole = isinstance(words, QCheckBox) or (isinstance(words, QLabel) and not words.wordWrap())
        if whole and words.sizePolicy().horizontalPolicy() != QSizePolicy.Policy.Ignored:
            assert not words.text() or words.width() >= words.sizeHint().width(), f"{where}: {words.text()}"
    controls = [part for part in shown if isinstance(part, QAbstractButton | QComboBox | QLineEdit)]
    for corner in (part for part in controls if part.property("role") == "corner"):
        assert [part for part in controls if box_of(part).intersects(box_of(corner))] == [corner], where


def check_charts(window):
    """All that a chart on the stage writes is inside it, and no legend lies on a curve."""
    for view in window.stage.subject.widget.findChildren(ChartView):
        if not view.isVisible() or (figure := view.figure) is None:
            continue
        where = window.lesson.headline.text()
        drawn = figure.get_tightbbox()
        width, height = figure.get_size_inches()
        assert min(drawn.x0, drawn.y0, width - drawn.x1, height - drawn.y1) > -0.02, where
        for axes in figure.axes:
            for legend in filter(None, (axes.get_legend(), *figure.legends)):
                for line in axes.lines:
                    points = line.get_transform().transform(line.get_xydata())
                    points = points[np.isfinite(points).all(axis=1)]
                    shown = [point for point in points if axes.bbox.contains(*point)]
                    assert not legend.get_window_extent().count_contains(shown), where
