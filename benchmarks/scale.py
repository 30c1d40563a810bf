"""The mesh subdivided twice, against sixteen times the cost of the mesh itself."""

import tempfile
import time
from pathlib import Path

import psutil
import trimesh

from benchmarks.row import Row, main
from benchmarks.window import drag_seconds, dragged_lights, median_seconds, settled_window
from explorer.io.meshes.load import load
from explorer.mesh.mesh import Mesh
from explorer.shadows.shadow import Shadow

_GROWTH = 16


def rows(mesh: Mesh) -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        shape = trimesh.Trimesh(mesh.vertices, mesh.faces, process=False)
        paths = []
        for name, one in (("small", shape), ("large", shape.subdivide().subdivide())):
            one.export(path := Path(folder, f"{name}.ply"))
            paths.append(path)
        del shape, one
        settled_window(load("toy")).close()  # So that loading the kernels and OpenGL counts in neither.
        (small, small_bytes), (large, large_bytes) = map(_costs, paths)
    memory = f"adds {large_bytes / 1e6:.0f} MB, {large_bytes / small_bytes:.1f} times as much"
    return [
        Row(
            f"{_GROWTH * len(mesh.faces):,} triangles: {work}",
            f"{_GROWTH} × the mesh itself",
            large[work],
            _GROWTH * small[work],
            1.0,
            memory if work == "open and settle" else "",
        )
        for work in small
    ]


def _costs(path: Path) -> tuple[dict[str, float], int]:
    start = time.perf_counter()
    before = psutil.Process().memory_info().rss
    window = settled_window(mesh := load(path))
    times = {"open and settle": time.perf_counter() - start}
    added = psutil.Process().memory_info().rss - before
    lights = dragged_lights(window)
    times["exact χ[u] and areas"] = median_seconds(lambda k: Shadow(mesh, lights[k]).areas)
    times["a step of a drag"] = drag_seconds(window)
    window.close()
    return times, added


if __name__ == "__main__":
    main(rows)
