"""Using the Reduce and verify tab, and what it should show."""

import numpy as np
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication
from scipy.optimize import nnls

from explorer.base.srgb import srgb_from_linear
from explorer.imaging.renderer import Renderer
from tests.support.window import LEFT, PLAIN, click, settle, shown_number


def use(window, widget):
    click(widget)
    settle(window)


def drop(window, widget, *paths):
    files = QMimeData()
    files.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    how = Qt.DropAction.CopyAction, files, LEFT, PLAIN
    QApplication.sendEvent(widget, QDragEnterEvent(QPointF(widget.rect().center()), *how))
    QApplication.sendEvent(widget, QDropEvent(QPointF(widget.rect().center()), *how))
    settle(window)


def rendered(study, light=None, mesh=None):
    camera, settings = study.settings.camera.resized(12), study.settings
    return Renderer(mesh or study.mesh, camera).image(
        settings.light if light is None else light, settings.ambient
    )


def scipy_angle(columns, image):
    unit = image.ravel() / np.linalg.norm(image)
    return np.degrees(np.arcsin(nnls(columns / columns.max(), unit, maxiter=10_000)[1]))


def shown_angle(tab):
    return shown_number(tab.verify_page.figures.text("angle"))


def grey(image):
    return 255 * srgb_from_linear(image / abs(image).max())
