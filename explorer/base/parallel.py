"""Spreading work over the cores. Kernels release the GIL, so plain threads are enough."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from explorer.base.progress import SILENT, Progress

Item = TypeVar("Item")
Result = TypeVar("Result")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def chunks(count: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def portions(count: int, threads: int) -> list[slice]:
    """At least one. Under a thousand quick items are not worth a thread."""
    return chunks(count, max(-(-count // threads), 1000)) or [slice(0, 0)]


def stream(
    work: Callable[[Item], Result], items: Sequence[Item], progress: Progress = SILENT
) -> Iterator[Result]:
    """`work(item)` for each item, in order, on all cores. Only a few results are held at a time."""
    if len(items) == 1:
        progress(0.0)
        yield work(items[0])
        return
    pool = ThreadPoolExecutor(cores(), thread_name_prefix="gnomon-core")
    ahead = 2 * cores()
    try:
        pending: deque[Future[Result]] = deque(pool.submit(work, item) for item in items[:ahead])
        for done in range(len(items)):
            progress(done / len(items))
            result = pending.popleft().result()
            if done + ahead < len(items):
                pending.append(pool.submit(work, items[done + ahead]))
            yield result
    finally:
        pool.shutdown(cancel_futures=True)


def each(work: Callable[[Item], Result], items: Sequence[Item], progress: Progress = SILENT) -> list[Result]:
    return list(stream(work, items, progress))


def together(*works: Callable[[], Any]) -> list[Any]:
    """The results of unlike pieces of work, done side by side."""
    return each(lambda work: work(), works)
