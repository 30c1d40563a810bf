"""The window under a whole lighting: turning a map, dragging one of four lamps, and an 8k map's memory."""

import resource
import statistics
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.row import Row, main
from benchmarks.window import bare_redraw_seconds, drag_seconds, dragged_lights, settled_window
from explorer.gui.app import settle
from explorer.gui.shell.main_window import MainWindow
from explorer.mesh.mesh import Mesh
from explorer.scene.generated_skies import generated_sky
from explorer.scene.lighting import Lighting

_ROUNDS = 3
_MOST_BYTES = 2e9


def rows(mesh: Mesh) -> list[Row]:
    window = settled_window(mesh)
    lamps = _four_lamps(window)
    _opening_seconds(window, "overcast")  # The first map also prepares the previews.
    turns = [_turning(window, "the overcast sky")]
    with tempfile.TemporaryDirectory() as folder:
        small, large = (_opening_seconds(window, _written_map(Path(folder), scale)) for scale in (1, 8))
    turns.append(_turning(window, "a sunny 8k map"))
    window.close()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    note = f"peak {peak / 1e9:.2f} GB; the limit of 2 GB is {'met' if peak < _MOST_BYTES else 'missed'}"
    return [*turns, lamps, Row("Opening an 8k map, to all panels refined", "a 1k map", large, small, 0, note)]


def _four_lamps(window: MainWindow) -> Row:
    """The two take turns, so that other programs disturb both alike."""
    study = window.controller.study
    others = study.scene.camera.light([-40, 20, 120], [10, 70, 30])
    held = dragged_lights(window)[-1]
    times: dict[int, list[float]] = {1: [], 4: []}
    for count in (1, 4) * _ROUNDS:
        study.update(lamps=Lighting.of([held, *others][:count], 1 / count).lamps, selected=0)
        settle(window)
        times[count].append(drag_seconds(window))
    study.update(lamps=Lighting.of(held).lamps)
    one, four = map(statistics.median, times.values())
    return Row("Dragging one of four lamps", "dragging a single one", four, one, 1 / 1.2)


def _turning(window: MainWindow, name: str) -> Row:
    study = window.controller.study
    size = window.viewport.canvas.size()
    steps = np.arange(len(dragged_lights(window)))
    redraw = bare_redraw_seconds(study.mesh, size.width(), size.height())
    ours = []
    for k in range(_ROUNDS):
        # A new turn each time, so that no image is at hand.
        study.update(environment=replace(study.settings.value("environment"), turn=k + 0.5))
        settle(window)

        ours.append(drag_seconds(window, study.scene.camera.light(-75 + 5 * steps, 10)))
    settle(window)
    return Row(f"A step of turning {name}", "a bare PyVista redraw", statistics.median(ours), redraw, 1 / 2)


def _opening_seconds(window: MainWindow, source: str | Path) -> float:
    start = time.perf_counter()
    window.files.open_map(source)
    settle(window)
    window.controller.tell("")
    return time.perf_counter() - start


def _written_map(folder: Path, scale: int) -> Path:
    """The clear sky as a Radiance file without run-length coding, `scale` times as wide and as high."""
    sky = generated_sky("clear")
    exponents = np.frexp(sky.max(axis=2, keepdims=True))[1]
    rgbe = np.concatenate([np.ldexp(sky, 8 - exponents), exponents + 128], axis=2).astype(np.uint8)
    height, width = np.multiply(scale, sky.shape[:2])
    with (path := folder / f"sky{scale}.hdr").open("wb") as file:
        file.write(f"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {height} +X {width}\n".encode())
        for row in rgbe:
            file.write(row.repeat(scale, axis=0).tobytes() * scale)
    return path


if __name__ == "__main__":
    main(rows)
