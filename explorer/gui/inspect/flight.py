"""A short flight of the viewport to another view, so that the user sees where that is."""

from PySide6.QtCore import QEasingCurve, QObject, QVariantAnimation

from explorer.app.controller.controller import Controller
from explorer.app.study.changes import Change
from explorer.app.study.fault_view import view_between
from explorer.app.study.view import View

_MILLISECONDS = 450


class Flight(QVariantAnimation):
    def __init__(self, controller: Controller, parent: QObject) -> None:
        super().__init__(parent)
        self._controller = controller
        self._start = controller.study.view
        self._end = controller.study.view
        self._steering = False
        self.setStartValue(0.0)
        self.setEndValue(1.0)
        self.setDuration(_MILLISECONDS)
        self.setEasingCurve(QEasingCurve.Type.InOutCubic)
        self.valueChanged.connect(self._step)
        controller.watch(Change.view, self._give_way)

    @property
    def is_under_way(self) -> bool:
        return self.state() == QVariantAnimation.State.Running

    def fly_to(self, view: View) -> None:
        self.stop()
        self._start = self._controller.study.shown_view()
        self._end = view
        self.start()

    def _step(self, share: float) -> None:
        study = self._controller.study
        self._controller.move()
        self._steering = True
        try:
            study.set_view(view_between(self._start, self._end, share, study.scene.up))
        finally:
            self._steering = False

    def _give_way(self) -> None:
        """To the user's own mouse, or to another study."""
        if not self._steering:
            self.stop()
