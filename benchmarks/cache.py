"""A second `gnomon verify` of a scene against the first, which starts from an empty disk cache."""

import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.row import Row, main, seconds
from explorer.base import disk_cache
from explorer.mesh.mesh import Mesh


def gnomon(*arguments: object) -> bytes:
    command = [sys.executable, "-m", "explorer", *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True).stdout


def rows(mesh: Mesh) -> list[Row]:
    source = mesh.origin.path
    with TemporaryDirectory() as folder:
        image = Path(folder, "image.npy")
        gnomon("render", source, "--light", "30,20", "--ambient", 0.1, "--size", 40, "-o", image)
        first = seconds(lambda: gnomon("verify", source, image), 2)
        later = []
        for _ in range(2):
            start = time.perf_counter()
            gnomon("verify", source, image)
            later.append(time.perf_counter() - start)
    size = sum(entry.size for entry in disk_cache.entries())
    return [Row("A second gnomon verify", "the first", min(later), first, 3, f"{size / 1e6:.0f} MB kept")]


if __name__ == "__main__":
    main(rows)
