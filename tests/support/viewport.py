"""Finding places in the viewport, and reading its pixels."""

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor

from explorer.gui.kit.colour_maps import as_array
from tests.support.window import click, settle


def spot_of(window, position):
    canvas = window.viewport.canvas
    x, y = window.viewport.shown_view().project(np.array(position, float)) * canvas.unit
    return QPointF(canvas.width() / 2 + x, canvas.height() / 2 - y)


def picture(window):
    settle(window)
    return as_array(window.viewport.canvas.grabFramebuffer()).astype(float)


def colour_at(window, position):
    spot = spot_of(window, position)
    density = window.devicePixelRatioF()
    return picture(window)[int(spot.y() * density), int(spot.x() * density)]


def is_tint(pixels, colour):
    """Whether pixels are this colour at some brightness."""
    colour = np.array(QColor(colour).getRgb()[:3], float)
    gain = (pixels @ colour / (colour @ colour))[..., None]
    return (abs(pixels - gain * colour).max(axis=-1) < 2.5) & (gain[..., 0] > 0.44) & (gain[..., 0] < 1.01)


def bare(window):
    click(window.viewport.layer_tools.more)
    settle(window)
    for box in window.viewport.layer_tools.layers.values():
        if box.isChecked():
            click(box)


def hurry_visibility(monkeypatch):
    """For a mesh whose map of ν̃ no test reads, since samples keep theirs from test to test."""
    monkeypatch.setattr("explorer.shadows.visibility.MOST_LIGHTS", 20)
