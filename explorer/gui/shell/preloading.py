"""Importing what other tabs and meshes need while the window is idle, so that their first use is quick."""

from importlib import import_module

from explorer.app.controller.controller import Controller
from explorer.base.progress import Progress
from explorer.gui.stage.tabs import TABS

_LIBRARIES = ("scipy.sparse", "scipy.spatial", "scipy.ndimage", "matplotlib.figure", "trimesh")


class Preloader:
    def __init__(self, controller: Controller, delay: float = 2.0) -> None:
        self._controller = controller
        self._worker = controller.jobs.worker()
        self._timer = controller.jobs.loop.timer(delay, self._start_if_idle)
        self._timer.start()

    def _start_if_idle(self) -> None:
        if self._controller.settled:
            self._worker.submit(_import_all)
        else:
            self._timer.start()


def _import_all(progress: Progress) -> None:
    modules = [*_LIBRARIES, *(tab.module for tab in TABS.values() if tab.maker)]
    for done, module in enumerate(modules):
        progress(done / len(modules))  # It gives way to a drag.
        import_module(module)
