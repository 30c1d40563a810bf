"""Giving memory back after large results have been dropped, so that a long session does not grow.

Python looks for cycles by the number of objects, never by their size, so a dropped renderer of 100 MB can
wait for minutes. And glibc keeps what each thread has freed, for that thread's next use.
"""

import ctypes
import gc
import platform

from explorer.app.controller.controller import OPTICS, Controller
from explorer.app.study.changes import Change

_DELAY_SECONDS = 3.0


class MemoryTrimmer:
    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._worker = controller.jobs.worker()
        self._timer = controller.jobs.loop.timer(_DELAY_SECONDS, self._trim)
        controller.watch(OPTICS | Change.cone | Change.results, self._schedule)

    def _schedule(self) -> None:
        if not self._timer.running:
            self._timer.start()

    def _trim(self) -> None:
        if self._controller.moving:
            self._timer.start()
            return
        gc.collect()  # On the event loop's thread, since the garbage can hold widgets.
        self._worker.submit(lambda _: _return_free_pages())


def _return_free_pages() -> None:
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)
