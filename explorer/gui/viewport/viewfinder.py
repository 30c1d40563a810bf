"""The imaging camera's frame, shown on the view before the camera is moved there."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QEvent, QObject, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.gui.viewport.canvas import Canvas


class Viewfinder(QWidget):
    changed = Signal()

    def __init__(self, controller: Controller, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._controller = controller
        self._canvas = canvas
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()
        canvas.installEventFilter(self)
        controller.watch(Change.afresh, self.put_away)
        controller.watch(Change.camera | Change.appearance, self.update)
        controller.watch(Change.view | Change.viewpoint, self._leave_parallel_views)

    @property
    def asking(self) -> bool:
        return not self.isHidden()

    @property
    def aspect(self) -> float:
        camera = self._controller.study.scene.camera
        return camera.width / camera.height

    @property
    def frame(self) -> QRectF:
        """What the camera would take in, in the canvas's pixels."""
        half = self._canvas.unit
        centre = QRectF(self._canvas.rect()).center()
        return QRectF(centre, centre).adjusted(-half * self.aspect, -half, half * self.aspect, half)

    @property
    def sentence(self) -> str:
        study = self._controller.study
        vertices = study.mesh.subject.vertices
        seen = study.shown_view().project(vertices[:: max(len(vertices) // 20_000, 1)])
        if (abs(seen) <= (self.aspect, 1)).all():
            return "The camera's frame holds all of the object. Shift+C takes it."
        return "The camera's frame crops the object. Zoom out, or take it with Shift+C."

    def step(self) -> None:
        """The first call shows the frame, and the second moves the camera."""
        study = self._controller.study
        if self.asking:
            self.put_away()
            study.put_camera_here()
            return
        if (view := study.shown_view()).parallel:  # The camera has perspective.
            study.set_view(replace(view, parallel=False))
        self.setGeometry(self._canvas.rect())
        self.lower()
        self.show()
        self.changed.emit()

    def put_away(self) -> None:
        self.hide()
        self.changed.emit()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self.setGeometry(self._canvas.rect())
        return False

    def paintEvent(self, event: QPaintEvent) -> None:
        outside = QPainterPath()
        outside.addRect(QRectF(self.rect()).united(self.frame))
        outside.addRect(self.frame)
        with QPainter(self) as painter:
            painter.fillPath(outside, QColor(8, 10, 14, 165))
            painter.setPen(QPen(QColor("#ffffff"), 2))
            painter.drawRect(self.frame.adjusted(1, 1, -1, -1))

    def _leave_parallel_views(self) -> None:
        if self.asking and self._controller.study.shown_view().parallel:
            self.put_away()
