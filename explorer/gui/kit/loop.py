"""Qt's event loop, as the model sees it."""

from collections.abc import Callable

from PySide6.QtCore import QCoreApplication, QEvent, QObject, Qt, QTimer, Signal


class _Timer(QTimer):
    @property
    def running(self) -> bool:
        return self.isActive()


class QtLoop(QObject):
    _posted = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def post(self, call: Callable[[], None]) -> None:
        self._posted.emit(call)

    def deliver(self) -> None:
        """Make the calls that have been posted, now."""
        QCoreApplication.sendPostedEvents(self, QEvent.Type.MetaCall)

    def timer(self, seconds: float, call: Callable[[], None]) -> _Timer:
        timer = _Timer(self, singleShot=True, interval=round(1000 * seconds))
        timer.timeout.connect(lambda: call())
        return timer

    def _call(self, call: Callable[[], None]) -> None:
        call()
