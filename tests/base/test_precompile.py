"""Kernels that are compiled ahead are the ones that are called, and they serve from another folder."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np

from explorer.base.precompile import entry_of, kernels, line_of, listed
from explorer.base.simd import SIMD_WIDTH, every, greater, least, lesser, load, store, where
from explorer.io.meshes.load import load as load_mesh
from explorer.rendering.renderer import Renderer
from explorer.scene.camera import Camera
from explorer.scene.scene import Scene
from explorer.shadows.shadow import Shadow

ROOT = str(Path(__file__).parents[2])
SOURCE = """
from explorer.base.kernel import kernel
from factor import FACTOR
@kernel
def times(x):
    return FACTOR * x
print(times(21), sum(times.stats.cache_hits.values()))
"""


def test_the_list_reads_back_and_has_every_file_of_kernels():
    assert [line_of(*entry_of(line)) for line in listed()] == listed()
    assert {line.split(":")[0] for line in listed()} == {kernel.__module__ for kernel in kernels()}


def test_the_list_has_the_types_that_shadows_and_images_use():
    """If not: `./run test`, and then `python -m explorer.base.precompile --list`."""
    mesh = load_mesh("knot")
    assert Shadow(mesh, [1, 2, 3]).areas.cast > 0
    assert Renderer(Scene(mesh, Camera.framing(mesh, size=8))).image([1, 0, 0], 0.1).any()
    ours = [kernel for kernel in kernels() if kernel.__module__.split(".")[1] in ("shadows", "rendering")]
    used = {line_of(kernel, signature) for kernel in ours for signature in kernel.signatures}
    assert len(used) > 15 and used <= set(listed())


def test_a_shipped_kernel_serves_until_its_source_or_a_number_in_it_changes(tmp_path):
    def run(folder, factor, source=SOURCE):
        (package := tmp_path / folder / "package").mkdir(parents=True)
        (package / "factor.py").write_text(f"FACTOR = {factor}")
        (package / "times.py").write_text(source)
        environment = os.environ | {"GNOMON_SHIP_KERNELS": str(tmp_path / "shipped"), "PYTHONPATH": ROOT}
        command = [sys.executable, str(package / "times.py")]
        return subprocess.check_output(command, env=environment, text=True).split()

    assert run("built", 2) == ["42", "0"]
    assert run("installed", 2) == ["42", "1"]
    assert run("other number", 3) == ["63", "0"]
    assert run("edited", 2, SOURCE.replace("FACTOR * x", "FACTOR + x")) == ["23", "0"]


def test_simd_operations_agree_with_numpy():
    from numba import njit

    @njit
    def work(rows, out):
        a = load(rows, 0)
        b = load(rows, 1)
        store(out, 0, a * b - a + every(0.5))
        store(out, 1, where(a < b, lesser(a, b), greater(a, b) + b))
        return a <= b, least(a)

    rows, out = np.random.default_rng(0).normal(size=(2, 2, SIMD_WIDTH)).astype(np.float32)
    rows[1, 3] = rows[0, 3]
    bits, smallest = work(rows, out)
    a, b = rows
    assert np.array_equal(out, [a * b - a + np.float32(0.5), np.where(a < b, a, a + b)])
    assert (bits, smallest) == ((a <= b) @ (1 << np.arange(SIMD_WIDTH)), a.min())
