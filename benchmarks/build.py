"""A cone of face1 with its estimate of ε against the same without, by the command and in the window."""

import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from PySide6.QtCore import QEventLoop
from PySide6.QtWidgets import QApplication

from benchmarks.row import Row, main, seconds
from benchmarks.window import settled_window
from explorer.base import disk_cache
from explorer.io.meshes.load import load
from explorer.mesh.mesh import Mesh

_WITHOUT = "the same without ε"


def rows(_: Mesh) -> list[Row]:
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "explorer", "build", "face1", "-o", str(Path(folder, "cone.npz"))]
        measured, plain = (
            seconds(lambda more=more: subprocess.run([*command, *more], check=True, capture_output=True))
            for more in ([], ["--no-measure"])
        )
    _in_window(False)  # Loads the kernels.
    first, whole = _in_window(True)
    plain_first, plain_whole = _in_window(False)
    return [
        Row("gnomon build face1", _WITHOUT, measured, plain, 0.5),
        Row("Build and verify, to the first angle", _WITHOUT, first, plain_first, 0),
        Row("Build and verify, to ε and a proven verdict", _WITHOUT, whole, plain_whole, 0.5),
    ]


def _in_window(measure: bool) -> tuple[float, float]:
    """Seconds from the click to the first verdict, and until all is done."""
    disk_cache.clear()
    window = settled_window(load("face1"))
    study = window.controller.study
    tab = window.tabs.page("cones")
    study.update(panel="cones/verify", cone_options=replace(study.settings.cone_options, measure=measure))
    start = time.perf_counter()
    page = tab.verify_page
    tab.build_and_verify()
    times = []
    for done in (
        lambda: page.finding,
        lambda: page.finding and page.finding.verdict.proof and not tab.cone_controller.building.active,
    ):
        while not done():
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        times.append(time.perf_counter() - start)
    page.prover.aim(None)  # Or each window would keep its skies.
    window.controller.jobs.close(10)
    window.hide()
    return times[0], times[1]


if __name__ == "__main__":
    main(rows)
