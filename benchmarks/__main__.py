"""Every benchmark on one mesh: `python -m benchmarks [MESH] [--only NAME]...`"""

import argparse
import os
import shutil
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from importlib import import_module
from multiprocessing import get_context

from benchmarks.row import Row, peak_bytes, print_rows
from explorer.base import disk_cache
from explorer.base.errors import InputError
from explorer.io.meshes.load import load

NAMES = (
    "dictionary",
    "image",
    "environment",
    "visibility",
    "sunlight",
    "interreflection",
    "window",
    "window_lighting",
    "shadow_map",
    "install",
    "build",
    "build_memory",
    "angles",
    "reduction",
    "proofs",
    "cache",
    "lessons",
    "foliage",
    "stalls",
    "alignment",
    "scale",
    "alternatives",
    "large_pictures",
)


def measure(name: str, source: str) -> list[Row]:
    """The peak is that of the whole process, the peer included."""
    disk_cache.clear()
    rows = import_module(f"benchmarks.{name}").rows(load(source))
    return [replace(row, peak_bytes=peak_bytes()) for row in rows]


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description="Time Gnomon against its peers.")
    parser.add_argument("mesh", nargs="?", default="rabbit", help="a file or a sample's name")
    parser.add_argument("--only", action="append", choices=NAMES, help="run these alone")
    options = parser.parse_args()
    if sys.platform == "linux" and not os.environ.get("DISPLAY") and shutil.which("xvfb-run"):
        screen = ["-a", "-s", "-screen 0 1920x1200x24"]
        os.execvp("xvfb-run", ["xvfb-run", *screen, sys.executable, "-m", "benchmarks", *sys.argv[1:]])
    try:
        load(options.mesh)
    except InputError as error:
        parser.error(str(error))
    rows = []
    for name in options.only or NAMES:
        print(f"{name}…", file=sys.stderr)
        # A process each, so that one benchmark's memory and threads do not count in the next.
        with ProcessPoolExecutor(1, get_context("fork")) as pool:
            rows += pool.submit(measure, name, options.mesh).result()
    print_rows(rows)


if __name__ == "__main__":
    main()
