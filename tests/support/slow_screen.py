"""A screen that shows only a few of the pictures on the way to a result, as that of a slow machine would.

Software OpenGL and Matplotlib take longer over each passing state than the work itself takes. The last
state is always drawn.
"""

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QApplication
from shiboken6 import isValid

from explorer.gui.kit.chart_view import ChartView
from explorer.gui.shell.workspace import Workspace

_MOST_MILLISECONDS = 700


def _put_off(widget, jobs, when_idle, when_late):
    """Asking again meanwhile changes nothing."""

    def offer():
        if isValid(timer) and timer.isActive() and jobs.idle:
            timer.stop()
            when_idle()

    if (timer := vars(widget).get("put_off")) is None:
        timer = QTimer(widget, singleShot=True, interval=_MOST_MILLISECONDS)
        timer.timeout.connect(when_late)
        jobs.changed.connect(offer)
        widget.put_off = timer
    if not timer.isActive():
        timer.start()


class _FewerPaintings(QObject):
    is_due = False

    def eventFilter(self, window, event):
        if event.type() != QEvent.Type.UpdateRequest or self.is_due or window.controller.jobs.idle:
            return False
        _put_off(window, window.controller.jobs, self._paint_soon, self._paint)
        return True

    def _paint_soon(self):
        QApplication.postEvent(self.parent(), QEvent(QEvent.Type.UpdateRequest))

    def _paint(self):
        self.is_due = True
        QApplication.sendEvent(self.parent(), QEvent(QEvent.Type.UpdateRequest))
        self.is_due = False


def skip_passing_pictures(patch):
    build = Workspace.__init__
    draw = ChartView._draw

    def build_window(window, *given):
        # PySide remembers a widget's `event`, and would crash on one that a patch had taken away again.
        build(window, *given)
        window.installEventFilter(_FewerPaintings(window))

    def draw_chart(view):
        jobs = view._controller.jobs
        if jobs.idle or view.chart is None or not view.isVisible():
            draw(view)
        else:
            _put_off(view, jobs, lambda: draw(view), lambda: draw(view))

    patch.setattr(Workspace, "__init__", build_window)
    patch.setattr(ChartView, "_draw", draw_chart)
