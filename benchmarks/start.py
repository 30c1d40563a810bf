"""A process that benchmarks.window times. It prints a line at each picture that counts, and then ends."""

import builtins
import gc
import os
import sys


def _peer() -> None:
    """An empty PySide6, pyvistaqt and Matplotlib window."""
    from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
    from PySide6.QtWidgets import QApplication, QSplitter
    from pyvistaqt import QtInteractor

    app = QApplication([])
    window = QSplitter()
    plotter = QtInteractor(window, auto_update=False, multi_samples=0)
    window.addWidget(plotter)
    window.addWidget(FigureCanvasQTAgg())
    window.resize(1366, 768)
    plotter.frameSwapped.connect(lambda: (print("empty", flush=True), os._exit(0)))
    window.show()
    app.exec()


def _gnomon(mesh: str, until: str = "") -> None:
    """The real command, watched from outside: first the mesh, then its shadows and image, then all."""
    gc.disable()  # As the command does while it imports these.
    plain_import = builtins.__import__
    from explorer.cli.main import run
    from explorer.gui.app import settle
    from explorer.gui.shell.main_window import MainWindow

    builtins.__import__ = plain_import

    seen: list[bool] = []

    def watch(window: MainWindow) -> None:
        def report() -> None:
            if window.viewport.drawn and not seen:
                seen.append(True)
                print("mesh", flush=True)
            if len(seen) == 1 and window.viewport.drawn == "shadows" and window.image.view.pixels is not None:
                seen.append(True)
                print("whole", flush=True)
                if until == "settled":
                    settle(window)
                    print("settled", flush=True)
                os._exit(0)

        window.viewport.canvas.frameSwapped.connect(report)
        show(window)

    show = MainWindow.show
    MainWindow.show = watch
    run([mesh, "--window-size", "1366x768"])


if __name__ == "__main__":
    _peer() if sys.argv[1] == "peer" else _gnomon(*sys.argv[1:])
