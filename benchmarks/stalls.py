"""The longest time for which the window does not answer after an action, against a bare redraw."""

import time
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

from PySide6.QtCore import Qt, QTimer

from benchmarks.row import Row, main
from benchmarks.window import bare_redraw_seconds, settled_window
from explorer.gui.app import settle
from explorer.gui.shell.main_window import MainWindow
from explorer.gui.shell.preloading import Preloader
from explorer.mesh.mesh import Mesh


def longest_stall(
    window: MainWindow, action: Callable[[], object], clock: Callable[[], float] = time.perf_counter
) -> float:
    """The longest gap between the ticks of a timer, from the action until all its results are drawn."""
    ticks = [clock()]
    timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append(clock()))
    timer.start()
    QTimer.singleShot(0, action)
    settle(window)
    timer.stop()
    return max(later - earlier for earlier, later in pairwise(ticks))


def actions(window: MainWindow, folder: Path) -> dict[str, Callable[[], object]]:
    """In the order in which they are done. Each is the first of its kind in this process."""
    controller = window.controller

    def change_theme() -> None:
        controller.set_appearance(replace(controller.appearance, dark=not controller.appearance.dark))

    return {
        "idling, while the tabs are preloaded": lambda: Preloader(controller, delay=0),
        "changing the theme": change_theme,
        "presenting": lambda: window.present(True),
        "ending the presentation": lambda: window.present(False),
        "the first plot": lambda: controller.visit("bounds/curve"),
        "opening the cones' tab": lambda: controller.visit("cones/verify"),
        "Build and verify": lambda: window.tabs.page("cones").build_and_verify(),
        "saving a study with a cone": lambda: window.files.save_as(folder / "study.gnomon", wait=False),
        "changing the theme, with three tabs built": change_theme,
    }


def rows(mesh: Mesh) -> list[Row]:
    window = settled_window(mesh)
    size = window.viewport.canvas.size()
    with TemporaryDirectory() as folder:
        stalls = {name: longest_stall(window, act) for name, act in actions(window, Path(folder)).items()}
    window.controller.jobs.close(10)
    window.hide()
    redraw = bare_redraw_seconds(mesh, size.width(), size.height())
    return [
        Row(f"The longest stall: {name}", "a bare PyVista redraw", stall, redraw, 1 / 5)
        for name, stall in stalls.items()
    ]


if __name__ == "__main__":
    main(rows)
