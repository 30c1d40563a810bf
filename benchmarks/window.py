"""The window against bare PyVista: a new light, a drag, and the start."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QApplication, QWidget

from benchmarks.row import Row, main
from explorer.app.study.frame import Frame
from explorer.app.study.start import open_contents
from explorer.app.study.study import Study
from explorer.base import disk_cache
from explorer.base.arrays import Array
from explorer.gui.app import application, settle
from explorer.gui.shell.main_window import MainWindow
from explorer.mesh.mesh import Mesh
from explorer.shadows.shadow import Shadow

_STEPS = 30


def settled_window(mesh: Mesh) -> MainWindow:
    application()
    sys.setswitchinterval(0.001)  # As the application sets it.
    window = MainWindow(Study(open_contents(mesh)), remember=False)
    window.show()
    settle(window)
    return window


def dragged_lights(window: MainWindow) -> Array:
    steps = np.arange(_STEPS)
    return window.controller.study.scene.camera.light(-75 + 5 * steps, 45 - 2 * steps)


def rows(mesh: Mesh) -> list[Row]:
    window = settled_window(mesh)
    lights = dragged_lights(window)
    renderer = window.controller.renderer
    assert renderer is not None
    new_light = median_seconds(lambda k: (renderer.image(lights[k]), Shadow(mesh, lights[k]).gnomon))
    drag = drag_seconds(window)
    size = window.viewport.canvas.size()
    window.close()
    redraw = bare_redraw_seconds(mesh, size.width(), size.height())
    peer = "a bare PyVista redraw"
    return [
        Row("Image and χ[u] for a new light", peer, new_light, redraw, 1.0),
        Row("Dragging: mouse move to all panels drawn", peer, drag, redraw, 1 / 1.3),
        *_start(mesh),
    ]


def median_seconds(step: Callable[[int], object]) -> float:
    times = []
    for k in range(_STEPS):
        start = time.perf_counter()
        step(k)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def _mouse(widget: QWidget, kind: QEvent.Type, position: QPointF) -> None:
    left = Qt.MouseButton.LeftButton
    event = QMouseEvent(
        kind, position, widget.mapToGlobal(position), left, left, Qt.KeyboardModifier.NoModifier
    )
    QApplication.sendEvent(widget, event)


def drag_seconds(window: MainWindow, lights: Array | None = None) -> float:
    """The mouse goes over the sphere through the `lights`, from a press on the last of them.

    Qt paints all panels in one pass, so a step ends with the pass that draws the viewport's new lighting.
    """
    controller = window.controller
    picker = window.light.picker
    path = dragged_lights(window) if lights is None else lights
    drawn: list[Frame | None] = [None]

    def note() -> None:
        drawn[0] = controller.pictured

    def step(k: int) -> None:
        _mouse(picker, QEvent.Type.MouseMove, picker.position_of(path[k]))
        while drawn[0] is None or not drawn[0].is_lit_like(controller.study.settings):
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)

    window.viewport.canvas.painted.connect(note)
    _mouse(picker, QEvent.Type.MouseButtonPress, picker.position_of(path[-1]))
    seconds = median_seconds(step)
    _mouse(picker, QEvent.Type.MouseButtonRelease, picker.position_of(path[-1]))
    window.viewport.canvas.painted.disconnect(note)
    return seconds


def bare_redraw_seconds(mesh: Mesh, width: int, height: int) -> float:
    """On the screen, at the viewport's size, without multisampling."""
    import pyvista
    from pyvistaqt import QtInteractor

    plotter = QtInteractor(auto_update=False, multi_samples=0)
    plotter.add_mesh(pyvista.PolyData.from_regular_faces(mesh.points, mesh.faces))
    plotter.resize(width, height)
    plotter.view_xy()
    plotter.show()
    frames: list[None] = []
    plotter.frameSwapped.connect(lambda: frames.append(None))

    def step(_: int) -> None:
        before = len(frames)
        plotter.update()
        while len(frames) == before:
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)

    seconds = median_seconds(step)
    plotter.close()
    return seconds


def _start(mesh: Mesh) -> list[Row]:
    runs = [launch("peer") + launch(str(mesh.origin.path)) for _ in range(5)]
    peer, first, whole = np.min(runs, axis=0).tolist()
    return [
        Row("Start, to the mesh on the screen", "an empty window", first, peer, 1 / 2.0),
        Row("Start, to its shadows and image", "an empty window", whole, peer, 1 / 2.2),
    ]


def launch(*arguments: str, environment: dict[str, str] | None = None) -> list[float]:
    """When each line of start.py arrives. The disk cache is empty."""
    disk_cache.clear()
    start = time.perf_counter()
    command = [sys.executable, str(Path(__file__).with_name("start.py")), *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as child:
        return [time.perf_counter() - start for _ in child.stdout or ()]


if __name__ == "__main__":
    main(rows)
