"""The memory and time that verifying a picture of 119 megapixels at 40×40 takes, against decoding it."""

import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.row import Row, main
from explorer.mesh.mesh import Mesh

_SIZE = 40
_ZOOM = 273
"""Which makes 10,920 pixels a side."""
_MOST_BYTES = 1e9
_GNOMON = (sys.executable, "-m", "explorer")
_DECODE = "import sys, PIL.Image as I; I.MAX_IMAGE_PIXELS = None; I.open(sys.argv[1]).load()"
_FILES = ("8-bit.jpg", "8-bit.png", "16-bit.png", "8-bit.tif", "16-bit.tif")


def rows(_: Mesh) -> list[Row]:
    found = []
    with TemporaryDirectory() as folder:
        small = Path(folder, "small.png")
        _run(*_GNOMON, "render", "toy", "--size", _SIZE, "--ambient", 1, "--light", "20,30", "-o", small)
        for name in _FILES:
            path = Path(folder, name)
            # In another process, since a child's peak starts from its parent's.
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                pool.submit(_enlarge, small, path).result()
            peer, _ = _run(sys.executable, "-c", _DECODE, path)
            for role, options in (("test image", ()), ("photograph", ("--background", "black"))):
                seconds, peak = _run(*_GNOMON, "verify", "toy", path, "--size", _SIZE, *options)
                note = f"{peak / 1e9:.2f} GB; target 1 GB, {'met' if peak < _MOST_BYTES else 'missed'}"
                found.append(Row(f"119 megapixels, {name}, as a {role}", "Pillow", seconds, peer, 0, note))
            path.unlink()
    return found


def _enlarge(small: Path, path: Path) -> None:
    import imagecodecs
    import tifffile
    from PIL import Image

    from explorer.base.srgb import linear_from_srgb

    levels = np.asarray(Image.open(small).convert("RGB"))
    if path.name.startswith("16"):
        levels = np.rint(65535 * linear_from_srgb(levels / 255)).astype(np.uint16)
    levels = levels.repeat(_ZOOM, axis=1).repeat(_ZOOM, axis=0)
    if path.suffix == ".tif":
        tifffile.imwrite(path, levels, photometric="rgb")
    elif path.suffix == ".png":
        path.write_bytes(imagecodecs.png_encode(levels, level=1, filter=imagecodecs.PNG.FILTER.UP))
    else:
        path.write_bytes(imagecodecs.jpeg8_encode(levels, level=95))


def _run(*arguments: object) -> tuple[float, int]:
    """The seconds and the peak bytes of a command."""
    start = time.perf_counter()
    with subprocess.Popen(list(map(str, arguments)), stdout=subprocess.DEVNULL) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"{arguments} failed")
    return time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


if __name__ == "__main__":
    main(rows)
