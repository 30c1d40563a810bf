"""The first start after `pip install`, with the rabbit, against an empty window.

It needs the package index, since the wheel is built as pip builds it.
"""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.row import Row, main, seconds
from benchmarks.window import launch
from explorer.mesh.mesh import Mesh

_ROOT = Path(__file__).parents[1]


def rows(_: Mesh) -> list[Row]:
    with TemporaryDirectory() as folder:
        install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", folder, str(_ROOT)]
        building = seconds(lambda: subprocess.run(install, check=True, capture_output=True), 1)
        environment = os.environ | {"PYTHONPATH": folder}
        _, shadows, settled = launch("rabbit", "settled", environment=environment)
        compiled = len(list(Path(folder).rglob("__pycache__/*.nbi")))
    peer = min(launch("peer")[0] for _ in range(3))
    note = f"installing took {building:.0f} s, and left {compiled} kernels to compile"
    return [
        Row("First start, to shadows and image", "an empty window", shadows, peer, 1 / 3.5, note),
        Row("First start, until settled", "an empty window", settled, peer, 1 / 7),
    ]


if __name__ == "__main__":
    main(rows)
