"""A process that benchmarks.window times. It prints a line at each picture that counts, and then ends."""

import os
import sys


def _peer() -> None:
    """An empty PySide6, pyvistaqt and Matplotlib window."""
    from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
    from PySide6.QtWidgets import QApplication, QSplitter
    from pyvistaqt import QtInteractor

    app, window = QApplication([]), QSplitter()
    plotter = QtInteractor(window, auto_update=False, multi_samples=0)
    window.addWidget(plotter)
    window.addWidget(FigureCanvasQTAgg())
    window.resize(1366, 768)
    plotter.frameSwapped.connect(lambda: (print("empty", flush=True), os._exit(0)))
    window.show()
    app.exec()


def _gnomon(mesh: str) -> None:
    """The real command, watched from outside: first the mesh, then its shadows and image too."""
    from explorer.cli.main import run
    from explorer.gui.shell.window import Window

    seen: list[bool] = []

    def watch(window: Window) -> None:
        def report() -> None:
            if window.viewport.drawn and not seen:
                seen.append(True)
                print("mesh", flush=True)
            if seen and window.viewport.drawn == "shadows" and window.image.view.pixels is not None:
                print("whole", flush=True)
                os._exit(0)

        window.viewport.canvas.frameSwapped.connect(report)
        show(window)

    show, Window.show = Window.show, watch
    run([mesh, "--window-size", "1366x768"])


if __name__ == "__main__":
    _peer() if sys.argv[1] == "peer" else _gnomon(sys.argv[1])
