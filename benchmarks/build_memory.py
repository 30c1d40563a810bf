"""The peak memory of Build and verify on face1, against that of the window before the click."""

import time

from benchmarks.row import Row, main, peak_bytes
from benchmarks.window import settled_window
from explorer.gui.app import settle
from explorer.io.meshes.load import load
from explorer.mesh.mesh import Mesh


def rows(_: Mesh) -> list[Row]:
    start = time.perf_counter()
    window = settled_window(load("face1"))
    opened = time.perf_counter()
    before = peak_bytes()
    window.controller.visit("cones/verify")
    tab = window.tabs.page("cones")
    tab.build_and_verify()
    settle(window)
    assert tab.verify_page.finding.verdict.proven
    seconds = time.perf_counter() - opened
    note = f"{peak_bytes() / before:.2f} times the {before / 1e9:.2f} GB before"
    window.controller.jobs.close(10)
    return [
        Row("Build and verify, in a new process", "opening", seconds, opened - start, 0, note, peak_bytes())
    ]


if __name__ == "__main__":
    main(rows)
