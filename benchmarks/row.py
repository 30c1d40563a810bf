"""One comparison with a peer, and how comparisons are timed and printed."""

import argparse
import resource
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from explorer.base import disk_cache
from explorer.base.errors import InputError
from explorer.io.meshes.load import load
from explorer.mesh.mesh import Mesh


@dataclass(frozen=True)
class Row:
    work: str
    peer: str
    ours_seconds: float
    peer_seconds: float
    target_ratio: float
    """How many times as fast as the peer we must be: 0.4 allows 2.5 times as long, and 0 sets no target."""
    note: str = ""
    peak_bytes: int = 0

    @property
    def ratio(self) -> float:
        return self.peer_seconds / self.ours_seconds

    @property
    def met(self) -> bool:
        return self.ratio >= self.target_ratio


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least wall time of a few runs, which is the one that other programs disturbed least.

    Each run starts with an empty disk cache.
    """
    times = []
    for _ in range(repeats):
        disk_cache.clear()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_bytes() -> int:
    """The most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def _duration(value: float) -> str:
    return f"{value:.2f} s" if value >= 0.9995 else f"{1000 * value:.3g} ms"


def print_rows(rows: Sequence[Row]) -> None:
    """As a Markdown table."""
    table = [("Work", "Peer", "Gnomon", "Peer's time", "Speed", "Target", "Peak", "Note")]
    for row in rows:
        target = f"{row.target_ratio:.3g}×, {'met' if row.met else 'missed'}" if row.target_ratio else "none"
        peak = f"{row.peak_bytes / 1e9:.2f} GB" if row.peak_bytes else ""
        times = _duration(row.ours_seconds), _duration(row.peer_seconds)
        table.append((row.work, row.peer, *times, f"{row.ratio:.2f}×", target, peak, row.note))
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for cells in (table[0], ["-" * width for width in widths], *table[1:]):
        print("|", " | ".join(cell.ljust(width) for cell, width in zip(cells, widths, strict=True)), "|")


def main(rows: Callable[[Mesh], Sequence[Row]]) -> None:
    """Run `python -m benchmarks.NAME [MESH]`."""
    parser = argparse.ArgumentParser(description="Time Gnomon against a peer.")
    parser.add_argument("mesh", nargs="?", default="rabbit", help="a file or a sample's name")
    try:
        print_rows(rows(load(parser.parse_args().mesh)))
    except InputError as error:
        parser.error(str(error))
